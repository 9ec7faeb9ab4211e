package grammar

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"dtbkit/internal/xmltree"
)

// Kind tells problems apart.
type Kind uint8

// The kinds of problem.
const (
	UnknownElement Kind = iota
	Misplaced           // an element or text where it may not stand
	Incomplete          // an element lacks a child
	UnknownAttribute
	MissingAttribute
	BadValue
	DuplicateID
	DanglingReference // an IDREF that names no id
	BadSubset         // a malformed declaration in the DOCTYPE
)

// Problem is one departure from a grammar.
type Problem struct {
	Kind      Kind
	Line      int
	Node      *xmltree.Node // the element or text at fault; nil for BadSubset
	Attribute string        // the attribute at fault, if any
	Message   string        // what was found, and what would be allowed
}

// MaxProblems is the number of problems at which validation stops.
const MaxProblems = 10_000

// Validate returns the problems of doc in the order of its lines. It follows the internal
// subset, but does not mind whether there is a DOCTYPE or which grammar it names.
func (g *Grammar) Validate(doc *xmltree.Document) []Problem {
	v := validator{ids: map[string]*xmltree.Node{}}
	v.declared, v.problems = g.extend(doc.Doctype)
	if doc.Root.Name != g.Root {
		v.report(Misplaced, doc.Root, "", "the root element is <%s>, expected <%s>", doc.Root.Name, g.Root)
	} else {
		v.element(doc.Root)
	}
	for _, r := range v.references {
		if v.ids[r.id] == nil && !v.full() {
			v.report(DanglingReference, r.from, r.attribute, "%s of <%s> names %q, but no element has that id", r.attribute, r.from.Name, r.id)
		}
	}
	slices.SortStableFunc(v.problems, func(a, b Problem) int { return cmp.Compare(a.Line, b.Line) })
	return v.problems
}

type validator struct {
	declared   elements
	problems   []Problem
	ids        map[string]*xmltree.Node
	references []reference
}

type reference struct {
	from          *xmltree.Node
	attribute, id string
}

func (v *validator) full() bool { return len(v.problems) >= MaxProblems }

func (v *validator) report(kind Kind, at *xmltree.Node, attribute, format string, args ...any) {
	line := at.Line
	if at.Kind == xmltree.Text {
		line += strings.Count(at.Data[:len(at.Data)-len(strings.TrimLeftFunc(at.Data, xmltree.IsSpace))], "\n")
	}
	for n := at; line == 0 && n != nil; n = n.Parent {
		line = n.Line
	}
	v.problems = append(v.problems, Problem{kind, line, at, attribute, fmt.Sprintf(format, args...)})
}

func (v *validator) known(n *xmltree.Node) bool {
	e := v.declared[n.Name]
	return e != nil && e.content != nil
}

func (v *validator) element(n *xmltree.Node) {
	if v.full() {
		return
	}
	if v.known(n) {
		v.attributes(n, v.declared[n.Name])
		v.content(n, v.declared[n.Name])
	} else if id := n.Attr("id"); v.ids[id] == nil {
		// The unknown element is reported by its parent; its insides and references to it are consequences.
		v.ids[id] = n
	}
	for _, child := range n.Children {
		if child.Kind == xmltree.Element {
			v.element(child)
		}
	}
}

func (v *validator) attributes(n *xmltree.Node, e *element) {
	for _, written := range n.Attrs {
		a, value := e.attributes[written.Name], written.Value
		if a == nil {
			allowed := "it takes none"
			if len(e.attributes) > 0 {
				allowed = "it takes " + alternatives(slices.Sorted(maps.Keys(e.attributes)), "")
			}
			v.report(UnknownAttribute, n, written.Name, "<%s> may not have the attribute %s; %s", n.Name, written.Name, allowed)
			continue
		}
		if a.kind == "CDATA" && a.fixed == nil {
			continue
		}
		if a.kind != "CDATA" {
			value = strings.Trim(value, " ")
		}
		expected := a.expectation(value)
		if expected != "" {
			v.report(BadValue, n, a.name, "%s of <%s> is %.80q, expected %s", a.name, n.Name, value, expected)
		}
		switch first := v.ids[value]; {
		case a.kind == "ID" && first != nil:
			v.report(DuplicateID, n, a.name, "the id %.80q is already that of <%s> on line %d", value, first.Name, first.Line)
		case a.kind == "ID":
			v.ids[value] = n
		case expected == "" && (a.kind == "IDREF" || a.kind == "IDREFS"):
			for id := range strings.FieldsFuncSeq(value, xmltree.IsSpace) {
				if v.ids[id] == nil {
					v.references = append(v.references, reference{n, a.name, id})
				}
			}
		}
	}
	for _, name := range e.required {
		if _, ok := n.Lookup(name); !ok && !v.full() {
			v.report(MissingAttribute, n, name, "<%s> lacks the attribute %s", n.Name, name)
		}
	}
}

func (v *validator) content(n *xmltree.Node, e *element) {
	m, state, faulty := e.content, start, false
	if m.empty {
		if len(n.Children) > 0 {
			v.report(Misplaced, n, "", "<%s> must be empty, without even a space; write <%[1]s/>", n.Name)
		}
		return
	}
	for _, child := range n.Children {
		switch {
		case v.full():
			return
		case child.Kind == xmltree.Text && !m.text && !m.anything:
			if text := strings.TrimFunc(child.Data, xmltree.IsSpace); text != "" {
				v.report(Misplaced, child, "", "the text %.40q may not stand directly in <%s>; %s", xmltree.Collapse(text), n.Name, m.expected(n, state))
				faulty = true
			}
		case child.Kind != xmltree.Element:
		case !v.known(child):
			v.report(UnknownElement, child, "", "<%s> is not an element of this grammar; %s", child.Name, m.expected(n, state))
			faulty = true
		case m.anything:
		case m.after(state)&m.at[child.Name] != 0:
			state = m.after(state) & m.at[child.Name]
		default:
			// Going on from where the child could stand keeps one missing element from faulting all that follow.
			resumed := m.later(state) & m.at[child.Name]
			if !faulty || resumed == 0 {
				v.report(Misplaced, child, "", "<%s> may not stand here in <%s>; %s", child.Name, n.Name, m.expected(n, state))
			}
			state, faulty = cmp.Or(resumed, state), true
		}
	}
	if state&m.last == 0 && !faulty {
		v.report(Incomplete, n, "", "<%s> ends too early; %s", n.Name, m.expected(n, state))
	}
	for _, name := range e.needs {
		if !slices.ContainsFunc(n.Children, func(child *xmltree.Node) bool { return child.Name == name }) {
			v.report(Incomplete, n, "", "<%s> lacks <%s>", n.Name, name)
		}
	}
}

// expected says what may come next in n.
func (m *model) expected(n *xmltree.Node, state places) string {
	if m.anything {
		return "declare it in the DOCTYPE"
	}
	allowed, end := m.names(m.after(state)), ""
	if m.text {
		allowed = slices.Insert(allowed, 0, "text")
	} else if state&m.last != 0 {
		end = "the end of <" + n.Name + ">"
	}
	return "expected " + alternatives(allowed, end)
}

// alternatives joins names, and last unless it is empty, as in "a, b or c".
func alternatives(names []string, last string) string {
	const most = 40
	if len(names) > most {
		names = append(names[:most:most], fmt.Sprintf("%d others", len(names)-most))
	}
	if last != "" {
		names = append(slices.Clip(names), last)
	}
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:len(names)-1], ", ") + " or " + names[len(names)-1]
}
