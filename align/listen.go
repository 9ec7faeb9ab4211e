package align

import (
	"context"
	"fmt"
	"sync"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/parallel"
)

// Progress is told how much of a stage is done, from 0 to 1. Calls never overlap.
type Progress func(done float64)

// counter reports progress from several goroutines.
type counter struct {
	sync.Mutex
	report      Progress
	done, total float64
}

func (c *counter) add(work float64) {
	c.Lock()
	defer c.Unlock()
	if c.done += work; c.report != nil {
		c.report(min(1, c.done/c.total))
	}
}

const (
	// A job is the sound that one core decodes in one go. Shorter jobs spend their time
	// starting a decoder; longer ones leave a core idle at the end.
	shortestJob, longestJob = 30 * time.Second, 5 * time.Minute
	wantedJobs              = 8
)

// Listen decodes the recordings on all cores, and returns the Sound of each. progress may be nil.
// Unless the decoder is FFmpeg, it decodes just their low band, and the result is the same on every machine.
func Listen(ctx context.Context, recordings []*audio.Recording, decoder audio.Decoder, progress Progress) ([]*Sound, error) {
	decoder, err := decoder.ForListening()
	if err != nil {
		return nil, err
	}
	wholes, sounds := make([]audio.Span, len(recordings)), make([]*Sound, len(recordings))
	for i, r := range recordings {
		wholes[i], sounds[i] = r.Whole(), newSound(r.Whole())
	}
	return sounds, listen(ctx, wholes, sounds, decoder, progress)
}

// ListenTo returns the Sound of a part of a recording, whose times count from the start of that part.
func ListenTo(ctx context.Context, span audio.Span) (*Sound, error) {
	if span.Begin < 0 || span.Begin >= span.End || span.End > span.Recording.Samples {
		return nil, fmt.Errorf("%s: samples %d to %d are not within its %d", span.Recording.Name, span.Begin, span.End, span.Recording.Samples)
	}
	sound := newSound(span)
	return sound, listen(ctx, []audio.Span{span}, []*Sound{sound}, audio.Builtin, nil)
}

// listen fills the frames of each sound from its source.
func listen(ctx context.Context, sources []audio.Span, sounds []*Sound, decoder audio.Decoder, progress Progress) error {
	total := framesIn(sounds)
	jobs := planJobs(sources, sounds, max(int(shortestJob/frameTime), min(int(longestJob/frameTime), total/wantedJobs+1)))
	done := counter{report: progress, total: float64(total)}
	return parallel.Each(ctx, len(jobs), func(j int) error {
		fill := hearLowBands
		if decoder == audio.FFmpeg {
			fill = hearWithFFmpeg
		}
		err := fill(ctx, jobs[j])
		if err == nil {
			frames := 0
			for _, p := range jobs[j] {
				frames += p.end - p.first
			}
			done.add(float64(frames))
		}
		return err
	})
}

func hearLowBands(ctx context.Context, pieces []piece) error {
	var a analyser
	for _, p := range pieces {
		band := p.source.LowBand()
		a.start(p, band.Rate)
		begin, end := p.reach(band.Rate)
		if err := band.Decode(ctx, max(0, begin), min(band.Samples, end), a.write); err != nil {
			return err
		}
		a.finish()
	}
	return nil
}

// hearWithFFmpeg decodes all the pieces in one call, so that they share a process.
func hearWithFFmpeg(ctx context.Context, pieces []piece) error {
	spans := make([]audio.Span, len(pieces))
	for i, p := range pieces {
		begin, end := p.reach(p.source.Recording.Rate)
		spans[i] = audio.Span{Recording: p.source.Recording, Begin: p.source.Begin + max(0, begin), End: min(p.source.End, p.source.Begin+end)}
	}
	var a analyser
	current := 0
	a.start(pieces[0], spans[0].Recording.Rate)
	err := audio.Decode(ctx, audio.FFmpeg, spans, func(span int, samples []float32) error {
		if span != current {
			a.finish()
			a.start(pieces[span], spans[span].Recording.Rate)
			current = span
		}
		a.write(samples)
		return nil
	})
	if err == nil {
		a.finish()
	}
	return err
}

// planJobs deals the frames out in jobs of equal size, joining short recordings and dividing long ones.
func planJobs(sources []audio.Span, sounds []*Sound, size int) (jobs [][]piece) {
	room := 0
	for i, sound := range sounds {
		for first := 0; first < len(sound.frames); {
			if room == 0 {
				jobs, room = append(jobs, nil), size
			}
			count := min(room, len(sound.frames)-first)
			jobs[len(jobs)-1] = append(jobs[len(jobs)-1], piece{sources[i], sound, first, first + count})
			first, room = first+count, room-count
		}
	}
	return jobs
}
