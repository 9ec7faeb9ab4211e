// Package daisy202 writes an edition as a DAISY 2.02 book, and reads any producer's book into one.
//
// Such a book has no manifest. Its NCC is a flat list of headings, pages and skippable structures, each
// a link into a SMIL file, and the book plays in the order in which the NCC first mentions those files.
package daisy202

import (
	"fmt"
	"io"
	"maps"
	"path"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/assets"
	"dtbkit/internal/prose"
	opf "dtbkit/package"
	"dtbkit/smil"
)

// The fixed names in a book.
const (
	NCCFile    = "ncc.html"
	TextFile   = "content.html"
	masterFile = "master.smil"
	styleFile  = "style.css"
)

// writer puts files in a book. After a failure it does nothing.
type writer struct {
	*edition.Edition
	sink     edition.Sink
	names    assets.Names
	copied   map[string]string // the name in the book of each of the edition's files that is in it
	count    int               // of files
	warnings []edition.Warning
	err      error
}

// Write writes the book, and adds ids to its text. The warnings say what became of all that the format cannot hold.
func Write(e *edition.Edition, sink edition.Sink) ([]edition.Warning, error) {
	play, warnings, err := e.PlayAsWritten()
	if err != nil {
		return nil, err
	}
	if len(play.Elements) == 0 {
		return nil, fmt.Errorf("%s: the text has nothing to play", e.Text.Tree.Name)
	}
	w := &writer{Edition: e, sink: sink, names: assets.Names{}, copied: map[string]string{}, warnings: warnings}
	contents := play.Contents()
	l := layOut(play, contents)
	w.explain(l, contents)
	for _, p := range l.pars {
		for i := range p.clips {
			p.clips[i].Src = w.copy(p.clips[i].Src)
		}
	}
	entries := l.entries(contents)
	sections := l.divide(entries)
	if e.AudioOnly {
		l.pointAt(entries)
	} else {
		w.writeText(l, entries)
	}
	total := w.writeSMIL(sections)
	w.write(NCCFile, w.ncc(entries, total).WriteIndented)
	return w.warnings, w.err
}

func (w *writer) write(name string, fill func(io.Writer) error) {
	if w.count++; w.err == nil {
		w.err = w.sink.Write(name, fill)
	}
}

func (w *writer) file(name string) (edition.File, bool) {
	if at := slices.IndexFunc(w.Files, func(f edition.File) bool { return f.Name == name }); at >= 0 {
		return w.Files[at], true
	}
	return edition.File{}, false
}

// copy puts a file in the book's one folder, and returns its name there.
func (w *writer) copy(name string) string {
	if w.copied[name] != "" || w.err != nil {
		return w.copied[name]
	}
	f, ok := w.file(name)
	switch {
	case !ok:
		w.err = fmt.Errorf("the book needs %s, which is none of its files", name)
	case strings.HasPrefix(f.MediaType, "audio/") && f.MediaType != opf.TypeMP3 && f.MediaType != opf.TypeWAV:
		w.err = fmt.Errorf("%s is %s, and DAISY 2.02 takes only MP3 and WAV; encode it first", name, f.MediaType)
	default:
		f.Name = w.names.Reserve(path.Base(name), path.Ext(name))
		w.copied[name], w.count, w.err = f.Name, w.count+1, w.sink.Copy(f)
	}
	return w.copied[name]
}

// warn tells what became of some elements, if there are any. The format takes their number, with the noun.
func (w *writer) warn(elements []*dtbook.Node, noun, format string) {
	if len(elements) > 0 {
		w.warnings = append(w.warnings, edition.Warning{File: w.Text.Tree.Name, Line: elements[0].Line, Message: fmt.Sprintf(format, prose.Plural(len(elements), noun))})
	}
}

// explain tells how the book plays otherwise than the edition.
func (w *writer) explain(l *layout, contents *edition.Contents) {
	w.warn(l.moved, "note", "DAISY 2.02 plays a note straight after its reference, so %s moved there")
	var lineNumbers, deep []*dtbook.Node
	for _, p := range l.pars {
		if dtbook.Name(p.element) == "linenum" && len(p.clips) > 0 {
			lineNumbers = append(lineNumbers, p.element)
		}
	}
	w.warn(lineNumbers, "line number", "DAISY 2.02 cannot switch line numbers off, so %s will always play")
	for heading, depth := range edition.Flatten(contents.Headings) {
		if depth > deepest {
			deep = append(deep, heading.Start)
		}
	}
	w.warn(deep, "heading", "DAISY 2.02 has six levels, so %s below the sixth moved up to it")
	played := map[string]bool{}
	for _, p := range l.pars {
		for _, c := range p.clips {
			played[c.Src] = true
		}
	}
	for _, f := range w.Files {
		if !played[f.Name] && w.voicesLabels(f.Name) {
			w.warnings = append(w.warnings, edition.Warning{File: f.Name, Message: "this recording has only labels, for which DAISY 2.02 has no place; it was left out"})
		}
	}
}

func (w *writer) voicesLabels(name string) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(w.Labels)), func(clip smil.Clip) bool { return clip.Src == name })
}
