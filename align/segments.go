package align

import (
	"context"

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
}

// divide cuts the tape into segments that can be searched apart, at safe places.
func (a *aligner) divide(ctx context.Context) ([]segment, error) {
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
	seams, reached := []seam(nil), 0
	for _, s := range found {
		if s.slot > reached {
			seams, reached = append(seams, s), s.slot
		}
	}

	var segments []segment
	from := seam{}
	for _, to := range append(seams, seam{step: len(a.tape.steps), slot: len(a.text.slots)}) {
		segments = append(segments, segment{begin: from.step, end: to.step, firstSlot: from.slot, endSlot: to.slot})
		from = to
	}
	return segments, nil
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
