package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// Report is what a check found.
type Report struct {
	Book     string    `json:"book"` // the path that was checked
	Title    string    `json:"title,omitempty"`
	Standard string    `json:"standard,omitempty"` // such as "Z39.86-2005"
	Findings []Finding `json:"findings"`           // by file and line
	Skipped  []Skip    `json:"skipped"`
	// Passed names the rules that looked at all that they apply to, and found nothing.
	Passed []string `json:"passed"`
	// Levels has a measurement of each recording, after listening.
	Levels []Levels `json:"levels,omitempty"`
}

// Finding is one breach of a rule.
type Finding struct {
	Rule     string   `json:"rule"`
	Severity Severity `json:"severity"`
	File     string   `json:"file"` // relative to the package file
	Line     int      `json:"line"` // 0 when it has no one place
	Message  string   `json:"message"`
	// Element is the path to the element at fault, such as /ncx/navMap/navPoint[2].
	Element string `json:"element,omitempty"`
	// Listen is where to hear the fault.
	Listen *Moment `json:"listen,omitempty"`
}

// Moment is a time in a recording.
type Moment struct {
	Audio   string  `json:"audio"`
	Seconds float64 `json:"time"`
}

func (f Finding) String() string {
	place := f.File
	if f.Line > 0 {
		place = fmt.Sprintf("%s:%d", f.File, f.Line)
	}
	return printable(fmt.Sprintf("%s: %s %s: %s", place, f.Severity, f.Rule, f.Message))
}

// printable keeps a name in a book from starting a line of its own or steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// Skip names rules that could not look at all that they apply to, and says why.
type Skip struct {
	Reason string   `json:"reason"`
	Rules  []string `json:"rules"`
}

func newReport(path string) *Report {
	return &Report{Book: path, Findings: []Finding{}, Skipped: []Skip{}, Passed: []string{}}
}

// Count returns the number of findings of one severity.
func (r *Report) Count(severity Severity) (count int) {
	for _, f := range r.Findings {
		if f.Severity == severity {
			count++
		}
	}
	return count
}

// Fails reports whether any finding is as bad as severity.
func (r *Report) Fails(severity Severity) bool {
	return slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.fails(severity) })
}

func (f Finding) fails(severity Severity) bool { return f.Severity == Error || severity == Warning }

func (r *Report) skip(reason string, rules ...string) {
	r.Skipped = append(r.Skipped, Skip{reason, rules})
}

// settle sorts the findings, joins the skips of one reason, and leaves in Passed only the rules that did.
func (r *Report) settle(ignored []string) {
	r.Findings = slices.DeleteFunc(r.Findings, func(f Finding) bool { return slices.Contains(ignored, f.Rule) })
	slices.SortStableFunc(r.Findings, func(a, b Finding) int { return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line)) })
	if len(ignored) > 0 {
		r.skip("ignored on request", ignored...)
	}
	unpassed, reasons, joined := map[string]bool{}, map[string]int{}, []Skip{}
	for _, skip := range r.Skipped {
		at, seen := reasons[skip.Reason]
		if !seen {
			at, reasons[skip.Reason], joined = len(joined), len(joined), append(joined, Skip{Reason: skip.Reason})
		}
		for _, rule := range skip.Rules {
			if unpassed[rule] = true; !slices.Contains(joined[at].Rules, rule) {
				joined[at].Rules = append(joined[at].Rules, rule)
			}
		}
	}
	for _, f := range r.Findings {
		unpassed[f.Rule] = true
	}
	r.Skipped, r.Passed = joined, slices.DeleteFunc(r.Passed, func(rule string) bool { return unpassed[rule] })
}
