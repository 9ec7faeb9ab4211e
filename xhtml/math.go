package xhtml

import (
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
)

// formula converts MathML. XHTML 1.0 has none, and gets the formula's picture or its words.
func (c *converter) formula(e *node) *node {
	if c.modern {
		out := c.copyMath(e)
		if out.SetAttr("xmlns", dtbook.MathNamespace); isContentMath(e) {
			c.remark(e, "the formula is content MathML, which EPUB does not allow; its description stands in for it")
			out.SetChildren([]*node{xmltree.NewElement("mtext").Append(xmltree.NewText(dtbook.Label(e)))})
		}
		return out
	}
	if picture := e.Attr("altimg"); picture != "" {
		out := c.start(e, "img")
		out.SetAttr("src", picture)
		out.SetAttr("alt", dtbook.Label(e))
		return out
	}
	return c.start(e, "span").Append(xmltree.NewText(dtbook.Label(e)))
}

// isContentMath reports whether a formula says what it means, outside an annotation, and not how it looks.
func isContentMath(e *node) bool {
	name := e.Local()
	return name == "apply" || name == "csymbol" || name != "annotation-xml" && slices.ContainsFunc(e.Children, isContentMath)
}

func inAnnotation(e *node) bool {
	return e != nil && (e.Local() == "annotation-xml" || inAnnotation(e.Parent))
}

// copyMath writes MathML without a prefix, as browsers want it.
func (c *converter) copyMath(e *node) *node {
	out := &node{Name: e.Local(), Space: e.Space, Line: e.Line}
	if token := map[string]string{"ci": "mi", "cn": "mn"}[out.Name]; token != "" && !inAnnotation(e) {
		out.Name = token
	}
	if e.Space != dtbook.MathNamespace || e.Parent.Space != dtbook.MathNamespace {
		set(out, "xmlns", e.Space)
	}
	for _, a := range e.Attrs {
		if a.Name != "xmlns" && !strings.Contains(a.Name, ":") && a.Name != "smilref" && (a.Value != "" || a.Name != "altimg") {
			out.Attrs = append(out.Attrs, a)
		}
	}
	for _, child := range e.Children {
		switch child.Kind {
		case xmltree.Element:
			out.Append(c.copyMath(child))
		case xmltree.Text:
			out.Append(xmltree.NewText(child.Data))
		}
	}
	c.Of[e] = out
	return out
}
