package audio

import (
	"context"

	"dtbkit/audio/internal/layer3"
)

// LowBand is as much of a span as it takes to follow speech: one channel, true up to about 8 kHz. From an MP3
// it is decoded many times faster than the whole sound, with no outside program, to the same bits on every machine.
type LowBand struct {
	Rate    int // the recording's, or half of that for an MP3 at 32 kHz or more
	Samples int64

	span Span
}

// LowBand returns the low band of s. Its first sample is the span's first.
func (s Span) LowBand() LowBand {
	step := 1
	if s.Recording.mp3 != nil {
		step = layer3.Step(s.Recording.Rate)
	}
	return LowBand{s.Recording.Rate / step, (s.End - s.Begin + int64(step) - 1) / int64(step), s}
}

// Decode streams the samples from begin to end to use, which may change them and must not keep them. They do not depend on begin.
func (b LowBand) Decode(ctx context.Context, begin, end int64, use func(samples []float32)) error {
	r := b.span.Recording
	step := int64(r.Rate / b.Rate)
	part := Span{r, b.span.Begin + begin*step, b.span.Begin + (end-1)*step + 1}
	if err := part.validate(); err != nil {
		return err
	}
	if r.mp3 != nil {
		return part.decodeLowBand(ctx, layer3.New(r.Rate, int((part.Begin+r.mp3.delay)%step)), use)
	}
	sink := func(_ int, samples []float32) error {
		use(samples)
		return nil
	}
	return decodeMono([]Span{part}, sink, func(blocks []Span, sink Sink) error { return decodeWAV(ctx, blocks[0], r.wav.decodeQuickly, sink) })
}

func (s Span) decodeLowBand(ctx context.Context, decoder *layer3.Decoder, use func([]float32)) error {
	first, count, lead := s.frameRange()
	scanner, file, err := s.Recording.scanFrom(first)
	if err != nil {
		return err
	}
	defer file.Close()
	step := int64(layer3.Step(s.Recording.Rate))
	from := lead / step
	to := from + (s.End-s.Begin+step-1)/step
	for i := range count {
		h, data, err := scanner.next()
		if err != nil {
			return s.Recording.changed(&scanner, err)
		}
		if i%indexStep == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		frame, at := h.parts(data), i*layer3.FrameSamples
		if i < from/layer3.FrameSamples-layer3.LeadFrames {
			decoder.Skip(&frame)
		} else if samples, begin, end := decoder.Decode(&frame), max(0, from-at), min(layer3.FrameSamples, to-at); begin < end {
			use(samples[begin:end])
		}
	}
	return nil
}

func (h frameHeader) parts(frame []byte) layer3.Frame {
	const jointStereo = 1
	start, end := h.sideInfo()
	start, end, joint := min(start, len(frame)), min(end, len(frame)), h>>6&3 == jointStereo
	return layer3.Frame{Channels: h.channels(), MidSide: joint && h>>5&1 == 1, Intensity: joint && h>>4&1 == 1, Side: frame[start:end], Main: frame[end:]}
}
