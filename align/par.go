package align

import "slices"

// Par is what a step of text that is truly read gains on speech with no text, in nats. It differs from book to
// book, and within one that has a harder narrator or a noisier day, so readings are judged by the par of their place.

const (
	// leastPar keeps a book that fits nowhere from measuring by itself, and leastLocalPar does so for a place.
	leastPar, leastLocalPar = 1, 0.5
	// parFrames is the sound that has one par, and parReach how many readings on each side settle it.
	// With fewer, a passage of forced text would pass for a hard narrator.
	parFrames, parReach = 60 * framesPerSecond, 30
)

func (a *aligner) findPar(readings []reading) {
	a.par, a.localPar = max(leastPar, usualGain(readings, 0.5)), make([]float32, a.tape.frameOf(len(a.tape.steps))/parFrames+1)
	for i := range a.localPar {
		step := a.tape.stepAt(i*parFrames + parFrames/2)
		at, _ := overlapping(readings, span{step, step})
		a.localPar[i] = max(leastLocalPar, min(a.par, usualGain(readings[max(0, at-parReach):min(len(readings), at+parReach)], 0.8)))
	}
}

// parAt returns the par of a step. A pick-up has the book's.
func (a *aligner) parAt(step int) float32 {
	if at := a.tape.frameOf(step) / parFrames; at < len(a.localPar) {
		return a.localPar[at]
	}
	return a.par
}

// quality is a reading's gain as a share of what text that is truly read gains at its place: about 1, and under 0.5 for other text.
func (a *aligner) quality(r *reading) float32 {
	return r.gain() / (a.parAt(r.begin) * float32(r.sound-min(r.added, r.sound*2/5)+5))
}

// usualGain returns what a step of sound gains in the reading that a share of them fall short of.
func usualGain(readings []reading, share float32) float32 {
	var gains []float32
	for _, r := range readings {
		if r.firm >= framesPerSecond/2 {
			gains = append(gains, r.gain()/float32(r.sound))
		}
	}
	if slices.Sort(gains); len(gains) == 0 {
		return 0
	}
	return gains[int(share*float32(len(gains)))]
}
