package align

import (
	"cmp"
	"context"
	"slices"

	"dtbkit/internal/parallel"
)

const (
	// segmentSteps is the wanted length of a segment. Shorter ones spend more on finding their seams.
	segmentSteps = 6 * 60 * framesPerSecond
	// probeSteps is how far a trial search reaches on each side of a seam, to settle on the true path.
	probeSteps = 20 * framesPerSecond
)

// seam is a step at which the path is known to stand before a slot.
type seam struct {
	step, slot int
	pin        *Pin
}

// divide cuts the tape into segments that can be searched apart: at every pin, and at safe places between.
func (a *aligner) divide(ctx context.Context) ([]segment, error) {
	pinned, err := a.pinSeams()
	if err != nil {
		return nil, err
	}
	a.anchors = slices.DeleteFunc(a.anchors, func(at anchor) bool {
		return contradicts(pinned, seam{step: at.step, slot: a.text.slotAt(at.letter)}, 0)
	})
	var sites []int
	for i, last := 2, 0; i+2 < len(a.anchors); i++ {
		unbroken := a.anchors[i+2].window-a.anchors[i-2].window == 4
		if step := a.anchors[i].step; unbroken && step-last >= segmentSteps && step+probeSteps <= len(a.tape.steps) {
			sites, last = append(sites, step), step
		}
	}
	found, err := parallel.Map(ctx, len(sites), func(i int) seam { return a.probe(sites[i]) })
	if err != nil {
		return nil, err
	}
	seams, reached := slices.Clone(pinned), 0
	for _, s := range found {
		if s.slot > reached && !contradicts(pinned, s, 2*probeSteps) {
			seams, reached = append(seams, s), s.slot
		}
	}
	slices.SortStableFunc(seams, func(x, y seam) int { return cmp.Compare(x.slot, y.slot) })

	var segments []segment
	from := seam{}
	for _, to := range append(seams, seam{step: len(a.tape.steps), slot: len(a.text.slots)}) {
		segments = append(segments, segment{begin: from.step, end: to.step, firstSlot: from.slot, endSlot: to.slot, pin: from.pin})
		from = to
	}
	return segments, nil
}

// contradicts reports whether s is out of order with a pin, or within margin steps of one.
func contradicts(pinned []seam, s seam, margin int) bool {
	return slices.ContainsFunc(pinned, func(p seam) bool {
		if s.slot < p.slot {
			return s.step > p.step-margin
		}
		return s.step < p.step+margin || margin > 0 && s.slot == p.slot
	})
}

// probe searches around a step, and returns the seam between the two well-fitting
// neighbours nearest to it, or the zero seam.
func (a *aligner) probe(around int) (best seam) {
	distance := func(step int) int { return max(step-around, around-step) }
	readings := a.read(segment{begin: around - probeSteps, end: around + probeSteps, loose: true}, a.corridor())
	for i := 1; i < len(readings); i++ {
		before, after := &readings[i-1], &readings[i]
		if before.slot >= 0 && after.slot == before.slot+1 && a.fitsWell(before) && a.fitsWell(after) &&
			a.text.slots[after.slot].copy == 0 && distance(after.begin) < distance(best.step) {
			best = seam{step: before.end, slot: after.slot}
		}
	}
	return best
}

func (a *aligner) fitsWell(r *reading) bool {
	const enoughSteps = 30
	return r.firm >= enoughSteps && r.fit() < a.model.typical+fillerMargin/2
}

// pinSeams returns the pins in playing order. The pin of a unit that has several slots takes the
// one nearest to where the anchors put its time.
func (a *aligner) pinSeams() ([]seam, error) {
	var seams []seam
	for i := range a.job.Pins {
		pin := &a.job.Pins[i]
		s := seam{step: a.tape.stepAt(frameAt(a.tape.position(pin.Sound, pin.Begin))), slot: -1, pin: pin}
		if s.step > 0 && a.tape.steps[s.step-1].pause > 0 {
			s.step-- // the pause belongs with the pin, and tells the search that speech starts after it
		}
		floor, ceiling := a.corridor().at(s.step)
		distance := func(slot int) int { return max(2*slot-floor-ceiling, floor+ceiling-2*slot) }
		for slot, at := range a.text.slots {
			if at.unit == pin.Unit && (s.slot < 0 || distance(slot) < distance(s.slot)) {
				s.slot = slot
			}
		}
		if s.slot >= 0 {
			seams = append(seams, s)
		}
	}
	slices.SortStableFunc(seams, func(x, y seam) int { return cmp.Compare(x.slot, y.slot) })
	for i := 1; i < len(seams); i++ {
		earlier, later := *seams[i-1].pin, *seams[i].pin
		if a.tape.position(earlier.Sound, earlier.Begin) >= a.tape.position(later.Sound, later.Begin) {
			return nil, &PinError{earlier, later}
		}
	}
	return seams, nil
}
