package check

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"dtbkit/internal/prose"
	"dtbkit/internal/table"
)

// Status is the verdict on one book of many.
type Status string

// The verdicts, from worst to best.
const (
	Unopened Status = "unopened"
	Failed   Status = "failed"
	Passed   Status = "passed"
)

// Outcome is a line of a summary.
type Outcome struct {
	*Report         // with only Book set, if the book is unopened
	Status   Status `json:"status"`
	Errors   int    `json:"errors"`
	Warnings int    `json:"warnings"`
	Problem  string `json:"error,omitempty"` // why it is unopened
}

// Summary is the outcome of checking many books.
type Summary struct {
	// FailOn is the least severity that fails a book. The zero value means Error.
	FailOn Severity
	Books  []Outcome // worst first
}

// Add takes what Path returned for a book.
func (s *Summary) Add(path string, report *Report, err error) {
	o := Outcome{Report: report, Status: Passed}
	if err != nil {
		o = Outcome{Report: newReport(path), Status: Unopened, Problem: err.Error()}
	} else if o.Errors, o.Warnings = report.Count(Error), report.Count(Warning); report.Fails(s.FailOn) {
		o.Status = Failed
	}
	rank := func(o Outcome) int { return slices.Index([]Status{Unopened, Failed, Passed}, o.Status) }
	at, _ := slices.BinarySearchFunc(s.Books, o, func(a, b Outcome) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(b.Errors, a.Errors), cmp.Compare(b.Warnings, a.Warnings), cmp.Compare(a.Book, b.Book))
	})
	s.Books = slices.Insert(s.Books, at, o)
}

// Count returns the number of books with a status.
func (s *Summary) Count(status Status) (count int) {
	for _, o := range s.Books {
		if o.Status == status {
			count++
		}
	}
	return count
}

func (s *Summary) table() *table.Table {
	t := &table.Table{Columns: []string{"book", "status", "errors", "warnings", "skipped", "title", "problem"}}
	for _, o := range s.Books {
		if o.Status == Unopened {
			t.Add(table.Text(o.Book), table.Text(string(o.Status)), table.Cell{}, table.Cell{}, table.Cell{}, table.Cell{}, table.Text(o.Problem))
			continue
		}
		problem := ""
		if at := slices.IndexFunc(o.Findings, func(f Finding) bool { return f.Severity == Error || o.Errors == 0 && o.Status == Failed }); at >= 0 {
			problem = o.Findings[at].String()
		}
		t.Add(table.Text(o.Book), table.Text(string(o.Status)), table.Count(o.Errors), table.Count(o.Warnings), table.Count(o.skippedRules()), table.Text(o.Title), table.Text(problem))
	}
	return t
}

// WriteText writes a line for each book, and then the totals.
func (s *Summary) WriteText(w io.Writer) error {
	if err := s.table().WriteText(w); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "Checked %s: %d passed, %d failed, %d could not be opened.\n", prose.Plural(len(s.Books), "book"), s.Count(Passed), s.Count(Failed), s.Count(Unopened))
	return err
}

// WriteCSV writes a row for each book.
func (s *Summary) WriteCSV(w io.Writer) error { return s.table().WriteCSV(w) }

type summaryJSON struct {
	Books []Outcome `json:"books"`
}

// WriteJSON writes an object whose "books" are the reports, each with its status and counts.
func (s *Summary) WriteJSON(w io.Writer) error { return writeJSON(w, summaryJSON{s.Books}) }
