package align

import "math"

const doubtBelow = 0.5

func (a *aligner) confidence(readings []reading, i int) float64 {
	r := &readings[i]
	if r.states == nil {
		return 0
	}
	return 1 / (1 + math.Exp(float64(r.total-r.asFiller)/float64(r.end-r.begin)*4))
}
