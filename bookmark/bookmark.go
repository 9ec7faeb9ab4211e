// Package bookmark reads, writes, verifies and carries over the bookmarks and highlights of a
// DAISY 3 book (Z39.86-2005, chapter 9).
//
// A position names a par or seq of a SMIL file, and gives an offset into it in time, in
// characters, or both. Time counts from the container's start through all its clips. Characters
// are Unicode code points, counted from 0 in the content of the text that the container shows,
// with tags left out and each run of white space, a leading one too, counted as one. An offset
// equal to the length is the container's end: after its last sound or character, and still in it.
//
// A Set is a bookmark file. A Locator ties sets to one book.
package bookmark

import (
	"time"

	"dtbkit/book"
	"dtbkit/internal/xmltree"
	"dtbkit/smil"
)

// Namespace is the namespace of bookmark files.
const Namespace = "http://www.daisy.org/z3986/2005/bookmark/"

// Set is one reader's marks in one book.
type Set struct {
	Title Note
	UID   string
	Marks []Mark // in file order
	// Findings are the faults and liberties that Read met.
	Findings []Finding

	name    string // of the file, for findings
	uidLine int
	legacy  bool // in the 2002 form
	// remarks are the file's comments, and comments that hold what the 2005 grammar has no room for.
	remarks []*xmltree.Node
}

// NewSet returns an empty set for a book.
func NewSet(b *book.Book) *Set { return &Set{Title: Note{Text: b.Title()}, UID: b.UID()} }

// Kind is the element name of a mark, or of one end of a highlight.
type Kind string

// The kinds of mark. A Result names the two ends of a Highlight apart.
const (
	Lastmark       Kind = "lastmark"
	Bookmark       Kind = "bookmark"
	Highlight      Kind = "hilite"
	HighlightStart Kind = "hiliteStart"
	HighlightEnd   Kind = "hiliteEnd"
)

// Mark is a Lastmark, a Bookmark or a Highlight.
type Mark struct {
	Kind     Kind
	Start    Position
	End      Position // of a highlight
	Label    string   // a lastmark has none
	Language string   // of a bookmark's label and note
	Note     Note     // a lastmark has none

	remarks []*xmltree.Node
}

// Note is text, sound or both. An Audio.End of zero stands for the end of the recording.
type Note struct {
	Text  string
	Audio smil.Clip
}

// Position is a place as a file gives it.
type Position struct {
	NCXRef           string // file.ncx#id of the current heading
	URI              string // file.smil#id
	Time             time.Duration
	Char             int
	HasTime, HasChar bool
	Line             int

	// badTime and badChar keep offsets that could not be read, so that writing loses nothing.
	badTime, badChar string
}
