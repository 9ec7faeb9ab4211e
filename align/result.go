package align

import (
	"cmp"
	"slices"
	"time"
)

// result cuts the tape between the readings.
func (a *aligner) result(readings []reading, findings []Finding) *Result {
	result := &Result{Units: make([]Placement, len(a.job.Units)), Order: a.tape.order, Findings: findings}
	readings, result.ReadAfter = a.chooseCopies(readings)
	readings = a.closeUpToPins(readings)
	cuts := slices.SortedFunc(slices.Values(a.job.Cuts), func(x, y Clip) int { return cmp.Compare(x.Begin, y.Begin) })
	begins, ends := a.edges(readings)
	previous := -1
	for i := range readings {
		r := &readings[i]
		clips := a.tape.clips(begins[i], ends[i], cuts)
		if r.slot == extraSpeech {
			for _, clip := range clips {
				result.Extra = append(result.Extra, Extra{clip, previous})
			}
			continue
		}
		previous = a.text.slots[r.slot].unit
		placement := Placement{Clips: clips, Confidence: a.confidence(readings, i)}
		if len(a.job.Units[previous].Words) > 0 {
			words := a.wordCuts(r, begins[i], ends[i])
			for w := range len(words) - 1 {
				placement.Words = append(placement.Words, a.tape.clips(words[w], words[w+1], cuts))
			}
		}
		result.Units[previous] = placement
	}
	return result
}

// closeUpToPins drops a scrap of extra speech between a unit and a pin, so that the unit's
// clip runs up to the pin: a producer who moves a cut a little means both of its sides.
func (a *aligner) closeUpToPins(readings []reading) (kept []reading) {
	const longestScrap = framesPerSecond
	for i, r := range readings {
		scrap := r.slot == extraSpeech && i > 0 && i+1 < len(readings) && readings[i+1].pin != nil &&
			r.end-r.begin <= longestScrap && a.tape.placeAt(readings[i-1].end-1) == a.tape.placeAt(r.begin)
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
		if begins[i] = begin; i > 0 {
			ends[i-1] = end
		} else if r.pin == nil && a.tape.placeOf(a.tape.frameOf(r.begin)) > 0 {
			begins[i] = 0 // earlier recordings hold no speech, and still play
		}
		ends[i] = a.tape.timeOf(len(a.tape.steps))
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

// chooseCopies keeps, of an aside that was found in several places, the copy that fits best.
// The other readings become speech with no text, which is then joined where it adjoins.
func (a *aligner) chooseCopies(readings []reading) (kept []reading, readAfter []int) {
	gains := map[int]float32{}
	for _, r := range readings {
		if r.slot >= 0 {
			gain := r.asFiller - r.total
			if r.pin != nil {
				gain = unreachable
			}
			gains[a.text.slots[r.slot].copy] += gain
		}
	}
	chosen, readAfter := make([]int, len(a.job.Asides)), slices.Repeat([]int{-1}, len(a.job.Asides))
	for i, c := range a.text.copies {
		if gain, read := gains[i+1]; read && (chosen[c.aside] == 0 || gain > gains[chosen[c.aside]]) {
			chosen[c.aside], readAfter[c.aside] = i+1, c.after
		}
	}
	for _, r := range readings {
		if r.slot >= 0 {
			if at := a.text.slots[r.slot].copy; at > 0 && chosen[a.text.copies[at-1].aside] != at {
				r = reading{stretch: stretch{slot: extraSpeech, begin: r.begin, end: r.end}}
			}
		}
		if last := len(kept) - 1; r.slot == extraSpeech && last >= 0 && kept[last].slot == extraSpeech {
			kept[last].end = r.end
		} else {
			kept = append(kept, r)
		}
	}
	return kept, readAfter
}
