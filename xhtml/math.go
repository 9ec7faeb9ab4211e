package xhtml

import (
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
)

// formula converts MathML. XHTML 1.0 has none, and gets the formula's picture or its words.
func (c *converter) formula(e *node) *node {
	if c.modern {
		out := c.copyMath(e)
		out.SetAttr("xmlns", dtbook.MathNamespace)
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

// copyMath writes MathML without a prefix, as browsers want it.
func (c *converter) copyMath(e *node) *node {
	out := &node{Name: e.Local(), Space: e.Space, Line: e.Line}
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
