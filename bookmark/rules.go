package bookmark

import (
	"fmt"

	"dtbkit/internal/finding"
)

// Severity says whether a finding breaks the standard or only deserves a look.
type Severity = finding.Severity

// The severities.
const (
	Error   = finding.Error
	Warning = finding.Warning
)

// Rule is something that this package checks.
type Rule = finding.Rule

var (
	ruleUID       = finding.Must("bmk-uid", "A bookmark set's uid is the book's uid.")
	ruleURI       = finding.Must("bmk-uri", "A mark's URI names a par or seq in a SMIL file of the spine.")
	ruleNCXRef    = finding.Must("bmk-ncxref", "A mark's ncxRef names a navPoint of the NCX, and not one of another part of the book.")
	ruleNCXPick   = finding.Should("bmk-ncxref-pick", "A mark's ncxRef names the last navPoint at or before it, not a higher heading or a page.")
	ruleTime      = finding.Must("bmk-time", "A timeOffset is a clock value.")
	ruleChar      = finding.Must("bmk-char", "A charOffset is a whole number, 0 or more.")
	ruleRange     = finding.Should("bmk-range", "An offset stays within the sound or text of its par or seq.")
	ruleAgree     = finding.Should("bmk-offsets-agree", "A mark's timeOffset and charOffset lead to the same words.")
	ruleOrder     = finding.Should("bmk-hilite-order", "A highlight does not end before it starts.")
	ruleNoteAudio = finding.Must("bmk-note-audio", "A spoken note's file exists, is MP3, WAV or AAC, and holds the note's clip.")
	ruleForm      = finding.Should("bmk-form", "A bookmark file has the plain 2005 form, without the liberties that some players take.")
	ruleProof     = finding.Must("bmk-proof", "Marks at the start, middle and end of every par lead back there, by time and by character, and survive a bookmark file.")
)

// Rules returns the rules that findings name. Prove reports the last, and Verify the others.
func Rules() []Rule {
	return []Rule{ruleUID, ruleURI, ruleNCXRef, ruleNCXPick, ruleTime, ruleChar, ruleRange, ruleAgree, ruleOrder, ruleNoteAudio, ruleForm, ruleProof}
}

// Finding is a broken rule. Line is 0 when it has no one place.
type Finding = finding.Finding

// findings collects what is wrong with one file.
type findings struct {
	file string
	list []Finding
}

func (f *findings) add(rule Rule, line int, format string, args ...any) {
	f.list = append(f.list, Finding{Rule: rule.Name, Severity: rule.Severity, File: f.file, Line: line, Message: fmt.Sprintf(format, args...)})
}
