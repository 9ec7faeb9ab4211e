package epub

import (
	"slices"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/prose"
	"dtbkit/internal/xmltree"
	"dtbkit/xhtml"
)

// largeDocument is the bytes of text above which reading systems are slow to open a document.
const largeDocument = 200_000

// piece is a stretch of the text that may be a document of its own.
type piece struct {
	matter  *node
	content []*node
	size    int
	joined  bool // to the piece before
}

// divide shares the text out among bodies: one for each top level, or for each level in a large one.
func (w *writer) divide(converted *xhtml.Text, play *edition.Play) (bodies []*node) {
	var pieces []*piece
	for matter := range converted.Body.Elements() {
		pieces = cut(pieces, matter, matter.Children)
	}
	w.keepOrder(pieces, converted, play)
	var matter *node
	for _, p := range pieces {
		if !p.joined {
			body := xmltree.NewElement("body", "epub:type", p.matter.Attr("epub:type"))
			bodies, matter = append(bodies, body), p.matter
			for _, attribute := range []string{"lang", "xml:lang", "dir"} {
				if value := p.matter.Inherited(attribute); value != "" {
					body.SetAttr(attribute, value)
				}
			}
		}
		body := bodies[len(bodies)-1]
		for _, e := range p.content {
			if e.Name == "section" && p.matter != matter {
				addWord(e, "epub:type", p.matter.Attr("epub:type"))
			}
		}
		// Links may lead to the book or to one of its three parts, which have no elements here.
		for _, whole := range []*node{converted.Body, p.matter} {
			if id := whole.Attr("id"); id != "" {
				body.Append(xmltree.NewElement("div", "id", id))
				whole.RemoveAttr("id")
			}
		}
		body.Append(p.content...)
	}
	if len(bodies) == 0 {
		bodies = append(bodies, xmltree.NewElement("body"))
	}
	return bodies
}

// cut appends the pieces of some content: each section, and each run of other elements.
func cut(pieces []*piece, matter *node, content []*node) []*piece {
	var last *piece
	for _, n := range content {
		if n.Name == "section" || last == nil && n.Kind == xmltree.Element {
			last = &piece{matter: matter}
			pieces = append(pieces, last)
		}
		if last == nil {
			continue
		}
		size, from := len(n.Text()), len(n.Children)
		// Only the sections that end a large one can leave it, and a level with no heading would lose its rank.
		for size > largeDocument && from > 0 && (n.Children[from-1].Kind == xmltree.Text || isHeaded(n.Children[from-1])) {
			from--
		}
		inner := n.Children[from:]
		if n.Name != "section" || !isHeaded(n) || !slices.ContainsFunc(inner, isHeaded) {
			last.content, last.size = append(last.content, n), last.size+size
			continue
		}
		n.Children = n.Children[:from:from]
		last.content, last.size = append(last.content, n), len(n.Text())
		pieces, last = cut(pieces, matter, inner), nil
	}
	return pieces
}

func isHeaded(e *node) bool {
	return e.Name == "section" && slices.ContainsFunc(e.Children, isHeading)
}

func isHeading(e *node) bool { return len(e.Name) == 2 && e.Name >= "h1" && e.Name <= "h6" }

// keepOrder lets the text play in its edition's order, though documents play one after another and an overlay
// cannot lead out of its own. It joins the pieces that the narration goes back over, unless it can move a distant note.
func (w *writer) keepOrder(pieces []*piece, converted *xhtml.Text, play *edition.Play) {
	home, before := map[*node]int{}, make([]int, len(pieces)+1)
	for i, p := range pieces {
		before[i+1] = before[i] + p.size
		for e := range (&node{Children: p.content}).Walk() {
			home[e] = i
		}
	}
	var moved []*dtbook.Node
	for _, unit := range play.Elements {
		for _, note := range w.edition.NotesAfter[unit] {
			read, aside := home[converted.Of[unit]], converted.Of[note]
			if printed := home[aside]; !dtbook.IsNote(note) || printed == read || before[max(read, printed)+1]-before[min(read, printed)] <= largeDocument {
				continue
			}
			remove(aside)
			pieces[read].content, moved = append(pieces[read].content, aside, xmltree.NewText("\n")), append(moved, note)
			for e := range aside.Walk() {
				home[e] = read
			}
		}
	}
	if len(moved) > 0 {
		w.warn(moved[0], "EPUB can play a note at its reference only if both are in one file, so the text of %s was moved to the end of the section that refers to it",
			prose.Plural(len(moved), "note"))
	}
	last := 0
	for _, e := range play.Elements {
		if at, found := home[converted.Of[e]]; found {
			for ; last > at; last-- {
				pieces[last].joined = true
			}
			last = at
		}
	}
}
