// Package produce builds a DAISY 3 talking book from a text and its narration.
//
// build.go has the stages in order, and each has a file of its own. The book is written beside its target and renamed into
// place, so a failure at any point leaves no half book and harms no earlier one.
package produce

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"dtbkit/audio"
	"dtbkit/dtbook"
)

// Options say what to build. Only Source and Output are required.
type Options struct {
	// Source is the path of the text.
	Source string
	// Audio lists recordings, folders of them and playlists. With none, the book is text-only.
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
type UsageError struct{ Err error }

func (e *UsageError) Error() string { return e.Err.Error() }
func (e *UsageError) Unwrap() error { return e.Err }

func usagef(format string, args ...any) error { return &UsageError{fmt.Errorf(format, args...)} }

func cannotOpen(path string, err error) error {
	if cause, ok := errors.AsType[*os.PathError](err); ok {
		err = cause.Err
	}
	return usagef("cannot open %s: %w", path, err)
}

// ReportPath returns where the report goes.
func (o Options) ReportPath() string {
	folder := filepath.Clean(o.Output)
	if base := filepath.Base(folder); base == "." || base == ".." {
		folder, _ = filepath.Abs(folder)
	}
	return cmp.Or(o.Report, folder+".report.json")
}

func (o Options) validate() error {
	if o.Source == "" || o.Output == "" {
		return usagef("a source and an output folder are both needed")
	}
	if err := errors.Join(o.Sync.Validate(), o.Decoder.Validate(), o.Metadata.validate()); err != nil {
		return &UsageError{err}
	}
	if o.To != "" && o.To != DAISY3 || o.AudioOnly || o.Profile != "" || o.Voice != "" || o.VoiceCommand != "" {
		return usagef("this version writes only DAISY 3 with its text, and neither masters nor speaks")
	}
	return nil
}

func (o Options) progress(stage Stage) func(float64) {
	return func(done float64) {
		if o.Progress != nil {
			o.Progress(stage, done)
		}
	}
}
