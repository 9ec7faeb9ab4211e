package daisy202

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/draft"
	"dtbkit/internal/prose"
	"dtbkit/internal/xmltree"
	"dtbkit/ncx"
	"dtbkit/xhtml"
)

// deepest is the lowest rank of a heading.
const deepest = 6

// titleID marks a title entry that is none of the book's headings.
const titleID = "ncc-title"

// The classes of the spans for skippable structures, by their DTBook names.
var spanClasses = map[string]string{"note": "noteref", "annotation": "noteref", "sidebar": "sidebar", "prodnote": "optional-prodnote"}

// entry is a line of the NCC.
type entry struct {
	id, class string
	rank      int // of a heading, and 0 for a span
	label     ncx.Label
	par       *par
	element   *dtbook.Node // of a page
}

// entries lists the title, the headings, the pages and what can be skipped, in playing order.
func (l *layout) entries(contents *edition.Contents) []*entry {
	var all []*entry
	for heading, depth := range edition.Flatten(contents.Headings) {
		all = append(all, &entry{rank: depth, label: heading.Label, par: l.starts[heading.Start]})
	}
	for _, page := range contents.Pages {
		label := page.Label
		if digits := prose.ASCIIDigits(label.Text); draft.IsPositive(digits) && page.PageType != "special" {
			label.Text = digits
		}
		all = append(all, &entry{class: "page-" + draft.PageType(label.Text, page.PageType), label: label, par: l.starts[page.Start], element: page.Element})
	}
	labels := map[*dtbook.Node]ncx.Label{}
	for _, listed := range contents.Listed {
		labels[listed.Start] = listed.Label
	}
	for _, a := range l.asides {
		s := edition.StructureOf(a.element)
		label := cmp.Or(labels[a.element], ncx.Label{Text: s.Label, Language: edition.LabelLanguage})
		all = append(all, &entry{class: spanClasses[s.Name], label: label, par: l.pars[a.par]})
	}
	slices.SortStableFunc(all, func(a, b *entry) int { return a.par.index - b.par.index })
	if first := all[0]; first.rank != 1 || first.par.index > 0 || first.label.Text != contents.Title.Text {
		all = slices.Insert(all, 0, &entry{id: titleID, rank: 1, label: contents.Title, par: l.pars[0]})
	}
	all[0].class = "title"
	above := 0
	for i, e := range all {
		if e.id = cmp.Or(e.id, "ncc"+strconv.Itoa(i+1)); e.rank > 0 {
			e.rank = min(e.rank, above+1, deepest)
			above = e.rank
		}
	}
	return all
}

// pointAt gives the pars of an audio-only book the NCC for their text: an entry of their own, or else their section's.
func (l *layout) pointAt(entries []*entry) {
	var section, aside *entry
	for _, p := range l.pars {
		var own *entry
		for ; len(entries) > 0 && entries[0].par == p; entries = entries[1:] {
			switch e := entries[0]; {
			case e.rank > 0:
				section = e
			case e.element == nil:
				aside = e
			case p.required == pagesOn:
				own = e
			}
		}
		if p.required != "" && p.required != pagesOn || aside != nil && aside.par == p {
			own = aside
		}
		p.text = NCCFile + "#" + cmp.Or(own, section).id
	}
}

func (w *writer) ncc(entries []*entry, total time.Duration) *xmltree.Document {
	body := xmltree.NewElement("body")
	for _, e := range entries {
		name := "span"
		if e.rank > 0 {
			name = "h" + strconv.Itoa(e.rank)
		}
		line := xmltree.NewElement(name, "class", e.class, "id", e.id) // DAISY's validator allows nothing else, not even xml:lang
		// The empty text keeps white space out of the entry, which some players would show.
		body.Append(line.Append(xmltree.NewText(""), xmltree.NewElement("a", "href", e.par.href()).Append(xmltree.NewText(e.label.Text))))
	}
	doc := xhtml.NewDocument(xhtml.Transitional, w.Title, w.Language, body)
	head := doc.Root.Child("head")
	head.SetChildren(append(slices.Collect(head.Elements()), w.metadata(entries, total)...))
	doc.Root.SetChildren([]*xmltree.Node{head, body})
	return doc
}
