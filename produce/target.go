package produce

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"dtbkit/daisy3"
	"dtbkit/internal/litter"
	"dtbkit/internal/version"
	"dtbkit/ncx"
	opf "dtbkit/package"
)

// realPath returns path made absolute, with the links in its existing part followed.
func realPath(path string) string {
	path, _ = filepath.Abs(path)
	if resolved, err := filepath.EvalSymlinks(path); err == nil || filepath.Dir(path) == path {
		return resolved
	}
	return filepath.Join(realPath(filepath.Dir(path)), filepath.Base(path))
}

// within reports whether path is the file or folder that info describes, or lies in it.
func within(path string, info fs.FileInfo) bool {
	for ; ; path = filepath.Dir(path) {
		if here, err := os.Stat(path); err == nil && os.SameFile(here, info) {
			return true
		}
		if filepath.Dir(path) == path {
			return false
		}
	}
}

func isOurBook(folder string) bool {
	file, err := os.Open(filepath.Join(folder, daisy3.NCXFile))
	if err != nil {
		return false
	}
	defer file.Close()
	navigation, err := ncx.Read(file, daisy3.NCXFile)
	return err == nil && strings.HasPrefix(navigation.Generator, version.Name+" ")
}

// target is where a book and its report go.
type target struct {
	output, report string
	force          bool
}

// check refuses an output that would destroy anything but an earlier book of ours.
func (t target) check(inputs []string) error {
	for _, output := range []string{t.output, t.report} {
		info, err := os.Stat(output)
		for _, input := range inputs {
			if err == nil && (within(realPath(input), info) || within(realPath(filepath.Dir(input)), info)) {
				return usagef("cannot write to %s: it is, or holds, the input %s; choose another place", output, input)
			}
		}
	}
	if info, err := os.Stat(t.report); err == nil && !info.Mode().IsRegular() || realPath(t.report) == realPath(t.output) {
		return usagef("cannot write the report to %s: it is not a file", t.report)
	}
	if inBook, _ := filepath.Rel(realPath(t.output), realPath(t.report)); filepath.IsLocal(inBook) && filepath.Ext(inBook) != ".json" {
		return usagef("a report inside the book's folder must end in .json, so that it cannot replace a file of the book")
	}
	entries, err := os.ReadDir(t.output)
	switch {
	case errors.Is(err, fs.ErrNotExist) || err == nil && len(entries) == 0:
		return nil
	case err != nil:
		return usagef("cannot use %s as the book's folder: %w", t.output, errors.Unwrap(err))
	case !isOurBook(t.output):
		return usagef("%s exists and is not a book that dtb built, so not even --force replaces it; choose another folder", t.output)
	case !t.force:
		return usagef("%s already holds a book; add --force to replace it", t.output)
	}
	return t.refuseStrangers()
}

// refuseStrangers protects files that somebody put in an earlier book's folder.
func (t target) refuseStrangers() error {
	folder := realPath(t.output)
	file, err := os.Open(filepath.Join(folder, daisy3.PackageFile))
	if err != nil {
		return usagef("%s is not a whole book, so --force does not replace it: %w", t.output, err)
	}
	defer file.Close()
	earlier, err := opf.Read(file, file.Name())
	if err != nil {
		return usagef("%s is not a whole book, so --force does not replace it: %w", t.output, err)
	}
	ours := map[string]bool{realPath(t.report): true}
	for _, item := range earlier.Manifest {
		ours[filepath.Join(folder, item.Href)] = true
	}
	return filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && litter.Is(entry.Name()) {
			return fs.SkipDir
		}
		if err == nil && !entry.IsDir() && !ours[path] && !litter.Is(entry.Name()) {
			return usagef("%s is not part of the book in %s, and --force would delete it; move it away first", path, t.output)
		}
		return err
	})
}
