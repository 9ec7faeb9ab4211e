package intake

import (
	"cmp"
	"slices"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
	"dtbkit/smil"
)

// contents gives each mark of a book with text an element to start at.
func (b *Book) contents() *edition.Contents {
	marked := map[int]bool{}
	for _, mark := range slices.Concat(b.Headings, b.Pages) {
		marked[mark.Par] = true
	}
	var last *dtbook.Node
	var again, fixed Tally
	heard := map[smil.Clip]bool{}
	seen, starts := map[*dtbook.Node]bool{}, make([]*dtbook.Node, len(b.Pars))
	for i := range b.Pars {
		par := &b.Pars[i]
		starts[i] = par.Element
		switch e := par.Element; {
		case e == nil || !seen[e]:
		case marked[i] && len(par.Clips) > 0, dtbook.Name(e) == "pagenum" && par.Aside == nil:
			par.Element = nil // old books point the narration after a page number at that number
		case b.Pars[i-1].Element != e && len(par.Clips) > 0 && !heard[par.Clips[0]]:
			again.Add(par.File, par.Line, "the text %.40q has played before, with other sound; this sound stays, as speech without text", dtbook.Label(e))
		}
		if par.Element == nil && marked[i] && (len(par.Clips) > 0 || starts[i] == nil) {
			par.Element = b.placeAfter(last)
			starts[i] = par.Element
		}
		if par.Aside != nil && par.Element != nil && !makeSkippable(par.Element, par.Aside.Name) {
			fixed.Add(par.File, par.Line, "a reader could switch this off as a %s, but its text is none; it now always plays", par.Aside.Name)
		}
		for _, clip := range par.Clips {
			heard[clip] = true
		}
		seen[par.Element], last = true, cmp.Or(par.Element, last)
	}
	b.Warnings = slices.Concat(b.Warnings, again.Warnings(), fixed.Warnings())
	c := &edition.Contents{}
	for _, mark := range b.Headings {
		heading := headingAt(starts[mark.Par])
		c.Headings = append(c.Headings, headingEntry(mark, starts[mark.Par], heading))
	}
	c.Headings = edition.Nest(c.Headings, func(i int) int { return b.Headings[i].Depth })
	for _, mark := range b.Pages {
		c.Pages = append(c.Pages, pageEntry(mark, starts[mark.Par], around(starts[mark.Par], "pagenum")))
	}
	return c
}

func headingEntry(mark Mark, start, heading *dtbook.Node) *edition.Entry {
	entry := &edition.Entry{Start: start, Element: heading, Class: "level", Label: mark.Label}
	if heading != nil && dtbook.IsLevel(heading.Parent) {
		entry.Class = heading.Parent.Local()
	}
	return entry
}

func pageEntry(mark Mark, start, number *dtbook.Node) *edition.Entry {
	return &edition.Entry{Start: start, Element: number, Class: "pagenum", Label: mark.Label, Value: max(0, mark.Value), PageType: draft.PageType(mark.Label.Text, mark.PageType)}
}

// around returns e or the nearest element around it that has one of the names, or nil.
func around(e *dtbook.Node, names ...string) *dtbook.Node {
	for e != nil && !slices.Contains(names, dtbook.Name(e)) {
		e = e.Parent
	}
	return e
}

func headingAt(e *dtbook.Node) *dtbook.Node {
	if dtbook.IsLevel(e) {
		return dtbook.Heading(e)
	}
	return around(e, "h1", "h2", "h3", "h4", "h5", "h6", "hd", "bridgehead", "doctitle")
}

// makeSkippable reports whether a reader can switch e off, after making a sidebar or producer's note of that name optional.
func makeSkippable(e *dtbook.Node, name string) bool {
	if own := around(e, name); own != nil && (name == "sidebar" || name == "prodnote") {
		own.SetAttr("render", "optional")
	}
	for ; e != nil; e = e.Parent {
		if edition.StructureOf(e).Skippable {
			return true
		}
	}
	return false
}

// placeAfter adds an empty paragraph after the block that holds e, or at the start of the text, for sound that a mark leads to.
func (b *Book) placeAfter(e *dtbook.Node) *dtbook.Node {
	place := element("p")
	for e != nil && !dtbook.IsLevel(e.Parent) {
		e = e.Parent
	}
	if e != nil {
		insert(e.Parent, slices.Index(e.Parent.Children, e)+1, place)
		return place
	}
	for level := range b.Text.Book().Walk() {
		if dtbook.IsLevel(level) {
			insert(level, 0, place)
			return place
		}
	}
	b.Text.Book().Append(element("bodymatter").Append(element("level1").Append(place)))
	return place
}

func insert(parent *dtbook.Node, at int, child *dtbook.Node) {
	parent.Children, child.Parent = slices.Insert(parent.Children, at, child), parent
}

func element(name string, attributes ...string) *dtbook.Node {
	e := xmltree.NewElement(name, attributes...)
	e.Space = dtbook.Namespace
	return e
}
