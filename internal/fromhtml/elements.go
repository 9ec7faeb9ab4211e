package fromhtml

import (
	"cmp"
	"slices"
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
