package align

import (
	"cmp"
	"context"
	"slices"

	"dtbkit/internal/parallel"
)

// Speech changes its loudness and the shape of its spectrum with every syllable. Music, chimes and noise change less.
// Liveliness is that change, in dB: about 12 for clean speech, 9 for speech in loud noise, 2 to 7 for most music.
const (
	// Sound is not speech below this share of the liveliest speech near it, nor ever above the ceiling.
	// Higher, and slow or noisy speech is taken for music; lower, and busy music for speech.
	musicShare, musicCeiling = 0.64, 7.6
	// dullestSpeech is the least liveliness that can be speech, and so serve as the measure for what is near it.
	dullestSpeech = 6.0
	// The evidence, in dB summed over frames, that it takes to change between speech and music: in a pause, and within sound.
	changeInPause, changeInSound = 25, 160
	// shortestMusic, in frames, is longer than a drawn-out word. A chime that stands alone may be shorter, if it is stiller.
	shortestMusic, shortestChime, chimeShare = 70, 20, 0.38
)

// span is a run of frames, steps or slots.
type span struct{ begin, end int }

// liveliness returns the change around each frame, or -1 for a quiet one.
func (t *track) liveliness() []float32 {
	const groups, groupBands, depth = 5, melBands / 5, 35 * stepsPerDB
	shapes, levels := make([][groups]int16, len(t.frames)), make([]int16, len(t.frames))
	for f := range t.frames {
		bands, total := &t.frames[f].bands, int16(0)
		floor := max(int16(slices.Max(bands[:]))-depth, 0)
		for g := range groups {
			for _, band := range bands[g*groupBands : (g+1)*groupBands] {
				shapes[f][g] += max(int16(band), floor)
			}
			total += shapes[f][g]
		}
		for g := range groups {
			shapes[f][g] -= total / groups
		}
		levels[f] = int16(max(t.frames[f].levels[0], t.frames[f].levels[1]))
	}
	lively, last := make([]float32, len(t.frames)), len(t.frames)-1
	for f := range lively {
		if lively[f] = -1; !t.isLoud(f) {
			continue
		}
		before, after, shape := &shapes[max(0, f-3)], &shapes[min(last, f+2)], int16(0)
		for g := range groups {
			shape += max(before[g]-after[g], after[g]-before[g])
		}
		level := levels[max(0, f-2)] - levels[min(last, f+1)]
		lively[f] = min(8, float32(shape)/(groups*groupBands*stepsPerDB)) + min(10, float32(max(level, -level))/stepsPerDB)
	}
	return lively
}

// meanOfLoud returns the mean liveliness of the frames that are not quiet, and their number.
func meanOfLoud(lively []float32) (mean float32, count int) {
	sum := 0.0
	for _, v := range lively {
		if v >= 0 {
			sum, count = sum+float64(v), count+1
		}
	}
	return float32(sum / float64(max(1, count))), count
}

// speechMeasures returns, for each block, the liveliness of the liveliest stretch within half a minute.
func speechMeasures(lively []float32, ofBook float32) []float32 {
	const reach = 8 // blocks
	own := make([]float32, (len(lively)+blockFrames-1)/blockFrames)
	for b := range own {
		if mean, count := meanOfLoud(lively[b*blockFrames : min(len(lively), (b+2)*blockFrames)]); count >= blockFrames/2 {
			own[b] = mean
		}
	}
	measures := make([]float32, len(own))
	for b := range measures {
		if measures[b] = slices.Max(own[max(0, b-reach):min(len(own), b+reach+1)]); measures[b] < dullestSpeech {
			measures[b] = ofBook
		}
	}
	return measures
}

// findAllMusic marks the music in the tracks or, if again is set, in those that have some.
func findAllMusic(ctx context.Context, tracks []*track, again bool) error {
	lively, err := parallel.Map(ctx, len(tracks), func(i int) []float32 {
		if again && tracks[i].music == nil {
			return nil
		}
		return tracks[i].liveliness()
	})
	var sum, frames float64
	for i, t := range tracks {
		if lively[i] != nil {
			t.meanLiveliness, t.loudFrames = meanOfLoud(lively[i])
		}
		sum, frames = sum+float64(t.meanLiveliness)*float64(t.loudFrames), frames+float64(t.loudFrames)
	}
	return cmp.Or(err, parallel.Each(ctx, len(tracks), func(i int) error {
		if lively[i] != nil {
			tracks[i].findMusic(lively[i], max(dullestSpeech, float32(sum/max(1, frames))))
		}
		return nil
	}))
}

// findMusic marks the stretches that are not speech, given the liveliness of the book's sound.
func (t *track) findMusic(lively []float32, ofBook float32) {
	measures := speechMeasures(lively, ofBook)
	// A Viterbi search of two states needs only the lead of music over speech, which the cost of a change bounds.
	lead, bounds := make([]float32, len(lively)), make([]float32, len(lively))
	ahead, quiet := float32(-changeInPause), 0
	for f, v := range lively {
		if quiet++; v >= 0 {
			quiet = 0
		}
		if bounds[f] = changeInSound; quiet >= shortestPause {
			bounds[f] = changeInPause
		}
		if ahead = max(-bounds[f], min(bounds[f], ahead)); v >= 0 {
			ahead += min(musicCeiling, musicShare*measures[f/blockFrames]) - v
		}
		lead[f] = ahead
	}
	t.music = nil
	for f, end, bound := len(lively)-1, -1, float32(changeInPause); f >= -1; f-- {
		switch {
		case end < 0 && f >= 0 && lead[f] > bound:
			end = f + 1
		case end >= 0 && (f < 0 || lead[f] < -bound):
			t.markMusic(span{f + 1, end}, lively, measures[(end-1)/blockFrames])
			end = -1
		}
		bound = bounds[max(0, f)]
	}
}

func (t *track) markMusic(s span, lively []float32, measure float32) {
	for s.begin < s.end && lively[s.begin] < 0 {
		s.begin++
	}
	for s.begin < s.end && lively[s.end-1] < 0 {
		s.end--
	}
	if mean, count := meanOfLoud(lively[s.begin:s.end]); count < shortestMusic && (count < shortestChime || mean > chimeShare*measure) {
		return
	}
	if t.music == nil {
		t.music = make([]bool, len(t.frames))
	}
	for f := s.begin; f < s.end; f++ {
		t.music[f] = true
	}
}

// withMusic gives the music between the readings, which the search took for pauses, readings of its own.
func (t *tape) withMusic(readings []reading) (all []reading) {
	from := 0
	for _, r := range append(readings, reading{stretch: stretch{begin: len(t.steps)}}) {
		at, _ := slices.BinarySearch(t.music, from)
		for ; at < len(t.music) && t.music[at] < r.begin; at++ {
			step := t.music[at]
			if last := len(all) - 1; last >= 0 && all[last].slot == otherSound && t.placeAt(all[last].begin) == t.placeAt(step) {
				all[last].end = step + 1
			} else {
				all = append(all, reading{stretch: stretch{otherSound, step, step + 1}})
			}
		}
		all, from = append(all, r), r.end
	}
	return all[:len(all)-1]
}
