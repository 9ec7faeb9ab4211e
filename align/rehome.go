package align

import (
	"context"
	"slices"

	"dtbkit/internal/parallel"
)

// recall puts back, for good, each recording that was moved and found no text there. It reports whether there was one.
func (a *aligner) recall(readings []reading) bool {
	order := slices.Clone(a.tape.order)
	usages := a.usages(readings)
	for sound, moved := range a.moved {
		if moved && usages[slices.Index(a.tape.order, sound)].isStray() {
			a.moved[sound], a.recalled[sound] = false, true
			order = slices.DeleteFunc(order, func(other int) bool { return other == sound })
			order = slices.Insert(order, slices.Index(order, sound-1)+1, sound)
		}
	}
	if slices.Equal(order, a.tape.order) {
		return false
	}
	a.tape = newTape(a.tracks, order, a.job.Cuts)
	return true
}

// rehome tries each short recording that found no text against the text that found no
// recording, as headings and the like are too short for windows. It reports whether any moved.
func (a *aligner) rehome(ctx context.Context, readings []reading) (bool, error) {
	const (
		longestStray = 60 * framesPerSecond
		reach        = 12      // slots at each end of a gap
		maxTrials    = 100_000 // of a stray against a gap, each a millisecond or less
		margin       = 25      // nats by which the best place must beat the next
	)
	usages := a.usages(readings)
	gaps, homes := a.gaps(usages), make([]home, len(usages))
	var strays []int
	for place, u := range usages {
		if !u.isStray() && u.first >= 0 {
			homes[place] = home{letter: u.first, known: true} // in slots, which sort as letters do
		} else if u.isStray() && u.sound <= longestStray && len(strays)*len(gaps) < maxTrials {
			strays = append(strays, place)
		}
	}
	if a.job.KeepOrder {
		return false, nil
	}
	err := parallel.Each(ctx, len(strays), func(i int) error {
		var best, second float32
		found := -1
		for _, g := range gaps {
			for _, part := range [][2]int{{g.first, min(g.end, g.first+2*reach)}, {max(g.first+2*reach, g.end-reach), g.end}} {
				gain, slot := a.try(strays[i], part[0], part[1])
				if second = max(second, min(gain, best)); gain > best {
					best, found = gain, slot
				}
			}
		}
		if best > second+margin {
			homes[strays[i]] = home{found, true, true}
		}
		return nil
	})
	return err == nil && a.rearrange(homes), err
}

// try returns what a recording gains by reading some of the slots from first to end, and the
// first that it reads. The gain is 0 unless they fit well and fill half of it.
func (a *aligner) try(place, first, end int) (gain float32, slot int) {
	if first >= end {
		return 0, 0
	}
	begin, last := a.tape.stepsOf(place)
	filled := 0
	// The pause on each side lets the search pass over the slots that it does not read.
	seg := segment{begin: max(0, begin-1), end: min(len(a.tape.steps), last+1), firstSlot: first, endSlot: end}
	for _, r := range slices.Backward(a.read(seg, corridor{text: a.text})) {
		if r.slot >= 0 && r.states != nil && r.firm > 0 && r.fit() < a.model.typical {
			gain, slot, filled = gain+r.asFiller-r.total, r.slot, filled+a.tape.soundIn(r.begin, r.end)
		}
	}
	if 2*filled < a.tape.soundIn(begin, last) {
		return 0, 0
	}
	return gain, slot
}
