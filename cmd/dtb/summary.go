package main

import (
	"fmt"
	"io"
	"time"

	"dtbkit/internal/prose"
	"dtbkit/produce"
)

// The most lines of each kind that are printed; the report has them all.
const maxWarnings, maxDoubts = 20, 5

func printWarnings(w io.Writer, report *produce.Report, options produce.Options) {
	for i, warning := range report.Warnings {
		if i == maxWarnings {
			fmt.Fprintf(w, "warning: %d more are in %s\n", len(report.Warnings)-i, options.ReportPath())
			return
		}
		fmt.Fprintln(w, "warning:", warning)
	}
}

func printSummary(w io.Writer, report *produce.Report, options produce.Options) {
	total := len(report.Units)
	if len(report.Recordings) == 0 {
		fmt.Fprintf(w, "Built %q in %s: text only, %s.\nReport: %s\n", report.Title, options.Output, prose.Plural(total, "unit"), options.ReportPath())
		return
	}
	fmt.Fprintf(w, "Built %q in %s: %s of narration in %s.\n", report.Title, options.Output,
		spokenLength(time.Duration(report.Duration)), prose.Plural(len(report.Recordings), "recording"))
	fmt.Fprintf(w, "Of %s of text, %d placed well, %d doubtful and %d not read.\n", prose.Plural(total, "unit"),
		report.Count(produce.OK), report.Count(produce.Doubtful), report.Count(produce.Unread))
	if len(report.Extra) > 0 {
		var length time.Duration
		for _, extra := range report.Extra {
			length += time.Duration(extra.End - extra.Begin)
		}
		fmt.Fprintf(w, "Speech with no text: %s in %s; it still plays.\n", spokenLength(length), prose.Plural(len(report.Extra), "place"))
	}
	for i, unit := range report.Doubts() {
		if i == 0 {
			fmt.Fprintln(w, "Listen first to:")
		} else if i == maxDoubts {
			break
		}
		at := int(time.Duration(unit.Clips[0].Begin).Seconds())
		fmt.Fprintf(w, "  %s at %d:%02d, %s: %.50q\n", unit.Clips[0].Audio, at/60, at%60, unit.ID, unit.Text)
	}
	fmt.Fprintln(w, "Report:", options.ReportPath())
	if report.NeedsReview() {
		fmt.Fprintln(w, "To hear these places and fix them, open the book with dtb review.")
	}
}

// spokenLength gives a length in words, which a screen reader says better than 1:02:03.
func spokenLength(d time.Duration) string {
	seconds := int(d.Round(time.Second).Seconds())
	switch {
	case seconds >= 3600:
		return prose.Plural(seconds/3600, "hour") + " " + prose.Plural(seconds/60%60, "minute")
	case seconds >= 60:
		return prose.Plural(seconds/60, "minute") + " " + prose.Plural(seconds%60, "second")
	}
	return prose.Plural(seconds, "second")
}
