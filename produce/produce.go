// Package produce builds a talking book from a text and its narration, and converts one between formats.
//
// build.go and convert.go have the stages in order. The book is written beside its target and renamed into
// place, so a failure at any point leaves no half book and harms no earlier one.
package produce

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"dtbkit/audio"
	"dtbkit/dtbook"
	"dtbkit/produce/internal/stage"
	"dtbkit/produce/internal/usage"
)

// Options say what to build. Only Source and Output are required.
type Options struct {
	// Source is the path of the text: a file, or a folder or zip file of them.
	Source string
	// MoreSources are further files of the same text, in order.
	MoreSources []string
	// Audio lists recordings, folders and zip files of them, playlists and finished books. With none, the book is text-only.
	Audio []string
	// Pickups lists recordings of re-read sentences, in the same way. Each replaces an earlier take or fills unread text.
	Pickups []string
	// Output is the book's folder, or a file that ends in .zip or .epub.
	Output string
	// Report is where the report goes; by default, Output + ".report.json".
	Report string
	// Fixes is the path of a fixes file.
	Fixes string
	// NoFixes keeps Force from using the fixes that the replaced book was built with.
	NoFixes bool

	// To is the book's format; by default, EPUB 3 for an Output that ends in .epub and otherwise DAISY 3.
	To Format
	// AudioOnly leaves out the text, but for the headings and page numbers that a reader navigates by.
	AudioOnly bool
	// Profile is the name or the path of a profile to master the sound to. It needs ffmpeg.
	Profile string
	// Voice names a synthetic voice that reads what nobody read: espeak-ng, or espeak-ng:VOICE.
	Voice string
	// VoiceCommand runs any other engine as that voice.
	VoiceCommand string

	Sync    dtbook.Granularity
	Decoder audio.Decoder
	// EncodeMP3 encodes WAV recordings instead of copying them. It needs ffmpeg.
	EncodeMP3 bool
	// Metadata overrides what the source says.
	Metadata Metadata
	// Strict refuses missing metadata, images and style sheets, and makes Build return
	// ErrNeedsReview when anything is doubtful, unread or extra.
	Strict bool
	// Force replaces Output if it is a book that this tool built.
	Force bool
	// NoCache neither reads nor writes the cache of analysed recordings.
	NoCache bool

	// Progress, if set, is told how much of each stage is done, from 0 to 1. Calls never overlap.
	Progress func(stage Stage, done float64)
}

// Format is a kind of talking book.
type Format string

// The formats.
const (
	DAISY3   Format = "daisy3"
	DAISY202 Format = "daisy202"
	EPUB3    Format = "epub3"
)

// Stage is a long part of the work, in words for the user.
type Stage string

// The stages, in order.
const (
	Preparing Stage = "Reading the recordings"
	Listening Stage = "Listening"
	Aligning  Stage = "Aligning"
	Speaking  Stage = "Reading aloud"
	Mastering Stage = "Mastering"
	Writing   Stage = "Writing the book"
)

// ErrNeedsReview comes with the report of a book that was built under Strict and has places to listen to.
var ErrNeedsReview = errors.New("some of the book is doubtful, unread or extra, which --strict does not accept")

// UsageError is a wrong option, or an input that cannot be opened.
type UsageError = usage.Error

// ReportPath returns where the report goes.
func (o Options) ReportPath() string {
	folder := filepath.Clean(o.Output)
	if base := filepath.Base(folder); base == "." || base == ".." {
		folder, _ = filepath.Abs(folder)
	}
	return cmp.Or(o.Report, folder+".report.json")
}

func (o Options) named(extension string) bool {
	return strings.EqualFold(filepath.Ext(filepath.Clean(o.Output)), extension)
}

func (o Options) format() Format {
	if o.named(".epub") {
		return cmp.Or(o.To, EPUB3)
	}
	return cmp.Or(o.To, DAISY3)
}

func (o Options) target() stage.Target {
	// An earlier version took any name for a folder's.
	info, err := os.Stat(o.Output)
	zipped := (o.named(".zip") || o.named(".epub")) && (err != nil || !info.IsDir() || !stage.IsOurs(os.DirFS(o.Output)))
	return stage.Target{Output: filepath.Clean(o.Output), Report: o.ReportPath(), Zipped: zipped, Force: o.Force}
}

// begin checks all the options, and returns what they ask for and a log that knows the files which they name.
func (o Options) begin(ctx context.Context) (delivery, *log, error) {
	if o.Source == "" || o.Output == "" {
		return delivery{}, nil, usage.Errorf("a source and an output folder are both needed")
	}
	log := &log{}
	if log.read(o.Source, o.Fixes); isProfileFile(o.Profile) {
		log.read(o.Profile)
	}
	form, err := newDelivery(ctx, o)
	return form, log, err
}

func (o Options) validate() error {
	switch {
	case !slices.Contains([]Format{DAISY3, DAISY202, EPUB3}, o.format()):
		return usage.Errorf("the format is %q, expected daisy3, daisy202 or epub3", string(o.To))
	case o.named(".epub") && o.format() != EPUB3:
		return usage.Errorf("%s is named as an EPUB, but the format is %s; choose a folder, or a name that ends in .zip", o.Output, o.To)
	}
	if err := errors.Join(o.Sync.Validate(), o.Decoder.Validate(), o.Metadata.validate()); err != nil {
		return &UsageError{Err: err}
	}
	return nil
}

// Sweep removes what killed builds left beside the books in folder, and puts back a book or a report that one
// was replacing. It leaves running builds alone. Build does the same for its own book.
func Sweep(ctx context.Context, folder string) { stage.Sweep(ctx, folder) }

func (o Options) progress(of Stage) func(float64) {
	return func(done float64) {
		if o.Progress != nil {
			o.Progress(of, done)
		}
	}
}
