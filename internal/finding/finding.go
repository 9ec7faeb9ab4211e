// Package finding holds what checks and builds say of a file. The public packages give these types their own names.
package finding

import (
	"fmt"
	"slices"

	"dtbkit/internal/prose"
)

// Severity says how bad a finding is.
type Severity string

// The severities. An error breaks a requirement of the standard. A warning breaks a
// recommendation or an unconfirmed requirement, or is legal and fails in players.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
)

// Rule is one thing that a book must or should meet.
type Rule struct {
	Name     string   `json:"name"`
	Severity Severity `json:"severity"`
	Topic    string   `json:"topic"`
	Doc      string   `json:"doc"`
}

// Must returns a rule whose breach is an error.
func Must(name, doc string) Rule { return Rule{Name: name, Severity: Error, Doc: doc} }

// Should returns a rule whose breach is a warning.
func Should(name, doc string) Rule { return Rule{Name: name, Severity: Warning, Doc: doc} }

// Topic returns the rules under a topic's name.
func Topic(name string, lists ...[]Rule) []Rule {
	rules := slices.Concat(lists...)
	for i := range rules {
		rules[i].Topic = name
	}
	return rules
}

// Names returns the names of rules.
func Names(rules []Rule) []string {
	names := make([]string, len(rules))
	for i, r := range rules {
		names[i] = r.Name
	}
	return names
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
	return prose.Printable(Remark{File: f.File, Line: f.Line, Message: fmt.Sprintf("%s %s: %s", f.Severity, f.Rule, f.Message)}.String())
}

// Remark is a warning of something that did not stop the work, such as a repair. Line is 0 when it has no one place.
type Remark struct {
	File    string `json:"file"`
	Line    int    `json:"line,omitempty"`
	Message string `json:"message"`
	// Unit is the id of the sync unit at that line, in a build's report.
	Unit string `json:"unit,omitempty"`
	// Incomplete tells that the source lacks something, which a strict build refuses.
	Incomplete bool `json:"-"`
}

func (r Remark) String() string {
	if r.Line == 0 {
		return r.File + ": " + r.Message
	}
	return fmt.Sprintf("%s:%d: %s", r.File, r.Line, r.Message)
}
