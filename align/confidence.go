package align

import (
	"fmt"
	"math"
	"os"
)

const doubtBelow = 0.5

// signs are what is known about a reading that bears on whether its clip is right.
type signs struct {
	misfit, gain, head, tail, onset, nextOnset, stretch, hold, vague, short, near float64
	extraBefore, extraAfter, skipBefore, skipAfter                                float64
}

func indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func (a *aligner) confidence(readings []reading, i int) float64 {
	r := &readings[i]
	if r.states == nil {
		return 0
	}
	var s signs
	at := a.text.slots[r.slot]
	sound := float64(a.tape.soundIn(r.begin, r.end))
	s.gain = float64(r.asFiller-r.total) / (sound + 10)
	s.misfit = float64(r.cost-a.model.typical*float32(r.firm)) / float64(r.firm+10)
	s.head, s.tail = float64(r.head), float64(r.tail)
	s.onset = float64(a.tape.onsetCost(r.begin) / runOnCost)
	s.vague = 1 - float64(r.firm)/sound
	s.short = 1 / math.Sqrt(sound+5)
	s.stretch = math.Log(sound / float64(at.end-at.first))
	for _, st := range a.tape.steps[r.begin:r.end] {
		s.hold = max(s.hold, math.Log1p(float64(st.pause)/25))
	}
	if i+1 < len(readings) {
		n := &readings[i+1]
		s.nextOnset = float64(a.tape.onsetCost(n.begin) / runOnCost)
		s.extraAfter = indicator(n.slot < 0)
		if n.slot < 0 && i+2 < len(readings) {
			n = &readings[i+2]
		}
		s.skipAfter = indicator(a.text.skipsText(r.slot+1, n.slot))
	}
	if i > 0 {
		n := &readings[i-1]
		s.extraBefore = indicator(n.slot < 0)
		if n.slot < 0 && i > 1 {
			n = &readings[i-2]
		}
		s.skipBefore = indicator(n.slot >= 0 && a.text.skipsText(n.slot+1, r.slot))
	}
	for _, n := range []int{i - 1, i + 1} {
		if n >= 0 && n < len(readings) {
			s.near = max(s.near, 1-float64(readings[n].firm)/float64(max(1, a.tape.soundIn(readings[n].begin, readings[n].end))))
		}
	}
	if path := os.Getenv("T_dump"); path != "" {
		f, _ := os.OpenFile(path, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644)
		fmt.Fprintf(f, "%d %+v\n", at.unit, s)
		f.Close()
	}
	return 1 / (1 + math.Exp(-4*s.gain))
}
