package dsp

import (
	"cmp"
	"slices"
	"time"

	"dtbkit/internal/meter"
)

// Envelope gathers the mean power of each [meter.Frame] of a mono or stereo sound.
type Envelope struct {
	Rate, Channels int

	frames      []frame
	sums        [2]float64
	squares     float64
	begin, seen int64 // of the frame in hand, and of all the sound, in samples over all channels
}

type frame struct {
	means    Offset
	variance float32
}

// Offset is the constant that a recorder adds to each channel. It is not heard, but counts as noise, and clicks at a join.
type Offset [2]float32

// Remove takes the offset from some samples.
func (o Offset) Remove(samples []float32, channels int) {
	for c, offset := range o[:channels] {
		for i := c; offset != 0 && i < len(samples); i += channels {
			samples[i] -= offset
		}
	}
}

// Add takes the next samples of all channels.
func (e *Envelope) Add(samples []float32) {
	width := int64(e.Channels)
	for len(samples) > 0 {
		end := max(e.seen+width, Samples(time.Duration(len(e.frames)+1)*meter.Frame, e.Rate)*width)
		count := min(int64(len(samples)), end-e.seen)
		for c := range width {
			sum, squares := e.sums[c], e.squares
			for i := c; i < count; i += width {
				sample := float64(samples[i])
				sum, squares = sum+sample, squares+sample*sample
			}
			e.sums[c], e.squares = sum, squares
		}
		if e.seen, samples = e.seen+count, samples[count:]; e.seen == end {
			e.endFrame()
		}
	}
}

func (e *Envelope) endFrame() {
	channels, count := float64(e.Channels), float64(e.seen-e.begin)
	f, variance := frame{}, e.squares/count
	for c, sum := range e.sums {
		mean := sum * channels / count
		f.means[c], variance = float32(mean), variance-mean*mean/channels
	}
	f.variance = float32(max(0, variance))
	e.frames, e.sums, e.squares, e.begin = append(e.frames, f), [2]float64{}, 0, e.seen
}

// Finish returns the sound's offset, and the power of each frame without it. The last frame need not be full.
func (e *Envelope) Finish() (power []float32, offset Offset) {
	if e.seen > e.begin {
		e.endFrame()
	}
	offset = offsetOf(e.frames)
	power = make([]float32, len(e.frames))
	for i, f := range e.frames {
		left, right := f.means[0]-offset[0], f.means[1]-offset[1]
		power[i] = f.variance + (float32(left*left)+float32(right*right))/float32(e.Channels)
	}
	return power, offset
}

// offsetOf looks at the pauses, as the mean of a little speech is far from zero. Silence that an editor put in tells nothing.
func offsetOf(frames []frame) (offset Offset) {
	pauses := slices.DeleteFunc(slices.Clone(frames), func(f frame) bool { return f == frame{} })
	if len(pauses) == 0 {
		return offset
	}
	slices.SortFunc(pauses, func(a, b frame) int { return cmp.Compare(a.variance, b.variance) })
	pauses = pauses[:1+len(pauses)/10]
	// One that adds less than a decibel to the noise may be chance.
	least := pauses[len(pauses)/2].variance / 4
	for c := range offset {
		slices.SortFunc(pauses, func(a, b frame) int { return cmp.Compare(a.means[c], b.means[c]) })
		if mean := pauses[len(pauses)/2].means[c]; mean*mean > least {
			offset[c] = mean
		}
	}
	return offset
}
