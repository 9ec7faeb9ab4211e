package stage

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"dtbkit/internal/litter"
	"dtbkit/internal/parallel"
	"dtbkit/internal/zipfile"
	"dtbkit/produce/internal/usage"
)

// realPath returns path made absolute, with the links in its existing part followed.
func realPath(path string) string {
	path, _ = filepath.Abs(path)
	if resolved, err := filepath.EvalSymlinks(path); err == nil || filepath.Dir(path) == path {
		return resolved
	}
	return filepath.Join(realPath(filepath.Dir(path)), filepath.Base(path))
}

// Target is where a book and its report go.
type Target struct {
	Output, Report string
	Zipped         bool // Output is a zip file and not a folder
	Force          bool // an earlier book of ours may be replaced
}

// check refuses an output that would destroy anything but an earlier book of ours.
func (t Target) check(inputs []string) error {
	if err := t.checkInputs(inputs); err != nil {
		return err
	}
	if info, err := os.Stat(t.Report); err == nil && !info.Mode().IsRegular() || realPath(t.Report) == realPath(t.Output) {
		return usage.Errorf("cannot write the report to %s: it is not a file", t.Report)
	}
	if inBook, _ := filepath.Rel(realPath(t.Output), realPath(t.Report)); filepath.IsLocal(inBook) && filepath.Ext(inBook) != ".json" {
		return usage.Errorf("a report inside the book's folder must end in .json, so that it cannot replace a file of the book")
	}
	if t.Zipped {
		return t.checkZip()
	}
	entries, err := os.ReadDir(t.Output)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return usage.Errorf("cannot use %s as the book's folder: %w", t.Output, errors.Unwrap(err))
	case !slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return !litter.Is(e.Name()) }):
		return nil
	}
	return t.checkEarlier(os.DirFS(t.Output), "folder")
}

// checkInputs refuses an output that is an input, or a folder above one, under any name. It looks at each
// folder once, as a book may have thousands of recordings.
func (t Target) checkInputs(inputs []string) error {
	outputs := map[string]fs.FileInfo{}
	for _, output := range []string{t.Output, t.Report} {
		if info, err := os.Stat(output); err == nil {
			outputs[output] = info
		}
	}
	if len(outputs) == 0 {
		return nil
	}
	files, _ := parallel.Map(context.Background(), len(inputs), func(i int) string { return realPath(inputs[i]) })
	folders, cleared := map[string]string{}, map[string]bool{}
	for i, input := range inputs {
		folder := filepath.Dir(input)
		if folders[folder] == "" {
			folders[folder] = realPath(folder)
		}
		for _, path := range []string{files[i], folders[folder]} {
			for ; input != "" && !cleared[path]; path = filepath.Dir(path) {
				here, err := os.Stat(path)
				for output, info := range outputs {
					if err == nil && os.SameFile(here, info) {
						return usage.Errorf("cannot write to %s: it is, or holds, the input %s; choose another place", output, input)
					}
				}
				cleared[path] = true
			}
		}
	}
	return nil
}

func (t Target) checkZip() error {
	if inBook, _ := filepath.Rel(realPath(t.Output), realPath(t.Report)); filepath.IsLocal(inBook) {
		return usage.Errorf("cannot write the report inside the file %s; choose another place", t.Output)
	}
	info, err := os.Stat(t.Output)
	switch {
	case errors.Is(err, fs.ErrNotExist) || err == nil && info.Mode().IsRegular() && info.Size() == 0:
		return nil
	case err != nil:
		return usage.Errorf("cannot use %s as the book's file: %w", t.Output, errors.Unwrap(err))
	case !info.Mode().IsRegular():
		return usage.Errorf("cannot use %s as the book's file: it is a folder or a device", t.Output)
	}
	archive, err := zipfile.Open(t.Output)
	if err != nil {
		return t.notOurs("name")
	}
	defer func() { _ = archive.Close() }() // only read
	return t.checkEarlier(archive, "name")
}

func (t Target) notOurs(another string) error {
	return usage.Errorf("%s exists and is not a book that dtb built, so not even --force replaces it; choose another %s", t.Output, another)
}

// checkEarlier protects what is not ours, and files that somebody put among those of an earlier book.
func (t Target) checkEarlier(files fs.FS, another string) error {
	if !IsOurs(files) {
		return t.notOurs(another)
	}
	if !t.Force {
		return usage.Errorf("%s already holds a book; add --force to replace it", t.Output)
	}
	parts, err := partsOf(files)
	if err != nil {
		return usage.Errorf("%s is not a whole book, so --force does not replace it: %w", t.Output, err)
	}
	folder, report := realPath(t.Output), realPath(t.Report)
	return fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		switch path := filepath.Join(folder, name); {
		case err != nil || name == ".":
			return err
		case litter.Is(entry.Name()) && entry.IsDir():
			return fs.SkipDir
		case !entry.IsDir() && !parts[name] && path != report && !litter.Is(entry.Name()):
			return usage.Errorf("%s is not part of the book in %s, and --force would delete it; move it away first", path, t.Output)
		}
		return nil
	})
}
