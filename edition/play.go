package edition

import (
	"dtbkit/dtbook"
	"dtbkit/smil"
)

// Step is a unit with its clips, a structure that a reader can leave with the steps in it, or sound with no text.
type Step struct {
	Element *dtbook.Node // nil for sound with no text
	Clips   []smil.Clip
	Inner   []*Step
	Chapter bool // it is the first step of a top level
}

// Play is the order in which an edition plays.
type Play struct {
	Steps []*Step
	// Elements are those of all steps, inner ones too, as they begin.
	Elements []*dtbook.Node

	edition           *Edition
	played, displaced map[*dtbook.Node]bool
	// pending is extra sound that waits to go before the next step, so
	// that it lands outside the note or table which the unit before it ended.
	pending []smil.Clip
}

// Play lays the edition out in the order of its text, with each note where it is read.
func (e *Edition) Play() *Play {
	p := &Play{edition: e, played: map[*dtbook.Node]bool{}, displaced: map[*dtbook.Node]bool{}, pending: e.Extra[nil]}
	for _, notes := range e.NotesAfter {
		for _, note := range notes {
			p.displaced[note] = true
		}
	}
	p.Steps = p.flush(p.element(nil, e.Text.Book()))
	return p
}

func (p *Play) flush(out []*Step) []*Step {
	for _, clip := range p.pending {
		out = append(out, &Step{Clips: []smil.Clip{clip}})
	}
	p.pending = nil
	return out
}

// element appends the steps of e to out.
func (p *Play) element(out []*Step, e *dtbook.Node) []*Step {
	clips, isUnit := p.edition.Clips[e]
	escapable := StructureOf(e).Escapable
	if !isUnit && !escapable {
		first := len(out) + len(p.pending)
		if out = p.children(out, e); dtbook.IsLevel(e) && !dtbook.IsLevel(e.Parent) && first < len(out) {
			out[first].Chapter = true
		}
		return out
	}
	step := &Step{Element: e, Clips: clips}
	out, p.Elements, p.played[e] = append(p.flush(out), step), append(p.Elements, e), true
	if p.pending = p.edition.Extra[e]; escapable {
		step.Inner = p.children(nil, e)
	}
	for _, note := range p.edition.NotesAfter[e] {
		out = p.element(out, note)
	}
	if !escapable {
		out = p.children(out, e) // an extension's element may hold page numbers beside its own text
	}
	return out
}

func (p *Play) children(out []*Step, e *dtbook.Node) []*Step {
	for child := range e.Elements() {
		if !p.displaced[child] && dtbook.Name(e) != "math" {
			out = p.element(out, child)
		}
	}
	return out
}
