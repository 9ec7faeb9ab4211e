package produce

import (
	"cmp"
	"context"

	"dtbkit/dtbook"
	"dtbkit/internal/parallel"
	"dtbkit/produce/internal/stage"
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
//	                             align -> edition -> voice -> master -> format -> check -> publish
//	recordings -> features -----/            \-> report
//
// A stage gets what it needs and returns what it makes. They share only the log, to which they add.
func build(ctx context.Context, o Options) (*Report, error) {
	form, log, err := o.begin(ctx)
	if err != nil {
		return nil, err
	}
	source, err := readSource(ctx, append([]string{o.Source}, o.MoreSources...), log)
	if err != nil {
		return nil, err
	}
	defer func() { _ = source.Close() }() // only read
	form.original = source.EPUB
	narration, err := findNarration(o.Audio, o.Pickups, log)
	if err != nil {
		return nil, err
	}
	defer narration.close()
	to, err := stage.Open(ctx, o.target(), log.inputs)
	if err != nil {
		return nil, err
	}
	defer to.Discard()

	book, err := newEdition(ctx, source, o, narration.main.Narrators, log)
	if err != nil {
		return nil, err
	}
	replaced := readReplaced(o, book.Metadata, to, log)
	inherited := inheritedFixes(o, replaced, log)
	o.Fixes = cmp.Or(o.Fixes, inherited)
	fixes, err := readFixesFile(o.Fixes, log)
	if err != nil {
		return nil, err
	}
	recordings, err := prepareRecordings(ctx, narration, form.preparer(to), o.progress(Preparing), log)
	if err != nil {
		return nil, err
	}
	units, err := parallel.UnlessStopped(ctx, func() ([]dtbook.Unit, error) { return book.Text.Split(o.Sync), nil })
	if err != nil {
		return nil, err
	}
	report := newReport(o, book.Metadata)
	report.Followed = followText(fixes, o.Fixes, units, replaced, log)
	dropForOtherRecordings(fixes, o.Fixes, inherited != "", recordings, replaced, log)
	cutUnplayed(fixes, recordings, log)
	plan, err := parallel.UnlessStopped(ctx, func() (*plan, error) { return newPlan(book.Text, units, fixes, o.Fixes, recordings) })
	if err != nil {
		return nil, explainInherited(err, inherited)
	}

	if len(recordings) > 0 {
		if report.Decoder, err = o.Decoder.ForListening(); err != nil {
			return nil, err
		}
	}
	aligned, err := plan.align(ctx, recordings, report.Decoder, form.cache, o)
	if err != nil {
		return nil, err
	}
	names, sound := nameRecordings(recordings, aligned, report, log)
	explainFindings(plan, aligned, recordings, book.Text.Tree.Name, log)
	book.Files, book.Timeline = append(book.Files, sound...), layOut(plan, aligned, names, report)
	reportPlaces(plan, aligned, recordings, names, report)
	report.takeVerdicts(fixes)
	placeWarnings(log.warnings, book.Text, units)

	if book, err = form.speak(ctx, book, markedUnread(fixes, units), to, report, log); err != nil {
		return nil, err
	}
	if book, err = form.master(ctx, book, to, report, log); err != nil {
		return nil, err
	}
	report.Changed = report.changedSince(replaced)
	return report, form.ship(ctx, book, to, report, log)
}
