package check

import (
	"slices"

	"dtbkit/internal/finding"
	"dtbkit/internal/meter"
)

type (
	// Rule is one thing that a book must or should meet: its Name, Severity, Topic and Doc.
	Rule = finding.Rule
	// Severity says how bad a finding is.
	Severity = finding.Severity
	// Finding is one breach of a Rule: its Severity, File, Line, Message, Element and where to Listen.
	Finding = finding.Finding
	// Moment is a time in a recording: Audio and Seconds.
	Moment = finding.Moment
	// Skip names Rules that could not look at all that they apply to, and the Reason.
	Skip = finding.Skip
	// Levels is the measurement of one recording: its File, Seconds, RMS, Peak, Noise and Clipped.
	Levels = meter.Levels
)

// An error breaks a requirement. A warning breaks a recommendation, or is legal and fails in players.
const (
	Error   = finding.Error
	Warning = finding.Warning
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
	// Note says what the check of this format leaves to other tools.
	Note string `json:"note,omitempty"`
	// Levels has a measurement of each recording, after listening.
	Levels []Levels `json:"levels,omitempty"`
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
	return slices.ContainsFunc(r.Findings, func(f Finding) bool { return fails(f, severity) })
}

func fails(f Finding, severity Severity) bool { return f.Severity == Error || severity == Warning }
