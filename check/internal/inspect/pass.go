package inspect

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"dtbkit/internal/finding"
	"dtbkit/internal/xmltree"
)

// Pass is the run of one rule over a book. Its File is the one that the rule is looking at.
type Pass struct {
	*File
	book  *Book
	rule  finding.Rule
	log   *finding.Log
	said  map[string]bool
	steps map[*Node]string // of element paths
}

// Shared returns the pass that a format's own embeds, for the rules that formats have in common.
func (p *Pass) Shared() *Pass { return p }

// First reports whether the rule meets this key for the first time in the book.
func (p *Pass) First(key ...string) bool {
	joined := strings.Join(key, "\x00")
	if p.said[joined] {
		return false
	}
	p.said[joined] = true
	return true
}

// Skip notes that the rule could not look at all that it applies to.
func (p *Pass) Skip(reason string) {
	if p.First("skip", reason) {
		p.log.Skip(reason, p.rule.Name)
	}
}

// SkipFile is Skip for a file that is not readable.
func (p *Pass) SkipFile(f *File) {
	switch {
	case f.Elsewhere:
		p.Skip("part of the book is on another disc or card")
	case f.Missing:
		p.Skip(f.Path + " is missing")
	default:
		p.Skip(f.Path + " cannot be read")
	}
}

// Fault reports a finding at an element of the file at hand, or at the whole file if at is nil.
func (p *Pass) Fault(at *Node, format string, args ...any) { p.FaultIn(p.File, at, format, args...) }

// FaultAs is Fault for a rule that has breaches of both severities.
func (p *Pass) FaultAs(severity finding.Severity, at *Node, format string, args ...any) {
	p.add(severity, p.Path, lineOf(at), at, fmt.Sprintf(format, args...))
}

// FaultIn is Fault in another file.
func (p *Pass) FaultIn(f *File, at *Node, format string, args ...any) {
	p.FaultAt(f.Path, lineOf(at), at, format, args...)
}

// FaultAt is Fault at any line of any file.
func (p *Pass) FaultAt(file string, line int, at *Node, format string, args ...any) {
	p.add(p.rule.Severity, file, line, at, fmt.Sprintf(format, args...))
}

func (p *Pass) add(severity finding.Severity, file string, line int, at *Node, message string) {
	p.log.Add(finding.Finding{Rule: p.rule.Name, Severity: severity, File: file, Line: line, Message: message, Element: p.pathTo(at)})
}

func lineOf(n *Node) int {
	if n == nil {
		return 0
	}
	return n.Line
}

func (p *Pass) pathTo(n *Node) string {
	switch {
	case n == nil:
		return ""
	case n.Kind != xmltree.Element:
		return p.pathTo(n.Parent)
	case n.Parent == nil:
		return "/" + n.Name
	}
	if p.steps[n] == "" {
		counts := map[string]int{}
		for sibling := range n.Parent.Elements() {
			if counts[sibling.Name]++; counts[sibling.Name] == 1 {
				p.steps[sibling] = sibling.Name
			} else {
				p.steps[sibling] = fmt.Sprintf("%s[%d]", sibling.Name, counts[sibling.Name])
			}
		}
	}
	return p.pathTo(n.Parent) + "/" + p.steps[n]
}

// Unopened returns why the system cannot read a file that is there. Faults of its content give nil.
func (f *File) Unopened() error {
	_, malformed := errors.AsType[*xmltree.Error](f.Err)
	_, wrongFormat := errors.AsType[*FormatError](f.Err)
	if cause, ok := errors.AsType[*fs.PathError](f.Err); ok {
		return cause.Err
	} else if malformed || wrongFormat {
		return nil
	}
	return f.Err
}
