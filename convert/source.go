package convert

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/epub"
	"dtbkit/internal/draft"
	"dtbkit/internal/finding"
	"dtbkit/internal/xmltree"
)

type node = xmltree.Node

// Warning is a fault that was repaired: a File, a Line, a Message, and whether text is missing, so that the source is Incomplete.
type Warning = finding.Remark

// Source is a source that has been read.
type Source struct {
	Format Format
	// Document is valid DTBook 2005-3. Its elements have the lines of the file that holds the
	// text, and its references to files lead from the root of Files.
	Document *dtbook.Document
	// Inputs are the files that were read: the one that was opened, a package's DTBook, and entities.
	Inputs   []string
	Warnings []Warning
	// Files holds the images and style sheets that Document names, and nothing outside the source. It is never nil.
	Files fs.FS
	// Folder is where Files lies on disk, or "" if it is in a zip.
	Folder string
	// EPUB is the publisher's book, if the source is one.
	EPUB *epub.Original

	closers []io.Closer
	byPath  map[string]idIndex // of a package's DTBooks
}

// Element returns the element that had an id in one of a package's DTBooks, or nil. path is the DTBook's in Files.
func (s *Source) Element(path, id string) *dtbook.Node {
	if found := s.byPath[path][id]; found != nil {
		return found[0]
	}
	return nil
}

// Close closes the zip files that Files reads from.
func (s *Source) Close() (err error) {
	for _, closer := range s.closers {
		err = errors.Join(err, closer.Close())
	}
	s.closers = nil
	return err
}

// PathError is a file that the caller named and that cannot be used, as opposed to a fault in a source.
type PathError struct{ Err error }

func (e *PathError) Error() string { return e.Err.Error() }
func (e *PathError) Unwrap() error { return e.Err }

func pathErrorf(format string, args ...any) error { return &PathError{fmt.Errorf(format, args...)} }

// reader is the state of reading one source.
type reader struct {
	Source
	draft.Warner
	folder fs.FS
	parts  []*dtbook.Document // more than one only in a package
	paths  []string           // of a package's parts, in folder
	// aliases has the elements that stand for ids of the source that the text no longer has.
	aliases map[string]*node

	pages     []page
	pageBytes int
	mounts    map[string]fs.FS // what Files has beside the source's folder
}

// readText reads a document that holds a book's text, or part of it, as far as that needs no other part.
func (r *reader) readText(data []byte, folder fs.FS) error {
	options := xmltree.Options{Folder: folder, LocalDTD: true}
	if r.Format == Guttext {
		options.Implied = func(entity string) string { return boilerplateFile(folder, entity) }
	}
	tree, err := xmltree.ParseBytes(data, r.File, options)
	if err != nil {
		return err
	}
	r.reportFaults(tree)
	draft.ComposeAccents(tree)
	switch formatByRoot[tree.Root.Local()] {
	case BookX:
		tree = r.fromBookX(tree)
	case Guttext:
		tree = r.fromGuttext(tree)
	case DTBook:
		err = r.upgrade(tree)
	default:
		err = tree.Errorf(tree.Root, "the root element is <%s>, expected <dtbook>, <bookx>, <guttext>, <package> or <html>", tree.Root.Name)
	}
	if err != nil {
		return err
	}
	if r.Document, err = dtbook.FromTree(tree); err != nil {
		return err
	}
	for _, w := range r.Document.Warnings {
		r.Warn(w.Line, "%s", w.Message)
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
func (r *reader) turnTo(part *dtbook.Document) { r.Document, r.File = part, part.Tree.Name }

// reportFaults turns what parsing repaired into warnings.
func (r *reader) reportFaults(tree *xmltree.Document) {
	for _, fault := range tree.Faults {
		switch {
		case fault.Kind != xmltree.UndeclaredEntity:
			r.Told = append(r.Told, Warning{File: r.File, Line: fault.Line, Message: fault.Message, Incomplete: fault.Kind == xmltree.MissingEntity})
		case !declaresHTMLEntities(tree):
			r.Repaired(fault.Line, "%s", fault.Message)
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
