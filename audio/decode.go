package audio

import (
	"cmp"
	"context"
	"fmt"
)

// Decoder says what decodes MP3. WAV is always read directly.
type Decoder string

// The decoders. The zero value means Auto.
const (
	Auto    Decoder = "auto"
	Builtin Decoder = "builtin"
	FFmpeg  Decoder = "ffmpeg"
)

// Validate returns an error unless d is one of the decoders.
func (d Decoder) Validate() error {
	if d != "" && d != Auto && d != Builtin && d != FFmpeg {
		return fmt.Errorf("decoder is %q, expected auto, builtin or ffmpeg", string(d))
	}
	return nil
}

// worthFFmpeg is the amount of MP3, in samples over all channels, that go-mp3 decodes
// in about the time that ffmpeg needs to start and do the same.
const worthFFmpeg = 60 * 22050

// ForListening returns the decoder that d stands for when only the low band is wanted, as in aligning: Builtin
// unless FFmpeg is asked for. That is the faster one there, and it gives the same bits on every machine.
func (d Decoder) ForListening() (Decoder, error) { return d.Resolve(nil) }

// Resolve returns the decoder that d stands for with the whole sound of these recordings: Builtin or FFmpeg.
func (d Decoder) Resolve(recordings []*Recording) (Decoder, error) {
	if err := d.Validate(); err != nil || d == Builtin {
		return d, err
	}
	if d == FFmpeg {
		return d, needFFmpeg("--decoder ffmpeg")
	}
	var work int64
	for _, r := range recordings {
		if r.Format == MP3 {
			work += r.Samples * int64(r.Channels)
		}
	}
	if work >= worthFFmpeg && HaveFFmpeg() {
		return FFmpeg, nil
	}
	return Builtin, nil
}

// Span is a part of a recording, in samples from its start.
type Span struct {
	Recording  *Recording
	Begin, End int64
}

// Whole returns the span of all of r.
func (r *Recording) Whole() Span { return Span{r, 0, r.Samples} }

// Sink receives the next samples, from -1 to 1, of the span with the given index.
// It may change them, and must not keep them.
type Sink func(span int, samples []float32) error

// blockSamples is the most samples a channel that a Sink gets at once.
const blockSamples = 8192

// Decode streams the spans, one after another, to sink as mono. Where channels would cancel each other, one is
// inverted first. The samples of a span do not depend on where it starts. Several spans in one call share one ffmpeg process.
func Decode(ctx context.Context, decoder Decoder, spans []Span, sink Sink) error {
	return decodeMono(spans, sink, func(spans []Span, sink Sink) error { return DecodeChannels(ctx, decoder, spans, sink) })
}

func decodeMono(spans []Span, sink Sink, decodeChannels func([]Span, Sink) error) error {
	blocks := make([]Span, len(spans))
	for i, s := range spans {
		if err := s.validate(); err != nil {
			return err
		}
		if blocks[i] = s; s.Recording.Channels > 1 { // the phase is judged in whole blocks
			blocks[i].Begin, blocks[i].End = s.Begin-s.Begin%blockSamples, min(s.Recording.Samples, s.End+(-s.End)&(blockSamples-1))
		}
	}
	var held []float32
	current, at := -1, int64(0)
	return decodeChannels(blocks, func(i int, samples []float32) error {
		span, channels := spans[i], spans[i].Recording.Channels
		if channels == 1 {
			return sink(i, samples)
		}
		if i != current {
			current, at = i, blocks[i].Begin
		}
		for held = append(held, samples...); at < blocks[i].End; {
			size := min(blockSamples, blocks[i].End-at)
			if len(held) < int(size)*channels {
				break
			}
			mono := newMixer(channels, 0).mix(held[:int(size)*channels])
			if err := sink(i, mono[max(0, span.Begin-at):min(size, span.End-at)]); err != nil {
				return err
			}
			held, at = held[:copy(held, held[int(size)*channels:])], at+size
		}
		return nil
	})
}

func (s Span) validate() error {
	if s.Begin < 0 || s.Begin >= s.End || s.End > s.Recording.Samples {
		return fmt.Errorf("%s: samples %d to %d are not within its %d", s.Recording.Name, s.Begin, s.End, s.Recording.Samples)
	}
	return nil
}

// DecodeChannels is [Decode] with the channels kept apart, interleaved.
func DecodeChannels(ctx context.Context, decoder Decoder, spans []Span, sink Sink) error {
	recordings := make([]*Recording, len(spans))
	for i, s := range spans {
		if err := s.validate(); err != nil {
			return err
		}
		recordings[i] = s.Recording
	}
	decoder, err := decoder.Resolve(recordings)
	for first, end := 0, 1; first < len(spans) && err == nil; first, end = end, end+1 {
		shifted := func(span int, samples []float32) error { return sink(first+span, samples) }
		r := recordings[first]
		if r.Format == WAV {
			err = decodeWAV(ctx, spans[first], r.wav.decodeWithLibrary, shifted)
			continue
		}
		for end < len(spans) && recordings[end].Format == MP3 && recordings[end].Rate == r.Rate && recordings[end].Channels == r.Channels {
			end++
		}
		err = decodeMP3(ctx, decoder, spans[first:end], shifted)
	}
	return cmp.Or(ctx.Err(), err)
}
