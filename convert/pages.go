package convert

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"dtbkit/convert/internal/markdown"
	"dtbkit/convert/internal/plain"
	"dtbkit/convert/internal/word"
	"dtbkit/epub"
	"dtbkit/internal/draft"
	"dtbkit/internal/fromhtml"
	"dtbkit/internal/ocf"
	"dtbkit/internal/textfile"
	"dtbkit/internal/xmltree"
)

// page is a file of Word, HTML, Markdown or plain text, which all become DTBook by way of package fromhtml.
type page struct {
	*fromhtml.Document
	path string // in Files
}

// addListed reads a file of r.folder as a page.
func (r *reader) addListed(c candidate, name string) error {
	if c.format == Word {
		archive, err := openZip(r.folder, c.path)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		r.closers = append(r.closers, archive)
		return r.addWord(archive, c.path, name)
	}
	data, err := readUpTo(r.folder, c.path, xmltree.MaxBytes+1)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return r.addPage(data, c.format, c.path, name)
}

func (r *reader) addWord(files fs.FS, at, name string) error {
	shelf := stemOf(at) + "-images"
	for r.mounts[path.Join(path.Dir(at), shelf)] != nil {
		shelf += "-more"
	}
	r.mount(path.Join(path.Dir(at), shelf), files)
	document, err := word.Read(files, name, shelf)
	r.pages = append(r.pages, page{document, at})
	return err
}

func (r *reader) addPage(data []byte, format Format, at, name string) (err error) {
	if r.pageBytes += len(data); r.pageBytes > xmltree.MaxBytes {
		return fmt.Errorf("%s: the text exceeds the size limit of %d MiB", name, xmltree.MaxBytes>>20)
	}
	var document *fromhtml.Document
	if format == HTML {
		document, err = fromhtml.ReadHTML(data, name)
	} else {
		document, err = r.readTyped(data, format, name)
	}
	r.pages = append(r.pages, page{document, at})
	return err
}

// readTyped reads Markdown or plain text, which cannot say what their encoding is.
func (r *reader) readTyped(data []byte, format Format, name string) (*fromhtml.Document, error) {
	text, err := textfile.DecodeProse(data, "")
	if bad, ok := errors.AsType[*textfile.Error](err); ok {
		return nil, &xmltree.Error{File: name, Line: bad.Line, Cause: strings.TrimSuffix(bad.Cause, ", or declare its real encoding")}
	}
	if strings.Count(text.Content, "\n") > xmltree.MaxNodes {
		return nil, fmt.Errorf("%s: the text exceeds the limit of %d lines", name, xmltree.MaxNodes)
	}
	if r.File = name; text.Mismatch != "" {
		r.Warn(0, "%s", text.Mismatch)
	}
	if format == Markdown {
		return markdown.Read(draft.Composed(strings.ReplaceAll(text.Content, "\x00", "")), name)
	}
	return plain.Read(draft.Composed(text.Content), name), nil
}

// joinPages makes one text of the pages. The first to give a piece of metadata decides it.
func (r *reader) joinPages(name string) error {
	var options fromhtml.Options
	var pages []fromhtml.Page
	var metadata []*node
	for _, p := range r.pages {
		pages, r.Told = append(pages, fromhtml.Page{Path: p.path, Tree: p.Tree}), append(r.Told, p.Warnings...)
		options.Language = cmp.Or(options.Language, p.Language)
		earlier := metadata
		for _, meta := range p.Metadata {
			if !slices.ContainsFunc(earlier, func(other *node) bool { return other.Attr("name") == meta.Attr("name") }) {
				metadata = append(metadata, meta)
			}
		}
		if len(r.pages) > 1 {
			options.Contents = append(options.Contents, fromhtml.Target{Label: cmp.Or(p.Title, stemOf(p.path)), Path: p.path, Depth: 1})
		}
	}
	// Where each file has a title of its own, those are the chapters'.
	if options.Title = r.pages[0].Title; slices.ContainsFunc(r.pages, func(p page) bool { return p.Title != "" && p.Title != options.Title }) {
		options.Title = ""
	}
	options.Title = draft.BareTitle(options.Title)
	book, err := fromhtml.Convert(name, pages, options)
	if err != nil {
		return err
	}
	for _, meta := range metadata {
		book.Text.Head().Append(meta, draft.Text("\n"))
	}
	r.Told, r.pages = append(r.Told, book.Warnings...), nil
	return r.adopt(book)
}

// adopt takes a text that is valid, and gives it the repairs of metadata that every source gets.
func (r *reader) adopt(book *fromhtml.Book) error {
	r.parts = append(r.parts, book.Text)
	r.turnTo(book.Text)
	draft.ComposeAccents(&xmltree.Document{Root: book.Text.Head()})
	r.mendHead(book.Text.Head())
	r.mendValues()
	return r.finish()
}

// readEPUB reads the EPUB that r.Files is.
func (r *reader) readEPUB(name string) error {
	r.Format = EPUB
	publication, err := ocf.Open(r.Files)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	book, err := fromhtml.EPUB(publication, fromhtml.Options{})
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	for _, w := range book.Warnings {
		if w.File == publication.Path && w.Line == 0 {
			w.File = "" // it is about the whole book
		}
		w.File = filepath.Join(name, filepath.FromSlash(w.File))
		r.Told = append(r.Told, w)
	}
	for _, item := range publication.Items {
		if r.Folder != "" && !item.Missing && item.Path != "" {
			r.Inputs = append(r.Inputs, filepath.Join(r.Folder, filepath.FromSlash(item.Path)))
		}
	}
	if !slices.ContainsFunc(publication.Spine, func(ref ocf.Ref) bool { return ref.MediaType == ocf.TypeDTBook }) {
		r.EPUB = &epub.Original{Book: publication, Origins: book.Origins}
	}
	book.Text.Tree.Name = name
	return r.adopt(book)
}
