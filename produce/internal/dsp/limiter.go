package dsp

import "math"

const (
	// stepsASecond is how often the limiter sets its gain, which glides in between.
	stepsASecond = 1000
	// attack is how many steps before a peak the gain starts to fall. Fewer click; more duck the sound before it.
	attack = 5
	// release is the share of its loss that the gain makes up in a step. More distorts low voices; less pumps.
	release = 1.0 / 60
)

// Limiter keeps peaks under a ceiling by turning down the sound around them. It shifts nothing in time.
type Limiter struct {
	ceiling        float32
	channels, step int       // step is in samples over all channels
	held           []float32 // what waits for a sight of the sound after it
	given          int       // the start of held, which the caller has had
	room           []float32 // the highest gain that each step of held can bear
	gain           float32
}

// NewLimiter returns a limiter with a ceiling in dB.
func NewLimiter(rate, channels int, ceiling float64) *Limiter {
	return &Limiter{ceiling: Factor(ceiling), channels: channels, step: max(1, rate/stepsASecond) * channels, gain: 1}
}

// Push takes samples and returns those that are ready, which are valid until the next call.
func (l *Limiter) Push(samples []float32) []float32 {
	l.held = append(l.held[:copy(l.held, l.held[l.given:])], samples...)
	for at := len(l.room) * l.step; at+l.step <= len(l.held); at += l.step {
		peak := math.Float32bits(l.ceiling)
		for _, sample := range l.held[at : at+l.step] {
			peak = max(peak, math.Float32bits(sample)&math.MaxInt32) // without their signs, the bits sort as the numbers do
		}
		l.room = append(l.room, l.ceiling/math.Float32frombits(peak))
	}
	ready := max(0, len(l.room)-attack)
	for i := range ready {
		from := min(l.gain, l.room[i])
		to := min(from+float32((1-from)*release), l.room[i])
		if to > 0.999 && l.room[i] == 1 {
			to = 1
		}
		for ahead, room := range l.room[i+1 : i+1+attack] {
			to = min(to, room+(1-room)*float32(ahead)/attack)
		}
		if l.gain = to; from < 1 || to < 1 {
			Glide(l.held[i*l.step:(i+1)*l.step], l.channels, from, to)
		}
	}
	l.room, l.given = l.room[:copy(l.room, l.room[ready:])], ready*l.step
	return l.held[:l.given]
}

// Flush returns the rest. The limiter is of no use afterwards.
func (l *Limiter) Flush() []float32 {
	rest := len(l.held) - l.given
	return l.Push(make([]float32, (attack+1)*l.step))[:rest]
}

// Glide multiplies samples by a factor that moves evenly from one value to another.
func Glide(samples []float32, channels int, from, to float32) {
	if from == to {
		for i := range samples {
			samples[i] *= to
		}
		return
	}
	slope := (to - from) / float32(len(samples)/channels)
	for i := range samples {
		samples[i] *= from + float32(slope*float32(i/channels))
	}
}
