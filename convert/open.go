package convert

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
	"dtbkit/internal/zipfile"
)

// Open reads the source at path: a file, or a folder or zip file that holds a text. No file outside
// its folder is read, and nothing is fetched. Close the source when its Files are no longer needed.
func Open(path string) (*Source, error) { return OpenAll([]string{path}) }

// OpenAll is Open for one text in several files, which are joined in the order given.
func OpenAll(paths []string) (*Source, error) {
	if len(paths) == 0 {
		return nil, pathErrorf("a source is needed")
	}
	r := newReader(paths[0])
	for _, path := range paths {
		info, err := os.Stat(path)
		if err == nil && info.Mode().IsRegular() {
			var file *os.File
			if file, err = os.Open(path); err == nil {
				file.Close()
			}
		}
		switch {
		case err != nil:
			return nil, pathErrorf("cannot open %s: %w", path, errors.Unwrap(err))
		case info.IsDir() && len(paths) > 1:
			return nil, pathErrorf("cannot open %s: it is a folder, which must be the only source", path)
		case info.IsDir():
			r.enterFolder(path)
			return r.done(r.readFiles(path))
		}
		r.Inputs = append(r.Inputs, path)
	}
	if r.enterFolder(filepath.Dir(paths[0])); len(paths) > 1 {
		return r.done(r.readNamed(paths))
	}
	if zipfile.Is(paths[0]) {
		archive, err := zipfile.Open(paths[0])
		return r.done(r.readZip(archive, err, paths[0]))
	}
	file, err := os.Open(paths[0])
	if err != nil {
		return nil, pathErrorf("cannot open %s: %w", paths[0], errors.Unwrap(err))
	}
	defer file.Close()
	return r.done(r.readStream(file, paths[0]))
}

// Read is Open for a source that is not a file of its own. name appears in messages. folder,
// which may be nil, holds the files that the source names; Inputs lists those that were read.
func Read(in io.Reader, name string, folder fs.FS) (*Source, error) {
	r := newReader(name)
	if r.Files = folder; folder != nil {
		r.folder = watchedFolder{folder, filepath.Dir(name), &r.Inputs}
	}
	return r.done(r.readStream(in, name))
}

func newReader(name string) *reader {
	return &reader{Warner: draft.NewWarner(name), aliases: map[string]*node{}}
}

func (r *reader) enterFolder(folder string) {
	r.Folder, r.Files = folder, diskFolder(folder)
	r.folder = watchedFolder{r.Files, folder, &r.Inputs}
}

func (r *reader) done(err error) (*Source, error) {
	if err != nil {
		return nil, cmp.Or(err, r.Close())
	}
	if r.Warnings = r.Summarise(); r.Files == nil || r.mounts != nil {
		r.Files = mounted{r.Files, r.mounts}
	}
	source := r.Source // without the reader, and all that it holds
	return &source, nil
}

func (r *reader) readStream(in io.Reader, name string) error {
	data, err := xmltree.ReadAll(in)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	format, err := identify(data, name)
	r.File, r.Format = name, format
	switch {
	case err != nil:
		return fmt.Errorf("%s: %w", name, err)
	case format == zipped:
		archive, err := zipfile.Read(bytes.NewReader(data), int64(len(data)))
		return r.readZip(archive, err, name)
	case format == Package:
		return r.readPackage(data)
	case format.Joins():
		if err := r.addPage(data, format, filepath.Base(name), name); err != nil {
			return err
		}
		return r.joinPages(name)
	}
	if err := r.readText(data, r.folder); err != nil {
		return err
	}
	if format == BookX {
		r.addBookXStyle()
	}
	return r.finish()
}

func (r *reader) readZip(archive *zipfile.Archive, failure error, name string) error {
	if failure != nil {
		return fmt.Errorf("%s: %w", name, failure)
	}
	r.closers = append(r.closers, archive)
	return r.readInside(archive, name)
}

// readInside reads a zip file or a folder as a whole. A Word document's links lead to the files around it, and all others stay inside.
func (r *reader) readInside(files fs.FS, name string) error {
	if format, _ := identifyFiles(files); format == Word {
		if err := r.addWord(files, filepath.Base(name), name); err != nil {
			return err
		}
		r.Format = Word
		return r.joinPages(name)
	}
	r.Folder, r.Files, r.folder = "", files, files
	return r.readFiles(name)
}

// readFiles reads the text in r.Files, whose name in messages is given.
func (r *reader) readFiles(name string) error {
	switch format, err := identifyFiles(r.Files); {
	case err != nil:
		return fmt.Errorf("%s: %w", name, err)
	case format == EPUB:
		return r.readEPUB(name)
	case format == Word:
		return r.readInside(r.folder, name)
	}
	chosen, others := chooseIn(r.Files)
	if chosen == nil {
		return pathErrorf("%s holds no text; expected a file of %s in it%s", name, expected, r.whyNot())
	}
	r.File = name
	if others != nil {
		r.Warn(0, "the text is taken to be %s; left out: %s", listed(chosen), listed(others))
	} else if len(chosen) > 1 {
		r.Warn(0, "the files were joined in the order of their names: %s", listed(chosen))
	}
	if len(chosen) > 1 {
		names := make([]string, len(chosen))
		for i, c := range chosen {
			names[i] = filepath.Join(name, filepath.FromSlash(c.path))
		}
		return r.readSeveral(chosen, names, name)
	}
	return r.readChosen(chosen[0], filepath.Join(name, filepath.FromSlash(chosen[0].path)))
}

// whyNot says what is wrong with the first file that somebody may have meant for the text, if there is one.
func (r *reader) whyNot() string {
	entries, _ := fs.ReadDir(r.Files, ".")
	for _, entry := range entries {
		start, _ := readStart(r.Files, entry.Name())
		if _, err := identify(start, entry.Name()); err != nil && strings.Contains(err.Error(), ".docx") {
			return fmt.Sprintf(" (as for %s, %v)", entry.Name(), err)
		}
	}
	return ""
}

func listed(files []candidate) string {
	const most = 12
	var names []string
	for _, c := range files[:min(len(files), most)] {
		names = append(names, c.path)
	}
	if len(files) > most {
		names = append(names, fmt.Sprintf("and %d more", len(files)-most))
	}
	return strings.Join(names, ", ")
}

// readChosen reads the one file that is the text of a folder, as if it had been named.
func (r *reader) readChosen(c candidate, name string) (err error) {
	folder, base := path.Dir(c.path), path.Base(c.path)
	info, err := fs.Stat(r.Files, c.path)
	if err == nil && info.IsDir() {
		folder = c.path
	}
	if folder != "." && c.format != HTML && c.format != Markdown { // whose images are often in a folder beside theirs
		if r.Folder != "" {
			r.enterFolder(filepath.Join(r.Folder, filepath.FromSlash(folder)))
		} else if r.Files, err = fs.Sub(r.Files, folder); err == nil {
			r.folder = r.Files
		}
	} else if folder != "." {
		return r.readSeveral([]candidate{c}, []string{name}, name)
	}
	switch {
	case err != nil:
		return fmt.Errorf("%s: %w", name, err)
	case info.IsDir():
		return r.readFiles(name)
	case c.format == EPUB || c.format == Word:
		archive, err := openZip(r.folder, base)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		r.closers = append(r.closers, archive)
		return r.readInside(archive, name)
	}
	file, err := r.folder.Open(base)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	defer file.Close()
	return r.readStream(file, name)
}
