package edition

import (
	"dtbkit/dtbook"
	"dtbkit/smil"
)

// WithRepeats returns the steps for a format in which an element may play more than once, as other producers'
// books play a note at each reference and again where it is printed. Extra sound that is just the clip
// of a unit becomes that unit, inside its note or sidebar, in steps that are marked Again.
func (p *Play) WithRepeats() []*Step {
	if len(p.edition.Extra) == 0 {
		return p.Steps
	}
	units := map[smil.Clip]*dtbook.Node{}
	for step := range p.Walk() {
		for _, clip := range step.Clips {
			if step.Element != nil && units[clip] == nil {
				units[clip] = step.Element
			}
		}
	}
	return withRepeats(p.Steps, units)
}

func withRepeats(steps []*Step, units map[smil.Clip]*dtbook.Node) (out []*Step) {
	for _, step := range steps {
		own := *step
		if own.Inner = withRepeats(step.Inner, units); own.Element == nil && units[own.Clips[0]] != nil {
			own.Element, own.Again = units[own.Clips[0]], true
		}
		var aside *dtbook.Node
		for e := own.Element; own.Again && e != nil && aside == nil; e = e.Parent {
			if s := StructureOf(e); s.Skippable && s.Escapable && e != own.Element {
				aside = e
			}
		}
		switch last := len(out) - 1; {
		case aside == nil:
			out = append(out, &own)
		case last >= 0 && out[last].Again && out[last].Element == aside && !own.opens(out[last]):
			out[last].Inner = append(out[last].Inner, &own)
		default:
			out = append(out, &Step{Element: aside, Inner: []*Step{&own}, Again: true})
		}
	}
	return out
}

// opens reports whether s is the first step of a structure once more.
func (s *Step) opens(structure *Step) bool {
	return len(structure.Inner) == 0 || structure.Inner[0].Clips[0] == s.Clips[0]
}
