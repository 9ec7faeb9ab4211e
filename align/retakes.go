package align

import (
	"context"
	"slices"

	"dtbkit/internal/parallel"
)

// A later take must fit nearly as well as the earlier one: it must have retakeShare of its gain, and retakeSlack nats more.
// Lower, and a sentence that only resembles the one before it takes its place.
const retakeShare, retakeSlack = 0.55, 40

// preferLastTakes moves each unit that is read again in the extra speech after it to that later take.
func (a *aligner) preferLastTakes(ctx context.Context, readings []reading) ([]reading, error) {
	const mostTakes = 5
	tried := map[stretch]bool{}
	for range mostTakes {
		rivalled := make([][]int, len(readings))
		found, err := parallel.Map(ctx, len(readings), func(i int) []reading {
			if readings[i].slot != extraSpeech || tried[readings[i].stretch] {
				return nil
			}
			var take []reading
			take, rivalled[i] = a.laterTake(readings, i)
			return take
		})
		unsure := slices.Concat(rivalled...)
		for i, r := range readings {
			readings[i].rivalled = r.rivalled || slices.Contains(unsure, r.slot)
		}
		later := slices.Concat(found...)
		if err != nil || len(later) == 0 {
			return readings, err
		}
		again := a.text.unitsRead(later)
		for i, r := range readings {
			if tried[r.stretch] = true; r.slot >= 0 && again[a.text.slots[r.slot].unit] {
				readings[i] = r.asExtra()
			}
		}
		readings = a.readOnce(a.tape.overlay(readings, later))
	}
	return readings, nil
}

// laterTake returns the readings, in extra speech, of the units that are read just before it,
// and the slots that it reads too badly to tell.
func (a *aligner) laterTake(readings []reading, extra int) (take []reading, rivalled []int) {
	const longestRetake = 15 * 60 * framesPerSecond
	steps, first := a.tape.stepsAround(readings, span{extra, extra + 1}), extra
	steps.begin = max(steps.begin, steps.end-longestRetake)
	var slots []int
	earlier := map[int]*reading{}
	for heard := 0; first > 0 && heard < (steps.end-steps.begin)*5/4; first-- {
		if r := &readings[first-1]; r.slot >= 0 {
			slots, earlier[r.slot], heard = append(slots, r.slot), r, heard+r.end-r.begin
		}
	}
	if len(slots) == 0 {
		return nil, nil
	}
	slices.Reverse(slots)
	// Most extra speech is no retake, which the last two units alone show quickly.
	isHeard := func(r reading) bool { return r.slot >= 0 && r.gain() > retakeShare/2*earlier[r.slot].gain() }
	if len(slots) > 3 && !slices.ContainsFunc(a.reread(steps, slots[len(slots)-2:], false, nil), isHeard) {
		return nil, nil
	}
	again := a.reread(steps, slots, false, nil)
	if last := len(again) - 1; last >= 0 && again[last].slot == extraSpeech {
		again = again[:last]
	}
	// A narrator who goes back reads on from there, so the last unit must be among them, and none left out.
	var gain, earlierGain float32
	for i := range min(len(again), len(slots)) {
		r := again[len(again)-1-i]
		old := earlier[r.slot]
		if r.slot != slots[len(slots)-1-i] || r.states == nil || saysOtherWords(&r, old) {
			break
		}
		// A narrator stops before going back, and pauses between units as before.
		if a.tape.onsetCost(r.begin) > a.tape.onsetCost(old.begin)+runOnCost/2 {
			break
		}
		gain, earlierGain = gain+r.gain(), earlierGain+old.gain()
		if gain > movedBar.gain && fitsAgain(gain, earlierGain) && fitsAgain(r.gain(), old.gain()) && a.tape.onsetCost(r.begin) < runOnCost {
			take = again[len(again)-1-i:]
			// So few words, fitting worse, may be something else that only resembles them.
			take[0].rivalled = gain < 0.9*earlierGain && take[len(take)-1].end-r.begin < 3*framesPerSecond
		}
	}
	for _, r := range again[:len(again)-len(take)] {
		const rivalShare = 0.75
		near := r.slot == slots[len(slots)-1] || 4*r.sound > steps.end-steps.begin && r.sound > framesPerSecond
		if r.slot >= 0 && near && r.gain() > max(2*movedBar.gain, rivalShare*earlier[r.slot].gain()) && a.tape.onsetCost(r.begin) < runOnCost {
			rivalled = append(rivalled, r.slot)
		}
	}
	return take, rivalled
}

func fitsAgain(gain, earlier float32) bool {
	return gain > retakeShare*earlier+min(retakeSlack, earlier/4)
}

// saysOtherWords reports whether a take has a bad stretch that the earlier one lacks, and fits worse for it.
func saysOtherWords(take, earlier *reading) bool {
	return take.worst > earlier.worst+8+float32(take.sound)/12 && take.gain() < 0.9*earlier.gain()
}

// doubtTwins marks each reading whose speech fits an unread unit nearby about as well. Where a text
// says nearly the same thing twice, a mishap can shift a run of units onto each other's sound.
func (a *aligner) doubtTwins(ctx context.Context, readings []reading) error {
	const reach, asWell = 8, 0.85 // slots, and a share of the gain
	read := a.text.unitsRead(readings)
	return parallel.Each(ctx, len(readings), func(i int) error {
		r := &readings[i]
		if r.states == nil || a.quality(r) < fairQuality {
			return nil
		}
		own := a.text.slots[r.slot]
		for slot := max(0, r.slot-reach); slot <= min(len(a.text.slots)-1, r.slot+reach) && !r.rivalled; slot++ {
			other := a.text.slots[slot]
			if apart := other.end - other.first - (own.end - own.first); read[other.unit] || a.text.mayGoUnread(slot) || 3*max(apart, -apart) > own.end-own.first {
				continue
			}
			twin := a.fork(1).follow(stretch{slot, r.begin, r.end})
			r.rivalled = twin.gain() > asWell*r.gain()
		}
		return nil
	})
}
