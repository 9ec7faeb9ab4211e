package intake

import (
	"slices"
	"strconv"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

// outliner makes the text of an audio-only book: its headings and pages, and an empty element for each other step.
type outliner struct {
	body   *dtbook.Node
	levels []*dtbook.Node // those that are open
	depths []int
	pars   []Par
	asides map[*Aside]*dtbook.Node
	around []*Aside       // those that are open
	last   map[*Aside]int // the index of the last par of each
	count  int
}

// outline gives b a text and pars that point at it, and returns its contents.
func (b *Book) outline(m edition.Metadata) (*edition.Contents, error) {
	o, c := &outliner{body: element("bodymatter"), asides: map[*Aside]*dtbook.Node{}, last: map[*Aside]int{}}, &edition.Contents{}
	for i, par := range b.Pars {
		for aside := par.Aside; aside != nil; aside = aside.Outer {
			o.last[aside] = i
		}
	}
	firsts := make([]*dtbook.Node, len(b.Pars))
	headings, pages := b.Headings, b.Pages
	for i, par := range b.Pars {
		var heading, page *dtbook.Node
		o.around = slices.DeleteFunc(o.around, func(aside *Aside) bool { return o.last[aside] < i })
		for ; len(headings) > 0 && headings[0].Par == i; headings = headings[1:] {
			heading = o.open(headings[0])
			c.Headings = append(c.Headings, headingEntry(headings[0], heading, heading))
		}
		for ; len(pages) > 0 && pages[0].Par == i; pages = pages[1:] {
			page = o.add(o.holder(), pages[0].Label.Text, "pagenum", "page", draft.PageType(pages[0].Label.Text, pages[0].PageType))
			c.Pages = append(c.Pages, pageEntry(pages[0], page, page))
			if heading != nil && par.Aside == nil {
				c.Pages[len(c.Pages)-1].Start = heading
			}
		}
		before := len(o.pars)
		if o.place(par, heading, page); len(o.pars) > before {
			firsts[i] = o.pars[before].Element
		}
	}
	for _, mark := range b.Listed {
		if start := firsts[mark.Par]; start != nil {
			c.Listed = append(c.Listed, &edition.Entry{Start: start, Class: mark.Class, Label: mark.Label})
		}
	}
	for aside, e := range o.asides {
		if note := o.asides[aside.Note]; aside.Name == "noteref" && note != nil {
			e.SetAttr("idref", "#"+note.Attr("id"))
		} else if aside.Name == "noteref" {
			e.Name = "span"
		}
	}
	for _, level := range o.levels {
		closeLevel(level)
	}
	root := element("dtbook", "xmlns", dtbook.Namespace, "version", dtbook.LatestVersion, "xml:lang", m.Language)
	tree := xmltree.NewNISO(root.Append(element("head"), element("book").Append(o.body)), "dtbook", dtbook.LatestVersion)
	tree.Name, b.Pars = b.Main, o.pars
	c.Headings = edition.Nest(c.Headings, func(i int) int { return b.Headings[i].Depth })
	var err error
	b.Text, err = dtbook.FromTree(tree)
	return c, err
}

func (o *outliner) add(parent *dtbook.Node, words, name string, attributes ...string) *dtbook.Node {
	o.count++
	e := element(name, append([]string{"id", "a" + strconv.Itoa(o.count)}, attributes...)...)
	if parent.Append(e); words != "" {
		e.Append(xmltree.NewText(words))
	}
	return e
}

// open starts the level of a heading, and returns the heading.
func (o *outliner) open(mark Mark) *dtbook.Node {
	const deepest = 100 // XML readers refuse a tree much deeper
	for n := len(o.levels) - 1; n >= 0 && (o.depths[n] >= mark.Depth || n >= deepest); n-- {
		closeLevel(o.levels[n])
		o.levels, o.depths = o.levels[:n], o.depths[:n]
	}
	for _, aside := range o.around { // what is left of it starts anew
		delete(o.asides, aside)
	}
	parent := o.body
	o.around = nil
	if len(o.levels) > 0 {
		parent = o.level()
	}
	o.levels, o.depths = append(o.levels, o.add(parent, "", "level")), append(o.depths, mark.Depth)
	return o.add(o.level(), mark.Label.Text, "hd", "xml:lang", draft.Language(mark.Label.Language))
}

// closeLevel gives a level that has only its heading the block that DTBook demands.
func closeLevel(level *dtbook.Node) {
	if len(level.Children) == 1 && dtbook.Heading(level) != nil {
		level.Append(element("p"))
	}
}

// level returns the level that is open, after starting one for what precedes the first heading.
func (o *outliner) level() *dtbook.Node {
	if len(o.levels) == 0 {
		const belowAll = 1 << 30
		o.levels, o.depths = []*dtbook.Node{o.add(o.body, "", "level", "class", dtbook.ClassUnlisted)}, []int{belowAll}
	}
	return o.levels[len(o.levels)-1]
}

// holder returns the innermost aside that is open, or else the level.
func (o *outliner) holder() *dtbook.Node {
	if len(o.around) == 0 {
		return o.level()
	}
	return o.asides[o.around[len(o.around)-1]]
}

// place gives a par its element. heading and page are those that start at it, if any do.
func (o *outliner) place(par Par, heading, page *dtbook.Node) {
	if len(par.Clips) == 0 {
		return
	}
	switch aside := par.Aside; {
	case aside == nil && heading != nil:
		// One par may hold all the phrases of its section, and only the first is the heading.
		o.pars = append(o.pars, Par{Element: heading, Clips: par.Clips[:1]})
		o.place(Par{Clips: par.Clips[1:]}, nil, nil)
		return
	case aside == nil:
		par.Element = o.add(o.level(), "", "p")
	case aside.Name == "pagenum" && page != nil:
		par.Element, o.asides[aside] = page, page
	case aside.Name == "pagenum" && len(o.pars) > 0 && o.pars[len(o.pars)-1].Element.Name == "pagenum":
		par.Element = o.pars[len(o.pars)-1].Element // its sound goes on in another file
	default:
		if par.Element = o.elementOf(aside); !dtbook.IsMarker(par.Element) {
			words := ""
			if len(par.Element.Children) == 0 {
				words = aside.Label
			}
			par.Element = o.add(par.Element, words, "p")
		}
	}
	o.pars = append(o.pars, par)
}

// elementOf returns the element of an aside, after opening it if need be.
func (o *outliner) elementOf(aside *Aside) *dtbook.Node {
	if aside == nil || o.asides[aside] != nil {
		return o.asides[aside]
	}
	var e *dtbook.Node
	switch o.elementOf(aside.Outer); aside.Name {
	case "pagenum":
		e = o.add(o.holder(), "", "pagenum", "page", "special")
	case "noteref":
		e = o.add(o.add(o.holder(), "", "p"), aside.Label, aside.Name)
	case "linenum":
		e = o.add(o.add(o.holder(), "", "line"), aside.Label, aside.Name)
	case "sidebar", "prodnote":
		e = o.add(o.holder(), "", aside.Name, "render", "optional")
	default:
		e = o.add(o.holder(), "", aside.Name)
	}
	if o.asides[aside] = e; !dtbook.IsMarker(e) {
		o.around = append(o.around, aside)
	}
	return e
}
