package align

import (
	"math"
	"slices"
)

// wordConfidence returns the confidence of each word of a reading's unit: the unit's, less the doubt about the word's own edges.
// A word that fits worse than no text at all has taken its neighbours' sound, or left its own to them.
func (a *aligner) wordConfidence(r *reading, ofUnit float64) []float64 {
	const (
		// The log odds that a word is misplaced, at a cost of nothing, and for each nat a step beyond that.
		baseRisk, riskPerNat = -6, 3.2
		// A neighbour's cost counts this much less, and a word that was left out costs this much.
		ofPrevious, ofNext, leftOut = 0.6, 1.6, 3
	)
	unit := a.text.unitOf(r.slot)
	costs := slices.Repeat([]float32{-unreachable}, len(unit.Words)+2)
	if r.states != nil {
		offsets := stateOffsets(unit)
		for _, w := range a.text.spokenWords(r) {
			word, _ := slices.BinarySearch(unit.Words, offsets[w.states.begin]+1)
			if w.steps.begin == w.steps.end {
				w.cost = leftOut
			}
			costs[max(1, word)] = max(costs[max(1, word)], min(leftOut, w.cost))
		}
	}
	confidence := make([]float64, len(unit.Words))
	for w := range confidence {
		cost := max(costs[w]-ofPrevious, costs[w+1], costs[w+2]-ofNext)
		confidence[w] = min(ofUnit, 1/(1+math.Exp(baseRisk+riskPerNat*float64(cost))))
	}
	return confidence
}
