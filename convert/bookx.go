package convert

import (
	"cmp"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

var bookxCounterparts = counterparts(map[string]string{
	"p": "p", "blockquote": "quote", "list": "list", "li": "listitem", "note": "note", "noteref": "noteref", "a": "link",
	"poem": "verse", "title": "versetitle", "author": "verseauthor", "linegroup.": "stanza banner",
	"line": "verseline bannerline addressline", "address": "addressblock", "dateline": "dateline",
	"epigraph": "epigraph-div", "imggroup": "imageblock", "img": "image", "caption": "caption",
	"dt": "term", "dd": "definition", "sub": "sub", "sup": "sup", "span": "hi", "span.": "foreign",
	"hd":      "parttitle chaptitle sectitle subsectitle notestitle glossarytitle",
	"p.":      "subtitle ending salute signed role notemark themebreak",
	"div.":    "letter opener closer notescommentary glossarycommentary gloss",
	"level1.": "epigraph-book dedication notes glossary",
})

// titleRanks orders BookX's flat titles, and names the divisions that they open.
var titleRanks = map[string]struct {
	rank  int
	class string
}{"parttitle": {1, "part"}, "chaptitle": {2, "chapter"}, "sectitle": {3, "section"}, "subsectitle": {4, "subsection"}}

// highlights has the hi types that DTBook has an element for. The rest are spans, as they are not to be stressed.
var highlights = map[string]string{
	"computer-text": "code", "quote": "q", "title": "cite", "vocal-stress-mild": "em", "vocal-stress-strong": "strong",
}

// bookxConverter makes new elements throughout and copies only the attributes that it
// knows, so neither a privcomment nor a comment can reach the result.
type bookxConverter struct {
	*reader
	firstParagraphs map[*node]bool
}

func (r *reader) fromBookX(source *xmltree.Document) *xmltree.Document {
	c, root := bookxConverter{r, firstParagraphs(source.Root)}, source.Root
	for _, problem := range checkBookXMeaning(root) {
		if !mendedLater[problem.Rule] {
			r.Warn(problem.Line, "%s", problem.Message)
		}
	}
	head := draft.Element(root, "head")
	front, body, rear := draft.Element(root, "frontmatter"), draft.Element(root, "bodymatter"), draft.Element(root, "rearmatter")
	draft.AddMeta(head, root, "dc:Language", bookxLanguage(root))
	var flat []*node
	for _, n := range root.Children {
		switch {
		case n.Local() == "bookinfo":
			front.Append(c.bookinfo(n, head)...)
		case n.Local() == "frontmatter" && draft.AllBlank(flat):
			copyCommon(n, front).Append(c.children(n)...)
		case n.Local() == "bodymatter" && draft.AllBlank(rear.Children):
			copyCommon(n, body)
			flat = append(flat, n.Children...)
		case n.Local() == "endmatter":
			copyCommon(n, rear).Append(c.children(n)...)
		case draft.AllBlank(rear.Children):
			flat = append(flat, n)
		default:
			rear.Append(c.convert(n)...)
		}
	}
	c.nest(flat, body)
	book := copyCommon(root, draft.Element(root, "book")).Append(front, body, rear)
	book.RemoveAttr("xml:lang")
	return draft.NewDTBook(source, bookxLanguage(root), head, book)
}

func bookxLanguage(e *node) string { return cmp.Or(e.Attr("lang"), e.Attr("xml:lang")) }

// copyCommon carries BookX's common attributes over, and returns to.
func copyCommon(from, to *node) *node {
	for _, a := range draft.Element(from, "", "id", from.Attr("id"), "xml:lang", bookxLanguage(from), "title", from.Attr("pubcomment")).Attrs {
		to.SetAttr(a.Name, a.Value)
	}
	return to
}

// nest turns flat titles into levels. A title goes under the nearest one of higher rank, whatever ranks lie between.
func (c bookxConverter) nest(flat []*node, body *node) {
	open, ranks := []*node{body}, []int{0}
	var waiting []*node // images that belong with what comes next
	for _, n := range flat {
		title, isTitle := titleRanks[n.Local()]
		if isTitle {
			for ranks[len(ranks)-1] >= title.rank {
				open, ranks = open[:len(open)-1], ranks[:len(ranks)-1]
			}
			level := draft.Element(n, "level1", "class", title.class)
			listInContents(n, level, "yes")
			open[len(open)-1].Append(level)
			open, ranks = append(open, level), append(ranks, title.rank)
		}
		waiting = append(waiting, c.convert(n)...)
		if !draft.IsBlank(n) && (n.Local() != "imageblock" || n.Attr("assocwith") == "prev") {
			open[len(open)-1].Append(waiting...)
			waiting = nil
		}
	}
	open[len(open)-1].Append(waiting...)
}

func listInContents(from, level *node, byDefault string) {
	if cmp.Or(from.Attr("tocitem"), byDefault) == "no" {
		draft.AddClass(level, dtbook.ClassUnlisted)
	} else {
		draft.SetTOCTitle(level, from.Attr("toctitle"))
	}
}

func (c bookxConverter) children(from *node) (converted []*node) {
	for _, child := range from.Children {
		converted = append(converted, c.convert(child)...)
	}
	return converted
}

func (c bookxConverter) convert(from *node) []*node {
	if from.Kind != xmltree.Element {
		return copyText(from)
	}
	name := from.Local()
	target, known := bookxCounterparts[name]
	if !known {
		target = c.unknown(from, bookxCounterparts[from.Parent.Local()].name, bookxElements[name])
	}
	e := copyCommon(from, draft.Element(from, target.name))
	if target.classed {
		draft.AddClass(e, name)
	}
	children := c.children(from)
	switch name {
	case "image":
		return append([]*node{bookxImage(from, e)}, children...)
	case "imageblock":
		return bookxImageBlock(from, e.Append(children...))
	case "noteref":
		e.SetAttr("idref", from.Attr("notetarget"))
		children = []*node{draft.Text(from.Text())}
	case "gloss":
		return bookxGloss(e, children)
	case "epigraph-book", "dedication", "notes", "glossary":
		return []*node{bookxDivision(from, e, children)}
	}
	c.refine(from, e)
	return []*node{e.Append(children...)}
}

// refine gives e the meaning of the attributes that are particular to from.
// A theme break's dingbat is left out: it is optional, and would be an image that nobody reads.
func (c bookxConverter) refine(from, e *node) {
	request := func(attribute, prefix, usual string) {
		if value := strings.TrimSpace(from.Attr(attribute)); value != "" && value != usual {
			draft.AddClass(e, prefix+value)
		}
	}
	switch from.Local() {
	case "p":
		if isContinuation(from) && !c.firstParagraphs[from] {
			draft.AddClass(e, "continuation")
		}
	case "list":
		e.SetAttr("type", cmp.Or(map[string]string{"ordered": "ol", "noglyph": "pl"}[from.Attr("marker")], "ul"))
	case "hi":
		e.Name = cmp.Or(highlights[from.Attr("type")], e.Name)
		draft.AddClass(e, from.Attr("type"))
		draft.AddClass(e, slices.DeleteFunc(strings.Fields(from.Attr("visual-request")), func(value string) bool { return visualProperty(value) == "" })...)
	case "link":
		setLink(e, from.Attr("linktarget"))
		request("hidden-request", "hidden-", "no")
	case "verseline":
		request("indent-request", "indent-", "0")
	case "banner":
		draft.AddClass(e, "align-"+cmp.Or(strings.TrimSpace(from.Attr("align-request")), "center"))
	case "bannerline":
		request("size-request", "size-", "medium")
	}
}

func setLink(a *node, target string) *node {
	if a.SetAttr("href", target); draft.HasScheme(strings.TrimSpace(target)) {
		a.SetAttr("external", "true")
	}
	return a
}

func bookxImage(from, img *node) *node {
	block := from.Parent
	if block.Attr("loiitem") == "no" {
		draft.AddClass(img, dtbook.ClassUnlisted)
	} else {
		draft.AddClass(img, dtbook.ClassIllustration)
	}
	return newImage(img, from.Attr("imagefile"), cmp.Or(block.Attr("loititle"), from.Attr("pubcomment")))
}

func bookxImageBlock(from, group *node) []*node {
	if title := cmp.Or(from.Attr("pubcomment"), from.Attr("loititle")); title != "" {
		group.SetAttr("title", title)
	}
	if position := from.Attr("position-req"); position != "inflow" && !floatsBackward(from) {
		draft.AddClass(group, position)
	}
	if target := from.Child("image").Attr("linktarget"); target != "" {
		return []*node{draft.Element(from, "p").Append(setLink(draft.Element(from, "a"), target).Append(group))}
	}
	return []*node{group}
}

// bookxGloss returns a term and its definition, as a definition list has no element for the pair. The term stands for it.
func bookxGloss(gloss *node, children []*node) []*node {
	at := slices.IndexFunc(children, func(n *node) bool { return n.Name == "dt" })
	if at < 0 {
		return []*node{gloss.Append(children...)}
	}
	term := children[at]
	if gloss.Name, children[at] = "dt", gloss; len(term.Attrs) > 0 {
		term.Name = "span"
		gloss.Append(term)
	} else {
		gloss.Append(term.Children...)
	}
	for _, n := range children {
		if language := gloss.Attr("xml:lang"); n.Name == "dd" && language != "" && n.Attr("xml:lang") == "" {
			n.SetAttr("xml:lang", language)
		}
	}
	return children
}

// bookxDivision completes a level of the front or end matter.
func bookxDivision(from, level *node, children []*node) *node {
	wrapper, listed := "", "yes"
	if name := from.Local(); name == "epigraph-book" || name == "dedication" {
		listed = "no"
	}
	level.RemoveAttr("title")
	listInContents(from, level, listed)
	comment := from.Attr("pubcomment")
	switch {
	case from.Local() == "epigraph-book":
		wrapper = "epigraph"
	case comment != "": // the level's own title attribute is for the table of contents
		wrapper = "div"
	default:
		return level.Append(children...)
	}
	content := 1 + slices.IndexFunc(children, func(n *node) bool { return n.Name == "hd" })
	return level.Append(children[:content]...).Append(draft.Element(from, wrapper, "title", comment).Append(children[content:]...))
}
