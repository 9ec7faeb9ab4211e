package align

import (
	"context"
	"slices"

	"dtbkit/internal/parallel"
)

const (
	// dictionSample is how many units with numerals are tried in every language.
	dictionSample = 16
	// dictionGain is the least mean gain, in nats a unit, by which a language's numbers must beat digits that may be anything.
	dictionGain = 1
	// dictionBias is what a unit's own reading of its numerals must gain over the book's.
	dictionBias = 6
)

// costsIn returns, for each diction, what each of the readings would cost with its numerals said so.
func (a *aligner) costsIn(ctx context.Context, dictions []diction, readings []*reading) ([][]float32, error) {
	costs := make([][]float32, len(dictions))
	for d := range costs {
		costs[d] = make([]float32, len(readings))
	}
	return costs, parallel.Each(ctx, len(readings), func(i int) error {
		r := readings[i]
		s, unit := a.fork(r.end-r.begin), a.text.unitOf(r.slot)
		s.leeway = r.leeway
		var tried [][]letter
		for d, way := range dictions {
			unit.diction = way
			letters := spellUnit(unit)
			if same := slices.IndexFunc(tried, func(other []letter) bool { return slices.Equal(other, letters) }); same >= 0 {
				costs[d][i] = costs[same][i]
			} else if s.adopt(newScript([]Unit{unit}, nil)); len(s.text.slots) > 0 {
				trial := s.follow(stretch{0, r.begin, r.end})
				if costs[d][i] = trial.total; trial.states == nil {
					costs[d][i] = r.total + unitBeam
				}
			}
			tried = append(tried, letters)
		}
		return nil
	})
}

func (a *aligner) withNumerals(readings []reading) (found []*reading) {
	for i := range readings {
		if r := &readings[i]; r.states != nil && hasNumeral(a.text.unitOf(r.slot).Text) {
			found = append(found, r)
		}
	}
	return found
}

// chooseDiction lets the sound choose the language of the book's numerals, and how its years are read.
func (a *aligner) chooseDiction(ctx context.Context, readings []reading) error {
	// Numerals beside firm text lie where they seem to, and short units are quick to try.
	sample := slices.DeleteFunc(a.withNumerals(readings), func(r *reading) bool { return r.firm < 15 || r.end-r.begin > 20*framesPerSecond })
	count := min(dictionSample, len(sample))
	for i := range count {
		sample[i] = sample[i*len(sample)/count]
	}
	sample = sample[:count]
	best := func(dictions []diction, margin float32) (diction, error) {
		costs, err := a.costsIn(ctx, dictions, sample)
		totals := make([]float32, len(dictions))
		for d := 1; d < len(dictions); d++ {
			for i, cost := range costs[d] {
				const most = 25 // nats that one unit counts for
				totals[d] += margin + max(-most, min(most, cost-costs[0][i]))
			}
		}
		return dictions[slices.Index(totals, slices.Min(totals))], err
	}
	dictions := []diction{{}}
	for c := range countings {
		dictions = append(dictions, diction{uint8(c + 1), asCardinal}, diction{uint8(c + 1), inPairs})
	}
	var err error
	if a.diction, err = best(dictions, dictionGain); err != nil || a.diction.Counting == 0 {
		return err
	}
	a.diction, err = best(a.diction.variants()[:manners], 0)
	for i := range a.job.Units {
		a.job.Units[i].diction = a.diction
	}
	a.adopt(newScript(a.job.Units, a.job.Asides))
	return err
}

// variants returns d, the other manners of its language, and no language.
func (d diction) variants() []diction {
	all := []diction{d}
	for m := range manners {
		if m != d.Manner {
			all = append(all, diction{d.Counting, m})
		}
	}
	return append(all, diction{})
}

// refineDiction lets each unit's sound choose among the readings of its numerals.
func (a *aligner) refineDiction(ctx context.Context, readings []reading) error {
	if a.diction.Counting == 0 {
		return nil
	}
	numbered, dictions := a.withNumerals(readings), a.diction.variants()
	costs, err := a.costsIn(ctx, dictions, numbered)
	var changed []*reading
	for i, r := range numbered {
		best, lowest := 0, costs[0][i]-dictionBias
		for d := range dictions {
			if costs[d][i] < lowest {
				best, lowest = d, costs[d][i]
			}
		}
		if best > 0 {
			a.job.Units[a.text.slots[r.slot].unit].diction, changed = dictions[best], append(changed, r)
		}
	}
	if err != nil || len(changed) == 0 {
		return err
	}
	a.adopt(newScript(a.job.Units, a.job.Asides))
	return parallel.Each(ctx, len(changed), func(i int) error {
		*changed[i] = a.refollow(*changed[i])
		return nil
	})
}
