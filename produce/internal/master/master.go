// Package master makes the sound of an edition fit to deliver: a file for each section that holds just what plays,
// at even levels, encoded as a profile says.
//
// It reads the sources twice and keeps no samples: first to measure them and settle every gain, then to encode.
// Each file is then measured as dtb check would, and made again from the sources if it misses the profile.
package master

import (
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"dtbkit/audio"
	"dtbkit/edition"
	"dtbkit/internal/finding"
	"dtbkit/internal/parallel"
	"dtbkit/internal/profile"
	opf "dtbkit/package"
	"dtbkit/smil"
)

// Options say how to master.
type Options struct {
	Profile *profile.Profile
	// Scratch is a folder for the new files, which must last until the edition is written.
	Scratch string
	Decoder audio.Decoder
	// Progress, if set, is told how much is done, from 0 to 1. Calls never overlap.
	Progress func(done float64)
}

// Piece is an unbroken stretch of a source, and its place in a new file. Both have the same length.
type Piece struct{ Source, Mastered smil.Clip }

// Result is a mastered edition, and where its sound came from.
type Result struct {
	Edition *edition.Edition
	// Pieces are in playing order.
	Pieces []Piece
	// Remarks tell of what could not be brought within the profile.
	Remarks []finding.Remark

	index index
}

// Find returns where a stretch of a source, or a moment in it, now is. Of one that was
// divided it returns the longest part. It reports false when none of it plays.
func (r *Result) Find(source smil.Clip) (smil.Clip, bool) { return r.index.find(source) }

func piecesOf(tracks []*track) (pieces []Piece) {
	for _, t := range tracks {
		for _, r := range t.runs {
			pieces = append(pieces, Piece{r.Clip, smil.Clip{Src: t.name, Begin: r.at, End: r.at + r.Duration()}})
		}
	}
	return pieces
}

// index has the pieces of each source.
type index map[string][]Piece

func indexOf(tracks []*track) index {
	x := index{}
	for _, p := range piecesOf(tracks) {
		x[p.Source.Src] = append(x[p.Source.Src], p)
	}
	return x
}

func (x index) find(source smil.Clip) (found smil.Clip, ok bool) {
	for _, p := range x[source.Src] {
		begin, end := max(source.Begin, p.Source.Begin), min(source.End, p.Source.End)
		if end > begin+found.Duration() || !ok && end == begin && source.Duration() == 0 {
			shift := p.Mastered.Begin - p.Source.Begin
			found, ok = smil.Clip{Src: p.Mastered.Src, Begin: begin + shift, End: end + shift}, true
		}
	}
	return found, ok
}

// Apply masters an edition. It leaves e as it is, but shares its text.
func Apply(ctx context.Context, e *edition.Edition, o Options) (*Result, error) {
	l, err := layOut(e, leadIn(o.Profile))
	if err != nil {
		return nil, err
	}
	if len(l.tracks) == 0 {
		return &Result{Edition: e}, nil
	}
	s := &studio{Options: o, channels: channelsFor(o.Profile, l.tracks), book: e.Metadata, tracks: l.tracks, total: lengthOf(l.tracks)}
	if err := eachBatch(ctx, s.tracks, s.measure); err != nil {
		return nil, err
	}
	evenOut(s.tracks)
	setLevels(s.tracks, o.Profile)
	if err := s.finish(ctx); err != nil {
		return nil, err
	}

	l.Files = slices.DeleteFunc(slices.Clone(e.Files), func(f edition.File) bool { return strings.HasPrefix(f.MediaType, "audio/") })
	for _, t := range s.tracks {
		path := s.path(t)
		l.Files = append(l.Files, edition.File{
			Name: t.name, MediaType: opf.TypeMP3, Sound: t.sound, Open: func() (io.ReadCloser, error) { return os.Open(path) },
		})
	}
	return &Result{&l.Edition, piecesOf(s.tracks), append(l.remarks, shortfalls(s.tracks, o.Profile)...), indexOf(s.tracks)}, nil
}

func channelsFor(p *profile.Profile, tracks []*track) int {
	channels := 1
	for _, t := range tracks {
		if slices.ContainsFunc(t.runs, func(r *run) bool { return r.sound.Channels == 2 }) {
			channels = 2
		}
	}
	return cmp.Or(p.Channels, channels)
}

// studio is what the work on every track shares.
type studio struct {
	Options
	channels int
	book     edition.Metadata
	tracks   []*track

	counting sync.Mutex
	total    time.Duration
	done     float64
}

func (s *studio) path(t *track) string { return filepath.Join(s.Scratch, "mastered-"+t.name) }

// eachBatch deals tracks into batches, each of which shares its ffmpeg processes, and works on those side by side.
// The batches do not depend on the number of cores, as the encoder carries some state from track to track.
func eachBatch(ctx context.Context, tracks []*track, work func(context.Context, []*track) error) error {
	// With more or shorter batches, time goes into starting ffmpeg; with fewer or longer, cores stand idle.
	const wanted, shortest, longest = 12, 3 * time.Minute, 30 * time.Minute
	size := max(shortest, min(longest, lengthOf(tracks)/wanted))
	var batches [][]*track
	filled := size
	for _, t := range tracks {
		if filled+t.length/2 > size {
			batches, filled = append(batches, nil), 0
		}
		batches[len(batches)-1], filled = append(batches[len(batches)-1], t), filled+t.length
	}
	// The longest go first, so that no core is left with one at the end.
	slices.SortStableFunc(batches, func(a, b []*track) int { return cmp.Compare(lengthOf(b), lengthOf(a)) })
	return parallel.Each(ctx, len(batches), func(i int) error { return work(ctx, batches[i]) })
}

func lengthOf(tracks []*track) (length time.Duration) {
	for _, t := range tracks {
		length += t.length
	}
	return length
}

// measuringShare is the part of the time that the first reading takes.
const measuringShare = 0.05

// advance counts seconds of sound, weighted by the share of their pass.
func (s *studio) advance(seconds float64) {
	s.counting.Lock()
	defer s.counting.Unlock()
	if s.done += seconds; s.Progress != nil {
		s.Progress(min(1, s.done/s.total.Seconds()))
	}
}
