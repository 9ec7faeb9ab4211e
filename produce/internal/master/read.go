package master

import (
	"context"
	"errors"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/meter"
	"dtbkit/produce/internal/dsp"
)

// readThrough is the longest gap between two runs that is decoded and dropped, as starting anew costs as much.
const readThrough = 3 * time.Second

func (r *run) span() audio.Span {
	return audio.Span{Recording: r.sound, Begin: dsp.Samples(r.Begin, r.sound.Rate), End: min(dsp.Samples(r.End, r.sound.Rate), r.sound.Samples)}
}

func (s *studio) inStereo(r *run) bool { return s.channels == 2 && r.sound.Channels == 2 }

// read streams the runs in order, at their own rates but with the book's channels. take may change the samples.
func (s *studio) read(ctx context.Context, runs []*run, take func(run int, samples []float32) error) error {
	var doubled []float32
	for first, end := 0, 1; first < len(runs); first, end = end, end+1 {
		for end < len(runs) && s.inStereo(runs[end]) == s.inStereo(runs[first]) {
			end++
		}
		decode, width := audio.Decode, 1
		if s.inStereo(runs[first]) {
			decode, width = audio.DecodeChannels, 2
		}
		spans := spansOf(runs[first:end])
		current, inSpan, at := first, 0, spans[0].Begin
		err := decode(ctx, s.Decoder, spans, func(span int, samples []float32) error {
			if span != inSpan {
				inSpan, at = span, spans[span].Begin
			}
			for len(samples) > 0 {
				wanted := runs[current].span()
				from, to := max(0, wanted.Begin-at), min(int64(len(samples)/width), wanted.End-at)
				if from < to {
					part := samples[int(from)*width : int(to)*width]
					if width < s.channels {
						doubled = double(doubled[:0], part)
						part = doubled
					}
					if err := take(current, part); err != nil {
						return err
					}
				}
				if at, samples = at+to, samples[int(to)*width:]; at == wanted.End {
					current++
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// spansOf returns what to decode for some runs.
func spansOf(runs []*run) (spans []audio.Span) {
	for i, r := range runs {
		if i > 0 && r.Src == runs[i-1].Src && r.Begin >= runs[i-1].End && r.Begin <= runs[i-1].End+readThrough {
			spans[len(spans)-1].End = r.span().End
		} else {
			spans = append(spans, r.span())
		}
	}
	return spans
}

func double(stereo, mono []float32) []float32 {
	for _, sample := range mono {
		stereo = append(stereo, sample, sample)
	}
	return stereo
}

// measure is the first reading, which keeps the loudness of each frame.
func (s *studio) measure(ctx context.Context, tracks []*track) error {
	var mono, stereo []*run
	for _, t := range tracks {
		for _, r := range t.runs {
			if s.inStereo(r) {
				stereo = append(stereo, r)
			} else {
				mono = append(mono, r)
			}
		}
	}
	err := errors.Join(measureMono(ctx, mono), s.measureStereo(ctx, stereo))
	s.advance(lengthOf(tracks).Seconds() * measuringShare)
	return err
}

// measureMono listens to the low band, which holds nearly all of speech's power and is decoded many times faster.
func measureMono(ctx context.Context, runs []*run) error {
	for _, span := range spansOf(runs) {
		band := span.LowBand()
		envelope := dsp.Envelope{Rate: band.Rate, Channels: 1}
		if err := band.Decode(ctx, 0, band.Samples, envelope.Add); err != nil {
			return err
		}
		power, offset := envelope.Finish()
		for origin, more := runs[0].Begin, true; more; runs = runs[1:] {
			r := runs[0]
			r.keep(power[min(len(power), int((r.Begin-origin+meter.Frame/2)/meter.Frame)):], dsp.Offset{offset[0], offset[0]})
			more = r.span().End < span.End
		}
	}
	return nil
}

func (s *studio) measureStereo(ctx context.Context, runs []*run) error {
	envelopes := make([]dsp.Envelope, len(runs))
	for i, r := range runs {
		envelopes[i] = dsp.Envelope{Rate: r.sound.Rate, Channels: 2}
	}
	err := s.read(ctx, runs, func(run int, samples []float32) error {
		envelopes[run].Add(samples)
		return nil
	})
	if err != nil {
		return err
	}
	for i, r := range runs {
		r.keep(envelopes[i].Finish())
	}
	return nil
}

// keep takes the loudness of the frames from the run's start on.
func (r *run) keep(power []float32, offset dsp.Offset) {
	r.offset = offset
	r.power = power[:min(len(power), int((r.Duration()+meter.Frame-1)/meter.Frame))]
	r.findPhrases()
}
