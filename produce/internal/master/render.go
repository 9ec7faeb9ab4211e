package master

import (
	"context"
	"fmt"
	"math"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/meter"
	"dtbkit/produce/internal/dsp"
)

// fade is the length of the slope on each side of a join. Shorter clicks; longer softens a consonant that a cut lies close to.
const fade = 5 * time.Millisecond

// finish encodes a track, and again with other gains for as long as that brings it closer to the profile.
func (s *studio) finish(ctx context.Context, t *track) error {
	const attempts = 4
	ceiling, share := firstCeiling(s.Profile, s.channels), 1-measuringShare
	for attempt := 1; ; attempt, share = attempt+1, 0 {
		err := audio.EncodeMP3(ctx, s.path(t), s.encoding(t), func(write func([]float32) error) error { return s.render(ctx, t, ceiling, share, write) })
		if err == nil {
			err = s.verify(ctx, t)
		}
		if err != nil {
			return err
		}
		louder, higher := correction(t, s.Profile)
		if louder == 0 && higher == 0 || attempt == attempts {
			return nil
		}
		t.gain, ceiling = t.gain+louder, ceiling+higher
	}
}

// verify measures the file that ships.
func (s *studio) verify(ctx context.Context, t *track) (err error) {
	if t.sound, err = audio.OpenFile(s.path(t)); err != nil {
		return fmt.Errorf("encoding %s failed: %w", t.name, err)
	}
	if t.sound.Name = t.name; t.sound.Duration() < t.length {
		return fmt.Errorf("encoding %s failed: ffmpeg wrote %s of its %s; is the disk full?", t.name, t.sound.Duration(), t.length)
	}
	m, err := meter.Measure(t.sound.Rate, t.sound.Channels, func(take func([]float32)) error {
		return audio.DecodeChannels(ctx, s.Decoder, []audio.Span{t.sound.Whole()}, func(_ int, samples []float32) error {
			take(samples)
			return nil
		})
	})
	if err == nil {
		t.levels = m.Levels
	}
	return err
}

// render streams a track: each run is resampled, given its gains and faded, and the whole is limited.
func (s *studio) render(ctx context.Context, t *track, ceiling, share float64, out func([]float32) error) error {
	rate := s.Profile.SampleRate
	limiter := dsp.NewLimiter(rate, s.channels, ceiling)
	write := func(samples []float32) error {
		s.advance(share * float64(len(samples)) / float64(rate*s.channels))
		return out(samples)
	}
	// The encoder's delay makes up the rest of the lead-in.
	if err := write(make([]float32, int(dsp.Samples(t.runs[0].at, rate)-audio.EncoderDelay)*s.channels)); err != nil {
		return err
	}
	current, shape := 0, newShaper(t.runs[0], t.gain, rate, s.channels)
	err := s.read(ctx, t.runs, func(i int, samples []float32) error {
		if i != current {
			if err := write(limiter.Push(shape.apply(shape.Flush()))); err != nil {
				return err
			}
			current, shape = i, newShaper(t.runs[i], t.gain, rate, s.channels)
		}
		return write(limiter.Push(shape.apply(shape.Push(samples))))
	})
	if err != nil {
		return err
	}
	// The silence at the end keeps the last clip within the file for a player that drops the encoder's delay.
	limited := limiter.Push(append(shape.apply(shape.Flush()), make([]float32, audio.EncoderDelay*s.channels)...))
	if err := write(limited); err != nil {
		return err
	}
	return write(limiter.Flush())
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
