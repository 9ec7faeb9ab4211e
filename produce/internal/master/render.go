package master

import (
	"context"
	"math"
	"slices"
	"time"

	"dtbkit/internal/meter"
	"dtbkit/produce/internal/dsp"
)

// fade is the length of the slope on each side of a join. Shorter clicks; longer softens a consonant that a cut lies close to.
const fade = 5 * time.Millisecond

// render streams some tracks: each run is resampled, given its gains and faded, and each track is limited.
func (s *studio) render(ctx context.Context, tracks []*track, write func(track int, samples []float32) error) error {
	var runs []*run
	var owners []int // the track of each run
	for i, t := range tracks {
		runs, owners = append(runs, t.runs...), append(owners, slices.Repeat([]int{i}, len(t.runs))...)
	}
	rate, current := s.Profile.SampleRate, -1
	var shape *shaper
	var limiter *dsp.Limiter
	// moveTo ends the run in hand, and perhaps its track.
	moveTo := func(next int) (err error) {
		if current >= 0 {
			err = write(owners[current], limiter.Push(shape.apply(shape.Flush())))
			if err == nil && (next == len(runs) || owners[next] != owners[current]) {
				err = write(owners[current], limiter.Flush())
			}
		}
		if current = next; err != nil || next == len(runs) {
			return err
		}
		r, t := runs[next], tracks[owners[next]]
		if shape = newShaper(r, t.gain, rate, s.channels); r != t.runs[0] {
			return nil
		}
		limiter = dsp.NewLimiter(rate, s.channels, t.ceiling)
		return write(owners[next], make([]float32, (int(dsp.Samples(r.at, rate))-encoding(s.Profile, s.channels).LeadIn())*s.channels))
	}
	err := s.read(ctx, runs, func(run int, samples []float32) error {
		for current < run {
			if err := moveTo(current + 1); err != nil {
				return err
			}
		}
		runs[run].offset.Remove(samples, s.channels)
		return write(owners[run], limiter.Push(shape.apply(shape.Push(samples))))
	})
	if err != nil {
		return err
	}
	return moveTo(len(runs))
}

// shaper turns the samples of one run into their part of the track.
type shaper struct {
	*dsp.Resampler
	phrases        []*phrase // from the one in hand
	gain           float64
	rate, channels int
	done, length   int64 // samples a channel
	factor         float32
}

func newShaper(r *run, gain float64, rate, channels int) *shaper {
	length := dsp.Samples(r.at+r.Duration(), rate) - dsp.Samples(r.at, rate)
	return &shaper{
		Resampler: dsp.NewResampler(r.sound.Rate, rate, channels, length),
		phrases:   r.phrases, gain: gain, rate: rate, channels: channels, length: length, factor: dsp.Factor(r.phrases[0].gain + gain),
	}
}

// apply gives the next samples their gains, which glide from phrase to phrase, and fades the ends of the run.
func (s *shaper) apply(samples []float32) []float32 {
	slope := min(dsp.Samples(fade, s.rate), s.length/2)
	edge := func(frame int) int64 { return dsp.Samples(time.Duration(frame)*meter.Frame, s.rate) }
	for rest := samples; len(rest) > 0; {
		if len(s.phrases) > 1 && s.done >= edge(s.phrases[0].end) {
			s.factor, s.phrases = dsp.Factor(s.phrases[0].gain+s.gain), s.phrases[1:]
		}
		p := s.phrases[0]
		factor, into, left := dsp.Factor(p.gain+s.gain), s.done-edge(p.first), s.length-s.done
		count := int64(1)
		switch {
		case left <= slope:
			factor *= rise(left-1, slope)
		case s.done < slope:
			factor *= rise(s.done, slope)
		case into < 2*slope && factor != s.factor:
			factor = s.factor + (factor-s.factor)*rise(into, 2*slope)
		default:
			if count = min(int64(len(rest)/s.channels), left-slope); len(s.phrases) > 1 {
				count = min(count, edge(p.end)-s.done)
			}
		}
		dsp.Glide(rest[:int(count)*s.channels], s.channels, factor, factor)
		s.done, rest = s.done+count, rest[int(count)*s.channels:]
	}
	return samples
}

// rise goes smoothly from 0 to 1 as at goes from 0 to length.
func rise(at, length int64) float32 {
	return float32(0.5 - 0.5*math.Cos(math.Pi*float64(at)/float64(length)))
}
