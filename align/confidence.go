package align

import (
	"math"
	"time"
)

// doubtBelow is the confidence under which a unit is doubtful. Lower, and gross errors pass
// unflagged; higher, and the list to listen to grows long.
const doubtBelow = 0.975

// confidence returns the estimated chance that neither edge of a reading's clip is grossly wrong.
// The weights started as a logistic regression on the corpus's timings (docs/alignment.md).
func (a *aligner) confidence(readings []reading, i int) float64 {
	r := &readings[i]
	if r.states == nil {
		return 0
	}
	sound, longestPause := float64(a.tape.soundIn(r.begin, r.end)), int32(0)
	for _, s := range a.tape.steps[r.begin:r.end] {
		longestPause = max(longestPause, s.pause)
	}
	before, after := a.look(readings, i, -1), a.look(readings, i, +1)
	vague := a.vagueness(r)
	risk := -4.36 -
		0.36*min(1.5, float64(r.asFiller-r.total)/(sound+10)) - // the text fits, on the whole
		0.91*min(1, float64(r.head)) - 0.63*min(1, float64(r.tail)) + // and at its edges
		0.43*math.Log1p(float64(longestPause)/fullPause) +
		vague*(1.08+0.61*max(before.vagueness, after.vagueness)) +
		1.4*after.extra + 1.3*after.unread
	// A page number between two sentences that plainly end and start around it has nowhere else to be.
	if sound < 2*framesPerSecond && before.firm && after.firm {
		risk -= 2 * vague
	}
	if r.pin == nil {
		risk += 0.49*float64(a.tape.onsetCost(r.begin)/runOnCost) + 0.7*before.extra + 1.3*before.unread
		if i > 1 && readings[i-1].slot == extraSpeech && a.tape.timeBetween(readings[i-1], *r) <= a.tape.timeBetween(readings[i-2], readings[i-1]) {
			risk += 1.5 // extra speech that leans toward this unit may be its beginning
		}
	} else {
		const heard = 3 // somebody has listened here, and only the clip's end is still our guess
		risk -= heard
	}
	return 1 / (1 + math.Exp(risk))
}

// vagueness is the share of a reading's sound that no letter of known sound accounts for.
func (a *aligner) vagueness(r *reading) float64 {
	return 1 - float64(r.firm)/float64(max(1, a.tape.soundIn(r.begin, r.end)))
}

// surroundings is what lies on one side of a reading: extra and unread are 1 or 0.
type surroundings struct {
	extra, unread, vagueness float64
	firm                     bool // the edge of the book, or a unit that fits well right up to this one
}

func (a *aligner) look(readings []reading, i, direction int) (s surroundings) {
	s.firm = i+direction < 0 || i+direction == len(readings)
	for next := i + direction; next >= 0 && next < len(readings); next += direction {
		other := &readings[next]
		s.vagueness = max(s.vagueness, a.vagueness(other))
		if other.slot == extraSpeech {
			s.extra = 1
			continue
		}
		if slot := readings[i].slot; a.text.skipsText(min(slot, other.slot)+1, max(slot, other.slot)) {
			s.unread = 1
		}
		edge := other.head
		if direction < 0 {
			edge = other.tail
		}
		s.firm = s.extra+s.unread == 0 && s.vagueness < 0.3 && edge > 0
		break
	}
	return s
}

func (t *tape) timeBetween(first, second reading) time.Duration {
	return t.timeOf(second.begin) - t.timeOf(first.end)
}
