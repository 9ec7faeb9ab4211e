package produce

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"sync"
	"time"

	"dtbkit/align"
	"dtbkit/audio"
	"dtbkit/edition"
	"dtbkit/internal/parallel"
	"dtbkit/produce/internal/recordings"
	"dtbkit/produce/internal/usage"
	"dtbkit/smil"
)

// recording is one sound file on its way into the book.
type recording struct {
	*recordings.Prepared
	// source is what fixes and messages call it: its file name, with as many folders as make that unique.
	source string
	pickup bool // it holds re-read sentences; such recordings come last
	// sound is the file that ships: times are always taken from that.
	sound  *audio.Recording
	played []smil.Clip // by the finished book that it comes from, if it does
}

// FindRecordings turns files, folders, playlists and wildcards into the list of files that hold their recordings.
//
// A folder gives its recordings in natural order, 2 before 10, with those of its disc folders; one that has none of its
// own gives those of all its sub-folders. A playlist is M3U, PLS, or a .txt file with a path on each line.
// A zip file of recordings, or a zipped book, stands for itself.
func FindRecordings(paths []string) (files []string, err error) {
	found, err := recordings.Find(paths)
	if err != nil {
		return nil, err
	}
	return found.Files, found.Close()
}

// narration is the recordings that the user named.
type narration struct{ main, pickups *recordings.Found }

func findNarration(audio, pickups []string, log *log) (n narration, err error) {
	if n.main, err = recordings.Find(audio); err != nil {
		return n, err
	}
	if n.pickups, err = recordings.Find(pickups); err != nil {
		return n, errors.Join(err, n.main.Close())
	}
	// Pick-ups that lie among the recordings are pick-ups only.
	n.main.Sources = slices.DeleteFunc(n.main.Sources, func(s recordings.Source) bool {
		return slices.ContainsFunc(n.pickups.Sources, func(pickup recordings.Source) bool { return sameFile(s.Path, pickup.Path) })
	})
	if len(n.main.Sources) == 0 && len(n.pickups.Sources) > 0 {
		n.close()
		return n, usage.Errorf("pick-ups mend a narration, and there is none; give its recordings as AUDIO too")
	}
	log.read(slices.Concat(audio, pickups, n.main.Files, n.pickups.Files)...)
	for _, passed := range slices.Concat(n.main.Passed, n.pickups.Passed) {
		if !slices.ContainsFunc(log.inputs, func(input string) bool { return isWithin(input, passed) }) {
			log.warn(passed, 0, "the recordings in here were not used, as others lie beside it; to use them, give it as AUDIO too")
		}
	}
	log.add(slices.Concat(n.main.Warnings, n.pickups.Warnings))
	return n, nil
}

func isWithin(path, folder string) bool {
	path, _ = filepath.Abs(path)
	folder, _ = filepath.Abs(folder)
	inner, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(inner)
}

func (n narration) close() { _, _ = n.main.Close(), n.pickups.Close() } // only read

// prepareRecordings measures every recording, and puts it in the stage in a form that the book may hold.
func prepareRecordings(ctx context.Context, n narration, preparer recordings.Preparer, progress func(float64), log *log) ([]recording, error) {
	sources := slices.Concat(n.main.Sources, n.pickups.Sources)
	all, err := prepareAll(ctx, sources, recordings.Names(sources, len(n.main.Sources)), "recording-", preparer, progress, log)
	for i := range all {
		all[i].pickup = i >= len(n.main.Sources)
	}
	return all, err
}

func prepareAll(ctx context.Context, sources []recordings.Source, names []string, scratch string, preparer recordings.Preparer,
	progress func(float64), log *log,
) ([]recording, error) {
	var counting sync.Mutex
	all, done := make([]recording, len(sources)), 0
	err := parallel.Each(ctx, len(all), func(i int) error {
		prepared, err := preparer.Prepare(ctx, sources[i], scratch+strconv.Itoa(i))
		if err != nil {
			return err
		}
		all[i] = recording{Prepared: prepared, source: names[i], sound: prepared.Sound, played: sources[i].Played}
		counting.Lock()
		defer counting.Unlock()
		done++
		progress(float64(done) / float64(len(all)))
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, r := range all {
		for _, warning := range r.Warnings {
			log.warnOf(r, "%s", warning)
		}
	}
	return all, nil
}

// cutUnplayed cuts what a finished book leaves out of its recordings, such as retakes, unless a pin lies there.
func cutUnplayed(fixes *Fixes, all []recording, log *log) {
	const shortest = time.Second // less is a pause between clips, which helps to find their edges
	for _, r := range all {
		if r.played == nil {
			continue
		}
		var reached, total time.Duration
		for _, clip := range append(slices.Clip(r.played), smil.Clip{Begin: r.sound.Duration() - r.Delay}) {
			gap := Clip{r.source, Seconds(reached), Seconds(min(clip.Begin+r.Delay, r.sound.Duration()))}
			pinned := slices.ContainsFunc(fixes.Pins, func(pin Pin) bool {
				return sameSource(pin.Audio, r.source) && pin.Begin < gap.End && max(pin.Begin, pin.End-1) >= gap.Begin
			})
			if length := time.Duration(gap.End - gap.Begin); length >= shortest && !pinned {
				fixes.Cut, total = append(fixes.Cut, Cut{Clip: gap}), total+length
			}
			reached = max(reached, clip.End+r.Delay)
		}
		if total > 0 {
			log.warnOf(r, "the book that it comes from does not play %v of it, and neither does this one", total.Round(time.Second))
		}
	}
}

// nameRecordings numbers the recordings in playing order, so that a plain MP3 player also gets them right,
// and lists them in the report. One that no clip plays, as when all of it is cut, is left out.
func nameRecordings(all []recording, aligned *align.Result, report *Report, log *log) (names []string, files []edition.File) {
	names, played := make([]string, len(all)), playedSounds(aligned)
	for _, i := range aligned.Order {
		r := all[i]
		if !played[i] {
			log.warnOf(r, "no clip plays it, so it is not in the book")
			continue
		}
		extension, mediaType := r.Type()
		names[i] = fmt.Sprintf("%0*d%s", max(3, len(strconv.Itoa(len(all)))), len(files)+1, extension)
		files = append(files, edition.File{Name: names[i], MediaType: mediaType, Open: r.Open, Sound: r.sound})
		report.Recordings = append(report.Recordings, ReportRecording{Audio: names[i], Source: r.source, Duration: Seconds(r.sound.Duration()), Mended: r.Mended})
	}
	return names, files
}
