package dtbook

import (
	"slices"
	"strings"

	"dtbkit/internal/xmltree"
)

// mathSubset is the internal subset that the MathML extension prescribes.
const mathSubset = `
<!ENTITY % MATHML.prefixed "INCLUDE">
<!ENTITY % MATHML.prefix "m">
<!ENTITY % MATHML.Common.attrib "xlink:href CDATA #IMPLIED xlink:type CDATA #IMPLIED
  class CDATA #IMPLIED style CDATA #IMPLIED id ID #IMPLIED xref IDREF #IMPLIED other CDATA #IMPLIED
  xmlns:dtbook CDATA #FIXED '` + Namespace + `' dtbook:smilref CDATA #IMPLIED">
<!ENTITY % mathML2 PUBLIC "-//W3C//DTD MathML 2.0//EN" "http://www.w3.org/Math/DTD/mathml2/mathml2.dtd">
%mathML2;
`

// Formulas returns the math elements.
func (d *Document) Formulas() (formulas []*Node) {
	for e := range d.Book().Walk() {
		if Name(e) == "math" && e.Parent.Space != MathNamespace {
			formulas = append(formulas, e)
		}
	}
	return formulas
}

// declaresMath reports whether the DOCTYPE has the MathML extension, under the prefix that the formulas use.
func (d *Document) declaresMath() bool {
	doctype := d.Tree.Doctype
	parameter := func(name, byDefault string) string {
		for _, declared := range doctype.Declarations {
			if declared.Kind == xmltree.ParameterEntity && declared.Name == name {
				return strings.TrimSpace(declared.Body)
			}
		}
		return byDefault
	}
	prefix, binding := "", "xmlns"
	if parameter("MATHML.prefixed", "IGNORE") == "INCLUDE" {
		prefix, binding = parameter("MATHML.prefix", "m")+":", "xmlns:"+parameter("MATHML.prefix", "m")
	}
	return doctype.IncludesMathML() && strings.Contains(doctype.Subset, "dtbook:smilref") && !holds(d.Book(), func(e *Node) bool {
		return e.Space == MathNamespace && (e.Name != prefix+e.Local() || e.Inherited(binding) != MathNamespace)
	})
}

// recogniseMath puts formulas whose namespace nobody declared into MathML's.
func (d *Document) recogniseMath() {
	for e := range d.Book().Walk() {
		undeclared := e.Space == "" || e.Space == Namespace
		if undeclared && (e.Local() == "math" || e.Parent.Space == MathNamespace) {
			e.Space = MathNamespace
		}
	}
}

// declareMath gives a document that uses MathML the DOCTYPE that lets formulas carry a smilref.
func (d *Document) declareMath() error {
	formulas, doctype := d.Formulas(), d.Tree.Doctype
	if len(formulas) == 0 || d.declaresMath() {
		return nil
	}
	if d.Version() == "2005-1" {
		return d.Tree.Errorf(formulas[0], "MathML needs DTBook 2005-2 or later; this is 2005-1, and uses what later versions removed")
	}
	d.warn(formulas[0].Line, "the DOCTYPE does not declare MathML as the DAISY extension asks; the declarations were added")
	for e := range d.Tree.Root.Walk() {
		if e.Space == MathNamespace {
			e.Name = "m:" + e.Local()
		}
		e.Attrs = slices.DeleteFunc(e.Attrs, func(a xmltree.Attr) bool {
			return strings.HasPrefix(a.Name, "xmlns") && a.Value == MathNamespace
		})
	}
	d.Tree.Root.SetAttr("xmlns:m", MathNamespace)

	// The first declaration of an entity binds, so ours go first, and take in what the author's added.
	flow, namespaces := "| m:math", "xmlns:m CDATA #FIXED '"+MathNamespace+"'"
	for _, declared := range doctype.Declarations {
		if declared.Name == "externalFlow" && !strings.Contains(declared.Body, "math") {
			flow += " " + declared.Body
		} else if declared.Name == "externalNamespaces" && !strings.Contains(declared.Body, "xmlns:m ") {
			namespaces += " " + declared.Body
		}
	}
	subset := mathSubset
	for _, entity := range [][2]string{{"externalFlow", flow}, {"externalNamespaces", namespaces}} {
		subset += (&xmltree.Declaration{Kind: xmltree.ParameterEntity, Name: entity[0], Body: entity[1]}).String() + "\n"
	}
	for _, module := range doctype.Modules {
		doctype.Subset = strings.ReplaceAll(doctype.Subset, "%"+module.Name+";", "")
	}
	// Reading the new subset back keeps Declarations and Modules true to it.
	reread, err := xmltree.Parse(strings.NewReader("<!DOCTYPE dtbook ["+subset+doctype.Subset+"]><dtbook/>"), d.Tree.Name, nil)
	if err != nil {
		return err
	}
	doctype.Subset, doctype.Declarations, doctype.Modules = reread.Doctype.Subset, reread.Doctype.Declarations, reread.Doctype.Modules
	return nil
}
