// Package produce builds a DAISY 3 talking book from a text and its narration.
//
//	source -> dtbook -> units --\
//	                             align -> timeline -> smil, smilref -> ncx -> package -> check -> publish
//	recordings -> features -----/            \-> report
//
// Each stage has a file of its own. The book is written beside its target and renamed into
// place, so a failure at any point leaves no half book and harms no earlier one.
package produce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"dtbkit/audio"
	"dtbkit/dtbook"
	opf "dtbkit/package"
)

// Options say what to build. Only Source and Output are required.
type Options struct {
	// Source is the path of the text.
	Source string
	// Audio lists recordings, folders of them and playlists. With none, the book is text-only.
	Audio []string
	// Output is the book's folder.
	Output string
	// Report is where the report goes; by default, Output + ".report.json".
	Report string
	// Fixes is the path of a fixes file.
	Fixes string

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

// Stage is a long part of the work, in words for the user.
type Stage string

// The stages, in order.
const (
	Preparing Stage = "Reading the recordings"
	Listening Stage = "Listening"
	Aligning  Stage = "Aligning"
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

// build is the state that the stages share.
type build struct {
	Options
	report *Report
	// substitutions are the warnings that Strict refuses.
	substitutions []string

	folder     *os.Root // the source's
	doc        *dtbook.Document
	inputs     []string // every file that was read
	fixes      *Fixes
	recordings []*recording
	stage      *stage
	meta       bookMetadata
	timeline   timeline
	manifest   []opf.Item
}

// Build makes the book and its report, and returns the report.
func Build(ctx context.Context, options Options) (*Report, error) {
	b := &build{Options: options, report: &Report{Version: reportVersion}}
	defer b.close()
	for _, run := range []func(context.Context) error{
		b.checkOptions, b.readSource, b.readFixes, b.findRecordings, b.openStage,
		b.settleMetadata, b.copyAssets, b.refuseSubstitutions,
		b.prepareRecordings, b.synchronise, b.writeBook, b.selfCheck, b.publish,
	} {
		if err := run(ctx); err != nil || ctx.Err() != nil {
			return nil, cmp.Or(ctx.Err(), err)
		}
	}
	if b.Strict && b.report.NeedsReview() {
		return b.report, ErrNeedsReview
	}
	return b.report, nil
}

func (b *build) checkOptions(context.Context) error {
	if b.Source == "" || b.Output == "" {
		return usagef("a source and an output folder are both needed")
	}
	if err := errors.Join(b.Sync.Validate(), b.Decoder.Validate(), b.Metadata.validate()); err != nil {
		return &UsageError{err}
	}
	return nil
}

func (b *build) close() {
	if b.folder != nil {
		_ = b.folder.Close() // only read
	}
	if b.stage != nil {
		b.stage.discard()
	}
}

func (b *build) progress(stage Stage) func(float64) {
	return func(done float64) {
		if b.Progress != nil {
			b.Progress(stage, done)
		}
	}
}

// warn adds a warning about a file; line is 0 when it has no one place.
func (b *build) warn(file string, line int, format string, args ...any) {
	b.report.Warnings = append(b.report.Warnings, Warning{filepath.Base(file), line, fmt.Sprintf(format, args...)})
}

// substitute warns that the source lacks something, and says what took its place.
func (b *build) substitute(line int, lack, remedy string) {
	b.warn(b.doc.Tree.Name, line, "%s; %s", lack, remedy)
	b.substitutions = append(b.substitutions, Warning{b.doc.Tree.Name, line, lack}.String())
}

func (b *build) refuseSubstitutions(context.Context) error {
	if b.Strict && len(b.substitutions) > 0 {
		return fmt.Errorf("--strict refuses a source that is incomplete:\n%s", strings.Join(b.substitutions, "\n"))
	}
	return nil
}
