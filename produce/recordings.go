package produce

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"dtbkit/align"
	"dtbkit/audio"
	"dtbkit/edition"
	"dtbkit/internal/parallel"
	opf "dtbkit/package"
)

// recording is one sound file on its way into the book.
type recording struct {
	path string
	// source is what fixes and messages call it: its file name, with as many folders as make that unique.
	source string
	pickup bool // it holds re-read sentences; such recordings come last
	// sound is the file that ships: times are always taken from that.
	sound     *audio.Recording
	staged    string // its path in the stage
	converted string // why it is not a copy, if it is not
}

func findSources(paths []string, log *log) ([]string, error) {
	files, err := FindRecordings(paths)
	log.inputs = slices.Concat(log.inputs, paths, files)
	return files, err
}

func sourceNames(files []string) []string {
	names := make([]string, len(files))
	for depth, clash := 1, true; clash; depth++ {
		clash = false
		owners := map[string]string{}
		for i, file := range files {
			file, _ = filepath.Abs(file)
			parts := strings.Split(filepath.ToSlash(file), "/")
			names[i] = strings.ToValidUTF8(strings.Join(parts[max(0, len(parts)-depth):], "/"), "\ufffd")
			if owner, seen := owners[names[i]]; seen && owner != file && depth < len(parts) {
				clash = true
			}
			owners[names[i]] = file
		}
	}
	return names
}

// prepareRecordings measures every recording, and puts it in the stage in a format that the standard allows.
func prepareRecordings(ctx context.Context, files []string, encodeMP3 bool, stage *stage, progress func(float64), log *log) ([]recording, error) {
	var counting sync.Mutex
	recordings, names, done := make([]recording, len(files)), sourceNames(files), 0
	err := parallel.Each(ctx, len(recordings), func(i int) error {
		recordings[i] = recording{path: files[i], source: names[i], staged: stage.scratch("recording-" + strconv.Itoa(i))}
		err := recordings[i].prepare(ctx, encodeMP3, stage)
		counting.Lock()
		defer counting.Unlock()
		done++
		progress(float64(done) / float64(len(recordings)))
		return err
	})
	if err != nil {
		return nil, err
	}
	for _, r := range recordings {
		if r.converted != "" {
			log.warnOf(r, "%s", r.converted)
		}
		if r.sound.VBR {
			log.warnOf(r, "the bit rate varies (VBR), and players seek badly in such files; export it at a constant bit rate")
		}
		if r.sound.Skipped > 0 {
			log.warnOf(r, "%d bytes between its frames are not sound; the file may be damaged, and players may skip there", r.sound.Skipped)
		}
	}
	return recordings, nil
}

func (r *recording) prepare(ctx context.Context, encodeMP3 bool, stage *stage) error {
	sound, err := audio.OpenFile(r.path)
	unsupported, isUnsupported := errors.AsType[*audio.UnsupportedError](err)
	if _, unopened := errors.AsType[*os.PathError](err); unopened {
		return cannotOpen(r.path, err)
	}
	switch {
	case isUnsupported && unsupported.Kind == "":
		if failure := audio.Transcode(ctx, r.path, r.staged); failure != nil {
			return errors.Join(unsupported, failure)
		}
		r.converted, err = "converted to MP3, as the standard does not allow its format", nil
	case isUnsupported:
		r.converted = fmt.Sprintf("converted from %s to MP3, which every player reads", unsupported.Kind)
		err = audio.Transcode(ctx, r.path, r.staged)
	case err != nil:
	case sound.Format == audio.WAV && encodeMP3:
		err = audio.Transcode(ctx, r.path, r.staged)
	case !sound.Conforming:
		r.converted = "rewritten as plain PCM WAV, the only kind that the standard allows"
		err = stage.create(r.staged, func(file *os.File) error { return sound.WritePCM(ctx, file) })
	default:
		r.sound = sound
		return stage.create(r.staged, func(file *os.File) error { return copyFile(ctx, file, r.path) })
	}
	if err != nil {
		return err
	}
	if r.sound, err = audio.OpenFile(r.staged); err != nil {
		return fmt.Errorf("%s: its conversion failed: %w", r.path, err)
	}
	r.sound.Name = r.path
	return nil
}

func copyFile(ctx context.Context, to io.Writer, path string) error {
	from, err := os.Open(path)
	if err != nil {
		return err
	}
	defer from.Close()
	for ctx.Err() == nil {
		const between = 64 << 20 // bytes between looks at ctx
		if _, err := io.CopyN(to, from, between); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// nameRecordings numbers the recordings in playing order, so that a plain MP3 player also gets them right,
// and lists them in the report. One that no clip plays, as when all of it is cut, is left out.
func nameRecordings(recordings []recording, aligned *align.Result, report *Report, log *log) (names []string, files []edition.File) {
	names, played := make([]string, len(recordings)), playedSounds(aligned)
	for _, i := range aligned.Order {
		r := recordings[i]
		if !played[i] {
			log.warnOf(r, "no clip plays it, so it is not in the book")
			continue
		}
		extension, mediaType := ".mp3", opf.TypeMP3
		if r.sound.Format == audio.WAV {
			extension, mediaType = ".wav", opf.TypeWAV
		}
		names[i] = fmt.Sprintf("%0*d%s", max(3, len(strconv.Itoa(len(recordings)))), len(files)+1, extension)
		file := fileAt(r.staged, names[i], mediaType)
		file.Sound = r.sound
		files, report.Recordings = append(files, file), append(report.Recordings, ReportRecording{Audio: names[i], Source: r.source, Duration: Seconds(r.sound.Duration())})
	}
	return names, files
}
