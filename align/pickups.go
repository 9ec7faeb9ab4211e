package align

import (
	"context"
	"slices"
)

// takePickups finds the units that the pick-up recordings read, and lets the last reading of each replace those before it.
func (a *aligner) takePickups(ctx context.Context) error {
	const rounds = 16 // each finds, in one stretch of speech, only sentences in the text's order
	var found []reading
	for place := len(a.tracks) - a.job.Pickups; place < len(a.tracks); place++ {
		if begin, end := a.tape.stepsOf(place); a.tape.soundIn(begin, end) > 0 {
			steps := a.tape.trim(span{begin, end})
			found = append(found, reading{stretch: stretch{extraSpeech, steps.begin, steps.end}})
		}
	}
	if len(found) == 0 {
		return nil
	}
	opening, tried := found[0].begin-1, map[span]bool{}
	slots := a.text.printed(func(int) bool { return true })
	for range rounds {
		var trials []span
		for i, r := range found {
			if steps := a.tape.stepsAround(found, span{i, i + 1}); r.slot == extraSpeech {
				trials = append(trials, a.tape.divide(span{max(opening, steps.begin), steps.end}, longestTrial/2)...)
			}
		}
		passages, err := a.findPassages(ctx, untried(trials, tried), slots, pickupBar)
		if err != nil {
			return err
		}
		if len(passages) == 0 {
			break
		}
		var more []reading
		for _, p := range passages {
			more = append(more, p.readings...)
		}
		found = a.tape.overlay(found, more)
	}
	found = a.fillUnread(found, opening)
	all, last := slices.Concat(a.readings, found), map[int]int{}
	for i, r := range all {
		if r.slot < 0 {
			continue
		}
		unit := a.text.slots[r.slot].unit
		if earlier, again := last[unit]; again {
			all[i].slot = all[earlier].slot                                                     // a note stays where it was read
			if was := all[earlier]; a.tape.voicedIn(span{was.begin, was.end}) >= shortestWord { // not if it was cut away
				a.replaced = append(a.replaced, unit)
			}
			all[earlier] = reading{stretch: stretch{replaced, all[earlier].begin, all[earlier].end}}
		}
		last[unit] = i
	}
	slices.Sort(a.replaced)
	a.readings, a.replaced = all, slices.Compact(a.replaced)
	return nil
}

// isPickup reports whether a reading lies in a pick-up recording.
func (a *aligner) isPickup(r *reading) bool {
	return a.tape.placeAt(r.begin) >= len(a.tracks)-a.job.Pickups
}

// fillUnread gives a pick-up that matched nothing to an unread unit, if that takes all of it and fits at all.
// Unread text is what a narrator is likeliest to be asked for, and the model may never have heard its words. The unit will be doubtful.
func (a *aligner) fillUnread(found []reading, opening int) []reading {
	const shortest, leastGain = 3 * framesPerSecond / 2, 15
	read := a.text.unitsRead(slices.Concat(a.readings, found))
	for i, r := range found {
		slots := a.text.printed(func(unit int) bool { return !read[unit] && a.text.units[unit].Role == Sentence })
		if r.slot != extraSpeech || r.end-r.begin < shortest || len(slots) == 0 || len(slots) > fewSlots {
			continue
		}
		steps := a.tape.stepsAround(found, span{i, i + 1})
		if heard := a.reread(span{max(opening, steps.begin), steps.end}, slots, false, nil); len(heard) == 1 && heard[0].gain() > leastGain {
			heard[0].rivalled = true
			found[i], read[a.text.slots[heard[0].slot].unit] = heard[0], true
		}
	}
	return found
}
