package produce

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"dtbkit/align"
	"dtbkit/daisy3"
	"dtbkit/dtbook"
	"dtbkit/edition"
)

// Build makes the book and its report, and returns the report.
func Build(ctx context.Context, options Options) (*Report, error) {
	report, err := build(ctx, options)
	switch {
	case err != nil:
		return nil, cmp.Or(ctx.Err(), err)
	case options.Strict && report.NeedsReview():
		return report, ErrNeedsReview
	}
	return report, nil
}

// build is the whole pipeline:
//
//	source -> dtbook -> units --\
//	                             align -> edition -> format -> check -> publish
//	recordings -> features -----/            \-> report
//
// A stage gets what it needs and returns what it makes. They share only the log, to which they add.
func build(ctx context.Context, o Options) (*Report, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	log := &log{}
	text, folder, err := readSource(o.Source, log)
	if err != nil {
		return nil, err
	}
	defer folder.Close()
	fixes, err := readFixesFile(o.Fixes, log)
	if err != nil {
		return nil, err
	}
	sources, err := findSources(o.Audio, log)
	if err != nil {
		return nil, err
	}
	pickups, err := findSources(o.Pickups, log)
	if err != nil {
		return nil, err
	}
	to := target{output: o.Output, report: o.ReportPath(), force: o.Force}
	stage, err := openStage(ctx, to, log.inputs)
	if err != nil {
		return nil, err
	}
	defer stage.discard()

	book := &edition.Edition{Text: text}
	if book.Metadata, err = settleMetadata(text, o.Metadata, log); err != nil {
		return nil, err
	}
	if book.Files, err = gatherAssets(ctx, text, folder, stage, log); err != nil {
		return nil, err
	}
	if o.Strict && len(log.lacks) > 0 {
		return nil, fmt.Errorf("--strict refuses a source that is incomplete:\n%s", strings.Join(log.lacks, "\n"))
	}
	recordings, err := prepareRecordings(ctx, append(sources, pickups...), o.EncodeMP3, stage, o.progress(Preparing), log)
	if err != nil {
		return nil, err
	}
	for i := len(sources); i < len(recordings); i++ {
		recordings[i].pickup = true
	}
	plan, err := newPlan(text, o.Sync, fixes, o.Fixes, recordings)
	if err != nil {
		return nil, err
	}
	report := newReport(o, book.Metadata)
	var sounds []*align.Sound
	if sounds, report.Decoder, err = listen(ctx, recordings, o.Decoder, !o.NoCache, o.progress(Listening)); err != nil {
		return nil, err
	}
	aligned, err := plan.align(ctx, sounds, o.Source, o.progress(Aligning))
	if err != nil {
		return nil, err
	}
	names, sound := nameRecordings(recordings, aligned, report, log)
	explainFindings(plan, aligned, recordings, text.Tree.Name, log)
	book.Files, book.Timeline = append(book.Files, sound...), layOut(plan, aligned, names, report)
	report.Warnings = log.warnings

	o.progress(Writing)(0)
	if err := daisy3.Write(book, stage); err != nil {
		return nil, err
	}
	if err := selfCheck(ctx, stage.path(""), book); err != nil {
		return nil, err
	}
	return report, stage.publish(ctx, to, report, log.inputs, func() { o.progress(Writing)(1) })
}

// log is what the stages have to tell beside their results.
type log struct {
	warnings []Warning
	lacks    []string // what the source lacks, which Strict refuses
	inputs   []string // every file that was read
}

// warn adds a warning about a file; line is 0 when it has no one place.
func (l *log) warn(file string, line int, format string, args ...any) {
	l.warnings = append(l.warnings, Warning{File: filepath.Base(file), Line: line, Message: fmt.Sprintf(format, args...)})
}

func (l *log) warnOf(r recording, format string, args ...any) {
	l.warnings = append(l.warnings, Warning{File: r.source, Message: fmt.Sprintf(format, args...)})
}

// substitute warns that a text lacks something, and says what took its place.
func (l *log) substitute(text *dtbook.Document, line int, lack, remedy string) {
	l.warn(text.Tree.Name, line, "%s; %s", lack, remedy)
	l.lacks = append(l.lacks, Warning{File: text.Tree.Name, Line: line, Message: lack}.String())
}
