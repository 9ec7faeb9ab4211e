package align

import "fmt"

const (
	// leastCoverage is the share of the shorter of text and sound that must be clearly anchored.
	leastCoverage = 0.1
	// leastSupport is the share of the windows in text that was placed that must be clearly
	// anchored. Right text reaches about 1, and a translation into a kindred language under 0.5.
	leastSupport = 0.6
	// Most of the speech fitting this well needs no anchors to bear it out. The wrong text has a typical cost from 1.2, and mostly 1.5.
	plainlyTypical, plainGain = 1.15, 0.7
)

const (
	// fewestWindows is the least sound, about 15 seconds, that anchors can pass a verdict on.
	fewestWindows = 3
	// shortBook, in windows, is so little sound that the model can learn to fit any text to it.
	shortBook = 12
	// longText, in letters, is too much to search without anchors.
	longText = 30_000
)

func (a *aligner) clearAnchors() (count int) {
	for _, at := range a.anchors {
		if at.clarity >= clearMatch {
			count++
		}
	}
	return count
}

// evidence sums the anchors' clarity.
func (a *aligner) evidence() (sum float32) {
	for _, at := range a.anchors {
		sum += at.clarity
	}
	return sum
}

// verifyEarly refuses a long book of which nothing at all is found, before the costly search.
func (a *aligner) verifyEarly() error {
	if !a.vouched && len(a.text.letters) > longText && 50*a.clearAnchors() < min(len(a.windows), scoutWindows) {
		return fmt.Errorf("%w: hardly any of their speech is found in it", ErrMismatch)
	}
	return nil
}

// verify says why the recordings are not a reading of the text, or "".
func (a *aligner) verify(readings []reading) string {
	read, inOrder := 0, 0
	for _, r := range readings {
		if r.gain() > 0 {
			// Anchors keep to the text's order, and so say nothing of a passage that was moved.
			floor, ceiling := a.corridor().at(r.begin)
			if read += r.firm; r.slot >= floor && r.slot < ceiling {
				inOrder += r.firm
			}
		}
	}
	found, expected := float64(a.clearAnchors()), min(len(a.windows), len(a.text.letters)/windowLetters)
	switch {
	case a.model.typical < plainlyTypical && usualGain(readings, 0.5) > plainGain && 2*read > a.tape.soundIn(0, len(a.tape.steps)):
		return ""
	case expected >= fewestWindows && (found < leastCoverage*float64(expected) || found*windowSteps < leastSupport*float64(inOrder)):
		return fmt.Sprintf("only %.0f%% of their speech is found in it", 100*found/float64(len(a.windows)))
	case len(a.text.letters) >= windowLetters && read == 0, expected >= fewestWindows && len(a.windows) < shortBook && a.impartial == 0 && found < 0.9*float64(expected):
		return "none of their speech is found in it"
	}
	return ""
}
