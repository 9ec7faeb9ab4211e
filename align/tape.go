package align

import (
	"slices"
	"sort"
	"time"
)

// shortestPause, in frames, is longer than the closure of most stop consonants.
const shortestPause = 7

// step is what the search consumes at once: a frame of sound, or a whole pause.
type step struct {
	frame int32 // the first one, counted through all recordings
	pause int32 // the length of a pause in frames; 0 for sound
}

// tape is the recordings joined in playing order. Each pause on it is one step, which saves
// work and lets the search weigh a pause by its length.
type tape struct {
	order  []int // indexes of the Sounds
	tracks []*track
	starts []int // the first frame of each track, and the total
	steps  []step
	music  []int // the steps that are music, which the search takes for pauses
}

// edgePause is the length, in frames, that the edge of a recording adds to the pause there.
const edgePause = 2 * framesPerSecond

// newTape joins tracks in the given order. Stretches that are cut count as pauses, and so does music.
func newTape(tracks []*track, order []int, cuts []Clip) *tape {
	t := &tape{order: order, starts: []int{0}}
	for _, i := range order {
		t.tracks, t.starts = append(t.tracks, tracks[i]), append(t.starts, t.starts[len(t.starts)-1]+tracks[i].length())
	}
	t.steps = make([]step, 0, t.starts[len(order)]*7/8)
	for place, track := range t.tracks {
		quiet, music := make([]bool, track.length()), make([]bool, track.length())
		for f := range quiet {
			quiet[f], music[f] = !track.isSpeech(f), track.isMusic(f)
		}
		silenceClicks(quiet)
		for _, cut := range cuts {
			for f := frameAt(cut.Begin); cut.Sound == order[place] && f < min(len(quiet), frameAt(cut.End)); f++ {
				quiet[f], music[f] = true, false
			}
		}
		t.addPause(t.starts[place], edgePause)
		for first, end := 0, 0; first < len(quiet); first = end {
			for end < len(quiet) && quiet[end] == quiet[first] && music[end] == music[first] {
				end++
			}
			if music[first] {
				t.music, t.steps = append(t.music, len(t.steps)), append(t.steps, step{int32(t.starts[place] + first), int32(end - first)})
				continue
			}
			if quiet[first] && (music[max(0, first-1)] || music[min(end, len(music)-1)] || end-first >= shortestPause || first == 0 || end == len(quiet)) {
				t.addPause(t.starts[place]+first, end-first)
				continue
			}
			for f := first; f < end; f++ {
				t.steps = append(t.steps, step{frame: int32(t.starts[place] + f)})
			}
		}
	}
	t.addPause(t.starts[len(order)], edgePause)
	return t
}

// silenceClicks makes quiet each sound too short for a syllable that has quiet on both sides.
func silenceClicks(quiet []bool) {
	const longestClick, clearance = 3, 4 // frames
	for first, end := 0, 0; first < len(quiet); first = end {
		for end < len(quiet) && quiet[end] == quiet[first] {
			end++
		}
		if !quiet[first] && end-first <= longestClick &&
			!slices.Contains(quiet[max(0, first-clearance):first], false) && !slices.Contains(quiet[end:min(len(quiet), end+clearance)], false) {
			for f := first; f < end; f++ {
				quiet[f] = true
			}
		}
	}
}

func (t *tape) addPause(frame, length int) {
	if last := len(t.steps) - 1; last >= 0 && t.steps[last].pause > 0 && (t.music == nil || t.music[len(t.music)-1] != last) {
		t.steps[last].pause += int32(length)
	} else {
		t.steps = append(t.steps, step{int32(frame), int32(length)})
	}
}

func frameAt(at time.Duration) int { return int((at + frameTime/2) / frameTime) }

// frameOf returns the frame at which a step starts; past the last step, the end of the tape.
func (t *tape) frameOf(step int) int {
	if step >= len(t.steps) {
		return t.starts[len(t.tracks)]
	}
	return int(t.steps[step].frame)
}

// stepAt returns the first step that starts at or after a frame.
func (t *tape) stepAt(frame int) int {
	return sort.Search(len(t.steps), func(i int) bool { return int(t.steps[i].frame) >= frame })
}

// placeOf returns the place in playing order of the track that holds a frame.
func (t *tape) placeOf(frame int) int {
	return min(len(t.tracks), sort.SearchInts(t.starts, frame+1)) - 1
}

// placeAt returns the place of the track in which a step starts.
func (t *tape) placeAt(step int) int { return t.placeOf(t.frameOf(step)) }

// stepsOf returns the steps that start in a track.
func (t *tape) stepsOf(place int) (begin, end int) {
	return t.stepAt(t.starts[place]), t.stepAt(t.starts[place+1])
}

// input gives the model's input for a step of sound.
func (t *tape) input(step int, out *[inputSize]float32) {
	frame := int(t.steps[step].frame)
	place := t.placeOf(frame)
	t.tracks[place].input(frame-t.starts[place], out)
}

// soundIn counts the steps of sound from begin to end.
func (t *tape) soundIn(begin, end int) (count int) {
	for _, s := range t.steps[begin:end] {
		if s.pause == 0 {
			count++
		}
	}
	return count
}

func isPause(s step) bool { return s.pause > 0 }

// voicedIn counts the steps that are as strong as a vowel.
func (t *tape) voicedIn(steps span) (count int) {
	for step := steps.begin; step < steps.end; step++ {
		if frame := t.frameOf(step); !isPause(t.steps[step]) {
			if place := t.placeOf(frame); t.tracks[place].isVoiced(frame - t.starts[place]) {
				count++
			}
		}
	}
	return count
}
