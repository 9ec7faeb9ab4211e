package review

import (
	"strings"

	"dtbkit/book"
	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
)

// The page shows one section of the text at a time, so that a long book is as quick as a short one.
// Sizes are in bytes of text, with elementSize for each element.
const (
	elementSize = 20
	// leastSection is the size from which a new level starts a new section.
	leastSection = 12_000
	// mostSection is the size at which a section ends, and above which a list or table is divided.
	mostSection = 60_000
)

// bookText is the book's DTBook files, divided into sections.
type bookText struct {
	book     *book.Book
	sections []section
	// starts has the section of each block, and that in which each divided element starts.
	starts  map[*dtbook.Node]int
	anchors map[*dtbook.Node]int
}

// section is a run of blocks: elements that are shown whole.
type section struct {
	text   *book.Text
	blocks []*dtbook.Node
	size   int
}

func divideText(b *book.Book) *bookText {
	t := &bookText{book: b, starts: map[*dtbook.Node]int{}, anchors: make(map[*dtbook.Node]int, len(b.Pars))}
	for _, text := range b.Texts {
		if body := text.Root.Child("book"); body != nil {
			t.sections = append(t.sections, section{text: text})
			t.divide(body)
		}
	}
	return t
}

func (t *bookText) divide(e *dtbook.Node) {
	if last := t.sections[len(t.sections)-1]; last.size >= mostSection || last.size >= leastSection && dtbook.IsLevel(e) {
		t.sections = append(t.sections, section{text: last.text})
	}
	t.starts[e] = len(t.sections) - 1
	if size := sizeOf(e); !isDivisible(e) || size <= mostSection && !dtbook.IsLevel(e) && !isMatter(e) {
		last := &t.sections[len(t.sections)-1]
		last.blocks, last.size = append(last.blocks, e), last.size+size
		return
	}
	for child := range e.Elements() {
		t.divide(child)
	}
}

func isMatter(e *dtbook.Node) bool {
	return e.Local() == "book" || strings.HasSuffix(e.Local(), "matter")
}

// isDivisible reports whether e holds elements, and no text between them that a division would lose.
func isDivisible(e *dtbook.Node) (hasElements bool) {
	for _, child := range e.Children {
		if child.Kind == xmltree.Text && strings.TrimSpace(child.Data) != "" || child.Local() == "sent" {
			return false
		}
		hasElements = hasElements || child.Kind == xmltree.Element
	}
	return hasElements && dtbook.Name(e) != "" && !dtbook.IsInline(e)
}

func sizeOf(n *dtbook.Node) int {
	size := len(n.Data)
	if n.Kind == xmltree.Element {
		size += elementSize
	}
	for _, child := range n.Children {
		size += sizeOf(child)
	}
	return size
}

// sectionOf returns the section that shows e, or otherwise if none does.
func (t *bookText) sectionOf(e *dtbook.Node, otherwise int) int {
	for ; e != nil; e = e.Parent {
		if section, ok := t.starts[e]; ok {
			return section
		}
	}
	return otherwise
}

// anchor returns the first entry that shows e, which is this one unless an earlier one did.
func (t *bookText) anchor(e *dtbook.Node, entry int) int {
	if first, ok := t.anchors[e]; ok {
		return first
	}
	t.anchors[e] = entry
	return entry
}

// entryAt returns the entry at which a link to e starts to play, or none.
func (t *bookText) entryAt(e *dtbook.Node) int {
	for ; e != nil; e = e.Parent {
		for inner := range e.Walk() {
			if entry, ok := t.anchors[inner]; ok {
				return entry
			}
		}
	}
	return none
}
