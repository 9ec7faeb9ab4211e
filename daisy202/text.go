package daisy202

import (
	"io"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
	"dtbkit/xhtml"
)

// extraClass marks the empty element that speech without text points at, as every par must point at something.
const extraClass = "speech-without-text"

var (
	voidTags = strings.Fields("br col hr img link meta")
	// itemTags stand among their own kind only, and frameTags hold only those.
	itemTags   = strings.Fields("li dt dd td th caption")
	frameTags  = strings.Fields("ul ol dl table thead tfoot tbody tr colgroup")
	inlineTags = strings.Fields("a abbr acronym bdo br cite code dfn em img kbd q samp span strong sub sup")
)

// writeText writes the text with its images, and points it and the pars at each other.
func (w *writer) writeText(l *layout, entries []*entry) {
	for _, p := range l.pars {
		if p.element != nil {
			w.Text.ID(p.element)
		}
		for _, c := range p.clips {
			if c.unit != nil {
				w.Text.ID(c.unit)
			}
		}
	}
	text := xhtml.FromDTBook(w.Text, xhtml.Transitional)
	w.warnings = append(w.warnings, text.Remarks...)
	for _, e := range entries {
		if number := text.Of[e.element]; number != nil { // its label may not suit the kind of page that it claimed
			classes := strings.Fields(number.Attr("class"))
			number.SetAttr("class", strings.Join(append([]string{e.class}, classes[min(1, len(classes)):]...), " "))
		}
	}
	w.takeImages(text)
	point(l, text)
	doc := xhtml.NewDocument(xhtml.Transitional, w.Title, w.Language, text.Body, styleFile)
	doc.Root.Child("head").Append(xmltree.NewMeta("dc:identifier", w.UID), xmltree.NewText("\n"))
	for e := range doc.Root.Walk() {
		if len(e.Children) == 0 && !slices.Contains(voidTags, e.Name) {
			e.Append(xmltree.NewText("")) // players read the file as HTML, where <span/> is never closed
		}
	}
	w.write(TextFile, doc.Write)
	w.write(styleFile, func(to io.Writer) error {
		_, err := io.WriteString(to, xhtml.Style+backLinkStyle)
		return err
	})
}

// backLinkStyle keeps the whole text from looking like a link.
const backLinkStyle = "a[href*=\".smil#\"] { color: inherit; text-decoration: none; }\n"

// takeImages copies the images that the format allows, and puts their descriptions in the place of the others.
func (w *writer) takeImages(text *xhtml.Text) {
	var drawings []*dtbook.Node
	for e := range text.Body.Walk() {
		if e.Name != "img" {
			continue
		}
		if f, _ := w.file(e.Attr("src")); slices.Contains([]string{opf.TypeJPEG, opf.TypePNG, "image/gif"}, f.MediaType) {
			e.SetAttr("src", w.copy(f.Name))
			continue
		}
		drawings = append(drawings, e)
		e.Name = "span"
		e.Append(xmltree.NewText(e.Attr("alt")))
		e.Attrs = slices.DeleteFunc(e.Attrs, func(a xmltree.Attr) bool {
			return slices.Contains([]string{"src", "alt", "width", "height", "longdesc"}, a.Name)
		})
	}
	w.warn(drawings, "image", "DAISY 2.02 holds only JPEG, PNG and GIF, so for %s the text has just the description")
	w.warn(w.Text.Formulas(), "formula", "DAISY 2.02 has no MathML, so for %s the text has just the picture or the description")
	var sheets []*dtbook.Node
	for _, file := range w.Text.Files() {
		if file.IsStylesheet {
			sheets = append(sheets, &dtbook.Node{Line: file.Line})
		}
	}
	w.warn(sheets, "style sheet", "the text is written anew as XHTML, with a plain style sheet in the place of its %s")
}

// point gives each par an element of the text, and that element a link back.
func point(l *layout, text *xhtml.Text) {
	ids, links := draft.NewIDs(text.Body), map[*xmltree.Node]string{}
	var targets []*xmltree.Node
	var last *xmltree.Node
	for _, p := range l.pars {
		var target *xmltree.Node
		for e := p.element; e != nil && target == nil; e = e.Parent {
			target = text.Of[e]
		}
		if target == nil {
			target = xmltree.NewElement("span", "id", ids.Like("extra", p.id()), "class", extraClass)
			placeAfter(last, text.Body, target)
		}
		if target.Attr("id") == "" {
			target.SetAttr("id", ids.Like("text", p.id()))
		}
		if links[target] == "" {
			links[target], targets = p.href(), append(targets, target)
		}
		p.text, last = TextFile+"#"+target.Attr("id"), target
	}
	for _, target := range targets {
		linkBack(target, links)
	}
}

// placeAfter puts an empty inline element as soon after last as XHTML allows, or at the start of the body.
func placeAfter(last, body, e *xmltree.Node) {
	switch {
	case last == nil:
		body.SetChildren(slices.Insert(body.Children, 0, e))
	case last == body || slices.Contains(itemTags, last.Name):
		last.Append(e)
	case slices.Contains(frameTags, last.Parent.Name) || inLink(last.Parent):
		placeAfter(last.Parent, body, e)
	default:
		parent := last.Parent
		parent.Children, e.Parent = slices.Insert(parent.Children, slices.Index(parent.Children, last)+1, e), parent
	}
}

func inLink(e *xmltree.Node) bool { return e != nil && (e.Name == "a" || inLink(e.Parent)) }

// linkBack makes a click on e start its sound. Links cannot nest, so those of the author come first.
func linkBack(e *xmltree.Node, links map[*xmltree.Node]string) {
	link := func(children ...*xmltree.Node) *xmltree.Node {
		return xmltree.NewElement("a", "href", links[e]).Append(children...)
	}
	switch {
	case inLink(e):
	case e.Name == "img":
		parent := e.Parent
		at := slices.Index(parent.Children, e)
		parent.Children[at] = link(e)
		parent.Children[at].Parent = parent
	case !wrapRuns(e, links, link) && !slices.Contains(frameTags, e.Name) && !slices.Contains(voidTags, e.Name):
		e.SetChildren(slices.Insert(e.Children, 0, link()))
	}
}

// wrapRuns links each run of words in e that holds no link or unit of its own, and reports whether there was any.
func wrapRuns(e *xmltree.Node, links map[*xmltree.Node]string, link func(...*xmltree.Node) *xmltree.Node) (wrapped bool) {
	var children, run []*xmltree.Node
	flush := func() {
		if slices.ContainsFunc(run, func(n *xmltree.Node) bool { return n.Name == "img" || strings.TrimSpace(n.Text()) != "" }) {
			run, wrapped = []*xmltree.Node{link(run...)}, true
		}
		children, run = append(children, run...), nil
	}
	for _, child := range e.Children {
		if isPlain(child, links) {
			run = append(run, child)
			continue
		}
		flush()
		if children = append(children, child); child.Name != "a" && links[child] == "" {
			wrapped = wrapRuns(child, links, link) || wrapped
		}
	}
	flush()
	e.SetChildren(children)
	return wrapped
}

func isPlain(n *xmltree.Node, links map[*xmltree.Node]string) bool {
	for e := range n.Walk() {
		if e.Name == "a" || links[e] != "" || !slices.Contains(inlineTags, e.Name) {
			return false
		}
	}
	return true
}
