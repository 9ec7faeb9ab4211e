package convert

import (
	"errors"
	"fmt"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/grammar"
	"dtbkit/internal/xmltree"
)

// refusalsShown is how many faults an error lists.
const refusalsShown = 20

// validate holds the document against its grammar, repairs what is harmless and refuses the rest.
func (r *reader) validate() error {
	tree := r.Document.Tree
	g, _ := grammar.Identify(tree)
	// A repair may uncover another fault, and validation stops at a number of problems, so go on until nothing helps.
	tried := map[grammar.Problem]bool{}
	for {
		problems, repaired := g.Validate(tree), false
		for _, p := range problems {
			if !tried[p] {
				tried[p] = true
				repaired = r.repair(p) || repaired
			}
		}
		if !repaired {
			return refusal(tree, append(problems, bareContentMath(tree.Root)...))
		}
	}
}

// bareContentMath finds MathML that gives meaning where the DAISY extension demands layout.
func bareContentMath(e *node) (problems []grammar.Problem) {
	if e.Space == dtbook.MathNamespace && grammar.IsContentMath(e.Local()) {
		message := fmt.Sprintf("<%s> is content MathML; expected presentation MathML, with this in an <annotation-xml> of <semantics>", e.Name)
		return []grammar.Problem{{Kind: grammar.UnknownElement, Line: e.Line, Node: e, Message: message}}
	}
	for child := range e.Elements() {
		if child.Local() != "annotation-xml" || e.Local() != "semantics" {
			problems = append(problems, bareContentMath(child)...)
		}
	}
	return problems
}

func refusal(tree *xmltree.Document, problems []grammar.Problem) error {
	var faults []error
	for i, p := range problems {
		if i == refusalsShown {
			faults = append(faults, fmt.Errorf("%s: and %d more faults", tree.Name, len(problems)-i))
			break
		}
		// The cause may lie at either end of the container, as when an end tag is out of place.
		if p.Kind == grammar.Misplaced && p.Node.Parent != nil && p.Node.Parent.EndLine > p.Node.Parent.Line {
			outer := p.Node.Parent
			p.Message += fmt.Sprintf(" (<%s> runs from line %d to line %d)", outer.Name, outer.Line, outer.EndLine)
		}
		faults = append(faults, &xmltree.Error{File: tree.Name, Line: p.Line, Cause: p.Message})
	}
	return errors.Join(faults...)
}

// standIns has the values for required attributes that a source leaves out. They hide nothing from the reader.
var standIns = map[string]string{"alt": "", "src": "", "content": "", "render": "required", "type": "pl"}

// keywords has the attributes whose values are all in lower case.
var keywords = draft.Names("dir page render type external pronounce showin align valign scope frame rules")

// repair mends a problem that has one sensible reading, and reports whether it did.
func (r *reader) repair(p grammar.Problem) bool {
	e, name := p.Node, p.Attribute
	written, value := e.Attr(name), ""
	switch p.Kind {
	case grammar.UnknownAttribute:
		return r.admit(e, name)
	case grammar.MissingAttribute:
		standIn, ok := standIns[name]
		if ok {
			r.Repaired(e.Line, "<%s> lacks the attribute %s, and was given %[2]s=%[3]q", e.Name, name, standIn)
			e.SetAttr(name, standIn)
		}
		return ok
	case grammar.BadValue:
		if value = strings.ToLower(strings.TrimSpace(written)); written != "" && (!keywords[name] || value == written) {
			return false
		}
		r.respell(e, xmltree.Attr{Name: name, Value: written}, value)
		return true
	case grammar.Misplaced:
		if e.Kind == xmltree.Element && len(e.Children) > 0 && draft.AllBlank(e.Children) && draft.Names("img br meta link col")[e.Name] {
			r.Repaired(e.Line, "<%s> must be empty; the space in it was removed", e.Name)
			e.Children = nil
			return true
		}
	case grammar.Incomplete:
		if filler := draft.Filler(e); filler != nil {
			r.Repaired(e.Line, "<%s> lacks the content that the grammar demands, and was given an empty <%s>", e.Name, filler.Name)
			e.Append(filler)
			return true
		}
	default:
	}
	return false
}

// admit deals with an attribute that the grammar lacks. One of another vocabulary is declared, so that it can stay.
func (r *reader) admit(e *node, name string) bool {
	prefix, _, foreign := strings.Cut(name, ":")
	switch {
	case (name == "style" || name == "lang") && e.Space == dtbook.Namespace:
		if name == "lang" {
			r.Repaired(e.Line, "lang of <%s> is now xml:lang", e.Name)
		}
		r.dropOldAttribute(e, name)
	case !foreign && name != "xmlns":
		return false
	case foreign && prefix != "xmlns" && prefix != "xml" && e.Inherited("xmlns:"+prefix) == "":
		r.Repaired(e.Line, "the attribute %s of <%s> was left out, as its prefix has no namespace", name, e.Name)
		e.RemoveAttr(name)
	default:
		r.WarnOnce(e.Line, "the DOCTYPE does not declare the attribute %s of <%s>; a declaration was added", name, e.Name)
		r.Document.DeclareAttribute(e, name, "CDATA")
	}
	return true
}
