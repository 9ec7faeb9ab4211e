package fromhtml

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

// scope is what an element takes from those around it.
type scope struct {
	language, dir string
	depth         int
	// These tell what it is in.
	verse, pre, heading, link, sentence, word, container bool
}

// deepest is how far elements nest before they are left out around their content. Unclosed tags pile up without end.
const deepest = 50

func (c *converter) children(e *node, in scope) (out []*node) {
	for _, child := range e.Children {
		out = append(out, c.convert(child, in)...)
	}
	return out
}

// convert returns what stands for a node of a page.
func (c *converter) convert(n *node, in scope) []*node {
	switch {
	case n.Kind == xmltree.Text:
		return c.text(n, in)
	case n.Kind == xmltree.ProcInst && n.Name == remarkTarget:
		c.lost(n, n.Data, "%s", n.Data)
		return nil
	case n.Kind != xmltree.Element:
		return nil
	}
	out := c.counterpart(n, c.kind(n), in)
	if page := c.listedPage(n); page != nil {
		return append(page, out...)
	}
	return out
}

func (c *converter) counterpart(e *node, kind string, in scope) []*node {
	if in.depth++; in.depth > deepest && len(e.Children) > 0 && kind != kindNothing && kind != "math" {
		if !phraseKinds[kind] {
			return slices.Concat(space(), c.unwrap(e, c.children(e, in)), space())
		}
		return c.unwrap(e, c.children(e, in))
	}
	if !phraseKinds[kind] {
		c.position.enter(e)
	}
	switch kind {
	case kindNothing:
		return c.unwrap(e, nil)
	case "pagenum":
		return c.pageMark(e, in)
	case "noteref":
		return c.noteReference(e, in)
	case "img":
		return c.image(e, in)
	case kindDrawing:
		return c.drawing(e, in)
	case kindMedia:
		return c.media(e, in)
	case "math":
		return c.formula(e)
	case kindSwitch:
		return c.unwrap(e, c.children(chosenCase(e), in))
	case "br":
		return c.unwrap(e, nil, draft.Element(e, "br"), draft.Text("\n"))
	case kindRule:
		return c.unwrap(e, nil, draft.Element(e, boundary))
	case "a":
		return c.link(e, in)
	}
	switch {
	case phraseKinds[kind]:
		return c.phrase(e, kind, in)
	case in.heading || in.word || in.sentence && kind != "prodnote" && kind != "imggroup":
		return append(c.phrase(e, "span", in), draft.Element(e, "br"), draft.Text("\n"))
	}
	return c.structure(e, kind, in)
}

// boundary names an element that only keeps the text before it from the text after it, and does not reach the book.
const boundary = "hr"

func space() []*node { return []*node{draft.Text(" ")} }

func (c *converter) text(n *node, in scope) (out []*node) {
	data := clean(n.Data)
	if !in.pre {
		return []*node{{Kind: xmltree.Text, Line: n.Line, Data: data}}
	}
	for line := range strings.Lines(data) {
		words, ended := strings.CutSuffix(line, "\n")
		if out = append(out, draft.Text(words)); ended {
			out = append(out, draft.Element(n, "br"))
		}
	}
	return out
}

// clean joins accents to their letters, and takes out what XML cannot hold.
func clean(text string) string {
	return draft.Composed(strings.Map(func(r rune) rune {
		switch {
		case r == '\f' || r == '\v' || r == '\r':
			return ' '
		case r < ' ' && r != '\n' && r != '\t' || r == 0xFFFE || r == 0xFFFF:
			return -1
		}
		return r
	}, text))
}

// start makes the element that stands for e, with no content yet, and returns the scope within it.
func (c *converter) start(e *node, name string, in scope) (*node, scope) {
	classes := slices.DeleteFunc(strings.Fields(clean(e.Attr("class"))), func(class string) bool {
		return class == name || kindByClass[class] == name || ownClasses[class] == name || strings.HasPrefix(class, "render-")
	})
	out := draft.Element(e, name, "class", strings.Join(classes, " "), "title", clean(e.Attr("title")))
	if language := languageOf(e); language != "" && language != in.language {
		in.language = language
		out.SetAttr("xml:lang", language)
	}
	if dir := directionOf(e); dir != "" && dir != cmp.Or(in.dir, "ltr") {
		in.dir = dir
		out.SetAttr("dir", dir)
	}
	if name != "pagenum" && (c.hidden(e) || c.page.isDTBook && dtbook.IsHidden(e)) {
		out.SetAttr("showin", "xxx")
		c.advise(e, "hidden", "text that the page hides is kept hidden, and is not listened for")
	}
	c.identify(out, e)
	c.origins.note(out, e)
	return out, in
}

// classedTags are the tags that DTBook lacks and that mean something, so that they stay as a class.
var classedTags = draft.Names("ruby rt rp u s strike del ins mark small big")

func (c *converter) phrase(e *node, name string, in scope) []*node {
	if in.word && (name == "w" || name == "sent") || in.sentence && name == "sent" || name == "bdo" && directionOf(e) == "" {
		name = "span"
	}
	if tagOf(e) == "rtc" {
		return c.unwrap(e, c.children(e, in))
	}
	out, in := c.start(e, name, in)
	in.sentence, in.word = in.sentence || name == "sent", in.word || name == "w"
	content := c.children(e, in)
	for _, n := range content {
		if n.Name == boundary {
			n.Name = "br"
		}
	}
	switch tag := tagOf(e); {
	case classedTags[tag]:
		draft.AddClass(out, tag)
	case name == "bdo":
		out.SetAttr("dir", directionOf(e))
	case name == "sup" && isOnly(content, "noteref"):
		return c.dissolve(out, content)
	case name == "linenum":
		return []*node{c.atom(out, e, textOf(content))}
	}
	if out.Append(content...); name == "w" && holds(out, func(n *node) bool { return dtbook.IsMarker(n) || n.Name == "prodnote" }) {
		out.Name = "span"
	}
	if !hasContent(out) {
		return c.dissolve(out, content)
	}
	return []*node{out}
}

// isOnly reports whether nodes are elements of one name, with nothing but space between them.
func isOnly(nodes []*node, name string) bool {
	return slices.ContainsFunc(nodes, func(n *node) bool { return n.Name == name }) &&
		!slices.ContainsFunc(nodes, func(n *node) bool { return n.Name != name && hasContent(n) })
}

func textOf(nodes []*node) string { return xmltree.Collapse((&node{Children: nodes}).Text()) }

// atom makes out, which stands for all of e, hold a label alone.
func (c *converter) atom(out, e *node, label string) *node {
	c.identifyAll(out, e)
	if label != "" {
		out.Append(draft.Text(label))
	}
	return out
}

// structure converts an element that is more than a phrase.
func (c *converter) structure(e *node, kind string, in scope) []*node {
	switch {
	case hasType(e, "page-list", "pagelist", "landmarks") && !c.kept(e):
		return c.unwrap(e, nil) // a book's own navigation takes their place
	case kind == "table":
		return c.table(e, in)
	case kind == "poem" || kind == "linegroup" || kind == kindPre || in.verse && (kind == "p" || kind == "div" || kind == kindSection):
		return c.verse(e, kind, in)
	case kind == kindHeading && in.container, kind == "hd":
		out := c.heading(e, "hd", in)
		if out[0].Name == "hd" && !in.container {
			out[0].Name = "bridgehead"
		}
		return out
	case kind == kindHeading:
		return c.heading(e, "bridgehead", in)
	case kind == kindSection || kind == "div":
		if kind = "div"; !c.holdsBlocks(e) && !hasDoubleBreak(e) {
			kind = "p"
		}
	case kind == "imggroup" && !isPicture(e):
		kind = "div"
	case in.container && divisionOnly[kind]:
		kind = "p"
	case divisionOnly[kind]:
		return c.heading(e, kind, in)
	}
	out, in := c.start(e, kind, in)
	in.verse, in.container = in.verse && kind == "blockquote", true
	content := c.children(e, in)
	switch kind {
	case "list":
		if slices.ContainsFunc(content, dtbook.IsNote) {
			return c.dissolve(out, content)
		}
		describeList(out, e)
	case "note", "annotation":
		c.madeNotes[e] = out
		c.idOf(out)
	case "sidebar", "prodnote":
		out.SetAttr("render", renderOf(e, kind))
	case "imggroup":
		content = barePictures(content)
	}
	return c.fill(out, content)
}

// divisionOnly are the elements that would cut in two any container but a level.
var divisionOnly = draft.Names("doctitle docauthor covertitle bridgehead")

// fill gives a block its content. One that has nothing to say leaves only its page numbers and ids.
func (c *converter) fill(out *node, content []*node) []*node {
	switch {
	case draft.HoldsText(out.Name) || out.Name == "list" || out.Name == "dl" || out.Name == "imggroup":
		content = trim(withoutBoundaries(content))
	default:
		content = c.paragraphs(content, nil)
	}
	if !slices.ContainsFunc(content, hasContent) && !keptEmpty[out.Name] {
		return append(c.dissolve(out, marksIn(content)), draft.Element(out, boundary))
	}
	return []*node{out.Append(content...)}
}

// keptEmpty are the elements whose place means something.
var keptEmpty = draft.Names("td th li dt dd note annotation")

func renderOf(e *node, kind string) string {
	said := e.Attr("class") + " " + e.Attr("render")
	if strings.Contains(said, "optional") || kind == "sidebar" && !strings.Contains(said, "required") {
		return "optional"
	}
	return "required"
}

func describeList(out, e *node) {
	kind, enum := tagOf(e), e.Attr("type")
	if kind == "list" {
		kind, enum = enum, e.Attr("enum")
	}
	switch {
	case kind == "pl" || dtbook.HasClass(e, "pl") || dtbook.HasClass(e, "plain") || strings.Contains(strings.ReplaceAll(e.Attr("style"), " ", ""), "list-style-type:none"):
		out.SetAttr("type", "pl")
	case kind == "ol":
		if out.SetAttr("type", "ol"); len(enum) == 1 && strings.Contains("aAiI", enum) {
			out.SetAttr("enum", enum)
		}
		if start, err := strconv.Atoi(strings.TrimSpace(cmp.Or(e.Child("li").Attr("value"), e.Attr("start")))); err == nil && start >= 0 && start != 1 {
			out.SetAttr("start", strconv.Itoa(start))
		}
	default:
		out.SetAttr("type", "ul")
	}
}

// heading converts a heading, or a group of them as one.
func (c *converter) heading(e *node, name string, in scope) []*node {
	out, in := c.start(e, name, in)
	in.heading, in.verse = true, false
	return c.fill(out, c.children(e, in))
}
