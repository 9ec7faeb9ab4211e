package convert

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
)

// Source is a source that has been read.
type Source struct {
	Format Format
	// Document is valid DTBook 2005-3. Its elements have the lines of the file that holds the
	// text, and its references to files are relative to the folder of the file that was opened.
	Document *dtbook.Document
	// Inputs are the files that were read: the one that was opened, a package's DTBook, and entities.
	Inputs   []string
	Warnings []Warning
}

// PathError is a file that the caller named and that cannot be used, as opposed to a fault in a source.
type PathError struct{ Err error }

func (e *PathError) Error() string { return e.Err.Error() }
func (e *PathError) Unwrap() error { return e.Err }

func pathErrorf(format string, args ...any) error { return &PathError{fmt.Errorf(format, args...)} }

// reader is the state of reading one source.
type reader struct {
	Source
	warner
	folder fs.FS
	parts  []*dtbook.Document // more than one only in a package
	// aliases has the elements that stand for ids of the source that the text no longer has.
	aliases map[string]*node
}

// Open reads the source at path. No file outside its folder is read, and nothing is fetched.
func Open(path string) (*Source, error) {
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		return nil, pathErrorf("cannot open %s: it is a folder, expected a file", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, pathErrorf("cannot open %s: %w", path, errors.Unwrap(err))
	}
	defer file.Close()
	folder, err := os.OpenRoot(filepath.Dir(path))
	if err != nil {
		return nil, pathErrorf("cannot open the folder of %s: %w", path, errors.Unwrap(err))
	}
	defer folder.Close()
	source, err := Read(file, path, folder.FS())
	if err == nil {
		source.Inputs = append([]string{path}, source.Inputs...)
	}
	return source, err
}

// Read is Open for a source that is not a file of its own. name appears in messages. folder,
// which may be nil, holds the files that the source names; Inputs lists those that were read.
func Read(in io.Reader, name string, folder fs.FS) (*Source, error) {
	data, err := io.ReadAll(io.LimitReader(in, xmltree.MaxBytes+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	r := &reader{warner: newWarner(name), aliases: map[string]*node{}}
	if folder != nil {
		r.folder = watchedFolder{folder, filepath.Dir(name), &r.Inputs}
	}
	if r.Format = Detect(bytes.NewReader(data)); r.Format == Package {
		err = r.readPackage(data)
	} else if err = r.readText(data, r.folder); err == nil {
		err = r.finish()
	}
	if err != nil {
		return nil, err
	}
	r.Warnings = r.summarise()
	return &r.Source, nil
}

// readText reads a document that holds a book's text, or part of it, as far as that needs no other part.
func (r *reader) readText(data []byte, folder fs.FS) error {
	options := xmltree.Options{Folder: folder, LocalDTD: true}
	if r.Format == Guttext {
		options.Implied = func(entity string) string { return boilerplateFile(folder, entity) }
	}
	tree, err := xmltree.ParseWith(bytes.NewReader(data), r.file, options)
	if err != nil {
		return err
	}
	r.reportFaults(tree)
	composeAccents(tree)
	switch formatByRoot[tree.Root.Local()] {
	case BookX:
		tree = r.fromBookX(tree)
	case Guttext:
		tree = r.fromGuttext(tree)
	case DTBook:
		err = r.upgrade(tree)
	default:
		err = tree.Errorf(tree.Root, "the root element is <%s>, expected <dtbook>, <bookx>, <guttext> or <package>", tree.Root.Name)
	}
	if err != nil {
		return err
	}
	if r.Document, err = dtbook.FromTree(tree); err != nil {
		return err
	}
	for _, w := range r.Document.Warnings {
		r.warn(w.Line, "%s", w.Message)
	}
	r.Document.UseLatestVersion()
	r.Document.ClearSmilrefs()
	r.mendHead(r.Document.Head())
	r.mendValues()
	r.parts = append(r.parts, r.Document)
	return nil
}

// finish mends the references in and between the parts, validates them, and makes them one document.
func (r *reader) finish() error {
	if err := r.mendLinks(); err != nil {
		return err
	}
	for _, part := range r.parts {
		r.turnTo(part)
		if err := r.validate(); err != nil {
			return err
		}
	}
	if r.turnTo(r.parts[0]); len(r.parts) > 1 {
		return r.joinParts()
	}
	r.Document.Reindex()
	return nil
}

// turnTo makes a part the document that is worked on and warned of.
func (r *reader) turnTo(part *dtbook.Document) { r.Document, r.file = part, part.Tree.Name }

// reportFaults turns what parsing repaired into warnings.
func (r *reader) reportFaults(tree *xmltree.Document) {
	for _, fault := range tree.Faults {
		switch {
		case fault.Kind != xmltree.UndeclaredEntity:
			r.warnings = append(r.warnings, Warning{File: r.file, Line: fault.Line, Message: fault.Message, Incomplete: fault.Kind == xmltree.MissingEntity})
		case !declaresHTMLEntities(tree):
			r.repaired(fault.Line, "%s", fault.Message)
		}
	}
	tree.Faults = nil
}

// declaresHTMLEntities reports whether the DTD that a document names has HTML's named characters.
func declaresHTMLEntities(tree *xmltree.Document) bool {
	format := formatByRoot[tree.Root.Local()]
	return tree.Doctype != nil && tree.Doctype.SystemID != "" && (format == BookX || format == Package)
}

// boilerplateFile returns the file of an entity that only guttext's DTD declares. Their names all end in "meta".
func boilerplateFile(folder fs.FS, entity string) string {
	file := entity + ".xml"
	if strings.HasSuffix(entity, "meta") {
		return file
	}
	if folder != nil {
		if _, err := fs.Stat(folder, file); err == nil {
			return file
		}
	}
	return ""
}

// watchedFolder notes the files that are opened in a folder.
type watchedFolder struct {
	files  fs.FS
	path   string
	opened *[]string
}

func (f watchedFolder) Open(name string) (fs.File, error) {
	file, err := f.files.Open(name)
	if path := filepath.Join(f.path, filepath.FromSlash(name)); err == nil && !slices.Contains(*f.opened, path) {
		*f.opened = append(*f.opened, path)
	}
	return file, err
}

// Stat and ReadDir are passed on, as they would otherwise open what they look at.
func (f watchedFolder) Stat(name string) (fs.FileInfo, error) { return fs.Stat(f.files, name) }
func (f watchedFolder) Lstat(name string) (fs.FileInfo, error) {
	return fs.Lstat(f.files, name)
}
func (f watchedFolder) ReadLink(name string) (string, error) { return fs.ReadLink(f.files, name) }
func (f watchedFolder) ReadDir(name string) ([]fs.DirEntry, error) {
	return fs.ReadDir(f.files, name)
}
