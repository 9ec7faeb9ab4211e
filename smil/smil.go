// Package smil reads and writes the SMIL files of a DAISY 3 book (Z39.86-2005, chapter 7).
//
// A SMIL file is a tree of time containers. A seq plays its children one after another;
// a par plays them together, typically a reference to text and a clip of a recording.
package smil

import (
	"iter"
	"time"
)

// Namespace is the namespace of SMIL files.
const Namespace = "http://www.w3.org/2001/SMIL20/"

// Document is one SMIL file.
type Document struct {
	UID       string
	Generator string
	Elapsed   time.Duration // the length of all SMIL files before this one
	Tests     []CustomTest
	Body      []*Node
}

// CustomTest is a switch for skippable content (section 7.4.3).
type CustomTest struct {
	ID           string
	DefaultState bool // whether the content plays until the reader says otherwise
	Visible      bool // whether the reader may change it
}

// Kind is a node's element name.
type Kind string

// The elements of a SMIL body.
const (
	Seq   Kind = "seq"
	Par   Kind = "par"
	Text  Kind = "text"
	Audio Kind = "audio"
	Image Kind = "img"
	Link  Kind = "a"
)

// Clip is a stretch of a recording. Src is a URI relative to the file that holds the clip.
type Clip struct {
	Src        string
	Begin, End time.Duration
}

// Duration returns the clip's length, from edges rounded to milliseconds as validators count it.
// It is zero for a clip that runs backward, or to the end of its recording.
func (c Clip) Duration() time.Duration {
	return max(0, c.End.Round(time.Millisecond)-c.Begin.Round(time.Millisecond))
}

// Node is an element of the body.
type Node struct {
	Kind       Kind
	ID, Class  string
	CustomTest string
	End        string // a seq's end condition; see Escape
	Src        string // what a text or img shows, or where a link leads
	Type       string // the namespace of text that is not DTBook
	External   bool   // a link leaves the book
	Clip       Clip   // of an audio node
	Children   []*Node
	Line       int
}

// Escape lets the reader leave the seq n early (section 7.4.1). Call it once n has all its children.
func (n *Node) Escape() {
	if len(n.Children) > 0 {
		n.End = "DTBuserEscape;" + n.Children[len(n.Children)-1].ID + ".end"
	}
}

// Walk yields n and all nodes below it, in playing order.
func (n *Node) Walk() iter.Seq[*Node] {
	return func(yield func(*Node) bool) { n.walk(yield) }
}

func (n *Node) walk(yield func(*Node) bool) bool {
	if !yield(n) {
		return false
	}
	for _, child := range n.Children {
		if !child.walk(yield) {
			return false
		}
	}
	return true
}

// Duration returns the length of all clips in n, skippable ones included.
func (n *Node) Duration() time.Duration {
	total := n.Clip.Duration()
	for _, child := range n.Children {
		total += child.Duration()
	}
	return total
}

// Duration returns the length of all clips in the file.
func (d *Document) Duration() time.Duration { return (&Node{Children: d.Body}).Duration() }
