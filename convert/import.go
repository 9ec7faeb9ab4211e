package convert

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/atomicfile"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

// Imported tells what Import did.
type Imported struct {
	Format Format
	Title  string
	// Copied are the images and style sheets that were put beside the output.
	Copied   []string
	Warnings []Warning
}

// Import writes the source at path to output as valid DTBook 2005-3, from which the same book
// is built as from the source. If output lies in another folder, the images and style sheets
// are copied there. No file is ever replaced, except an earlier DTBook at output if force is set.
func Import(path, output string, force bool) (*Imported, error) {
	return ImportAll([]string{path}, output, force)
}

// ImportAll is Import for one text in several files, which are joined in the order given.
func ImportAll(paths []string, output string, force bool) (*Imported, error) {
	if output == "" {
		return nil, pathErrorf("an output file is needed")
	}
	source, err := OpenAll(paths)
	if err != nil {
		return nil, err
	}
	defer func() { _ = source.Close() }() // it was only read
	job := importer{Warner: draft.NewWarner(source.Document.Tree.Name), doc: source.Document, assets: assets{folder: source.Files, known: map[string]bool{}}, output: output}
	job.Told = source.Warnings
	job.completeHead()
	job.placeAssets()
	var content bytes.Buffer
	if err := job.doc.Write(&content); err != nil {
		return nil, err
	}
	if err := checkOutput(output, content.Bytes(), source.Inputs, force); err != nil {
		return nil, err
	}
	if err := job.write(content.Bytes()); err != nil {
		for _, created := range slices.Backward(job.created) {
			os.Remove(created)
		}
		return nil, err
	}
	return &Imported{source.Format, job.doc.Meta("dc:Title"), job.copied, job.Summarise()}, nil
}

type importer struct {
	draft.Warner
	doc    *dtbook.Document
	assets assets
	output string
	// shelf is where the assets go, relative to the output's folder.
	shelf           string
	copied, created []string
}

// completeHead adds the metadata without which a DTBook is not valid. The rest is left to the build, which has options for it.
func (im *importer) completeHead() {
	for _, required := range []struct {
		name   string
		likely func() string
	}{{"dc:Title", im.doc.LikelyTitle}, {"dtb:uid", im.doc.LikelyUID}} {
		if im.doc.Meta(required.name) == "" {
			im.doc.SetMeta(required.name, required.likely())
			im.Warn(im.doc.Head().Line, "the source has no %s; using %q", required.name, im.doc.Meta(required.name))
		}
	}
	im.doc.SetMeta("dtb:uid", im.doc.Meta("dtb:uid")) // there must be one only
}

// placeAssets decides where the images and style sheets go, and makes the references legal URIs that lead there.
func (im *importer) placeAssets() {
	files := im.doc.Files()
	found := make([]string, len(files))
	for i, file := range files {
		reference := strings.TrimSpace(file.Reference)
		if strings.HasPrefix(reference, "data:") {
			file.Set(strings.Join(strings.Fields(reference), ""))
		} else if name, err := im.assets.add(".", reference, file.IsStylesheet); err == nil {
			found[i] = name
		} else if reference != "" {
			im.WarnOnce(file.Line, "the file %.200q %v", xmltree.Collapse(reference), err)
			file.Set(draft.LegalURI(strings.ReplaceAll(reference, `\`, "/")))
		}
	}
	// Another book's files may have the same names, and then these get a folder of their own.
	stem := strings.TrimSuffix(filepath.Base(im.output), filepath.Ext(im.output)) + "-files"
	for n := 1; slices.ContainsFunc(im.assets.names, im.clashes); n++ {
		if im.shelf = stem; n > 1 {
			im.shelf += strconv.Itoa(n)
		}
	}
	for i, file := range files {
		if found[i] != "" {
			file.Set(draft.PathURI(path.Join(im.shelf, found[i])))
		}
	}
}

func (im *importer) destination(name string) string {
	return filepath.Join(filepath.Dir(im.output), im.shelf, filepath.FromSlash(name))
}

// clashes reports whether something else has the place of an asset.
func (im *importer) clashes(name string) bool {
	place := im.destination(name)
	info, err := os.Stat(place)
	if err != nil {
		_, err := os.Lstat(place)
		return err == nil || place == filepath.Clean(im.output)
	}
	return !info.Mode().IsRegular() || digest(os.DirFS(filepath.Dir(place)), filepath.Base(place)) != digest(im.assets.folder, name)
}

// digest returns a hash of as much of a file as can be read.
func digest(folder fs.FS, name string) string {
	hash := sha256.New()
	if file, err := folder.Open(name); err == nil {
		defer file.Close()
		_, _ = io.Copy(hash, file)
	}
	return string(hash.Sum(nil))
}

// checkOutput refuses an output that would destroy an input, or anything else unasked.
func checkOutput(output string, content []byte, inputs []string, force bool) error {
	info, err := os.Stat(output)
	switch {
	case os.IsPathSeparator(output[len(output)-1]) || err == nil && !info.Mode().IsRegular():
		return pathErrorf("cannot write to %s: it is not a file; name one, such as %s", output, filepath.Join(output, "book.xml"))
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return pathErrorf("cannot write to %s: %w", output, errors.Unwrap(err))
	}
	for _, input := range inputs {
		if other, err := os.Stat(input); err == nil && os.SameFile(info, other) {
			return pathErrorf("cannot write to %s: it is the input %s; choose another name", output, input)
		}
	}
	if info.Size() == 0 || info.Size() == int64(len(content)) && hasContent(output, content) {
		return nil
	}
	if DetectFile(output) != DTBook {
		return pathErrorf("%s exists and is not a DTBook, so not even --force replaces it; choose another name", output)
	}
	if !force {
		return pathErrorf("%s exists; add --force to replace it", output)
	}
	return nil
}

func hasContent(path string, content []byte) bool {
	data, err := os.ReadFile(path)
	return err == nil && bytes.Equal(data, content)
}

// write copies the assets and then writes the text, so that a text never lacks them.
func (im *importer) write(content []byte) error {
	for _, name := range im.assets.names {
		place := im.destination(name)
		if _, err := os.Stat(place); err == nil {
			continue
		}
		if err := im.makeFolder(filepath.Dir(place)); err != nil {
			return err
		}
		err := atomicfile.Write(place, func(w io.Writer) error {
			file, err := im.assets.folder.Open(name)
			if err != nil {
				return err
			}
			defer file.Close()
			_, err = io.Copy(w, file)
			return err
		})
		if err != nil {
			return err
		}
		im.copied, im.created = append(im.copied, place), append(im.created, place)
	}
	if err := im.makeFolder(filepath.Dir(im.output)); err != nil {
		return err
	}
	return atomicfile.WriteBytes(im.output, content)
}

// makeFolder is os.MkdirAll, noting what it makes so that a failure can take it away again.
func (im *importer) makeFolder(folder string) error {
	if _, err := os.Stat(folder); err == nil || filepath.Dir(folder) == folder {
		return nil
	}
	if err := im.makeFolder(filepath.Dir(folder)); err != nil {
		return err
	}
	if err := os.Mkdir(folder, 0o755); err != nil {
		return fmt.Errorf("cannot write %s: %w", im.output, err)
	}
	im.created = append(im.created, folder)
	return nil
}
