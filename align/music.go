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

// liveliness gives the change around each of the block's frames, or -1 for a quiet one.
func (b *block) liveliness(lively []float32) {
	const groups, groupBands, depth, back, ahead = 5, melBands / 5, 35 * stepsPerDB, 3, 2
	frames, last := b.sketch.frames, len(b.sketch.frames)-1
	var shapes [back + blockFrames + ahead][groups]int32
	for i := range back + b.end - b.first + ahead {
		bands, total := &frames[max(0, min(last, b.first+i-back))].bands, int32(0)
		floor := max(strongest(bands[:])-depth, 0)
		for g := range groups {
			var sum int32
			for _, band := range bands[g*groupBands : (g+1)*groupBands] {
				sum += max(int32(band), floor)
			}
			shapes[i][g], total = sum, total+sum
		}
		for g := range groups {
			shapes[i][g] -= total / groups
		}
	}
	for f := b.first; f < b.end; f++ {
		if lively[f] = -1; !b.sketch.isLoud(f) {
			continue
		}
		before, after, shape := &shapes[f-b.first], &shapes[f-b.first+back+ahead], int32(0)
		for g := range groups {
			shape += max(before[g]-after[g], after[g]-before[g])
		}
		level := int32(frames[max(0, f-2)].level()) - int32(frames[min(last, f+1)].level())
		lively[f] = min(8, float32(shape)/(groups*groupBands*stepsPerDB)) + min(10, float32(max(level, -level))/stepsPerDB)
	}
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

// findAllMusic marks the music in the sketches or, if again is set, in those that have some.
func findAllMusic(ctx context.Context, sketches []*sketch, again bool) error {
	lively := map[*sketch][]float32{}
	var blocks []*block
	for _, s := range sketches {
		if !again || s.music != nil {
			lively[s], blocks = make([]float32, len(s.frames)), append(blocks, s.blocks...)
		}
	}
	err := parallel.Each(ctx, len(blocks), func(i int) error {
		blocks[i].liveliness(lively[blocks[i].sketch])
		return nil
	})
	var sum, frames float64
	for _, s := range sketches {
		if lively[s] != nil {
			s.meanLiveliness, s.loudFrames = meanOfLoud(lively[s])
		}
		sum, frames = sum+float64(s.meanLiveliness)*float64(s.loudFrames), frames+float64(s.loudFrames)
	}
	return cmp.Or(err, parallel.Each(ctx, len(sketches), func(i int) error {
		if s := sketches[i]; lively[s] != nil {
			s.findMusic(lively[s], max(dullestSpeech, float32(sum/max(1, frames))))
		}
		return nil
	}))
}

// findMusic marks the stretches that are not speech, given the liveliness of the book's sound.
func (s *sketch) findMusic(lively []float32, ofBook float32) {
	measures := speechMeasures(lively, ofBook)
	// A Viterbi search of two states needs only the lead of music over speech, which the cost of a change bounds.
	// Where the lead passes that bound, the frame is music or speech whatever follows.
	const isMusic, isSpeech = 1, 2
	settled, lead, quiet := make([]uint8, len(lively)), float32(-changeInPause), 0
	settle := func(f int, bound float32) {
		if f >= 0 && lead > bound {
			settled[f] = isMusic
		} else if f >= 0 && lead < -bound {
			settled[f] = isSpeech
		}
		lead = max(-bound, min(bound, lead))
	}
	for f, v := range lively {
		if quiet++; v >= 0 {
			quiet = 0
		}
		if quiet >= shortestPause {
			settle(f-1, changeInPause)
		} else {
			settle(f-1, changeInSound)
		}
		if v >= 0 {
			lead += min(musicCeiling, musicShare*measures[f/blockFrames]) - v
		}
	}
	settle(len(lively)-1, changeInPause)
	s.music = nil
	for f, end := len(lively)-1, -1; f >= -1; f-- {
		switch {
		case end < 0 && f >= 0 && settled[f] == isMusic:
			end = f + 1
		case end >= 0 && (f < 0 || settled[f] == isSpeech):
			s.markMusic(span{f + 1, end}, lively, measures[(end-1)/blockFrames])
			end = -1
		}
	}
}

func (s *sketch) markMusic(run span, lively []float32, measure float32) {
	for run.begin < run.end && lively[run.begin] < 0 {
		run.begin++
	}
	for run.begin < run.end && lively[run.end-1] < 0 {
		run.end--
	}
	if mean, count := meanOfLoud(lively[run.begin:run.end]); count < shortestMusic && (count < shortestChime || mean > chimeShare*measure) {
		return
	}
	if s.music == nil {
		s.music = make([]bool, len(s.frames))
	}
	for f := run.begin; f < run.end; f++ {
		s.music[f] = true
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
