package edition

import (
	"iter"
	"slices"

	"dtbkit/dtbook"
	"dtbkit/smil"
)

// Step is a unit with its clips, a structure that a reader can leave with the steps in it, or sound with no text.
type Step struct {
	Element *dtbook.Node // nil for sound with no text
	Clips   []smil.Clip
	Inner   []*Step
	Chapter bool // it is the first step of a top level
	Again   bool // its element has another step, which is the one that references lead to
}

// Play is the order in which an edition plays.
type Play struct {
	Steps []*Step
	// Elements are those of all steps, inner ones too, as they begin.
	Elements []*dtbook.Node

	edition           *Edition
	played, displaced map[*dtbook.Node]bool
	// silent has the elements that were left out for having no sound, each with the element that plays next.
	silent      map[*dtbook.Node]*dtbook.Node
	pageNumbers []*dtbook.Node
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
	for _, element := range p.Elements {
		if dtbook.Name(element) == "pagenum" {
			p.pageNumbers = append(p.pageNumbers, element)
		}
	}
	return p
}

// PlaySound is Play without the steps that have no sound, for a book that leaves out its text. In its contents,
// a page whose number nobody read starts at the next sound, and a section that nobody read is missing.
func (e *Edition) PlaySound() *Play {
	p := e.Play()
	p.Steps, p.silent = p.sounding(p.Steps), map[*dtbook.Node]*dtbook.Node{}
	all := p.Elements
	p.Elements = slices.DeleteFunc(slices.Clone(all), func(element *dtbook.Node) bool { return !p.played[element] })
	if len(p.Elements) == 0 {
		return p
	}
	next := p.Elements[len(p.Elements)-1]
	for _, element := range slices.Backward(all) {
		if p.played[element] {
			next = element
		} else {
			p.silent[element] = next
		}
	}
	return p
}

func (p *Play) sounding(steps []*Step) (kept []*Step) {
	chapter := false
	for _, step := range steps {
		chapter, step.Inner = chapter || step.Chapter, p.sounding(step.Inner)
		if len(step.Clips)+len(step.Inner) == 0 {
			delete(p.played, step.Element)
			continue
		}
		kept, step.Chapter, chapter = append(kept, step), chapter, false
	}
	return kept
}

// Walk yields every step, inner ones too, as they begin.
func (p *Play) Walk() iter.Seq[*Step] { return (&Step{Inner: p.Steps}).Below() }

// Below yields the steps within s, as they begin.
func (s *Step) Below() iter.Seq[*Step] {
	return func(yield func(*Step) bool) { s.below(yield) }
}

func (s *Step) below(yield func(*Step) bool) bool {
	for _, inner := range s.Inner {
		if !yield(inner) || !inner.below(yield) {
			return false
		}
	}
	return true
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
	structure := StructureOf(e)
	escapable := structure.Escapable
	if !isUnit && !escapable && !structure.Skippable { // validators want every structure played, even a hidden one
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
	for _, child := range inOrder(e) {
		if !p.displaced[child] {
			out = p.element(out, child)
		}
	}
	return out
}

// inOrder returns the child elements of e as they play: a table's foot after its rows, and nothing of a formula.
func inOrder(e *dtbook.Node) []*dtbook.Node {
	if dtbook.Name(e) == "math" {
		return nil
	}
	children := slices.Collect(e.Elements())
	if at := slices.IndexFunc(children, func(child *dtbook.Node) bool { return dtbook.Name(child) == "tfoot" }); at >= 0 {
		return slices.Concat(children[:at], children[at+1:], children[at:at+1])
	}
	return children
}
