package recordings

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/cache"
	"dtbkit/internal/parallel"
	opf "dtbkit/package"
	"dtbkit/produce/internal/stage"
	"dtbkit/produce/internal/usage"
)

// Form says what recordings are made into.
type Form string

// The forms.
const (
	// Keep leaves MP3 and WAV as they are, but for what a validator rejects, and makes MP3 of the rest.
	Keep Form = "keep"
	// MP3 is Keep, but encodes WAV too.
	MP3 Form = "mp3"
	// Lossless makes only what can be decoded, for sound that is mastered and must be encoded once.
	Lossless Form = "lossless"
)

// Prepared is a recording in the form that the book needs. Times are always taken from this, and not from its source.
type Prepared struct {
	Sound *audio.Recording
	Open  func() (io.ReadCloser, error)
	Account
}

// Account tells what was done to a recording.
type Account struct {
	// Digest is the SHA-256 of the result. It is empty when there is no cache.
	Digest string
	// Delay is how much later a moment comes than in the source.
	Delay time.Duration
	// Mended has what was wrong with its headers. That asks nothing of the user, unlike Warnings.
	Mended   string
	Warnings []string
}

// Type returns the extension and the media type.
func (p *Prepared) Type() (extension, mediaType string) {
	if p.Sound.Format == audio.WAV {
		return ".wav", opf.TypeWAV
	}
	return ".mp3", opf.TypeMP3
}

func (a *Account) warn(format string, args ...any) {
	a.Warnings = append(a.Warnings, fmt.Sprintf(format, args...))
}

// Preparer prepares recordings in a stage. It is safe for concurrent use.
type Preparer struct {
	Form  Form
	Stage *stage.Stage
	// ForEPUB tells that the format, and not the user, asks for the form.
	ForEPUB bool
	// InPlace makes no copy of a recording that is in its form already.
	InPlace bool
	// Cache, which may be nil, remembers what each source became, so that the replaced book's file can serve again.
	Cache *cache.Cache
}

// make puts the recording at path, unless it can stay in place. It reports whether its bytes are those of the source.
func (p Preparer) make(ctx context.Context, source Source, path string) (r *Prepared, verbatim bool, err error) {
	r = &Prepared{Open: func() (io.ReadCloser, error) { return os.Open(path) }}
	sound, err := parallel.UnlessStopped(ctx, source.measured)
	unsupported, isUnsupported := errors.AsType[*audio.UnsupportedError](err)
	if _, unopened := errors.AsType[*os.PathError](err); unopened {
		return nil, false, usage.CannotOpen(source.Path, err)
	} else if err == nil {
		r.noteDamage(sound)
	}
	switch {
	case isUnsupported:
		err = p.convertOther(ctx, source, unsupported, path, &r.Account)
	case err != nil:
	case p.Form == Lossless || p.InPlace && p.fits(sound):
		r.Sound, r.Open, verbatim = sound, source.Open, true
	case p.fits(sound):
		if verbatim, err = true, p.copy(ctx, source, path); source.open == nil {
			r.Sound = sound
		}
	case sound.Format == audio.WAV && p.Form == MP3:
		if err = p.convert(ctx, source, path, &r.Account); err != nil && p.ForEPUB && !audio.HaveFFmpeg() {
			err = fmt.Errorf("an EPUB cannot hold WAV: %w", err)
		}
	case !sound.Conforming:
		r.warn("rewritten as plain PCM WAV, the only kind that the standard allows")
		err = p.Stage.Create(path, func(file *os.File) error { return sound.WritePCM(ctx, file) })
	default:
		r.Mended = strings.Join(sound.HeaderFaults(), "; ")
		err = p.Stage.Create(path, func(file *os.File) (err error) {
			r.Delay, err = sound.WriteMended(ctx, file)
			return err
		})
	}
	if err == nil && r.Sound == nil {
		r.Sound, err = measureResult(ctx, path, source)
	}
	if err != nil || p.Form == Lossless {
		return r, verbatim, err
	}
	return r, verbatim, r.noteHabits(ctx)
}

func (p Preparer) fits(sound *audio.Recording) bool {
	return sound.Conforming && !sound.NeedsMending() && (sound.Format != audio.WAV || p.Form != MP3)
}

func measureResult(ctx context.Context, path string, source Source) (*audio.Recording, error) {
	sound, err := parallel.UnlessStopped(ctx, Source{Path: path}.measured)
	if err != nil {
		return nil, fmt.Errorf("%s: its conversion failed: %w", source.Path, err)
	}
	sound.Name = source.Path
	return sound, nil
}

func (a *Account) noteDamage(sound *audio.Recording) {
	if sound.Skipped > 0 {
		a.warn("%d bytes between its frames are not sound and were left out; the file may be damaged", sound.Skipped)
	}
	if sound.Partial > 0 {
		a.warn("it ends inside a frame at %v, and that part of a frame was left out; if it should be longer, copy it again", sound.Duration())
	}
}

// noteHabits warns of what is allowed and plays badly.
func (p *Prepared) noteHabits(ctx context.Context) error {
	if p.Sound.VBR {
		p.warn("the bit rate varies (VBR), and players seek badly in such files; export it at a constant bit rate")
	}
	opposite, err := p.Sound.OppositePhase(ctx)
	if opposite {
		p.warn("its channels are in opposite phase, so a player with one loudspeaker gives near silence; invert one channel, make it mono, or add --profile")
	}
	return err
}

func (p Preparer) copy(ctx context.Context, source Source, path string) error {
	return p.Stage.Create(path, func(file *os.File) error {
		_, err := readAll(ctx, file, source.Open)
		return err
	})
}

func readAll(ctx context.Context, to io.Writer, open func() (io.ReadCloser, error)) (int64, error) {
	from, err := open()
	if err != nil {
		return 0, err
	}
	defer from.Close()
	return stage.Copy(ctx, to, from)
}

func (p Preparer) convertOther(ctx context.Context, source Source, unsupported *audio.UnsupportedError, path string, a *Account) error {
	switch {
	case p.Form == Lossless:
	case unsupported.Kind == "":
		a.warn("converted to MP3, as the standard does not allow its format")
	default:
		a.warn("converted from %s to MP3, which every player reads", unsupported.Kind)
	}
	err := p.convert(ctx, source, path, a)
	if err != nil && unsupported.Kind == "" {
		return errors.Join(unsupported, err)
	}
	return err
}

// convert has ffmpeg make the recording, which it can only from a file of its own.
func (p Preparer) convert(ctx context.Context, source Source, path string, a *Account) error {
	from, convert := source.Path, audio.ConvertToWAV
	if source.open != nil {
		from = path + "-source"
		defer os.Remove(from)
		if err := p.copy(ctx, source, from); err != nil {
			return err
		}
	}
	if p.Form != Lossless {
		const encodedRate = 44100
		convert, a.Delay = audio.Convert, (audio.EncoderDelay * time.Second / encodedRate).Round(time.Millisecond)
	}
	remarks, err := convert(ctx, from, path)
	if a.Warnings = append(a.Warnings, remarks...); err != nil && from != source.Path {
		return errors.New(strings.ReplaceAll(err.Error(), from, source.Path))
	}
	return err
}
