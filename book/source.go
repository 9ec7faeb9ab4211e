package book

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"dtbkit/internal/litter"
	"dtbkit/internal/zipfile"
)

// ErrNoPackage is the cause when a folder or zip file holds no package file.
var ErrNoPackage = errors.New("no package file (.opf) found, so this is not a DAISY 3 book")

// SeveralError is a folder or zip file that holds more than one book.
type SeveralError struct {
	Packages []string // their package files, or main files of another format, as paths within it
}

func (e *SeveralError) Error() string {
	what := "package files"
	if slices.ContainsFunc(e.Packages, func(name string) bool { return !hasExtension(name, ".opf") }) {
		what = "books"
	}
	return fmt.Sprintf("there are %d %s, among them %s and %s; name one, after unpacking if they are in a zip file", len(e.Packages), what, e.Packages[0], e.Packages[1])
}

// RefusedError is a zip file that breaks a limit, or whose entries lead outside it. Its Cause says which.
type RefusedError = zipfile.RefusedError

// Source is the files of a book. No name or symbolic link leads out of it.
type Source struct {
	// FS has the main file's folder as its root, or the container of an EPUB, or the folder around
	// a set of volumes. It opens only folders and regular files, and the files can seek.
	FS fs.FS
	// Package is the package file's name in FS. It is empty unless the book is DAISY 3.
	Package string
	Format  Format
	// Main is the file in FS at which reading starts: the package file of DAISY 3, the NCC of
	// DAISY 2.02, or an EPUB's META-INF/container.xml.
	Main string

	volumes *[]string // a pointer, so that a Source stays comparable
	closer  io.Closer
}

// Volumes returns the main file of each volume in order. Only a DAISY 2.02 set has more than Main.
func (s *Source) Volumes() []string {
	if s.volumes == nil {
		return []string{s.Main}
	}
	return slices.Clone(*s.volumes)
}

// OpenSource opens the DAISY 3 book in a folder or a zip file, or the book of a package file.
// The book may lie in a sub-folder if it is the only one. A zip file that breaks a limit
// or has an entry that leads outside it gives a *RefusedError.
func OpenSource(name string) (*Source, error) {
	s, err := openBook(name, openDAISY3File, (*Source).findPackage)
	if err == nil {
		s.Format, s.Main = DAISY3, s.Package
	}
	return s, err
}

func openDAISY3File(name string) (*Source, error) {
	if hasExtension(name, ".opf") {
		return openFolder(filepath.Dir(name), filepath.Base(name))
	}
	s, err := openZip(name)
	if errors.Is(err, zipfile.ErrFormat) {
		err = errors.New("not a folder, a package file (.opf) or a whole zip file")
	}
	return s, err
}

// openBook opens a folder, or a regular file with openFile. Unless that names the book, find looks for it.
func openBook(name string, openFile func(name string) (*Source, error), find func(*Source) error) (*Source, error) {
	info, err := os.Stat(name)
	if err != nil {
		return nil, err
	}
	var s *Source
	switch {
	case info.IsDir():
		s, err = openFolder(name, "")
	case !info.Mode().IsRegular():
		err = errNotRegular
	default:
		s, err = openFile(name)
	}
	if err == nil && s.Package == "" && s.Main == "" {
		if err = find(s); err != nil {
			err = errors.Join(err, s.Close())
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return s, nil
}

// OpenFolder returns the files of a folder, confined like those of a book, without looking for a package file.
func OpenFolder(name string) (*Source, error) { return openFolder(name, "") }

// Close releases the folder or zip file.
func (s *Source) Close() error { return s.closer.Close() }

func hasExtension(name, extension string) bool { return strings.EqualFold(path.Ext(name), extension) }

func openFolder(folder, packageFile string) (*Source, error) {
	root, err := os.OpenRoot(folder)
	if err != nil {
		return nil, err
	}
	return &Source{FS: regularFiles{root.FS()}, Package: packageFile, closer: root}, nil
}

func openZip(name string) (*Source, error) {
	archive, err := zipfile.Open(name)
	if err != nil {
		return nil, err
	}
	return &Source{FS: archive, closer: archive}, nil
}

var errNotRegular = errors.New("not a regular file")

// regularFiles keeps readers from pipes and devices, which would block or never end.
type regularFiles struct{ files fs.FS }

func (r regularFiles) Stat(name string) (fs.FileInfo, error) { return fs.Stat(r.files, name) }

func (r regularFiles) Open(name string) (fs.File, error) {
	if info, err := r.Stat(name); err == nil && !info.IsDir() && !info.Mode().IsRegular() {
		return nil, &fs.PathError{Op: "open", Path: name, Err: errNotRegular}
	}
	return r.files.Open(name)
}

// maxWrapping is how many folders may be wrapped around a book.
const maxWrapping = 3

// findPackage takes the package file nearest to the top, and makes its folder the root.
func (s *Source) findPackage() (err error) {
	folders := []string{"."}
	for range maxWrapping + 1 {
		var found, below []string
		for _, folder := range folders {
			entries, err := fs.ReadDir(s.FS, folder)
			if err != nil && folder == "." {
				return err
			}
			for _, entry := range entries {
				switch name := entry.Name(); {
				case strings.HasPrefix(name, ".") || litter.Is(name):
				case entry.IsDir():
					below = append(below, path.Join(folder, name))
				case hasExtension(name, ".opf"):
					found = append(found, path.Join(folder, name))
				case strings.EqualFold(name, "ncc.html"):
					folders = nil
				}
			}
		}
		switch {
		case len(found) > 1:
			return &SeveralError{found}
		case len(found) == 1:
			s.Package = path.Base(found[0])
			s.FS, err = fs.Sub(s.FS, path.Dir(found[0]))
			return err
		case folders == nil:
			return fmt.Errorf("%w; ncc.html is the mark of DAISY 2.02", ErrNoPackage)
		case len(below) == 0:
			return ErrNoPackage
		}
		folders = below
	}
	return ErrNoPackage
}
