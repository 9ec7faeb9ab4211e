package align

import (
	"context"
	"slices"

	"dtbkit/internal/parallel"
)

// A unit beside speech with no text may take that in, as some of its letters fit anywhere by chance, and starting
// extra speech has a cost. So a poor first or last phrase must show that the unit needs it.

const (
	// A phrase is tried if it has this much voice, in steps, and this pause between it and the rest, in frames.
	// With less, a spoken "quote" or the hesitant first word of a sentence is taken off.
	shortestPeel, peelPause = 22, 12
	// A unit that fits worse without the phrase keeps it, and is doubtful if that is by less than peelDoubt of the phrase's par.
	peelDoubt = 0.2
)

// peel takes from each unit a first or last phrase without which its text fits as well.
func (a *aligner) peel(ctx context.Context, readings []reading) ([]reading, error) {
	patches, err := parallel.Map(ctx, len(readings), func(i int) patch {
		r, with := readings[i], []reading(nil)
		if r.states == nil || r.pin != nil || a.text.slots[r.slot].role.isOptional() || a.text.unitOf(r.slot).isLabel {
			return patch{span{i, i + 1}, readings[i : i+1]}
		}
		for _, atHead := range []bool{true, false} {
			if phrase, ok := a.peelOnce(&r, atHead); ok {
				with = append(with, reading{stretch: stretch{extraSpeech, phrase.begin, phrase.end}})
			}
		}
		with = append(with, r)
		slices.SortFunc(with, func(x, y reading) int { return x.begin - y.begin })
		return patch{span{i, i + 1}, with}
	})
	if err != nil {
		return nil, err
	}
	return patched(readings, patches), nil
}

// peelOnce tries the pauses from one end of a reading inward, as far as what lies outside them fits poorly.
func (a *aligner) peelOnce(r *reading, atHead bool) (peeled span, ok bool) {
	const mostTrials, poorPhrase = 4, 0.7
	// What is said for a sign or a number at the edge cannot be told from extra speech.
	const edgeStates = 8
	at := a.text.slots[r.slot]
	edge := a.text.kinds[max(at.first, at.end-edgeStates):at.end]
	if atHead {
		edge = a.text.kinds[at.first:min(at.end, at.first+edgeStates)]
	}
	if slices.ContainsFunc(edge, func(k kind) bool { return k == elastic || k == guessed || k > comma }) {
		return peeled, false
	}
	par, whole, best := a.parAt(r.begin), *r, float32(0)
	trials, gain := 0, float32(0)
	for k := range len(whole.costs) {
		step := whole.begin + k
		phrase, rest := span{whole.begin, step}, span{step, whole.end}
		if !atHead {
			step = whole.end - 1 - k
			phrase, rest = span{step, whole.end}, span{whole.begin, step}
		}
		if !isPause(a.tape.steps[step]) {
			gain -= costOf(whole.costs[step-whole.begin])
		}
		if a.tape.steps[step].pause < peelPause || trials == mostTrials {
			continue
		}
		phrase, rest = a.tape.trim(phrase), a.tape.trim(rest)
		sound := float32(a.tape.soundIn(phrase.begin, phrase.end))
		if gain > poorPhrase*par*sound || a.tape.voicedIn(phrase) < shortestPeel {
			continue
		}
		trials++
		without := a.fork(1).follow(stretch{whole.slot, rest.begin, rest.end})
		if without.states == nil || a.quality(&without) < fairQuality {
			continue
		}
		won := without.gain() - whole.gain()
		if won > best {
			without.rivalled = whole.rivalled
			*r, peeled, ok, best = without, phrase, true, won
		} else if !ok && won > -peelDoubt*par*sound {
			r.rivalled = true
		}
	}
	return peeled, ok
}
