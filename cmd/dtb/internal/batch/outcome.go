package batch

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"dtbkit/internal/table"
	"dtbkit/produce"
)

// Status is how a job ended.
type Status string

// The statuses. A book is skipped when it was built before and nothing has changed.
const (
	Built   Status = "built"
	Skipped Status = "skipped"
	Failed  Status = "failed"
)

// Outcome is one book's row in the summary.
type Outcome struct {
	Book     string          `json:"book"`
	Status   Status          `json:"status"`
	Title    string          `json:"title"`
	Duration produce.Seconds `json:"duration"`
	Units    int             `json:"units"`
	// Aligned is the share of the units that are placed well, from 0 to 1. It is nil without narration.
	Aligned  *float64 `json:"aligned"`
	Doubtful int      `json:"doubtful"`
	Unread   int      `json:"unread"`
	Extra    int      `json:"extra"`
	Warnings int      `json:"warnings"`
	// Synthetic counts the unread units that the synthetic voice reads.
	Synthetic int `json:"synthetic,omitempty"`
	// Notes tell of what the book's folder holds that was not used.
	Notes []string `json:"notes,omitempty"`
	// Worker is who did a job from the queue.
	Worker string `json:"worker,omitempty"`
	// Elapsed is how long the build took.
	Elapsed produce.Seconds `json:"elapsed"`
	Error   string          `json:"error,omitempty"`
	// Earlier is true when a build failed and an earlier book is still in its place.
	Earlier bool `json:"earlier,omitempty"`
	// Trace is what a crash printed.
	Trace string `json:"trace,omitempty"`
}

// Failure is the outcome of a job that was not even begun.
func Failure(book Path, err error) Outcome {
	const longest = 2000 // characters, so that an outcome fits in a queue's message
	return Outcome{Book: string(book), Status: Failed, Error: fmt.Sprintf("%.*s", longest, err)}
}

// Failure is the outcome of a job that made no book.
func (j Job) Failure(err error) Outcome {
	outcome := Failure(j.Name, err)
	// Nobody wants to hear the library's whole path in every row.
	outcome.Error = strings.ReplaceAll(outcome.Error, j.folder(), string(j.Name))
	outcome.Earlier = exists(j.report())
	return outcome
}

// outcome sums up a report. With err, the book was built, but is not good enough.
func (j Job) outcome(report *produce.Report, notes []string, err error) Outcome {
	outcome := Outcome{Book: string(j.Name), Status: Built}
	if err != nil {
		outcome = Failure(j.Name, err)
	}
	outcome.Title, outcome.Duration, outcome.Units = report.Title, report.Duration, len(report.Units)
	outcome.Doubtful, outcome.Unread = report.Count(produce.Doubtful), report.Count(produce.Unread)
	outcome.Extra, outcome.Warnings = len(report.Extra), len(report.Warnings)
	const mostNotes = 20 // so that an outcome fits in a queue's message
	outcome.Notes = notes[:min(len(notes), mostNotes)]
	for _, unit := range report.Units {
		if unit.Synthetic {
			outcome.Synthetic++
		}
	}
	if len(report.Recordings) > 0 && (len(report.Inputs.Audio) > 0 || outcome.Synthetic == 0) {
		// Rounded down, so that only a flawless book shows 100%.
		outcome.Aligned = new(float64(report.Count(produce.OK)*1000/max(1, outcome.Units)) / 1000)
	}
	return outcome
}

// Summary is the end of a batch.
type Summary struct {
	Version int       `json:"version"`
	Built   int       `json:"built"`
	Skipped int       `json:"skipped"`
	Failed  int       `json:"failed"`
	Books   []Outcome `json:"books"`
	// Loose are the files in the library that are part of no book.
	Loose []string `json:"loose,omitempty"`
}

// Add counts one more book.
func (s *Summary) Add(outcome Outcome) {
	s.Books = append(s.Books, outcome)
	switch outcome.Status {
	case Built:
		s.Built++
	case Skipped:
		s.Skipped++
	default:
		s.Failed++
	}
}

// worstFirst puts failed books first, then those with the least text placed well.
func (s Summary) worstFirst() []Outcome {
	merit := func(o Outcome) float64 {
		switch {
		case o.Status == Failed:
			return -1
		case o.Aligned == nil:
			return 2
		}
		return *o.Aligned
	}
	return slices.SortedFunc(slices.Values(s.Books), func(a, b Outcome) int {
		return cmp.Or(cmp.Compare(merit(a), merit(b)), cmp.Compare(b.Extra, a.Extra), cmp.Compare(b.Warnings, a.Warnings), strings.Compare(a.Book, b.Book))
	})
}

// WriteJSON writes the summary, worst books first.
func (s Summary) WriteJSON(w io.Writer) error {
	s.Version, s.Books = 1, s.worstFirst()
	out := json.NewEncoder(w)
	out.SetEscapeHTML(false)
	out.SetIndent("", " ")
	return out.Encode(s)
}

// Table returns the summary, worst books first. spoken puts a length in words.
func (s Summary) Table(spoken func(time.Duration) string) *table.Table {
	const longestTitle, longestError = 80, 300 // characters that are worth hearing in a list
	books := &table.Table{Columns: []string{"book", "status", "length", "aligned", "doubtful", "unread", "extra", "warnings", "title", "error"}}
	for _, o := range s.worstFirst() {
		var length, aligned, doubtful, unread, extra, warnings table.Cell
		switch {
		case o.Aligned != nil:
			length = table.Number(float64(time.Duration(o.Duration).Milliseconds())/1000, spoken(time.Duration(o.Duration)))
			aligned = table.Number(*o.Aligned, fmt.Sprintf("%g%%", math.Round(*o.Aligned*1000)/10))
			doubtful, unread, extra = table.Count(o.Doubtful), table.Count(o.Unread), table.Count(o.Extra)
		case o.Synthetic > 0:
			length = table.Number(float64(time.Duration(o.Duration).Milliseconds())/1000, spoken(time.Duration(o.Duration))+" (synthetic voice)")
		case o.Status != Failed:
			length = table.Number(0, "none (text only)")
		}
		if o.Warnings > 0 {
			warnings = table.Count(o.Warnings)
		}
		if o.Error != "" && o.Worker != "" && !strings.Contains(o.Error, o.Worker) {
			o.Error = "(on worker " + o.Worker + ") " + o.Error
		}
		if o.Earlier {
			o.Error = "(the earlier book is still in place) " + o.Error
		}
		books.Add(table.Text(o.Book), table.Text(string(o.Status)), length, aligned, doubtful, unread, extra, warnings,
			table.Text(o.Title).Brief(longestTitle), table.Text(o.Error).Brief(longestError))
	}
	return books
}
