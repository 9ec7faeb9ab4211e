package convert

import (
	"cmp"
	"slices"
	"strings"

	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

const (
	guttextWorks = "book play poem document"
	// guttextGroups are elements with no counterpart, whose content takes their place.
	guttextGroups = "frontmatter backmatter bookbody playbody documentbody chapheader"
)

var guttextCounterparts = counterparts(map[string]string{
	"level1.": guttextWorks + ` gutmeta markupmeta endgutmeta titlepage htitlepage copypage toc acksect dedication
		preface prologue personae introduction miscfm part chapter act scene sect1 sect2 sect3 sect4 simplesect
		index glossary biblio appendix colophon`,
	"div.": guttextGroups + " prose speech pgroup pubinfo preauthor endchap letter to from salut sig",
	"p.": `acknowledge textnum preparer gutdate gutfilename partnum chapnum chapsummary subtitle subsubtitle
		prenote tune note speaker stagedir scndesc`,
	"span.": "date place name misc actor actress reference txterr mkuperr",
	"hd":    "title", "p": "para", "author": "author", "byline": "attrib", "epigraph": "epigraph", "blockquote": "blockquote",
	"poem": "poembody", "poem.": "song", "linegroup.": "verse", "line": "line", "address": "address",
	"note.": "footnote", "pagenum": "page", "list": "list", "li": "item", "li.": "persona", "dl": "deflist", "dd.": "desc def",
	"table": "table", "tr": "row", "td": "cell", "caption": "caption", "imggroup": "blockgraphic", "img": "graphic",
	"q": "quote", "em": "emph", "em.": "ital", "meta": "meta endmeta",
})

// guttextSpellings has the names that the printed DTD spells in two ways.
var guttextSpellings = map[string]string{"h1titlepage": "htitlepage", "c1copypage": "copypage", "chpheader": "chapheader", "markuptext": "markupmeta"}

var works, groups = draft.Names(guttextWorks), draft.Names(guttextGroups)

type guttextConverter struct {
	*reader
	head  *node
	links guttextLinks
}

func (r *reader) fromGuttext(source *xmltree.Document) *xmltree.Document {
	root, count := source.Root, 0
	for e := range root.Walk() {
		e.Name = cmp.Or(guttextSpellings[e.Local()], e.Local())
		if e.Parent == root && works[e.Name] {
			count++
		}
	}
	c := guttextConverter{r, draft.Element(root, "head"), r.linkGuttext(root)}
	language := cmp.Or(root.Attr("xml:lang"), root.Attr("lang"))
	draft.AddMeta(c.head, root, "dc:Language", language)
	matters := []*node{draft.Element(root, "frontmatter"), draft.Element(root, "bodymatter"), draft.Element(root, "rearmatter")}
	const front, body, rear = 0, 1, 2
	matters[front].Append(guttextMetadata(root, c.head)...)

	// Nothing goes back to an earlier matter, as that would change the order of the words.
	at := front
	place := func(matter int, nodes []*node) {
		at = max(at, matter)
		matters[at].Append(nodes...)
	}
	for _, n := range root.Children {
		switch {
		case n.Name == "endgutmeta":
			place(rear, c.convert(n, true))
		case !works[n.Name]:
			place(front, c.convert(n, true))
		case count > 1 || n.Name == "poem":
			place(body, c.convert(n, true))
		default:
			place(front, c.links.anchor(n))
			for _, part := range n.Children {
				switch {
				case strings.HasSuffix(part.Name, "body"):
					place(body, c.convert(part, true))
				case part.Name == "backmatter":
					place(rear, c.convert(part, true))
				default:
					place(front, c.convert(part, true))
				}
			}
		}
	}
	if draft.AllBlank(matters[body].Children) {
		r.Warn(root.Line, "the file holds no book, play, poem or document with a body")
	}
	return draft.NewDTBook(source, language, c.head, draft.Element(root, "book").Append(matters...))
}

// children converts the content of from. sectioned tells whether levels can stand in the result.
func (c guttextConverter) children(from *node, sectioned bool) (converted []*node) {
	for _, child := range from.Children {
		converted = append(converted, c.convert(child, sectioned)...)
	}
	return converted
}

func (c guttextConverter) convert(from *node, sectioned bool) []*node {
	if from.Kind != xmltree.Element {
		return copyText(from)
	}
	target := c.counterpart(from, sectioned)
	if target.name == "meta" {
		draft.AddMeta(c.head, from, "gutenberg:"+from.Name, from.Attr("content"))
		return append(c.links.anchor(from), c.children(from, sectioned)...)
	}
	if groups[from.Name] && from.Name != "documentbody" || isOnlyBody(from) && from.Name != "poembody" {
		// The paragraph ends where the group does.
		return append(c.links.anchor(from), fenced(from, c.children(from, sectioned))...)
	}
	e := draft.Element(from, target.name, "id", c.links.ids[from], "xml:lang", cmp.Or(from.Attr("xml:lang"), from.Attr("lang")))
	if target.classed {
		draft.AddClass(e, from.Name)
	}
	draft.AddClass(e, from.Attr("class"), from.Attr("type"), from.Attr("role"), from.Attr("toctype"), from.Attr("indtype"))
	children := c.children(from, target.name == "level1")
	switch {
	case target.name == "level1":
		return guttextDivision(from, e, children)
	case target.name == "poem":
		return guttextPoem(from, e, children, sectioned)
	case from.Name == "graphic":
		return append([]*node{newImage(e, from.Attr("href"), from.Attr("desc"))}, children...)
	case from.Name == "page":
		return []*node{guttextPage(from, e, children)}
	case from.Name == "reference":
		return []*node{c.links.refer(from, e, children)}
	case from.Name == "table" || from.Name == "deflist":
		return guttextTitled(e, children)
	case from.Name == "list":
		e.SetAttr("type", "pl")
		children = nestLists(children)
	case from.Attr("explain") != "":
		e.SetAttr("title", from.Attr("explain"))
	}
	return []*node{e.Append(children...)}
}

// counterpart returns what an element becomes in the place where it stands.
func (c guttextConverter) counterpart(from *node, sectioned bool) counterpart {
	parent := from.Parent.Name
	outer := guttextCounterparts[parent].name
	target, known := guttextCounterparts[from.Name]
	switch {
	case !known:
		return c.unknown(from, outer, false)
	case from.Name == "note" && c.links.cited[from]:
		return counterpart{"note", false}
	case target.name == "p" && target.classed && draft.HoldsPhrases(outer):
		return counterpart{"span", true} // such as a stage direction within a line
	case from.Name == "misc" && !draft.HoldsText(outer) && !draft.HasOwnText(from.Parent):
		return counterpart{"p", true}
	case from.Name == "item" && parent == "deflist":
		return counterpart{"dt", false}
	case from.Name == "title" && parent == "blockgraphic":
		return counterpart{"caption", true}
	case from.Name == "documentbody" && sectioned, from.Name == "prose" && sectioned && from.Child("title") != nil:
		return counterpart{"level1", true}
	}
	return target
}

// isOnlyBody reports whether e is the one body of a work that is a level already.
func isOnlyBody(e *node) bool {
	work := e.Parent
	if !works[work.Name] || e.Name != work.Name+"body" || work.Name != "poem" && work.Parent != nil && count(work.Parent, works) == 1 {
		return false
	}
	return count(work, draft.Names(e.Name)) == 1
}

func count(parent *node, wanted draft.NameSet) (found int) {
	for child := range parent.Elements() {
		if wanted[child.Name] {
			found++
		}
	}
	return found
}

// fenced puts loose text and phrases in paragraphs, so that they do not run on into their new neighbours.
func fenced(at *node, nodes []*node) []*node {
	return draft.ReplaceRuns(nodes, draft.IsInline, func(run []*node) []*node {
		if len(run) == 1 && run[0].Name == "pagenum" {
			return run
		}
		return []*node{draft.Element(at, "p").Append(run...)}
	})
}

// nestLists moves a list that follows an item into that item.
func nestLists(children []*node) []*node {
	var item *node
	return slices.DeleteFunc(children, func(n *node) bool {
		nested := n.Name == "list" && item != nil
		switch {
		case nested:
			item.Append(draft.Text("\n"), n)
		case n.Name == "li":
			item = n
		case !draft.IsBlank(n):
			item = nil
		}
		return nested
	})
}

// guttextTitled completes a table or a definition list. A table's title is its caption, which must
// come first. What has no place inside stays before or after.
func guttextTitled(e *node, children []*node) []*node {
	isTitle := func(n *node) bool { return n.Name == "hd" || n.Name == "caption" }
	var before, after []*node
	for _, n := range children {
		switch {
		case draft.IsBlank(n) && after == nil:
			e.Append(n)
		case isTitle(n) && draft.AllBlank(e.Children) && e.Name == "table":
			n.Name = "caption"
			e.Append(n)
		case isTitle(n) && draft.AllBlank(e.Children):
			before = append(before, asParagraph(n))
		case isTitle(n):
			after = append(after, asParagraph(n))
		case after != nil:
			after = append(after, n)
		default:
			e.Append(n)
		}
	}
	return slices.Concat(before, []*node{e}, after)
}

func asParagraph(title *node) *node {
	draft.AddClass(title, "caption").Name = "p"
	return title
}

// guttextPage makes a page number, unless the element holds the text of a page.
func guttextPage(from, e *node, children []*node) *node {
	const longestLabel = 24 // bytes
	label := strings.Trim(draft.PlainText(from), "[](){}-– ")
	if len(label) > longestLabel || slices.ContainsFunc(slices.Collect(from.Walk()), func(n *node) bool { return n.Name == "graphic" }) {
		draft.AddClass(e, "page").Name = "p"
		return e.Append(children...)
	}
	e.SetAttr("page", draft.PageType(label, "normal"))
	return e.Append(draft.Text(label))
}
