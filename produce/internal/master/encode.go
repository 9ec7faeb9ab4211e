package master

import (
	"context"
	"fmt"
	"strings"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/prose"
)

// leadIn returns when the sound begins in each file: the encoder's delay, made up to whole milliseconds. The files have
// no Info frame to declare the delay, as some players would obey that and others not, so it is part of every clip's time.
func leadIn(rate int) time.Duration {
	return time.Duration((audio.EncoderDelay*1000+rate-1)/rate) * time.Millisecond
}

// Ready returns an error unless there is an ffmpeg that encodes MP3.
func Ready() error { return audio.NeedEncoder(context.Background(), "--profile") }

// encoding returns the form of a track's file, with its tags.
func (s *studio) encoding(t *track) audio.Encoding {
	var authors []string
	for _, entry := range s.book.DublinCore {
		if entry.Name == "dc:Creator" {
			authors = append(authors, entry.Value)
		}
	}
	tags := [][2]string{{"title", t.title}, {"track", fmt.Sprintf("%d/%d", t.number, len(s.tracks))}, {"album", s.book.Title}, {"artist", strings.Join(authors, "; ")}}
	for i, tag := range tags {
		tags[i][1] = fmt.Sprintf("%.250s", prose.Printable(tag[1]))
	}
	return audio.Encoding{Rate: s.Profile.SampleRate, OutRate: s.Profile.SampleRate, Channels: s.channels, BitRate: s.Profile.BitRate, Tags: tags, Quick: true}
}
