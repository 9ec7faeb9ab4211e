package produce

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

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
	file, err := os.Open(filepath.Join(folder, ncxFile))
	if err != nil {
		return false
	}
	defer file.Close()
	navigation, err := ncx.Read(file, ncxFile)
	return err == nil && strings.HasPrefix(navigation.Generator, version.Name+" ")
}

// checkTarget refuses an output that would destroy anything but an earlier book of ours.
func (b *build) checkTarget() error {
	for _, output := range []string{b.Output, b.ReportPath()} {
		info, err := os.Stat(output)
		for _, input := range b.inputs {
			if err == nil && (within(realPath(input), info) || within(realPath(filepath.Dir(input)), info)) {
				return usagef("cannot write to %s: it is, or holds, the input %s; choose another place", output, input)
			}
		}
	}
	if info, err := os.Stat(b.ReportPath()); err == nil && !info.Mode().IsRegular() || realPath(b.ReportPath()) == realPath(b.Output) {
		return usagef("cannot write the report to %s: it is not a file", b.ReportPath())
	}
	if inBook, _ := filepath.Rel(realPath(b.Output), realPath(b.ReportPath())); filepath.IsLocal(inBook) && filepath.Ext(inBook) != ".json" {
		return usagef("a report inside the book's folder must end in .json, so that it cannot replace a file of the book")
	}
	entries, err := os.ReadDir(b.Output)
	switch {
	case errors.Is(err, fs.ErrNotExist) || err == nil && len(entries) == 0:
		return nil
	case err != nil:
		return usagef("cannot use %s as the book's folder: %w", b.Output, errors.Unwrap(err))
	case !isOurBook(b.Output):
		return usagef("%s exists and is not a book that dtb built, so not even --force replaces it; choose another folder", b.Output)
	case !b.Force:
		return usagef("%s already holds a book; add --force to replace it", b.Output)
	}
	return b.refuseStrangers()
}

// refuseStrangers protects files that somebody put in an earlier book's folder.
func (b *build) refuseStrangers() error {
	folder := realPath(b.Output)
	file, err := os.Open(filepath.Join(folder, packageFile))
	if err != nil {
		return usagef("%s is not a whole book, so --force does not replace it: %w", b.Output, err)
	}
	defer file.Close()
	earlier, err := opf.Read(file, file.Name())
	if err != nil {
		return usagef("%s is not a whole book, so --force does not replace it: %w", b.Output, err)
	}
	ours := map[string]bool{realPath(b.ReportPath()): true}
	for _, item := range earlier.Manifest {
		ours[filepath.Join(folder, item.Href)] = true
	}
	litter := []string{".DS_Store", "Thumbs.db", "desktop.ini"}
	return filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !ours[path] && !slices.Contains(litter, entry.Name()) {
			return usagef("%s is not part of the book in %s, and --force would delete it; move it away first", path, b.Output)
		}
		return err
	})
}
