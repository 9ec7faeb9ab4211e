package master

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/meter"
	"dtbkit/internal/profile"
	"dtbkit/internal/prose"
)

func encoding(p *profile.Profile, channels int) audio.Encoding {
	return audio.Encoding{Rate: p.SampleRate, OutRate: p.SampleRate, Channels: channels, BitRate: p.BitRate, Quick: true}
}

// leadIn returns when the sound begins in each file, in whole milliseconds. The files have no Info frame to declare
// the encoder's delay, as some players would obey that and others not, so it is part of every clip's time.
func leadIn(p *profile.Profile) time.Duration {
	return time.Duration((encoding(p, cmp.Or(p.Channels, 2)).LeadIn()*1000+p.SampleRate-1)/p.SampleRate) * time.Millisecond
}

// Ready returns an error unless there is an ffmpeg that encodes MP3.
func Ready() error { return audio.NeedEncoder(context.Background(), "--profile") }

// finish encodes every track, and again with other gains for as long as that brings it closer to the profile.
func (s *studio) finish(ctx context.Context) error {
	const attempts = 4
	for _, t := range s.tracks {
		t.ceiling = firstCeiling(s.Profile, s.channels)
	}
	tracks, share := s.tracks, 1-measuringShare
	for attempt := 1; ; attempt, share = attempt+1, 0 {
		err := eachBatch(ctx, tracks, func(ctx context.Context, batch []*track) error { return s.encode(ctx, batch, share) })
		if err != nil || attempt == attempts {
			return err
		}
		var missed []*track
		for _, t := range tracks {
			if louder, higher := correction(t, s.Profile); louder != 0 || higher != 0 {
				t.gain, t.ceiling, missed = t.gain+louder, t.ceiling+higher, append(missed, t)
			}
		}
		tracks = missed
	}
}

// encode counts as this share of the progress.
func (s *studio) encode(ctx context.Context, tracks []*track, share float64) error {
	files := make([]audio.Track, len(tracks))
	for i, t := range tracks {
		files[i] = s.fileOf(t)
	}
	err := audio.EncodeTracks(ctx, files, encoding(s.Profile, s.channels), func(write func(int, []float32) error) error {
		return s.render(ctx, tracks, func(track int, samples []float32) error {
			s.advance(share * float64(len(samples)) / float64(s.Profile.SampleRate*s.channels))
			return write(track, samples)
		})
	})
	if err != nil {
		return err
	}
	return s.verify(ctx, tracks)
}

func (s *studio) fileOf(t *track) audio.Track {
	var authors []string
	for _, entry := range s.book.DublinCore {
		if entry.Name == "dc:Creator" {
			authors = append(authors, entry.Value)
		}
	}
	tag := func(text string) string { return fmt.Sprintf("%.250s", prose.Printable(text)) }
	return audio.Track{
		Path: s.path(t), Title: tag(t.title), Number: fmt.Sprintf("%d/%d", t.number, len(s.tracks)),
		Album: tag(s.book.Title), Artist: tag(strings.Join(authors, "; ")),
	}
}

// verify measures the files that ship.
func (s *studio) verify(ctx context.Context, tracks []*track) (err error) {
	spans, gauges := make([]audio.Span, len(tracks)), make([]meter.Gauge, len(tracks))
	for i, t := range tracks {
		if t.sound, err = audio.OpenFile(s.path(t)); err != nil {
			return fmt.Errorf("encoding %s failed: %w", t.name, err)
		}
		t.sound.Name, spans[i], gauges[i] = t.name, t.sound.Whole(), meter.Gauge{Rate: t.sound.Rate, Channels: t.sound.Channels}
	}
	err = audio.DecodeChannels(ctx, s.Decoder, spans, func(track int, samples []float32) error {
		gauges[track].Add(samples)
		return nil
	})
	for i, t := range tracks {
		t.levels = gauges[i].Finish().Levels
	}
	return err
}
