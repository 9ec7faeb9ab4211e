package daisy3

import (
	"slices"
	"strings"

	"dtbkit/check/internal/inspect"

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
		if fault := mathDoctypeFault(p.File); fault != "" {
			p.Fault(p.FirstOr("m:math"), "the file has MathML, but %s", fault)
		}
	}),
	must("math-meta-version", packageFile, "The package has `z39-86-extension-version` 1.0 for MathML if, and only if, the book has formulas.", func(p *pass) {
		switch n := mathMeta(p.File, extensionMeta); {
		case n == nil && p.hasMath():
			p.Fault(p.FirstOr("x-metadata"), `the book has MathML, but lacks <meta name=%q scheme=%q content="1.0">`, extensionMeta, grammar.MathNamespace)
		case n != nil && !p.hasMath():
			p.Fault(n, "%s announces MathML, but the book has no formula", extensionMeta)
		case n != nil:
			p.expectWritten(n, "content", "1.0")
		}
	}).Reading(dtbookFile),
	must("math-meta-xslt", packageFile, "A book with formulas names a style sheet in `DTBook-XSLTFallback`.", func(p *pass) {
		if p.hasMath() && strings.TrimSpace(mathMeta(p.File, fallbackMeta).Attr("content")) == "" {
			p.Fault(p.FirstOr("x-metadata"), "the book has MathML, but lacks <meta name=%q scheme=%q> with the path of an XSLT file", fallbackMeta, grammar.MathNamespace)
		}
	}).Reading(dtbookFile),
	must("math-xslt", packageFile|inBook, "That file is XSLT, and in the manifest.", func(p *pass) {
		n := mathMeta(p.File, fallbackMeta)
		uri := strings.TrimSpace(n.Attr("content"))
		name, _, _ := book.Resolve(p.Path, uri)
		switch f := p.ByPath[name]; {
		case uri == "":
		case f == nil || f.Item == nil:
			p.Fault(n, "%s names %q, which the manifest does not list", fallbackMeta, uri)
		case f.Missing:
			p.SkipFile(f)
		case f.Err != nil:
			p.Fault(n, "%s names a file that is not XSLT: %v", fallbackMeta, f.Err)
		case f.Doc == nil || f.Root().Local() != "stylesheet":
			p.Fault(n, "%s names %s, which is not XSLT with the root <stylesheet>", fallbackMeta, f.Path)
		}
	}),
	must("math-alttext", dtbookFile, "A formula has an `alttext`. A blank one is a warning.", func(p *pass) {
		for _, n := range p.Each("m:math") {
			if text, ok := n.Lookup("alttext"); !ok {
				p.Fault(n, "the formula has no alttext, which players without MathML read out")
			} else if strings.TrimSpace(text) == "" {
				p.FaultAs(finding.Warning, n, "the formula's alttext is blank")
			}
		}
	}),
	must("math-altimg", dtbookFile, "A formula has an `altimg`.", func(p *pass) {
		for _, n := range p.Each("m:math") {
			if strings.TrimSpace(n.Attr("altimg")) == "" {
				p.Fault(n, "the formula has no altimg, which players without MathML show")
			}
		}
	}),
	must("math-smilref", dtbookFile|inBook, "A formula has a `dtbook:smilref`.", func(p *pass) {
		for _, n := range p.Each("m:math") {
			if _, ok := n.Lookup("dtbook:smilref"); !ok && !isMath(n.Parent) {
				p.Fault(n, "the formula has no dtbook:smilref")
			}
		}
	}),
	must("math-target", dtbookFile|inBook, "SMIL points at a whole formula, never into it.", func(p *pass) {
		for _, link := range p.textLinks() {
			if isMath(link.element) && link.element.Local() != "math" {
				p.FaultIn(link.from, link.text, "this points at <%s> inside a formula; expected the id of the formula itself", link.element.Name)
			}
		}
	}),
	must("math-type", dtbookFile|inBook, "The SMIL `text` of a formula has the MathML namespace as its `type`.", func(p *pass) {
		for _, link := range p.formulaLinks() {
			if link.text.Attr("type") != grammar.MathNamespace {
				p.FaultIn(link.from, link.text, "this points at a formula, so it needs type=%q", grammar.MathNamespace)
			}
		}
	}),
	must("math-escape", dtbookFile|inBook, "It lies within an escapable `seq`.", func(p *pass) {
		for _, link := range p.formulaLinks() {
			seq := inspect.Enclosing(link.text, "seq")
			for seq != nil && !isEscapable(seq) {
				seq = inspect.Enclosing(seq.Parent, "seq")
			}
			if seq == nil {
				p.FaultIn(link.from, link.text, "this points at a formula, but lies in no escapable <seq>")
			}
		}
	}),
	must("math-content", dtbookFile, "Content MathML stands only in an `annotation-xml` of `semantics`.", func(p *pass) {
		for _, formula := range p.Each("m:math") {
			if n := bareContentMath(formula); n != nil {
				p.Fault(n, "<%s> is content MathML, which may stand only in <annotation-xml> beside a presentation of the formula", n.Name)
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
	return slices.ContainsFunc(s.All(dtbookFile), func(f *file) bool { return len(f.ByName["m:math"]) > 0 })
}

func mathMeta(f *file, name string) *node {
	for _, n := range f.Metas(name) {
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
func mathDoctypeFault(f *file) string {
	if f.Kind != dtbookFile || len(f.ByName["m:math"]) == 0 {
		return ""
	}
	if f.Grammar.Version < "2005-2" {
		return "it is DTBook " + f.Grammar.Version + ", and the extension needs 2005-2 or later"
	}
	if !f.Doc.Doctype.IncludesMathML() {
		return `its DOCTYPE does not include "-//W3C//DTD MathML 2.0//EN"`
	}
	formula := f.FirstOr("m:math").Name
	if !slices.ContainsFunc(f.Doc.Doctype.Declarations, func(d *xmltree.Declaration) bool {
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
