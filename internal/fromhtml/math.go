package fromhtml

import (
	"cmp"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/grammar"
	"dtbkit/internal/xmltree"
)

func (c *converter) formula(e *node) []*node {
	out := copyMath(e)
	if altimg := c.fileAddress(e.Attr("altimg")); altimg != "" {
		out.SetAttr("altimg", altimg)
	}
	if label := cmp.Or(e.Attr("alttext"), e.Attr("aria-label")); label != "" {
		out.SetAttr("alttext", clean(label))
	}
	c.identifyAll(out, e)
	c.origins.note(out, e)
	c.formulas[out] = c.placeOf(e)
	return []*node{out}
}

// copyMath copies the layout of a formula. Its annotations say the same again in other languages.
func copyMath(e *node) *node {
	out := &node{Name: tagOf(e), Space: dtbook.MathNamespace, Line: e.Line}
	if out.Name == "semantics" {
		out.Name = "mrow"
	}
	for _, a := range e.Attrs {
		if _, twice := out.Lookup(a.Name); !twice && a.Name != "id" && a.Name != "xref" && a.Name != "xmlns" && !strings.Contains(a.Name, ":") {
			out.SetAttr(a.Name, clean(a.Value))
		}
	}
	for _, child := range e.Children {
		switch {
		case child.Kind == xmltree.Text && (!draft.IsBlank(child) || len(e.Children) == 1):
			out.Append(draft.Text(clean(child.Data)))
		case child.Kind == xmltree.Element && !strings.HasPrefix(tagOf(child), "annotation"):
			out.Append(copyMath(child))
		}
	}
	return out
}

// mendFormulas makes the formulas MathML 2, which is what DTBook has. One that is not layout alone keeps its symbols.
func (c *converter) mendFormulas(text *dtbook.Document) {
	if len(c.formulas) == 0 {
		return
	}
	flatten := func(inner *node) {
		formula := around(inner, func(n *node) bool { _, is := c.formulas[n]; return is })
		if at, is := c.formulas[formula]; is {
			c.warnAt(at, manyShown, "formula", "a formula uses MathML that DTBook lacks; only its symbols were kept")
			symbols := &node{Name: "m:mtext", Space: dtbook.MathNamespace}
			formula.SetChildren([]*node{symbols.Append(draft.Text(dtbook.Label(&node{Children: formula.Children})))})
			delete(c.formulas, formula)
		}
	}
	for _, formula := range text.Formulas() {
		if holds(formula, func(n *node) bool { return grammar.IsContentMath(n.Local()) || n != formula && n.Local() == "math" }) {
			flatten(formula)
		}
	}
	g, _ := grammar.Identify(text.Tree)
	for mended := true; mended; {
		mended = false
		for _, p := range g.Validate(text.Tree) {
			_, has := p.Node.Lookup(p.Attribute)
			if has && p.Node.Space == dtbook.MathNamespace {
				p.Node.RemoveAttr(p.Attribute)
				mended = true
			} else if waiting := len(c.formulas); p.Node != nil {
				flatten(p.Node)
				mended = mended || len(c.formulas) < waiting
			}
		}
	}
}

// chosenCase returns the branch of an epub:switch that can be converted.
func chosenCase(e *node) *node {
	for branch := range e.Elements() {
		if branch.Attr("required-namespace") == dtbook.MathNamespace {
			return branch
		}
	}
	return cmp.Or(e.Child("default"), e)
}
