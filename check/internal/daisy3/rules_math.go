package daisy3

import (
	"slices"
	"strings"

	"dtbkit/book"
	"dtbkit/internal/finding"
	"dtbkit/internal/grammar"
	"dtbkit/internal/xmltree"
)

const (
	extensionMeta = "z39-86-extension-version"
	fallbackMeta  = "DTBook-XSLTFallback"
)

var mathRules = []rule{
	must("math-doctype", dtbookFile, "A DTBook with MathML is 2005-2 or later, and its internal subset declares MathML 2 as the extension prescribes.", func(p *pass) {
		if fault := p.mathDoctypeFault(); fault != "" {
			p.fault(p.firstOr("m:math"), "the file has MathML, but %s", fault)
		}
	}),
	must("math-meta-version", packageFile, "The package has `z39-86-extension-version` 1.0 for MathML if, and only if, the book has formulas.", func(p *pass) {
		switch n := p.mathMeta(extensionMeta); {
		case n == nil && p.hasMath():
			p.fault(p.firstOr("x-metadata"), `the book has MathML, but lacks <meta name=%q scheme=%q content="1.0">`, extensionMeta, grammar.MathNamespace)
		case n != nil && !p.hasMath():
			p.fault(n, "%s announces MathML, but the book has no formula", extensionMeta)
		case n != nil:
			p.expectWritten(n, "content", "1.0")
		}
	}).reading(dtbookFile),
	must("math-meta-xslt", packageFile, "A book with formulas names a style sheet in `DTBook-XSLTFallback`.", func(p *pass) {
		if p.hasMath() && strings.TrimSpace(p.mathMeta(fallbackMeta).Attr("content")) == "" {
			p.fault(p.firstOr("x-metadata"), "the book has MathML, but lacks <meta name=%q scheme=%q> with the path of an XSLT file", fallbackMeta, grammar.MathNamespace)
		}
	}).reading(dtbookFile),
	must("math-xslt", packageFile|inBook, "That file is XSLT, and in the manifest.", func(p *pass) {
		n := p.mathMeta(fallbackMeta)
		uri := strings.TrimSpace(n.Attr("content"))
		name, _, _ := book.Resolve(p.path, uri)
		switch f := p.byPath[name]; {
		case uri == "":
		case f == nil || f.item == nil:
			p.fault(n, "%s names %q, which the manifest does not list", fallbackMeta, uri)
		case f.missing:
			p.skipFile(f)
		case f.err != nil:
			p.fault(n, "%s names a file that is not XSLT: %v", fallbackMeta, f.err)
		case f.doc == nil || f.root().Local() != "stylesheet":
			p.fault(n, "%s names %s, which is not XSLT with the root <stylesheet>", fallbackMeta, f.path)
		}
	}),
	must("math-alttext", dtbookFile, "A formula has an `alttext`. A blank one is a warning.", func(p *pass) {
		for _, n := range p.each("m:math") {
			if text, ok := n.Lookup("alttext"); !ok {
				p.fault(n, "the formula has no alttext, which players without MathML read out")
			} else if listed := len(p.found.Findings); strings.TrimSpace(text) == "" {
				if p.fault(n, "the formula's alttext is blank"); len(p.found.Findings) > listed {
					p.found.Findings[listed].Severity = finding.Warning
				}
			}
		}
	}),
	must("math-altimg", dtbookFile, "A formula has an `altimg`.", func(p *pass) {
		for _, n := range p.each("m:math") {
			if strings.TrimSpace(n.Attr("altimg")) == "" {
				p.fault(n, "the formula has no altimg, which players without MathML show")
			}
		}
	}),
	must("math-smilref", dtbookFile|inBook, "A formula has a `dtbook:smilref`.", func(p *pass) {
		for _, n := range p.each("m:math") {
			if _, ok := n.Lookup("dtbook:smilref"); !ok && !isMath(n.Parent) {
				p.fault(n, "the formula has no dtbook:smilref")
			}
		}
	}),
	must("math-target", dtbookFile|inBook, "SMIL points at a whole formula, never into it.", func(p *pass) {
		for _, link := range p.textLinks() {
			if isMath(link.element) && link.element.Local() != "math" {
				p.faultIn(link.from, link.text, "this points at <%s> inside a formula; expected the id of the formula itself", link.element.Name)
			}
		}
	}),
	must("math-type", dtbookFile|inBook, "The SMIL `text` of a formula has the MathML namespace as its `type`.", func(p *pass) {
		for _, link := range p.formulaLinks() {
			if link.text.Attr("type") != grammar.MathNamespace {
				p.faultIn(link.from, link.text, "this points at a formula, so it needs type=%q", grammar.MathNamespace)
			}
		}
	}),
	must("math-escape", dtbookFile|inBook, "It lies within an escapable `seq`.", func(p *pass) {
		for _, link := range p.formulaLinks() {
			seq := enclosing(link.text, "seq")
			for seq != nil && !isEscapable(seq) {
				seq = enclosing(seq.Parent, "seq")
			}
			if seq == nil {
				p.faultIn(link.from, link.text, "this points at a formula, but lies in no escapable <seq>")
			}
		}
	}),
	must("math-content", dtbookFile, "Content MathML stands only in an `annotation-xml` of `semantics`.", func(p *pass) {
		for _, formula := range p.each("m:math") {
			if n := bareContentMath(formula); n != nil {
				p.fault(n, "<%s> is content MathML, which may stand only in <annotation-xml> beside a presentation of the formula", n.Name)
			}
		}
	}),
}

func bareContentMath(n *node) *node {
	if isMath(n) && grammar.IsContentMath(n.Local()) {
		return n
	}
	for child := range n.Elements() {
		if child.Local() == "math" || child.Local() == "annotation-xml" && n.Local() == "semantics" {
			continue
		}
		if found := bareContentMath(child); found != nil {
			return found
		}
	}
	return nil
}

func (s *subject) hasMath() bool {
	return slices.ContainsFunc(s.all(dtbookFile), func(f *file) bool { return len(f.byName["m:math"]) > 0 })
}

func (f *file) mathMeta(name string) *node {
	for _, n := range f.metas(name) {
		if strings.TrimSpace(n.Attr("scheme")) == grammar.MathNamespace {
			return n
		}
	}
	return nil
}

func (p *pass) formulaLinks() (links []textLink) {
	for _, link := range p.textLinks() {
		if isMath(link.element) && link.element.Local() == "math" {
			links = append(links, link)
		}
	}
	return links
}

// mathDoctypeFault says why the DOCTYPE does not admit the file's formulas, or returns "".
func (f *file) mathDoctypeFault() string {
	if f.kind != dtbookFile || len(f.byName["m:math"]) == 0 {
		return ""
	}
	if f.grammar.Version < "2005-2" {
		return "it is DTBook " + f.grammar.Version + ", and the extension needs 2005-2 or later"
	}
	if !f.doc.Doctype.IncludesMathML() {
		return `its DOCTYPE does not include "-//W3C//DTD MathML 2.0//EN"`
	}
	formula := f.firstOr("m:math").Name
	if !slices.ContainsFunc(f.doc.Doctype.Declarations, func(d *xmltree.Declaration) bool {
		return d.Kind == xmltree.ParameterEntity && strings.HasPrefix(d.Name, "external") && strings.Contains(d.Body, formula)
	}) {
		return `its DOCTYPE does not set externalFlow to "| ` + formula + `"`
	}
	return ""
}

func concernsMath(problem grammar.Problem) bool {
	n := problem.Node
	return n != nil && (isMath(n) || strings.HasPrefix(problem.Attribute, "xmlns:") && n.Attr(problem.Attribute) == grammar.MathNamespace)
}
