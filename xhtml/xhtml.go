// Package xhtml writes the text of a DTBook as XHTML, for EPUB 3 and for DAISY 2.02.
//
// Every word and id stays. Where HTML has no element of a DTBook element's name, that name is the first
// class of the element that stands for it, so that the text can be read back.
package xhtml

import (
	"cmp"
	_ "embed"
	"fmt"
	"slices"

	"dtbkit/dtbook"
	"dtbkit/internal/finding"
	"dtbkit/internal/xmltree"
)

// Namespace is that of XHTML.
const Namespace = "http://www.w3.org/1999/xhtml"

// Dialect is a version of XHTML.
type Dialect int

// The dialects.
const (
	// EPUB is HTML's XML syntax, with MathML, ARIA roles and epub:type.
	EPUB Dialect = iota
	// Transitional is XHTML 1.0 Transitional, with the classes of DAISY 2.02.
	Transitional
)

// Style is a style sheet for the classes that [FromDTBook] writes.
//
//go:embed style.css
var Style string

// Text is a whole book as XHTML. Its links to itself are "#id".
type Text struct {
	// Body has a div for each of the front, body and rear matter.
	Body *dtbook.Node
	// Of has the element that stands for each element of the DTBook, and that has its id.
	Of map[*dtbook.Node]*dtbook.Node
	// Remarks say what XHTML could not hold.
	Remarks []dtbook.Warning
}

// FromDTBook converts a document, which it leaves unchanged.
func FromDTBook(doc *dtbook.Document, dialect Dialect) *Text {
	c := &converter{Text: Text{Of: map[*node]*node{}}, doc: doc, modern: dialect == EPUB, ids: map[string]*node{}}
	for e := range doc.Book().Walk() {
		if id := e.Attr("id"); id != "" && c.ids[id] == nil && (c.modern || e.Parent.Space != dtbook.MathNamespace) {
			c.ids[id] = e
		}
	}
	c.Body = c.fill(c.start(doc.Book(), "body"), doc.Book(), flow)
	c.keepTrueHeaders()
	return &c.Text
}

// NewDocument makes a document of a body. Its head has the title and links to the style sheets.
func NewDocument(dialect Dialect, title, language string, body *dtbook.Node, stylesheets ...string) *dtbook.Tree {
	head := xmltree.NewElement("head").Append(newline(), xmltree.NewElement("title").Append(xmltree.NewText(title)), newline())
	for _, href := range stylesheets {
		head.Append(xmltree.NewElement("link", "rel", "stylesheet", "type", "text/css", "href", href), newline())
	}
	root, doctype := xmltree.NewElement("html", "xmlns", Namespace), &xmltree.Doctype{Name: "html"}
	if dialect == Transitional {
		doctype.PublicID, doctype.SystemID = "-//W3C//DTD XHTML 1.0 Transitional//EN", "http://www.w3.org/TR/xhtml1/DTD/xhtml1-transitional.dtd"
		head.SetChildren(slices.Insert(head.Children, 0, xmltree.NewElement("meta", "http-equiv", "Content-type", "content", "text/html; charset=utf-8")))
	} else {
		root.SetAttr("xmlns:epub", "http://www.idpf.org/2007/ops")
		root.SetAttr("epub:prefix", VocabularyPrefix)
	}
	setLanguage(root, language)
	return &dtbook.Tree{Doctype: doctype, Root: root.Append(newline(), head, newline(), body, newline())}
}

type node = xmltree.Node

func newline() *node { return xmltree.NewText("\n") }

type converter struct {
	Text
	doc    *dtbook.Document
	modern bool
	ids    map[string]*node // of the DTBook
	rank   int              // of the last heading
}

func (c *converter) remark(e *node, format string, args ...any) {
	c.Remarks = append(c.Remarks, dtbook.Warning{File: c.doc.Tree.Name, Line: e.Line, Message: finding.Shorten(fmt.Sprintf(format, args...))})
}

// context is what HTML allows at a place.
type context struct {
	phrasing bool // only what can be part of a sentence
	// HTML forbids these anywhere below certain elements.
	noLink, noAside, noTable, noTerm bool
}

var flow context

// fill converts the content of e into out.
func (c *converter) fill(out, e *node, in context) *node {
	for _, child := range e.Children {
		out.Append(c.convert(child, in)...)
	}
	return out
}

func (c *converter) convert(e *node, in context) []*node {
	switch name := dtbook.Name(e); {
	case e.Kind == xmltree.Text:
		return []*node{xmltree.NewText(e.Data)}
	case e.Kind != xmltree.Element:
		return nil
	case name == "math":
		return []*node{c.formula(e)}
	case name == "img":
		return []*node{c.image(e)}
	case name == "a" || name == "noteref" || name == "annoref":
		return []*node{c.link(e, in)}
	case (name == "list" || name == "dl") && !in.phrasing:
		return c.list(e, in)
	case name == "table" && !in.phrasing && !in.noTable:
		return c.table(e, in)
	case name == "table" || name == "list":
		c.remark(e, "HTML allows no %s here, inside <%s>; its text stays, as plain lines", name, e.Parent.Local())
	}
	tag := c.tag(e, in)
	in.phrasing = in.phrasing || !slices.Contains(flowTags, tag)
	in.noTerm = in.noTerm || tag == "dfn"
	return []*node{c.fill(c.start(e, tag), e, in)}
}

var (
	// sameInline have the same name and meaning in HTML.
	sameInline = []string{"abbr", "bdo", "br", "cite", "code", "dfn", "em", "kbd", "q", "samp", "span", "strong", "sub", "sup"}
	paragraphs = []string{"p", "line", "hd", "bridgehead", "byline", "dateline", "author", "title", "doctitle", "docauthor", "covertitle"}
	flowTags   = []string{"div", "section", "aside", "blockquote", "figure", "figcaption"}
)

// tag chooses the HTML element for one that needs no change of shape.
func (c *converter) tag(e *node, in context) string {
	name := dtbook.Name(e)
	switch {
	case name == "dfn" && in.noTerm, name == "bdo" && direction(e) == "":
		return "span"
	case slices.Contains(sameInline, name):
		return name
	case name == "acronym":
		return c.either("abbr", name)
	case in.phrasing || name == "sent" || name == "w" || name == "linenum" || name == "lic":
		return "span"
	case name == "pagenum" && (!c.modern || holdsText(e.Parent)):
		return "span"
	case name == "" && holdsText(e.Parent) && !holdsBlock(e):
		return "span"
	case name == "doctitle" && e == c.doc.Book().Child("frontmatter").Child("doctitle") && dtbook.Label(e) != "":
		c.rank = 1
		return "h1"
	case dtbook.IsLevel(e.Parent) && dtbook.Heading(e.Parent) == e:
		return c.heading(e)
	case slices.Contains(paragraphs, name) && !holdsBlock(e):
		return "p"
	case name == "blockquote" || name == "epigraph":
		return "blockquote"
	case !c.modern:
	case dtbook.IsLevel(e):
		return "section"
	case (dtbook.IsNote(e) || name == "sidebar" || name == "prodnote") && !in.noAside:
		return "aside"
	case name == "imggroup":
		return "figure"
	case name == "caption" && dtbook.Name(e.Parent) == "imggroup" && e == figureCaption(e.Parent):
		return "figcaption"
	}
	return "div"
}

func (c *converter) either(modern, transitional string) string {
	if c.modern {
		return modern
	}
	return transitional
}

func (c *converter) heading(e *node) string {
	const deepest = 6
	rank := 0
	for level := e.Parent; dtbook.IsLevel(level); level = level.Parent {
		rank++
	}
	if !c.modern {
		rank = min(rank, c.rank+1) // DAISY 2.02 forbids the gap that a level with no heading leaves
	}
	c.rank = min(rank, deepest)
	return fmt.Sprint("h", c.rank)
}

// holdsText reports whether running text may stand directly in e.
func holdsText(e *node) bool {
	name := dtbook.Name(e)
	return name == "" || slices.Contains(paragraphs, name) || slices.Contains([]string{"li", "dd", "td", "th", "caption", "prodnote", "sidebar", "epigraph", "address"}, name)
}

func holdsBlock(e *node) bool {
	return slices.ContainsFunc(e.Children, func(child *node) bool {
		name := dtbook.Name(child)
		return name != "" && name != "sent" && name != "lic" && !dtbook.IsInline(child)
	})
}

// figureCaption returns the one caption that HTML lets a figure have, at its start or end, or nil.
func figureCaption(group *node) (caption *node) {
	children := slices.Collect(group.Elements())
	for _, e := range []*node{children[0], children[len(children)-1]} {
		if dtbook.Name(e) == "caption" {
			caption = cmp.Or(caption, e)
		}
	}
	return caption
}
