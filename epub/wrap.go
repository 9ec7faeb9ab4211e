package epub

import (
	"slices"
	"strings"

	"dtbkit/internal/xmltree"
)

// spanStyle keeps a publisher's rules for their own spans, such as the lines of a poem, away from those that wrap adds.
const (
	spanClass = "mo-text"
	spanStyle = "span." + spanClass + ` {
	display: inline !important; position: static !important; float: none !important; vertical-align: baseline !important;
	margin: 0 !important; padding: 0 !important; font: inherit !important;
}
`
)

// point is a place in a text node, in bytes.
type point struct {
	node   *node
	offset int
}

// wrap puts a span around the text between two points of one block, and returns it. An inline element that an edge
// passes through becomes two, which look as the one did. Whatever is divided keeps its first part.
func wrap(from, to point, targets map[*node]bool) *node {
	w := wrapper{targets}
	divideText(to)
	first, last := from.node, to.node
	if from.offset > 0 {
		if first = divideText(from); from.node == to.node {
			last = first
		}
	}
	first, last = wholeRuby(first), wholeRuby(last)
	parent := first.Parent
	for !isWithin(last, parent) {
		parent = parent.Parent
	}
	for last.Parent != parent {
		if at := indexOf(last) + 1; !w.isBlank(last.Parent.Children[at:]) {
			divideElement(last.Parent, at)
		}
		last = last.Parent
	}
	for first.Parent != parent {
		if at := indexOf(first); w.isBlank(first.Parent.Children[:at]) {
			first = first.Parent
		} else {
			first = divideElement(first.Parent, at)
		}
	}
	start, end := indexOf(first), indexOf(last)+1
	span := &node{Name: strings.TrimSuffix(parent.Name, parent.Local()) + "span", Space: parent.Space, Parent: parent}
	span.SetAttr("class", spanClass)
	span.Append(parent.Children[start:end]...)
	parent.Children = slices.Replace(parent.Children, start, end, span)
	return span
}

type wrapper struct{ targets map[*node]bool }

// isBlank reports whether nodes can go with their neighbour's sound.
func (w wrapper) isBlank(nodes []*node) bool {
	return !slices.ContainsFunc(nodes, func(n *node) bool {
		return w.targets[n] || n.Kind == xmltree.Text && strings.ContainsFunc(n.Data, isVisible) ||
			n.Kind == xmltree.Element && !slices.Contains(phrasing, n.Local()) || !w.isBlank(n.Children)
	})
}

// wholeRuby returns the ruby element around n, if any, since a reading must stay with its base.
func wholeRuby(n *node) *node {
	for e := n; e != nil; e = e.Parent {
		if e.Local() == "ruby" {
			n = e
		}
	}
	return n
}

func indexOf(n *node) int { return slices.Index(n.Parent.Children, n) }

func insertAfter(n, next *node) *node {
	next.Parent = n.Parent
	n.Parent.Children = slices.Insert(n.Parent.Children, indexOf(n)+1, next)
	return next
}

// divideText returns the new node with the text after a point, or nil if there is none.
func divideText(at point) *node {
	rest := at.node.Data[at.offset:]
	if rest == "" {
		return nil
	}
	at.node.Data = at.node.Data[:at.offset]
	return insertAfter(at.node, xmltree.NewText(rest))
}

// divideElement returns a copy of e, without its id, that takes over its children from an index on.
func divideElement(e *node, at int) *node {
	rest := &node{Name: e.Name, Space: e.Space, Attrs: slices.Clone(e.Attrs)}
	rest.RemoveAttr("id")
	rest.RemoveAttr("name")
	rest.Append(e.Children[at:]...)
	e.Children = e.Children[:at:at]
	return insertAfter(e, rest)
}
