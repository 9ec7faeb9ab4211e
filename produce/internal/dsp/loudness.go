// Package dsp has the signal processing that mastering and the synthetic voice share.
// Samples are interleaved, and run from -1 to 1.
package dsp

import (
	"encoding/binary"
	"math"
	"slices"
	"time"

	"dtbkit/internal/meter"
)

// Samples returns the number of samples a channel in a time.
func Samples(t time.Duration, rate int) int64 { return (t.Milliseconds()*int64(rate) + 500) / 1000 }

// Decibels returns the level of a mean square. Digital silence is very low, but finite.
func Decibels(power float64) float64 { return 10 * math.Log10(max(power, 1e-12)) }

// Factor returns what multiplies samples for a gain in dB.
func Factor(gain float64) float32 { return float32(math.Pow(10, gain/20)) }

// AppendPCM appends samples as 16-bit little-endian numbers.
func AppendPCM(out []byte, samples []float32) []byte {
	const full = 1 << 15
	for _, sample := range samples {
		// Shifted above zero, where cutting off the fraction rounds down.
		code := int32(float32(sample*full)+(full+0.5)) - full
		out = binary.LittleEndian.AppendUint16(out, uint16(max(-full, min(full-1, code))))
	}
	return out
}

// Speech is the loudness of a phrase or a sentence without its pauses, so that a slow reader and a brisk one compare.
type Speech struct {
	Level   float64 // in dB
	Seconds float64 // of speech; 0 for silence and for steady sound, such as room tone
	// Syllables counts its swells. A breath, or a sound that dies away, has one at most.
	Syllables int
}

// SpeechOf measures some frames of an envelope.
func SpeechOf(power []float32) Speech {
	const (
		// smoothing is in frames. With fewer, rumble varies as speech does; with more, speech is as steady as rumble.
		smoothing = 5
		// knock is how many of the loudest frames are passed over, as a click or a plosive is no measure of a voice.
		knock = 10
		// variety is the least, in dB, by which speech rises above its own quiet moments.
		variety = 10
		// depth is how far below its loud moments speech counts, in dB. More takes in breaths and noise.
		depth = 15
		// faintest is in dB. Nothing below it is worth raising.
		faintest = -75
	)
	if len(power) < smoothing {
		return Speech{}
	}
	smooth := make([]float32, len(power)-smoothing+1)
	for i := range smooth {
		for _, p := range power[i : i+smoothing] {
			smooth[i] += p / smoothing
		}
	}
	timed := slices.Clone(smooth)
	slices.Sort(smooth)
	quiet, loud := Decibels(float64(smooth[len(smooth)/20])), Decibels(float64(smooth[len(smooth)-1-min(knock, len(smooth)/4)]))
	if loud < quiet+variety || loud < faintest {
		return Speech{}
	}
	first, _ := slices.BinarySearch(smooth, float32(math.Pow(10, (loud-depth)/10)))
	return Speech{Mean(smooth[first:]), float64(len(smooth)-first) * meter.Frame.Seconds(), swells(timed, smooth[first])}
}

// swells counts the times that power rises steeply to above a floor, and falls again.
func swells(power []float32, floor float32) (count int) {
	const steep = 4 // times, or 6 dB
	low, high := power[0], float32(0)
	for _, p := range power {
		switch {
		case high > 0 && p < high/steep:
			count, low, high = count+1, p, 0
		case high > 0 || p >= floor && p > low*steep:
			high = max(high, p)
		default:
			low = min(low, p)
		}
	}
	return count
}

// Mean returns the level of some frames, in dB.
func Mean(power []float32) float64 {
	var sum float64
	for _, p := range power {
		sum += float64(p)
	}
	return Decibels(sum / float64(max(1, len(power))))
}

// Plus returns the loudness of two stretches of speech together.
func (s Speech) Plus(other Speech) Speech {
	seconds := s.Seconds + other.Seconds
	if seconds == 0 {
		return Speech{}
	}
	return Speech{(s.Level*s.Seconds + other.Level*other.Seconds) / seconds, seconds, s.Syllables + other.Syllables}
}
