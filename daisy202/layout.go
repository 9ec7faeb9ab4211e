package daisy202

import (
	"slices"
	"strconv"
	"time"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/smil"
)

// The values of system-required, which lets a reader switch a par off.
const (
	pagesOn     = "pagenumber-on"
	notesOn     = "footnote-on"
	sidebarsOn  = "sidebar-on"
	prodnotesOn = "prodnote-on"
)

var switches = map[string]string{"pagenum": pagesOn, "note": notesOn, "annotation": notesOn, "sidebar": sidebarsOn, "prodnote": prodnotesOn}

// noteGap is the widest gap between the clips of one par. Thorium loses the clips after a wider one.
const noteGap = 500 * time.Millisecond

// par is a step of the book.
type par struct {
	index    int
	element  *dtbook.Node // nil for speech without text
	clips    []clip
	required string
	paired   bool   // it is a note, in a seq with the par of its reference
	file     string // its SMIL file
	text     string // what its text element points at
}

func (p *par) id() string   { return "par" + strconv.Itoa(p.index+1) }
func (p *par) href() string { return p.file + "#" + p.id() }

// clip is sound in a par. One par holds a whole note, so its clips remember their own units.
type clip struct {
	smil.Clip
	ofNote bool
	unit   *dtbook.Node // nil for speech without text
}

// layout flattens the steps of an edition into a row of pars.
type layout struct {
	pars    []*par
	starts  map[*dtbook.Node]*par
	waiting []*dtbook.Node // elements that start at the next par
	asides  []aside
	moved   []*dtbook.Node // the notes that had to leave their place

	calls  map[*dtbook.Node]*edition.Step // for a reference, the note that it takes along
	called map[*dtbook.Node]bool
}

// aside is a note, sidebar or producer's note that can be skipped, with the index of the par that its entry leads to.
type aside struct {
	element *dtbook.Node
	par     int
}

func layOut(play *edition.Play, contents *edition.Contents) *layout {
	l := &layout{
		starts: map[*dtbook.Node]*par{}, calls: map[*dtbook.Node]*edition.Step{},
		called: map[*dtbook.Node]bool{},
	}
	steps := play.WithRepeats()
	l.planNotes(slices.Collect((&edition.Step{Inner: steps}).Below()), contents)
	l.steps(steps, "")
	return l
}

// planNotes gives each note to its first reference. A note stays where it is if a section or a page starts in it,
// so that those keep their order.
func (l *layout) planNotes(all []*edition.Step, contents *edition.Contents) {
	starts := map[*dtbook.Node]bool{}
	for entry := range edition.Flatten(slices.Concat(contents.Headings, contents.Pages)) {
		starts[entry.Start] = true
	}
	notes, inNote := map[string]*edition.Step{}, map[*edition.Step]bool{}
	for _, step := range all {
		if !dtbook.IsNote(step.Element) {
			continue
		}
		stays := starts[step.Element]
		for inner := range step.Below() {
			inNote[inner], stays = true, stays || starts[inner.Element]
		}
		if !stays && !step.Again {
			notes[step.Element.Attr("id")] = step
		}
	}
	for i, step := range all {
		id := dtbook.NoteID(step.Element)
		note := notes[id]
		if id == "" || note == nil || inNote[step] || step.Again {
			continue
		}
		if delete(notes, id); i+1 < len(all) && all[i+1].Element == note.Element {
			continue
		}
		l.calls[step.Element], l.called[note.Element], l.moved = note, true, append(l.moved, note.Element)
	}
}

func (l *layout) begin(step *edition.Step) {
	if !step.Again {
		l.waiting = append(l.waiting, step.Element)
	}
}

func (l *layout) add(e *dtbook.Node, required string) *par {
	p := &par{index: len(l.pars), element: e, required: required}
	for _, started := range l.waiting {
		l.starts[started] = p
	}
	l.pars, l.waiting = append(l.pars, p), nil
	return p
}

func (l *layout) steps(steps []*edition.Step, required string) {
	for _, step := range steps {
		switch {
		case l.called[step.Element] && !step.Again:
		case dtbook.IsNote(step.Element):
			l.note(step)
		default:
			l.step(step, required)
		}
	}
}

func (l *layout) step(step *edition.Step, required string) {
	e := step.Element
	if s := edition.StructureOf(e); s.Skippable && switches[s.Name] != "" {
		if required = switches[s.Name]; s.Name != "pagenum" {
			l.asides = append(l.asides, aside{e, len(l.pars)})
		}
	}
	first := len(l.pars)
	l.begin(step)
	var p *par
	for i, c := range step.Clips {
		if i == 0 || !runsOn(step.Clips[i-1], c, 0) {
			p = l.add(e, required)
		}
		p.clips = append(p.clips, clip{Clip: c})
	}
	if l.steps(step.Inner, required); len(l.pars) == first {
		l.add(e, required)
	}
	if note := l.calls[e]; note != nil && !step.Again {
		l.note(note)
	}
}

func runsOn(before, next smil.Clip, gap time.Duration) bool {
	return next.Src == before.Src && next.Begin >= before.End && next.Begin <= before.End+gap
}

// note lays a note out as one par, or as several where its sound is broken.
func (l *layout) note(note *edition.Step) {
	first, entry := len(l.pars), len(l.asides)
	l.asides = append(l.asides, aside{note.Element, first})
	l.begin(note)
	var open *par
	var visit func(*edition.Step)
	visit = func(step *edition.Step) {
		for _, c := range step.Clips {
			if open == nil || !runsOn(open.clips[len(open.clips)-1].Clip, c, noteGap) {
				open = l.add(note.Element, notesOn)
			}
			open.clips = append(open.clips, clip{c, len(note.Inner) > 0, step.Element})
		}
		for _, inner := range step.Inner {
			if dtbook.Name(inner.Element) == "pagenum" || dtbook.IsNote(inner.Element) {
				l.steps([]*edition.Step{inner}, "")
				open = nil
			} else {
				visit(inner)
			}
		}
	}
	if visit(note); !slices.ContainsFunc(l.pars[first:], func(p *par) bool { return p.element == note.Element }) {
		l.add(note.Element, notesOn)
	}
	for inner := range note.Below() {
		if l.starts[inner.Element] == nil && !note.Again {
			l.starts[inner.Element] = l.pars[first]
		}
	}
	if id := note.Element.Attr("id"); first > 0 && id != "" && dtbook.NoteID(l.pars[first-1].element) == id && l.pars[first].element == note.Element {
		l.pars[first].paired, l.asides[entry].par = true, first-1
	}
}
