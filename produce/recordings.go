package produce

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"dtbkit/audio"
	"dtbkit/internal/parallel"
	opf "dtbkit/package"
)

// recording is one sound file on its way into the book.
type recording struct {
	path string
	// source is what fixes and messages call it: its file name, with as many folders as make that unique.
	source string
	// sound is the file that ships: times are always taken from that.
	sound *audio.Recording
	// staged is its name in the stage until the playing order is known, and name the one after.
	staged, name string
	converted    string // why it is not a copy, if it is not
}

func (b *build) findRecordings(context.Context) error {
	files, err := FindRecordings(b.Audio)
	if err != nil {
		return err
	}
	b.inputs = append(append(b.inputs, b.Audio...), files...)
	for i, name := range sourceNames(files) {
		b.recordings = append(b.recordings, &recording{path: files[i], source: name, staged: "recording-" + strconv.Itoa(i)})
	}
	return nil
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
func (b *build) prepareRecordings(ctx context.Context) error {
	var progress sync.Mutex
	done := 0
	err := parallel.Each(ctx, len(b.recordings), func(i int) error {
		err := b.prepare(ctx, b.recordings[i])
		progress.Lock()
		defer progress.Unlock()
		done++
		b.progress(Preparing)(float64(done) / float64(len(b.recordings)))
		return err
	})
	if err != nil {
		return err
	}
	for _, r := range b.recordings {
		if r.converted != "" {
			b.warnOf(r, "%s", r.converted)
		}
		if r.sound.VBR {
			b.warnOf(r, "the bit rate varies (VBR), and players seek badly in such files; export it at a constant bit rate")
		}
		if r.sound.Skipped > 0 {
			b.warnOf(r, "%d bytes between its frames are not sound; the file may be damaged, and players may skip there", r.sound.Skipped)
		}
	}
	return nil
}

func (b *build) prepare(ctx context.Context, r *recording) error {
	target := b.stage.path(r.staged)
	sound, err := audio.OpenFile(r.path)
	unsupported, isUnsupported := errors.AsType[*audio.UnsupportedError](err)
	if _, unopened := errors.AsType[*os.PathError](err); unopened {
		return cannotOpen(r.path, err)
	}
	switch {
	case isUnsupported && unsupported.Kind == "":
		if failure := audio.Transcode(ctx, r.path, target); failure != nil {
			return errors.Join(unsupported, failure)
		}
		r.converted, err = "converted to MP3, as the standard does not allow its format", nil
	case isUnsupported:
		r.converted = fmt.Sprintf("converted from %s to MP3, which every player reads", unsupported.Kind)
		err = audio.Transcode(ctx, r.path, target)
	case err != nil:
	case sound.Format == audio.WAV && b.EncodeMP3:
		err = audio.Transcode(ctx, r.path, target)
	case !sound.Conforming:
		r.converted = "rewritten as plain PCM WAV, the only kind that the standard allows"
		err = b.stage.create(r.staged, func(file *os.File) error { return sound.WritePCM(ctx, file) })
	default:
		r.sound = sound
		return b.stage.create(r.staged, func(file *os.File) error { return copyFile(ctx, file, r.path) })
	}
	if err != nil {
		return err
	}
	if r.sound, err = audio.OpenFile(target); err != nil {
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

// nameRecordings numbers the recordings in playing order, so that a plain MP3 player also gets them right.
// One that no clip plays, as when all of it is cut, is left out.
func (b *build) nameRecordings(order []int, played []bool) error {
	digits, count := max(3, len(strconv.Itoa(len(order)))), 0
	for _, i := range order {
		r := b.recordings[i]
		if !played[i] {
			b.warnOf(r, "no clip plays it, so it is not in the book")
			if err := os.Remove(b.stage.path(r.staged)); err != nil {
				return err
			}
			continue
		}
		extension, mediaType := ".mp3", opf.TypeMP3
		if r.sound.Format == audio.WAV {
			extension, mediaType = ".wav", opf.TypeWAV
		}
		count++
		r.name = fmt.Sprintf("%0*d%s", digits, count, extension)
		if err := os.Rename(b.stage.path(r.staged), b.stage.path(r.name)); err != nil {
			return err
		}
		b.list("audio"+strconv.Itoa(count), r.name, mediaType)
		b.report.Recordings = append(b.report.Recordings, ReportRecording{r.name, r.source, Seconds(r.sound.Duration())})
	}
	return nil
}

func (b *build) warnOf(r *recording, format string, args ...any) {
	b.report.Warnings = append(b.report.Warnings, Warning{File: r.source, Message: fmt.Sprintf(format, args...)})
}
