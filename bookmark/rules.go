package bookmark

import "fmt"

// Severity says whether a finding breaks the standard or only deserves a look.
type Severity string

// The severities.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
)

// Rule is something that this package checks.
type Rule struct {
	Name     string
	Severity Severity
	Doc      string
}

var (
	ruleUID       = Rule{"bmk-uid", Error, "A bookmark set's uid is the book's uid."}
	ruleURI       = Rule{"bmk-uri", Error, "A mark's URI names a par or seq in a SMIL file of the spine."}
	ruleNCXRef    = Rule{"bmk-ncxref", Error, "A mark's ncxRef names a navPoint of the NCX, and not one of another part of the book."}
	ruleNCXPick   = Rule{"bmk-ncxref-pick", Warning, "A mark's ncxRef names the last navPoint at or before it, not a higher heading or a page."}
	ruleTime      = Rule{"bmk-time", Error, "A timeOffset is a clock value."}
	ruleChar      = Rule{"bmk-char", Error, "A charOffset is a whole number, 0 or more."}
	ruleRange     = Rule{"bmk-range", Warning, "An offset stays within the sound or text of its par or seq."}
	ruleAgree     = Rule{"bmk-offsets-agree", Warning, "A mark's timeOffset and charOffset lead to the same words."}
	ruleOrder     = Rule{"bmk-hilite-order", Warning, "A highlight does not end before it starts."}
	ruleNoteAudio = Rule{"bmk-note-audio", Error, "A spoken note's file exists, is MP3, WAV or AAC, and holds the note's clip."}
	ruleForm      = Rule{"bmk-form", Warning, "A bookmark file has the plain 2005 form, without the liberties that some players take."}
	ruleProof     = Rule{"bmk-proof", Error, "Marks at the start, middle and end of every par lead back there, by time and by character, once written and read."}
)

// Rules returns the rules that findings name. Prove reports the last, and Verify the others.
func Rules() []Rule {
	return []Rule{ruleUID, ruleURI, ruleNCXRef, ruleNCXPick, ruleTime, ruleChar, ruleRange, ruleAgree, ruleOrder, ruleNoteAudio, ruleForm, ruleProof}
}

// Finding is a broken rule. Line is 0 when it has no one place.
type Finding struct {
	Rule     string   `json:"rule"`
	Severity Severity `json:"severity"`
	File     string   `json:"file"`
	Line     int      `json:"line"`
	Message  string   `json:"message"`
}

func (f Finding) String() string {
	where := f.File
	if f.Line > 0 {
		where = fmt.Sprintf("%s:%d", f.File, f.Line)
	}
	return fmt.Sprintf("%s: %s %s: %s", where, f.Severity, f.Rule, f.Message)
}

// findings collects what is wrong with one file.
type findings struct {
	file string
	list []Finding
}

func (f *findings) add(rule Rule, line int, format string, args ...any) {
	f.list = append(f.list, Finding{rule.Name, rule.Severity, f.file, line, fmt.Sprintf(format, args...)})
}
