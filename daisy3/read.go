package daisy3

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"dtbkit/book"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/intake"
	"dtbkit/internal/prose"
	"dtbkit/internal/xmltree"
	"dtbkit/ncx"
	"dtbkit/smil"
)

// Text is all the DTBooks of a book as one valid document, such as package convert makes of them.
type Text struct {
	Document *dtbook.Document
	// Element returns what stands for the element with an id in the DTBook at a path of the book, or nil.
	Element func(path, id string) *dtbook.Node
}

// reader is the state of reading one book.
type reader struct {
	intake.Book
	from   *book.Book
	asides map[*book.Container]*intake.Aside
	// What the edition has no place for.
	pictures, switches intake.Tally
}

// Read makes an edition of an opened book, of the 2005 or the 2002 standard. Without a text the edition is audio only.
// The book's files must stay open until the edition has been written. Package shelf does all of this from a path.
func Read(b *book.Book, text *Text) (*edition.Edition, []edition.Warning, error) {
	r := &reader{from: b, asides: map[*book.Container]*intake.Aside{}}
	r.Files, r.Main, r.UID, r.Metadata = b.FS, b.PackagePath, b.UID(), slices.Concat(b.Package.DublinCore, b.Package.Meta)
	r.reportProblems()
	for _, par := range b.Pars {
		r.Pars = append(r.Pars, r.par(par, text))
	}
	if text != nil {
		r.Text = text.Document
	}
	r.readNavigation()
	r.readResources()
	r.Warnings = slices.Concat(r.Warnings, r.pictures.Warnings(), r.switches.Warnings())
	e, warnings, err := r.Edition()
	if err != nil {
		return nil, nil, err
	}
	for _, test := range b.NCX.Tests {
		if name := r.structureOf(test.ID); name != "" && !test.DefaultState {
			e.Off = append(e.Off, name)
		}
	}
	return e, warnings, nil
}

func (r *reader) reportProblems() {
	const shown = 10
	b := r.from
	for _, problem := range b.Problems[:min(len(b.Problems), shown)] {
		if at, ok := errors.AsType[*xmltree.Error](problem); ok {
			r.Lack(at.File, at.Line, "%s", at.Cause)
		} else {
			r.Lack(b.PackagePath, 0, "%v", problem)
		}
	}
	if more := len(b.Problems) - shown; more > 0 {
		r.Lack(b.PackagePath, 0, "the book has %s; dtb check lists them", prose.Plural(more, "more fault"))
	}
	for _, part := range b.Package.Unread {
		r.Warn(b.PackagePath, 0, "the package's <%s> was left out; the contents, pages and lists stay", part)
	}
}

func (r *reader) par(par *book.Par, text *Text) intake.Par {
	own := intake.Par{Aside: r.aside(par.Container), File: par.File.Path, Line: par.Line}
	for _, clip := range par.Clips {
		if clip.End > 0 {
			own.Clips = append(own.Clips, smil.Clip{Src: clip.Path, Begin: clip.Begin, End: clip.End})
		}
	}
	if text != nil && par.Element != nil {
		own.Element = text.Element(par.Text.Path, par.Element.Attr("id"))
	}
	if par.Image != "" && !showsImage(own.Element) {
		r.pictures.Add(own.File, own.Line, "the image %s is shown by this file and not by the text, and was left out", par.Image)
	}
	if tests := par.Tests(); own.Aside == nil && len(tests) > 0 && tests[0] != "annoref" {
		r.switches.Add(own.File, own.Line, "the switch %.40q is for no structure that the standard knows; what it governed now always plays", tests[0])
	}
	for n := range par.Walk() {
		if n.Kind != smil.Link || own.Aside == nil || own.Aside.Name != "noteref" {
			continue
		}
		if note, err := r.from.LookupFrom(par.File.Path, n.Src); err == nil && note.First < note.Limit {
			own.Aside.Note = r.aside(r.from.Pars[note.First].Container)
		}
	}
	if before := len(r.Pars) - 1; before >= 0 && own.Aside != nil && own.Aside.Name == "note" {
		if reference := r.Pars[before].Aside; reference != nil && reference.Name == "noteref" {
			reference.Note = cmp.Or(reference.Note, own.Aside)
		}
	}
	return own
}

// showsImage reports whether e is an image or a formula, holds one, or belongs to one.
func showsImage(e *dtbook.Node) bool {
	for outer := e; outer != nil; outer = outer.Parent {
		if dtbook.Name(outer) == "imggroup" {
			return true
		}
	}
	for inner := range e.Walk() {
		if name := dtbook.Name(inner); name == "img" || name == "math" {
			return true
		}
	}
	return false
}

// aside returns the innermost structure around c that a reader can skip, or nil.
func (r *reader) aside(c *book.Container) *intake.Aside {
	for ; c != nil; c = c.Parent {
		if name := r.structureOf(c.CustomTest); name != "" && r.asides[c] == nil {
			r.asides[c] = &intake.Aside{Name: name, Outer: r.aside(c.Parent)}
		}
		if r.asides[c] != nil {
			return r.asides[c]
		}
	}
	return nil
}

// structureOf returns the DTBook name of what a custom test switches, or "". The 2002 standard has only the test's id to tell.
func (r *reader) structureOf(test string) string {
	if test == "" {
		return ""
	}
	at := slices.IndexFunc(r.from.NCX.Tests, func(t ncx.CustomTest) bool { return t.ID == test })
	for name, bookStruct := range bookStructs {
		if at >= 0 && r.from.NCX.Tests[at].BookStruct == bookStruct {
			return name
		}
	}
	for _, name := range []string{"pagenum", "linenum", "noteref", "prodnote", "annotation", "sidebar", "note"} {
		if strings.Contains(strings.ToLower(test), name) {
			return name
		}
	}
	return ""
}
