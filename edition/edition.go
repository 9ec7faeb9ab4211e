// Package edition is a synchronised book in no format: its text, metadata and files, and what plays with each
// unit of the text. Its order of play and its contents follow from those.
//
// Everything that makes a book ends in an edition, and every format is written from one.
package edition

import (
	"io"
	"slices"
	"strings"

	"dtbkit/audio"
	"dtbkit/dtbook"
	"dtbkit/internal/finding"
	"dtbkit/ncx"
	opf "dtbkit/package"
	"dtbkit/smil"
)

// Edition is a book. A writer may add ids and references to its text.
type Edition struct {
	Text *dtbook.Document
	Metadata
	Timeline
	// Files are the images and style sheets, and then the recordings in playing order.
	Files []File
	// AudioOnly tells a writer to leave out the text, with its images and style sheets.
	AudioOnly bool
	// Navigation has the title, authors, headings and pages that a finished book came with. When it is nil, they follow from the text.
	// Its labels have no sound of their own: that is in Labels.
	Navigation *Contents
	// Labels has the sound of labels that were recorded apart from the text.
	Labels map[Phrase]smil.Clip
	// Off names the structures, such as pagenum, that a finished book plays only once the reader switches them on.
	Off []string
	// Cited tells where a finished book has each clip, for messages.
	Cited map[smil.Clip]Place
}

// Place is a line of a file.
type Place struct {
	File string
	Line int
}

// WithSound returns a copy of e in which change has replaced every clip. It shares its text with e, and its Files are the caller's to change.
func (e *Edition) WithSound(change func(smil.Clip) smil.Clip) *Edition {
	all := func(old map[*dtbook.Node][]smil.Clip) map[*dtbook.Node][]smil.Clip {
		changed := make(map[*dtbook.Node][]smil.Clip, len(old))
		for element, clips := range old {
			clips = slices.Clone(clips)
			for i, clip := range clips {
				clips[i] = change(clip)
			}
			changed[element] = clips
		}
		return changed
	}
	own := *e
	own.Clips, own.Extra, own.Files = all(e.Clips), all(e.Extra), slices.Clone(e.Files)
	own.Labels, own.Cited = map[Phrase]smil.Clip{}, map[smil.Clip]Place{}
	for phrase, clip := range e.Labels {
		own.Labels[phrase] = change(clip)
	}
	for clip, place := range e.Cited {
		own.Cited[change(clip)] = place
	}
	return &own
}

// Phrase is the words of a label.
type Phrase struct{ Text, Language string }

// Voiced returns label with the sound that Labels has for its words, unless it has some already.
func (e *Edition) Voiced(label ncx.Label) ncx.Label {
	if label.Audio.Src == "" {
		label.Audio = e.Labels[Phrase{label.Text, label.Language}]
	}
	return label
}

// Warning tells what a format could not hold, or what reading a book had to repair.
type Warning = finding.Remark

// Metadata is what a catalogue says of a book.
type Metadata struct {
	UID, Title, Language string
	// Retitled tells that the producer chose Title, so that it wins over the title in the text.
	Retitled bool
	// DublinCore has a dc:Identifier whose value is UID. Other has such entries as dtb:narrator.
	DublinCore, Other []opf.Entry
}

// Timeline is what plays with each element of the text. A clip's Src is the name of one of the edition's files.
type Timeline struct {
	// Clips has every sync unit; one that is not read has none.
	Clips map[*dtbook.Node][]smil.Clip
	// Extra is the sound with no text that follows a unit; under nil, what opens the book.
	Extra map[*dtbook.Node][]smil.Clip
	// NotesAfter has the notes that play after a unit, and not where they are printed. A finished book may so move any element.
	NotesAfter map[*dtbook.Node][]*dtbook.Node
}

// NewTimeline returns an empty timeline.
func NewTimeline() Timeline {
	return Timeline{map[*dtbook.Node][]smil.Clip{}, map[*dtbook.Node][]smil.Clip{}, map[*dtbook.Node][]*dtbook.Node{}}
}

// File is an image, a style sheet or a recording, under its name in the book.
type File struct {
	Name, MediaType string
	Open            func() (io.ReadCloser, error)
	Sound           *audio.Recording // of a recording, if it could be measured
	Origin          string           // its path in the book or folder that it was read from, if any
}

// Has reports whether the media type of any file starts with prefix, such as "audio/".
func (e *Edition) Has(prefix string) bool {
	return slices.ContainsFunc(e.Files, func(f File) bool { return strings.HasPrefix(f.MediaType, prefix) })
}

// Sink takes the files of a book as a format writes them. Names have slashes.
type Sink interface {
	Write(name string, fill func(io.Writer) error) error
	// Copy takes a file as it is.
	Copy(file File) error
}
