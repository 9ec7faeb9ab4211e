// Package voice has a speech engine read what nobody read: text, image descriptions, and the labels by which a reader navigates.
package voice

import (
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"dtbkit/audio"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/cache"
	"dtbkit/internal/finding"
	"dtbkit/internal/parallel"
	opf "dtbkit/package"
	"dtbkit/smil"
)

// Options say how to read.
type Options struct {
	Engine *Engine
	// Silent has the elements that are not to be read, with all that is in them.
	Silent map[*dtbook.Node]bool
	// Scratch is a folder for the new files, which must last until the edition is written.
	Scratch string
	// Cache keeps what the engine has said. It may be nil.
	Cache   *cache.Cache
	Decoder audio.Decoder
	// Progress, if set, is told how much is done, from 0 to 1. Calls never overlap.
	Progress func(done float64)
}

// Result is an edition in which the voice has read.
type Result struct {
	Edition *edition.Edition
	// Spoken has the units that it read.
	Spoken  map[*dtbook.Node]bool
	Remarks []finding.Remark
}

// Apply gives sound to what has none, in WAV files of its own. It leaves e as it is, but shares its text.
func Apply(ctx context.Context, e *edition.Edition, o Options) (*Result, error) {
	voiced := *e
	voiced.Clips, voiced.Files, voiced.Other = maps.Clone(e.Clips), slices.Clone(e.Files), slices.Clone(e.Other)
	folder, err := os.MkdirTemp(o.Scratch, "voice")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder) //nolint:errcheck // It goes with the scratch folder in any case.
	r := &reader{Options: o, book: &voiced, folder: folder, takes: map[phrase]*take{}, spoken: map[*dtbook.Node]bool{}}

	passages, narration := r.script(e.Play())
	r.narrated = len(narration) > 0
	if err := r.read(ctx, passages, narration, 0, textShare); err != nil {
		return nil, err
	}
	// Most labels are the sound of a unit, so only now is it known which have none.
	if err := r.read(ctx, r.labels(voiced.Play()), narration, textShare, 1); err != nil {
		return nil, err
	}
	o.Cache.Trim()
	credit := opf.Entry{Name: "dtb:narrator", Value: fmt.Sprintf("Synthetic voice (%s)", o.Engine)}
	if len(voiced.Files) > len(e.Files) && !slices.ContainsFunc(voiced.Other, func(x opf.Entry) bool { return x.Name == credit.Name && x.Value == credit.Value }) {
		voiced.Other = append(voiced.Other, credit)
	}
	return &Result{&voiced, r.spoken, r.remarks}, nil
}

// textShare is the part of the time that the text takes, and not the labels.
const textShare = 0.95

// reader is the work on one book.
type reader struct {
	Options
	book     *edition.Edition
	folder   string // of the takes
	narrated bool
	takes    map[phrase]*take
	files    int

	spoken  map[*dtbook.Node]bool
	remarks []finding.Remark
	unknown []string // the languages that the engine lacks
}

// read has passages spoken, joins them into files, and gives the book their clips. It moves the progress between two values.
func (r *reader) read(ctx context.Context, passages []*passage, narration []narrated, from, to float64) error {
	err := r.speak(ctx, passages, func(done float64) {
		if r.Progress != nil {
			r.Progress(from + done*(to-from))
		}
	})
	if err != nil {
		return err
	}
	if err := r.matchLevels(ctx, passages, narration); err != nil {
		return err
	}
	reels := r.deal(passages)
	files := make([]edition.File, len(reels))
	err = parallel.Each(ctx, len(reels), func(i int) (err error) {
		path := filepath.Join(r.Scratch, reels[i].name)
		files[i] = edition.File{Name: reels[i].name, MediaType: opf.TypeWAV, Open: func() (io.ReadCloser, error) { return os.Open(path) }}
		if err = r.write(ctx, reels[i], path); err == nil {
			files[i].Sound, err = audio.OpenFile(path)
		}
		return err
	})
	r.book.Files = append(r.book.Files, files...)
	return err
}

// reel is one of the new files.
type reel struct {
	name     string
	passages []*passage
	length   time.Duration
}

// deal puts the passages of each top level in a file, and gives each its clips.
func (r *reader) deal(passages []*passage) (reels []*reel) {
	const longest = time.Hour
	var last *passage
	for _, p := range passages {
		if p.length() == 0 {
			continue
		}
		if last == nil || p.chapter != last.chapter || reels[len(reels)-1].length > longest {
			reels = append(reels, &reel{name: r.newName()})
		}
		in := reels[len(reels)-1]
		whole := smil.Clip{Src: in.name, Begin: in.length, End: in.length + p.length()}
		in.passages, in.length, last = append(in.passages, p), whole.End, p
		for i, clip := range p.divide(whole) {
			r.book.Clips[p.units[i]], r.spoken[p.units[i]] = []smil.Clip{clip}, true
		}
		if len(p.units) == 0 {
			r.book.Labels[p.label] = whole
		}
	}
	return reels
}

func (r *reader) newName() string {
	for {
		r.files++
		name := fmt.Sprintf("voice-%04d", r.files)
		if !slices.ContainsFunc(r.book.Files, func(f edition.File) bool { return strings.HasPrefix(strings.ToLower(f.Name), name) }) {
			return name + ".wav"
		}
	}
}
