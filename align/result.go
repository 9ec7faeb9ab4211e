package align

import (
	"cmp"
	"context"
	"slices"
	"time"

	"dtbkit/internal/parallel"
)

// result cuts the tape between the readings.
func (a *aligner) result(ctx context.Context) (*Result, error) {
	result := &Result{
		Units: make([]Placement, len(a.job.Units)), Order: a.tape.order, ReadAfter: a.readAfter(a.readings),
		Findings: a.standingFindings(), Moved: a.movedPassages(a.readings), Replaced: a.replaced,
	}
	readings := a.closeUpToPins(a.tape.withMusic(a.readings))
	cuts := slices.SortedFunc(slices.Values(a.job.Cuts), func(x, y Clip) int { return cmp.Compare(x.Begin, y.Begin) })
	begins, ends := a.edges(readings)
	previous := -1
	for i := range readings {
		r := &readings[i]
		if r.slot >= 0 && !a.isPickup(r) { // what else is said among the pick-ups ends the book
			previous = a.text.slots[r.slot].unit
		} else if r.slot == extraSpeech || r.slot == otherSound {
			for _, clip := range a.tape.clips(begins[i], ends[i], cuts) {
				result.Extra = append(result.Extra, Extra{clip, previous})
			}
		}
	}
	departures, err := parallel.Map(ctx, len(readings), func(i int) []Departure {
		r := &readings[i]
		if r.slot < 0 {
			return nil
		}
		placement := &result.Units[a.text.slots[r.slot].unit]
		placement.Clips, placement.Confidence = a.tape.clips(begins[i], ends[i], cuts), a.confidence(readings, i)
		if len(a.text.unitOf(r.slot).Words) > 0 {
			words := a.wordCuts(r, begins[i], ends[i])
			for w := range len(words) - 1 {
				placement.Words = append(placement.Words, a.tape.clips(words[w], words[w+1], cuts))
			}
			placement.WordConfidence = a.wordConfidence(r, placement.Confidence)
		}
		return a.departures(readings, i)
	})
	result.Departures = slices.Concat(departures...)
	slices.SortStableFunc(result.Departures, func(x, y Departure) int { return cmp.Compare(y.Confidence, x.Confidence) })
	return result, err
}

// closeUpToPins drops a scrap of extra speech between a unit and a pin, so that the unit's
// clip runs up to the pin: a producer who moves a cut a little means both of its sides.
func (a *aligner) closeUpToPins(readings []reading) (kept []reading) {
	const longestScrap = framesPerSecond
	for i, r := range readings {
		scrap := r.slot == extraSpeech && i > 0 && i+1 < len(readings) && readings[i+1].pin != nil &&
			r.end-r.begin <= longestScrap && a.tape.placeAt(readings[i-1].end-1) == a.tape.placeAt(r.begin)
		if r.slot == otherSound && i+1 < len(readings) && readings[i+1].pin != nil { // music that the pin takes in
			scrap = a.tape.position(readings[i+1].pin.Sound, readings[i+1].pin.Begin) <= a.tape.timeOf(r.begin)
		}
		if i > 0 && r.slot == otherSound && readings[i-1].pin != nil && readings[i-1].pin.End > 0 {
			scrap = scrap || a.tape.position(readings[i-1].pin.Sound, readings[i-1].pin.End) >= a.tape.timeOf(r.end)
		}
		if !scrap {
			kept = append(kept, r)
		}
	}
	return kept
}

// edges returns the position at which each reading's clip begins and ends.
func (a *aligner) edges(readings []reading) (begins, ends []time.Duration) {
	begins, ends = make([]time.Duration, len(readings)), make([]time.Duration, len(readings))
	for i, r := range readings {
		from := 0
		if i > 0 {
			from = readings[i-1].end
		}
		end, begin := a.tape.cutBetween(from, r.begin)
		if r.pin != nil {
			begin = a.tape.position(r.pin.Sound, r.pin.Begin)
			end = begin
		}
		if i > 0 && readings[i-1].pin != nil && readings[i-1].pin.End > 0 {
			if end = a.tape.position(readings[i-1].pin.Sound, readings[i-1].pin.End); r.pin == nil && a.tape.placeOf(int(end/frameTime)) == a.tape.placeAt(r.begin) {
				begin = end
			}
		}
		if begins[i] = begin; i > 0 {
			ends[i-1] = end
		} else if r.pin == nil && a.tape.placeOf(a.tape.frameOf(r.begin)) > 0 {
			begins[i] = 0 // earlier recordings hold no speech, and still play
		}
		if ends[i] = a.tape.timeOf(len(a.tape.steps)); r.pin != nil && r.pin.End > 0 {
			ends[i] = a.tape.position(r.pin.Sound, r.pin.End)
		}
	}
	// Next to a pin, the cuts that we chose give way.
	for i := len(readings) - 2; i >= 0; i-- {
		if ends[i] = min(ends[i], begins[i+1]); readings[i].pin == nil {
			begins[i] = max(0, min(begins[i], ends[i]-tickTime))
		}
	}
	for i := 1; i < len(readings); i++ {
		if readings[i].pin == nil && ends[i-1] <= begins[i-1] {
			ends[i-1] = min(ends[i], begins[i-1]+tickTime)
			begins[i] = max(begins[i], ends[i-1])
		}
	}
	return begins, ends
}

// readAfter returns, for each aside, the unit after which most of it is read, or -1.
func (a *aligner) readAfter(readings []reading) []int {
	steps := make([]int, len(a.text.copies)+1)
	for _, r := range readings {
		if r.slot >= 0 {
			steps[a.text.slots[r.slot].copy] += r.end - r.begin
		}
	}
	most, after := make([]int, len(a.job.Asides)), slices.Repeat([]int{-1}, len(a.job.Asides))
	for i, c := range a.text.copies {
		if steps[i+1] > most[c.aside] {
			most[c.aside], after[c.aside] = steps[i+1], c.after
		}
	}
	return after
}
