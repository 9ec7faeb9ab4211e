// Package book opens a whole DAISY 3 book of any producer: 2005 or 2002, narrated, text-only or
// audio-only. It lays the book's SMIL files out as one timeline of pars in reading order.
//
// Every path in this package is a path in the book's fs.FS. Book time counts all clips,
// skippable ones too, from edges rounded to milliseconds, as dtb:totalTime does.
package book

import (
	"cmp"
	"io/fs"
	"time"

	"dtbkit/dtbook"
	"dtbkit/ncx"
	opf "dtbkit/package"
	"dtbkit/smil"
)

// Book is an opened book. It is safe for concurrent use, and nothing in it may be changed.
type Book struct {
	FS          fs.FS
	PackagePath string
	Package     *opf.Package
	NCXPath     string        // empty when the package lists no NCX
	NCX         *ncx.Document // never nil; empty when the NCX is absent or unreadable
	Texts       []*Text       // in the manifest's order
	Files       []*File       // in the spine's order
	Pars        []*Par        // in reading order
	Headings    []*Entry      // the navPoints that lead somewhere, in reading order
	Pages       []*Entry      // the pages that lead somewhere, in reading order
	Duration    time.Duration
	// Problems are the faults that leave the timeline usable, such as a dead reference to text.
	Problems []error

	files map[string]*File
	texts map[string]*Text
}

// UID returns the book's unique identifier.
func (b *Book) UID() string {
	if uid := b.Package.UID(); uid != "" {
		return uid
	}
	return cmp.Or(b.NCX.UID, b.Package.Value("dc:Identifier"))
}

// Title returns the book's title.
func (b *Book) Title() string {
	if title := b.Package.Value("dc:Title"); title != "" {
		return title
	}
	return b.NCX.Title.Text
}

// Text is a DTBook file, as it was written: nothing in it is repaired.
type Text struct {
	Path string
	Root *dtbook.Node

	elements map[string]*dtbook.Node
}

// Element returns the element with this id, or nil.
func (t *Text) Element(id string) *dtbook.Node { return t.elements[id] }

// File is a SMIL file.
type File struct {
	Path string
	SMIL *smil.Document
	Body *Container // has no id

	containers map[string]*Container
}

// Container is an element of a SMIL body, with its place on the timeline.
// Node.Kind tells a par or seq from the text, audio, img and a elements, which Lookup finds too.
type Container struct {
	*smil.Node
	File   *File
	Parent *Container // nil for the body
	// Pars[First:Limit] of the book are the pars that this element holds, or the one that holds it.
	First, Limit int
	// Begin is the book time at which it starts, and Length the time of its clips.
	Begin, Length time.Duration
}

// Enclosing returns the pars and seqs around c, outermost first, without the body.
func (c *Container) Enclosing() (around []*Container) {
	if c.Parent == nil || c.Parent.Parent == nil {
		return nil
	}
	if around = c.Parent.Enclosing(); c.Parent.IsTimeContainer() {
		around = append(around, c.Parent)
	}
	return around
}

// IsTimeContainer reports whether c is a par or a seq.
func (c *Container) IsTimeContainer() bool { return c.Kind == smil.Par || c.Kind == smil.Seq }

// Tests returns the ids of the custom tests that must all be true for c to play, outermost first.
func (c *Container) Tests() (ids []string) {
	if c.Parent != nil {
		ids = c.Parent.Tests()
	}
	if c.CustomTest != "" {
		ids = append(ids, c.CustomTest)
	}
	return ids
}

// Par is one step of the timeline: an innermost par, or a text, audio or img element that stands in no such par.
type Par struct {
	*Container
	Index int // in the book's Pars
	// Element is the text that the par shows, and Text its file. Both are nil when there is none.
	Element *dtbook.Node
	Text    *Text
	Clips   []Clip // in playing order
	Image   string // the path of the image that it shows, if any
}

// Clip is a stretch of a recording, with edges rounded to milliseconds. End is never before Begin.
type Clip struct {
	Path       string
	Begin, End time.Duration
}

// ClipAt returns the clip that plays at an offset from the par's start, and the time in its
// recording. An edge between two clips belongs to the later one. ok is false when p has no clip.
func (p *Par) ClipAt(offset time.Duration) (clip Clip, at time.Duration, ok bool) {
	for i, clip := range p.Clips {
		length := clip.End - clip.Begin
		if offset < length || i == len(p.Clips)-1 {
			return clip, clip.Begin + min(max(offset, 0), length), true
		}
		offset -= length
	}
	return Clip{}, 0, false
}

// Entry is a heading or a page of the NCX, with its place on the timeline.
type Entry struct {
	*ncx.Target
	Depth int // of a heading, from 1
	Par   int // the index of the par at which it starts
}
