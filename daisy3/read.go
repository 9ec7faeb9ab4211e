package daisy3

import (
	"cmp"
	"errors"
	"io/fs"
	"slices"
	"strings"

	"dtbkit/book"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/intake"
	"dtbkit/internal/xmltree"
	"dtbkit/ncx"
	opf "dtbkit/package"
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
	lost   intake.Tally
}

// Read makes an edition of an opened book, of the 2005 or the 2002 standard. Without a text the edition is audio only.
// The book's files must stay open until the edition has been written. Package shelf does all of this from a path.
func Read(b *book.Book, text *Text) (*edition.Edition, []edition.Warning, error) {
	r := &reader{from: b, asides: map[*book.Container]*intake.Aside{}}
	r.Files, r.Main, r.UID, r.Metadata = b.FS, b.PackagePath, b.UID(), slices.Concat(b.Package.DublinCore, b.Package.Meta)
	for _, problem := range b.Problems {
		if at, ok := errors.AsType[*xmltree.Error](problem); ok {
			r.lost.Add(at.File, at.Line, "%s", at.Cause)
		} else {
			r.Lack(b.PackagePath, 0, "%v", problem)
		}
	}
	for _, par := range b.Pars {
		r.Pars = append(r.Pars, r.par(par, text))
	}
	if text != nil {
		r.Text = text.Document
	}
	r.readNavigation()
	r.readResources()
	r.Warnings = append(r.Warnings, r.lost.Warnings()...)
	return r.Edition()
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

// label makes the sound of a label in the file at from a path in the book.
func (r *reader) label(from string, label ncx.Label) ncx.Label {
	if label.Text = xmltree.Collapse(label.Text); label.Audio.Src != "" {
		label.Audio.Src, _, _ = book.Resolve(from, label.Audio.Src) // one that leads outside the book has no sound
	}
	return label
}

func (r *reader) readNavigation() {
	b := r.from
	r.Title = r.label(b.NCXPath, b.NCX.Title)
	for _, author := range b.NCX.Authors {
		r.Authors = append(r.Authors, r.label(b.NCXPath, author))
	}
	for _, entry := range b.Headings {
		r.Headings = append(r.Headings, intake.Mark{Par: entry.Par, Label: r.label(b.NCXPath, entry.Label), Depth: entry.Depth})
	}
	for _, entry := range b.Pages {
		r.Pages = append(r.Pages, intake.Mark{Par: entry.Par, Label: r.label(b.NCXPath, entry.Label), PageType: entry.PageType, Value: entry.Value})
	}
	for _, list := range b.NCX.Lists {
		kept := 0
		for _, target := range list.Targets {
			if c, err := b.LookupFrom(b.NCXPath, target.Src); err == nil && c.First < c.Limit && r.lists(c.First, cmp.Or(target.Class, list.Class), r.label(b.NCXPath, target.Label)) {
				kept++
			}
		}
		if kept < len(list.Targets) {
			r.Warn(b.NCXPath, 0, "%d of the %d entries in the list %.60q lead to no note, sidebar, table or image, and are no longer listed; what they led to still plays",
				len(list.Targets)-kept, len(list.Targets), cmp.Or(list.Label.Text, list.Class))
		}
	}
}

// lists reports whether the edition's own lists will lead to a par. An audio-only book has no words for it but the label.
func (r *reader) lists(at int, class string, label ncx.Label) bool {
	par := r.Pars[at]
	if aside := par.Aside; r.Text == nil && aside != nil && (aside.Name == class || aside.Name == "noteref" && class == "note") {
		if aside.Label = cmp.Or(aside.Label, label.Text); aside.Note != nil {
			aside.Note.Label = cmp.Or(aside.Note.Label, label.Text)
		}
		return class != "linenum"
	}
	for s := range edition.Structures() {
		if r.Text == nil && s.Name == class && s.List != "" {
			r.Listed = append(r.Listed, intake.Mark{Par: at, Class: class, Label: label})
			return true
		}
	}
	for e := par.Element; e != nil; e = e.Parent {
		if edition.StructureOf(e).List != "" || dtbook.NoteID(e) != "" || dtbook.Name(e) == "imggroup" {
			return true
		}
	}
	return false
}

// readResources keeps the sound of the words for structures, where they are the words that we write.
func (r *reader) readResources() {
	for _, item := range r.from.Package.Manifest {
		name, _, err := book.Resolve(r.from.PackagePath, item.Href)
		if err != nil || item.MediaType != opf.TypeResource {
			continue
		}
		resources, err := readResources(r.from.FS, name)
		if err != nil {
			r.Warn(name, 0, "the names of structures cannot be read, and are replaced by ours: %v", err)
		}
		for s := range edition.Structures() {
			at := slices.IndexFunc(resources, func(res opf.Resource) bool { return strings.EqualFold(strings.TrimSpace(res.Text), s.Label) })
			if at >= 0 {
				r.Spoken = append(r.Spoken, r.label(name, ncx.Label{Text: s.Label, Language: edition.LabelLanguage, Audio: resources[at].Audio}))
			}
		}
	}
}

func readResources(files fs.FS, name string) (opf.Resources, error) {
	file, err := files.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return opf.ReadResources(file, name)
}
