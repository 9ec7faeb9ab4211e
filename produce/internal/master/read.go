package master

import (
	"context"
	"time"

	"dtbkit/audio"
	"dtbkit/produce/internal/dsp"
)

// readThrough is the longest gap between two runs that is decoded and dropped, as starting anew costs as much.
const readThrough = 3 * time.Second

func (r *run) span() audio.Span {
	return audio.Span{Recording: r.sound, Begin: dsp.Samples(r.Begin, r.sound.Rate), End: min(dsp.Samples(r.End, r.sound.Rate), r.sound.Samples)}
}

// read streams the runs in order, at their own rates but with the book's channels. take may change the samples.
func (s *studio) read(ctx context.Context, runs []*run, take func(run int, samples []float32) error) error {
	apart := func(r *run) bool { return s.channels == 2 && r.sound.Channels == 2 }
	var doubled []float32
	for first, end := 0, 1; first < len(runs); first, end = end, end+1 {
		for end < len(runs) && apart(runs[end]) == apart(runs[first]) {
			end++
		}
		decode, width := audio.Decode, 1
		if apart(runs[first]) {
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
func (s *studio) measure(ctx context.Context, t *track) error {
	envelopes := make([]dsp.Envelope, len(t.runs))
	for i, r := range t.runs {
		envelopes[i] = dsp.Envelope{Rate: r.sound.Rate, Channels: s.channels}
	}
	err := s.read(ctx, t.runs, func(i int, samples []float32) error {
		envelopes[i].Add(samples)
		return nil
	})
	if err != nil {
		return err
	}
	for i, r := range t.runs {
		r.power = envelopes[i].Power()
		r.findPhrases()
	}
	s.advance(t.length.Seconds() * measuringShare)
	return nil
}
