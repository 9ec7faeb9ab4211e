package align

import (
	"slices"
	"time"
)

const (
	// leadTime is the silence before a clip's speech. Less clips soft first sounds; more makes navigation feel slow.
	leadTime = 160 * time.Millisecond
	// longestOpening is the most silence at the start of a recording that its first clip takes in.
	longestOpening = 1200 * time.Millisecond
)

// Positions in this file are times on the tape, where each recording starts on a whole frame.

func (t *tape) timeOf(step int) time.Duration { return time.Duration(t.frameOf(step)) * frameTime }

func (t *tape) position(sound int, at time.Duration) time.Duration {
	return time.Duration(t.starts[slices.Index(t.order, sound)])*frameTime + at
}

// cutBetween returns where a clip whose sound ends before step from should end, and where
// the next, whose sound starts at step to, should begin.
func (t *tape) cutBetween(from, to int) (end, begin time.Duration) {
	place := t.placeOf(t.frameOf(to))
	if edge := time.Duration(t.starts[place]) * frameTime; from == 0 || t.starts[place] > t.frameOf(from-1) {
		if first := t.timeOf(t.stepAt(t.starts[place] + 1)); first-edge > longestOpening && first <= t.timeOf(to) {
			return edge, first - 2*leadTime
		}
		return edge, edge
	}
	for step := to - 1; step >= from; step-- {
		if t.steps[step].pause > 0 {
			onset := t.timeOf(step + 1)
			cut := onset - min(leadTime, (onset-t.timeOf(step))/2)
			return cut, cut
		}
	}
	cut := t.quietest(place, t.frameOf(from)-1, t.frameOf(to)+1)
	return cut, cut
}

// quietest returns the middle of the quietest tick between two frames of a recording.
func (t *tape) quietest(place, first, end int) time.Duration {
	track, start := t.tracks[place], t.starts[place]
	best := max(0, first-start) * ticksPerFrame
	for tick := best; tick < min(track.length(), end-start)*ticksPerFrame; tick++ {
		if track.level(tick) <= track.level(best) {
			best = tick
		}
	}
	return time.Duration(start)*frameTime + time.Duration(best)*tickTime + tickTime/2
}

// clips returns the parts of recordings between two positions, less the cuts.
func (t *tape) clips(begin, end time.Duration, cuts []Clip) (clips []Clip) {
	for place := t.placeOf(int(begin / frameTime)); place < len(t.tracks); place++ {
		start := time.Duration(t.starts[place]) * frameTime
		if start >= end {
			break
		}
		clip := Clip{t.order[place], max(0, begin-start), min(t.tracks[place].duration, end-start)}
		for _, cut := range cuts { // in order of time
			if cut.Sound == clip.Sound && cut.Begin < clip.End && cut.End > clip.Begin {
				clips, clip.Begin = append(clips, Clip{clip.Sound, clip.Begin, cut.Begin}), cut.End
			}
		}
		clips = append(clips, clip)
	}
	return slices.DeleteFunc(clips, func(c Clip) bool { return c.End <= c.Begin })
}

// wordCuts returns the positions that divide a reading, which lies from begin to end, among its unit's words.
func (a *aligner) wordCuts(r *reading, begin, end time.Duration) []time.Duration {
	unit := a.job.Units[a.text.slots[r.slot].unit]
	offsets := stateOffsets(unit)
	cuts, step, spoken := []time.Duration{begin}, 0, 0
	for _, word := range unit.Words[1:] {
		for ; step < len(r.states) && offsets[r.states[step]] < word; step++ {
			if offsets[r.states[step]] >= 0 {
				spoken = step + 1
			}
		}
		cut := a.tape.timeOf(r.begin + step)
		if slices.ContainsFunc(a.tape.steps[r.begin+spoken:r.begin+step], isPause) {
			cut, _ = a.tape.cutBetween(r.begin+spoken, r.begin+step)
		}
		cuts = append(cuts, cut)
	}
	cuts = append(cuts, end)
	// A word that the search hurried over still gets an instant.
	least := min(tickTime, ((end - begin) / time.Duration(len(cuts))).Truncate(time.Millisecond))
	for i := 1; i < len(cuts)-1; i++ {
		cuts[i] = min(max(cuts[i], cuts[i-1]+least), end-time.Duration(len(cuts)-1-i)*least)
	}
	return cuts
}
