package align

import (
	"math"
	"slices"
)

// DepartureKind says how a narrator left the text.
type DepartureKind string

// The kinds of departure.
const (
	Skipped  DepartureKind = "skipped"
	Added    DepartureKind = "added"
	Changed  DepartureKind = "changed"
	Repeated DepartureKind = "repeated"
)

// Departure is a place inside a unit where the narrator seems to have left the text.
type Departure struct {
	Kind DepartureKind
	Unit int
	// From and To bound the words concerned in the unit's Text, in bytes. For Added, they are the word before.
	From, To int
	Clip
	// Confidence, from 0 to 1, ranks departures.
	Confidence float64
}

// lapseKinds are the rows of lapseWeights.
var lapseKinds = [...]DepartureKind{Changed, Skipped, Added}

// judge returns the likeliest kind of a lapse, and the confidence that it is a departure at all. Half is the least that is listed.
func (s *scene) judge() (DepartureKind, float64) {
	var odds [len(lapseKinds)]float64
	for k := range odds {
		odds[k] = math.Exp(weigh(lapseWeights[k][:], s.signs[:]))
	}
	all := odds[0] + odds[1] + odds[2]
	return lapseKinds[slices.Index(odds[:], slices.Max(odds[:]))], all / (1 + all)
}

// weigh sums signs by their weights, of which the last is a constant.
func weigh(weights, signs []float32) float64 {
	sum := weights[len(signs)]
	for i, sign := range signs {
		sum += float32(weights[i] * sign)
	}
	return float64(sum)
}

// departures returns the places in a reading, and at its edges, where the narrator seems to have left the text.
func (a *aligner) departures(readings []reading, i int) (found []Departure) {
	r := &readings[i]
	scenes, offsets := a.scenes(r)
	for _, s := range scenes {
		kind, confidence := s.judge()
		if confidence < 0.5 || a.habits.isHabit(s.main) {
			continue
		}
		steps, states := span{r.begin + s.begin, r.begin + s.end}, span{s.words[0].states.begin, s.words[len(s.words)-1].states.end}
		if kind == Added {
			added := a.longestBetweenWords(r, s.span)
			states = span{int(r.states[added.begin]), int(r.states[added.begin])}
			if again, ok := a.repeated(r.slot, span{r.begin + added.begin, r.begin + added.end}); ok {
				kind, states = Repeated, again
			}
		}
		found = a.note(found, r, kind, offsets, states, steps, confidence)
	}
	for _, side := range []int{i - 1, i + 1} {
		if side >= 0 && side < len(readings) && readings[side].slot == extraSpeech && r.states != nil && !a.isPickup(r) {
			found = a.noteBeside(found, r, &readings[side])
		}
	}
	return found
}

func (a *aligner) note(found []Departure, r *reading, kind DepartureKind, offsets []int, states, steps span, confidence float64) []Departure {
	d := Departure{Kind: kind, Unit: a.text.slots[r.slot].unit, Confidence: confidence}
	d.From, d.To = textOf(a.text.unitOf(r.slot).Text, offsets, states)
	clips := a.tape.clips(a.tape.timeOf(steps.begin), a.tape.timeOf(steps.end-1)+frameTime, nil)
	if len(clips) == 0 {
		return found
	}
	d.Clip = clips[0]
	return append(found, d)
}

// noteBeside adds a departure for extra speech that says part of a unit again, or that runs on from its last word.
func (a *aligner) noteBeside(found []Departure, r, extra *reading) []Departure {
	// The search has set this speech apart, so all that is in doubt is whether it matters.
	const longest, repeatConfidence, runOnConfidence = 8 * framesPerSecond, 0.8, 0.6
	at, steps := a.text.slots[r.slot], span{extra.begin, extra.end}
	if steps.end-steps.begin > longest || at.role.isOptional() || r.firm < framesPerSecond || a.tape.placeAt(steps.begin) != a.tape.placeAt(r.begin) {
		return found
	}
	offsets := stateOffsets(a.text.unitOf(r.slot))
	if again, ok := a.repeated(r.slot, steps); ok {
		if 10*(again.end-again.begin) > 9*len(offsets) {
			return found // an earlier take of the whole
		}
		return a.note(found, r, Repeated, offsets, again, steps, repeatConfidence)
	}
	last := span{len(offsets) - 1, len(offsets) - 1}
	if extra.begin >= r.end && a.tape.onsetCost(extra.begin) >= runOnCost && 2*(steps.end-steps.begin) < longest && !isMarked(a.text.unitOf(r.slot).Text, offsets, last) {
		return a.note(found, r, Added, offsets, last, steps, runOnConfidence)
	}
	return found
}

// longestBetweenWords returns the longest run of a reading's steps, within some, that stays in one state: where words were put in.
func (a *aligner) longestBetweenWords(r *reading, within span) (longest span) {
	kinds := a.text.kinds[a.text.slots[r.slot].first:]
	worth := func(s span) int {
		if s.end > s.begin && isGap(kinds[r.states[s.begin]]) {
			return 3 * (s.end - s.begin)
		}
		return s.end - s.begin
	}
	for first, end := within.begin, within.begin; first < within.end; first = end {
		for end < within.end && r.states[end] == r.states[first] {
			end++
		}
		if worth(span{first, end}) > worth(longest) {
			longest = span{first, end}
		}
	}
	return longest
}

// repeated returns the states of a slot that some steps read, if they do read a part of it.
func (a *aligner) repeated(slot int, steps span) (states span, ok bool) {
	const shortest = framesPerSecond / 2
	if steps = a.tape.trim(steps); steps.end-steps.begin < shortest {
		return states, false
	}
	s := a.fork(1)
	s.leeway, s.anywhere = true, true
	r := s.follow(stretch{slot, steps.begin, steps.end})
	if r.states == nil || a.quality(&r) < poorQuality+chanceQuality(r.sound) || 2*r.added > r.sound {
		return states, false
	}
	return span{int(r.states[0]), int(r.states[len(r.states)-1]) + 1}, true
}
