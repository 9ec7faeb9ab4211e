// Package intake makes an edition of what a format's reader found in a finished book.
package intake

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"slices"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/assets"
	"dtbkit/internal/prose"
	"dtbkit/ncx"
	opf "dtbkit/package"
	"dtbkit/smil"
)

// Book is what a reader found. The Src of each clip is a path in Files, and an End of zero is the end of the recording.
type Book struct {
	Files fs.FS
	Main  string // the file with the metadata
	UID   string
	// Metadata has DAISY 3's names, such as dc:Title and dtb:narrator.
	Metadata []opf.Entry
	// Text is valid, and its references to files start from the root of Files. It is nil when the book is audio only.
	Text            *dtbook.Document
	Pars            []Par // in playing order
	Title           ncx.Label
	Authors         []ncx.Label
	Headings, Pages []Mark
	// Listed has the tables and other structures of an audio-only book that a list leads to, and that are no asides.
	Listed []Mark
	// Spoken has the names of structures that the book has sound for.
	Spoken   []ncx.Label
	Warnings []edition.Warning
}

// Par is a step of the book.
type Par struct {
	Element *dtbook.Node // of Text, or nil
	Clips   []smil.Clip
	Aside   *Aside // the innermost structure around it that a reader can skip
	File    string
	Line    int
}

// Aside is a structure that a reader can skip. Its pars share it.
type Aside struct {
	Name  string // in DTBook: pagenum, linenum, noteref, note, annotation, sidebar or prodnote
	Label string // its words, as far as an audio-only book has any
	Outer *Aside // the one that it lies in
	Note  *Aside // of a noteref
}

// Mark is an entry of the contents or of the list of pages.
type Mark struct {
	Par      int // the index of the par at which it starts
	Label    ncx.Label
	Depth    int    // of a heading, from 1
	PageType string // front, normal or special
	Class    string // of a listed structure
	Value    int    // a page's number, if its label does not tell
}

// Warn adds a warning; line is 0 when it has no one place.
func (b *Book) Warn(file string, line int, format string, args ...any) {
	b.Warnings = append(b.Warnings, edition.Warning{File: file, Line: line, Message: fmt.Sprintf(format, args...)})
}

// Lack warns that something of the book is missing.
func (b *Book) Lack(file string, line int, format string, args ...any) {
	b.Warn(file, line, format, args...)
	b.Warnings[len(b.Warnings)-1].Incomplete = true
}

// Tally counts the faults of one kind, so that a book with thousands gets one warning.
type Tally struct {
	first edition.Warning
	count int
}

// Add counts a fault.
func (t *Tally) Add(file string, line int, format string, args ...any) {
	if t.count++; t.count == 1 {
		t.first = edition.Warning{File: file, Line: line, Message: fmt.Sprintf(format, args...)}
	}
}

// Warnings returns the first fault with the number of the others, or nothing.
func (t *Tally) Warnings() []edition.Warning {
	if t.count == 0 {
		return nil
	}
	w := t.first
	if t.count > 1 {
		w.Message += fmt.Sprintf(" (and %s like it)", prose.Plural(t.count-1, "other"))
	}
	return []edition.Warning{w}
}

// Edition makes the edition, and uses b up. Its files are read from Files when they are written.
func (b *Book) Edition() (*edition.Edition, []edition.Warning, error) {
	if len(b.Pars) == 0 {
		return nil, nil, fmt.Errorf("%s: the book has nothing to play", b.Main)
	}
	e, names := &edition.Edition{Metadata: b.metadata(), AudioOnly: b.Text == nil}, assets.Names{}
	if b.Text != nil {
		gathered, err := assets.Gather(context.Background(), b.Text, b.Files)
		if err != nil {
			return nil, nil, err
		}
		e.Files, names, b.Warnings = gathered.Files, gathered.Names, append(b.Warnings, gathered.Warnings...)
	}
	e.Files = append(e.Files, b.takeRecordings(names)...)
	e.Cited = map[smil.Clip]edition.Place{}
	for _, par := range slices.Backward(b.Pars) {
		for _, clip := range par.Clips {
			e.Cited[clip] = edition.Place{File: par.File, Line: par.Line}
		}
	}
	b.sortMarks()
	var contents *edition.Contents
	if e.AudioOnly {
		if !slices.ContainsFunc(b.Pars, func(p Par) bool { return len(p.Clips) > 0 }) {
			return nil, nil, fmt.Errorf("%s: the book has neither text nor sound that can be read", b.Main)
		}
		var err error
		if contents, err = b.outline(e.Metadata); err != nil {
			return nil, nil, err
		}
	} else {
		contents = b.contents()
	}
	e.Text = b.Text
	e.Text.SetMeta("dtb:uid", e.UID)
	e.Text.SetMeta("dc:Title", cmp.Or(e.Text.Meta("dc:Title"), e.Title))
	cues := make([]edition.Cue, len(b.Pars))
	for i, par := range b.Pars {
		cues[i] = edition.Cue{Element: par.Element, Clips: par.Clips}
	}
	e.Timeline = edition.Arrange(e.Text, cues)
	contents.Title, contents.Authors = b.Title, b.Authors
	e.SetNavigation(contents)
	for _, label := range b.Spoken {
		if label.Audio.Src != "" {
			e.Labels[edition.Phrase{Text: label.Text, Language: label.Language}] = label.Audio
		}
	}
	return e, b.Warnings, nil
}

// sortMarks puts the marks in playing order, and gives words to those that have only sound.
func (b *Book) sortMarks() {
	for noun, marks := range map[string][]Mark{"Section": b.Headings, "Page": b.Pages} {
		slices.SortStableFunc(marks, func(a, b Mark) int { return a.Par - b.Par })
		for i := range marks {
			switch label := &marks[i].Label; {
			case label.Text != "":
			case marks[i].Value > 0:
				label.Text = fmt.Sprint(marks[i].Value)
			default:
				label.Text, label.Language = fmt.Sprintf("%s %d", noun, i+1), edition.LabelLanguage
			}
		}
	}
}
