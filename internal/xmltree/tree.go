// Package xmltree reads and writes XML as a tree that keeps what an author wrote:
// prefixes, comments, processing instructions, the internal subset and line numbers.
//
// It exists because encoding/xml reads no DTD subset, expands no declared entity and
// rewrites prefixes. It never uses the network.
package xmltree

import (
	"iter"
	"slices"
	"strings"
)

// Kind tells the nodes of a tree apart.
type Kind uint8

// The kinds of node. A CDATA section becomes Text.
const (
	Element Kind = iota
	Text
	Comment
	ProcInst
)

// Attr is an attribute under its name as written, such as "xml:lang" or "xmlns:m".
type Attr struct{ Name, Value string }

// Node is an element, a run of text, a comment or a processing instruction.
type Node struct {
	Kind     Kind
	Line     int    // where it starts; 0 for a node that was not read from a file
	EndLine  int    // where an element's end tag is, if it has one
	Name     string // an element's name as written, or an instruction's target
	Space    string // an element's namespace
	Data     string // the content of any other node
	Attrs    []Attr
	Parent   *Node
	Children []*Node
}

// Document is one XML file.
type Document struct {
	Name     string // the file's name, for messages
	Encoding string // as the file declares it, or ""
	Doctype  *Doctype
	Prolog   []*Node // comments and instructions before the root
	Root     *Node
	Epilog   []*Node
	// Faults are the harmless departures from XML that reading put right.
	Faults []Fault
}

// NewElement makes an element from a name and attribute name-value pairs.
// A pair with an empty value is left out.
func NewElement(name string, pairs ...string) *Node {
	n := &Node{Name: name}
	for pair := range slices.Chunk(pairs, 2) {
		if pair[1] != "" {
			n.Attrs = append(n.Attrs, Attr{pair[0], pair[1]})
		}
	}
	return n
}

// NewText makes a text node.
func NewText(text string) *Node { return &Node{Kind: Text, Data: text} }

// Append adds the children that are not nil to n, and returns n.
func (n *Node) Append(children ...*Node) *Node {
	for _, child := range children {
		if child != nil {
			child.Parent = n
			n.Children = append(n.Children, child)
		}
	}
	return n
}

// SetChildren replaces the children of n.
func (n *Node) SetChildren(children []*Node) {
	if n.Children = nil; len(children) > 0 {
		n.Children = make([]*Node, 0, len(children))
	}
	n.Append(children...)
}

// Local returns an element's name without its prefix, and "" for other nodes.
func (n *Node) Local() string {
	if n == nil || n.Kind != Element {
		return ""
	}
	return n.Name[strings.IndexByte(n.Name, ':')+1:]
}

// Lookup returns an attribute's value and whether it is there. n may be nil.
func (n *Node) Lookup(name string) (string, bool) {
	if n != nil {
		for _, a := range n.Attrs {
			if a.Name == name {
				return a.Value, true
			}
		}
	}
	return "", false
}

// Attr returns an attribute's value, or "". n may be nil.
func (n *Node) Attr(name string) string {
	value, _ := n.Lookup(name)
	return value
}

// SetAttr sets an attribute, in its old place if it has one.
func (n *Node) SetAttr(name, value string) {
	for i := range n.Attrs {
		if n.Attrs[i].Name == name {
			n.Attrs[i].Value = value
			return
		}
	}
	n.Attrs = append(n.Attrs, Attr{name, value})
}

// RemoveAttr removes an attribute if it is there.
func (n *Node) RemoveAttr(name string) {
	n.Attrs = slices.DeleteFunc(n.Attrs, func(a Attr) bool { return a.Name == name })
}

// Inherited returns the nearest value of an attribute on n or its ancestors.
func (n *Node) Inherited(name string) string {
	for ; n != nil; n = n.Parent {
		if value, ok := n.Lookup(name); ok {
			return value
		}
	}
	return ""
}

// Child returns the first child element with this local name, or nil. n may be nil.
func (n *Node) Child(local string) *Node {
	for child := range n.Elements() {
		if child.Local() == local {
			return child
		}
	}
	return nil
}

// Elements yields the child elements. n may be nil.
func (n *Node) Elements() iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		if n == nil {
			return
		}
		for _, child := range n.Children {
			if child.Kind == Element && !yield(child) {
				return
			}
		}
	}
}

// Walk yields n and every element below it, in document order. n may be nil.
func (n *Node) Walk() iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		if n != nil && n.Kind == Element {
			n.walk(yield)
		}
	}
}

func (n *Node) walk(yield func(*Node) bool) bool {
	if !yield(n) {
		return false
	}
	for _, child := range n.Children {
		if child.Kind == Element && !child.walk(yield) {
			return false
		}
	}
	return true
}

// Text returns all the text in n, without tags. n may be nil.
func (n *Node) Text() string {
	if n == nil {
		return ""
	}
	if len(n.Children) == 1 && n.Children[0].Kind == Text {
		return n.Children[0].Data
	}
	var b strings.Builder
	n.appendText(&b)
	return b.String()
}

func (n *Node) appendText(b *strings.Builder) {
	if n.Kind == Text {
		b.WriteString(n.Data)
	}
	for _, child := range n.Children {
		child.appendText(b)
	}
}

// IsSpace reports whether r is one of XML's four white-space characters.
func IsSpace(r rune) bool { return r == ' ' || r == '\n' || r == '\t' || r == '\r' }

// Collapse trims s and makes each run of XML white space one space.
func Collapse(s string) string {
	if s = strings.TrimFunc(s, IsSpace); !strings.ContainsAny(s, "\n\t\r") && !strings.Contains(s, "  ") {
		return s
	}
	var out strings.Builder
	out.Grow(len(s))
	for word := range strings.FieldsFuncSeq(s, IsSpace) {
		if out.Len() > 0 {
			out.WriteByte(' ')
		}
		out.WriteString(word)
	}
	return out.String()
}
