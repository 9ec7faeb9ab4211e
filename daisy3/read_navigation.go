package daisy3

import (
	"cmp"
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
)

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
