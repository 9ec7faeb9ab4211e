package audio

import (
	"context"

	"dtbkit/audio/internal/layer3"
)

// cancelling is how many times the power of two channels' difference must exceed that of their sum for them to be in
// opposite phase. Lower takes wide stereo music for it; higher misses channels of unequal level.
const cancelling = 4

// phase holds the powers of the sum and of the difference of two channels.
type phase struct{ sum, difference float64 }

func (p phase) isOpposite() bool { return p.difference > cancelling*p.sum }

// add takes in the first of the interleaved channels and another.
func (p *phase) add(samples []float32, channels, other int) {
	var sum, difference float32
	for i := 0; i < len(samples); i += channels {
		plus, minus := samples[i]+samples[i+other], samples[i]-samples[i+other]
		sum, difference = sum+float32(plus*plus), difference+float32(minus*minus)
	}
	p.sum, p.difference = p.sum+float64(sum), p.difference+float64(difference)
}

// mixer makes mono of blocks of interleaved channels, and inverts a channel that would cancel those before it.
type mixer struct {
	phases []phase // of each channel against the mix of those before it
	memory float64 // the weight that the blocks before have in judging the next
	// The powers of all the mono so far, and of that for which a channel was inverted.
	total, inverted float64
}

func newMixer(channels int, memory float64) *mixer {
	return &mixer{phases: make([]phase, channels), memory: memory}
}

// mix works in place.
func (m *mixer) mix(samples []float32) []float32 {
	channels := len(m.phases)
	if channels == 1 {
		return samples
	}
	for c := 1; c < channels; c++ {
		p, sign := &m.phases[c], float32(1)
		*p = phase{p.sum * m.memory, p.difference * m.memory}
		if p.add(samples, channels, c); p.isOpposite() {
			sign, m.inverted = -1, m.inverted+p.difference
		}
		m.total += max(p.sum, p.difference)
		for i := 0; i < len(samples); i += channels {
			samples[i] += sign * samples[i+c]
		}
	}
	mono, share := samples[:len(samples)/channels], 1/float32(channels)
	for i := range mono {
		mono[i] = samples[i*channels] * share
	}
	return mono
}

// OppositePhase reports whether the first two channels cancel each other, as when a cable is wired the wrong way round.
// A player with one loudspeaker then gives near silence. It judges by a few short stretches, spread over the recording.
func (r *Recording) OppositePhase(ctx context.Context) (bool, error) {
	if r.Channels < 2 {
		return false, nil
	}
	const fewest, most, secondsApart = 2, 8, 60
	count, rate := min(most, fewest+r.Samples/int64(r.Rate)/secondsApart), int64(r.Rate)
	var found phase
	for i := range count {
		begin := r.Samples * (2*i + 1) / (2 * count)
		if err := found.addSpan(ctx, Span{r, begin, min(r.Samples, begin+rate)}); err != nil {
			return false, err
		}
	}
	return found.isOpposite(), nil
}

func (p *phase) addSpan(ctx context.Context, s Span) error {
	if s.Recording.mp3 == nil {
		return decodeWAV(ctx, s, s.Recording.wav.decodeQuickly, func(_ int, samples []float32) error {
			p.add(samples, s.Recording.Channels, 1)
			return nil
		})
	}
	decoder := layer3.New(s.Recording.Rate, 0)
	decoder.WeighPhase = true
	err := s.decodeLowBand(ctx, decoder, func([]float32) {})
	p.sum, p.difference = p.sum+decoder.Sum, p.difference+decoder.Difference
	return err
}
