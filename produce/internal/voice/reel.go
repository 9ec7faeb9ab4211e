package voice

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"os"
	"slices"
	"time"
	"unicode"

	"dtbkit/audio"
	"dtbkit/dtbook"
	"dtbkit/internal/meter"
	"dtbkit/produce/internal/dsp"
	"dtbkit/smil"
)

// breath is the silence before each take, which spares its first sound from a player that starts late.
const breath = 50 * time.Millisecond

// length is 0 when there is nothing to hear.
func (p *passage) length() (length time.Duration) {
	for _, t := range p.takes {
		if t.length() > 0 {
			length += breath + t.length()
		}
	}
	if length == 0 {
		return 0
	}
	return length + p.pause
}

// divide returns the clip of each unit. Engines do not say where words begin, and a word at a time is
// hard to listen to, so the words of a sentence share its speech by their letters, and part at a dip.
func (p *passage) divide(whole smil.Clip) (clips []smil.Clip) {
	const reach = 4 // frames to look for a dip
	if len(p.units) < 2 {
		return slices.Repeat([]smil.Clip{whole}, len(p.units))
	}
	var power []float32
	var spoken []int // the frames that are no pause
	for _, t := range p.takes {
		if t.length() > 0 {
			power = append(power, make([]float32, breath/meter.Frame)...)
		}
		for _, frame := range t.power {
			if power = append(power, frame); dsp.Decibels(float64(frame)) > t.level-35 {
				spoken = append(spoken, len(power)-1)
			}
		}
	}
	sums := make([]int, len(p.units)+1)
	for i, word := range p.units {
		sums[i+1] = sums[i] + weightOf(dtbook.Label(word))
	}
	clip := whole
	for i := range p.units[1:] {
		near := spoken[len(spoken)*sums[i+1]/sums[len(p.units)]]
		around := power[max(0, near-reach):min(len(power), near+reach+1)]
		dip := whole.Begin + time.Duration(max(0, near-reach)+slices.Index(around, slices.Min(around)))*meter.Frame
		clip.End = min(max(dip, clip.Begin+meter.Frame), whole.End-time.Duration(len(p.units)-1-i)*time.Millisecond)
		clips, clip.Begin = append(clips, clip), clip.End
	}
	clip.End = whole.End
	return append(clips, clip)
}

// weightOf guesses how long a word takes, in letters.
func weightOf(word string) int {
	weight := 1
	for _, r := range word {
		if weight++; unicode.IsDigit(r) || unicode.Is(unicode.Han, r) {
			weight += 3
		}
	}
	return weight
}

// rate returns the lowest sample rate that every player knows and that takes little from the engine's.
func (in *reel) rate() int {
	for _, p := range in.passages {
		if slices.ContainsFunc(p.takes, func(t *take) bool { return t.length() > 0 && t.span.Recording.Rate > 24000 }) {
			return 44100
		}
	}
	return 22050
}

// write joins the takes of a reel into a mono WAV file, each at its level.
func (r *reader) write(ctx context.Context, in *reel, path string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer file.Close()
	ceiling := -3.5 // dB, as distributors ask
	if r.narrated {
		ceiling = -1 // the narrator may be louder than that allows
	}
	out, rate := bufio.NewWriter(file), in.rate()
	limiter, buffer := dsp.NewLimiter(rate, 1, ceiling), wavHeader(rate, dsp.Samples(in.length, rate))
	put := func(samples []float32) {
		_, _ = out.Write(dsp.AppendPCM(buffer, samples)) // Flush tells of a failure
		buffer = buffer[:0]
	}
	var at time.Duration
	advance := func(by time.Duration) int64 {
		at += by
		return dsp.Samples(at, rate) - dsp.Samples(at-by, rate)
	}
	for _, p := range in.passages {
		for _, t := range p.takes {
			if t.length() == 0 {
				continue
			}
			put(limiter.Push(make([]float32, advance(breath))))
			resampler, factor := dsp.NewResampler(t.span.Recording.Rate, rate, 1, advance(t.length())), dsp.Factor(p.level-t.level)
			err := audio.Decode(ctx, audio.Builtin, []audio.Span{t.span}, func(_ int, samples []float32) error {
				dsp.Glide(samples, 1, factor, factor)
				put(limiter.Push(resampler.Push(samples)))
				return nil
			})
			if err != nil {
				return err
			}
			put(limiter.Push(resampler.Flush()))
		}
		put(limiter.Push(make([]float32, advance(p.pause))))
	}
	put(limiter.Flush())
	return cmp.Or(out.Flush(), file.Close())
}

// wavHeader is that of 16-bit mono. The length is known, so the file is written in one pass.
func wavHeader(rate int, samples int64) []byte {
	le := binary.LittleEndian
	header := le.AppendUint32([]byte("RIFF"), uint32(36+2*samples))
	header = append(header, "WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00"...)
	header = le.AppendUint32(le.AppendUint32(header, uint32(rate)), uint32(2*rate))
	return le.AppendUint32(append(header, "\x02\x00\x10\x00data"...), uint32(2*samples))
}
