package convert

// Severity tells what a format demands from what it advises.
type Severity string

// The severities.
const (
	Error  Severity = "error"
	Advice Severity = "warning"
)

// Rule is a demand that BookX makes of a document.
type Rule struct {
	Name     string
	Severity Severity
	Doc      string
}

// Problem is a place where a document breaks a rule.
type Problem struct {
	Rule     string
	Severity Severity
	Line     int
	Message  string
}

var (
	ruleValid        = Rule{"bookx-valid", Error, "The document follows the BookX 1.0 grammar, with unique ids, the namespace written out, and end tags on empty front and end matter."}
	ruleProlog       = Rule{"bookx-prolog", Error, "The file is UTF-8 or UTF-16 as it declares, has nothing before its XML declaration, and has every entity that it uses."}
	ruleDeclaration  = Rule{"bookx-declaration", Advice, "The XML declaration names the encoding."}
	ruleLanguage     = Rule{"bookx-lang", Error, "Each lang is an RFC 3066 tag, and a hi of type foreign has one."}
	rulePartTitle    = Rule{"bookx-parttitle", Error, "After a parttitle, and its subtitle and epigraph if any, comes a chaptitle."}
	ruleThemeBreak   = Rule{"bookx-themebreak", Error, "A themebreak is directly followed by a p that is no continuation."}
	ruleContinuation = Rule{"bookx-continuation", Error, "A p that is a continuation has an earlier p in the same division."}
	ruleVisual       = Rule{"bookx-visual-request", Error, "A visual-request has at most one value for each CSS property."}
	ruleVisualValue  = Rule{"bookx-visual-value", Advice, "A visual-request has only defined values; others are ignored."}
	ruleLink         = Rule{"bookx-link", Error, "An internal linktarget is # and an existing id, and that of a link is not a note's."}
	ruleNoteRef      = Rule{"bookx-noteref", Error, "A notetarget names the id of a note."}
	ruleTOCTitle     = Rule{"bookx-toctitle", Error, "Notes or a glossary in the table of contents have a title or a toctitle."}
	ruleTOCItem      = Rule{"bookx-tocitem", Advice, "A book's epigraph or dedication with tocitem=yes has an id and a toctitle."}
	ruleImageFloat   = Rule{"bookx-image-float", Advice, "An imageblock with assocwith=prev does not float."}
	ruleImageType    = Rule{"bookx-image-type", Advice, "An image's file name ends in .png, .jpg, .jpeg or .gif."}
	ruleCover        = Rule{"bookx-cover", Advice, "A thumbimage comes with a coverimage, and the first coverimage names no platform."}
	ruleDate         = Rule{"bookx-date", Error, "A bookdate is in the W3C date and time format."}
	ruleRole         = Rule{"bookx-role", Error, "The role of a creator or contributor has the form of a MARC relator code: three small letters."}
)

// BookXRules returns the rules that CheckBookX applies.
func BookXRules() []Rule {
	return []Rule{
		ruleValid, ruleProlog, ruleDeclaration, ruleLanguage, rulePartTitle, ruleThemeBreak, ruleContinuation, ruleVisual, ruleVisualValue,
		ruleLink, ruleNoteRef, ruleTOCTitle, ruleTOCItem, ruleImageFloat, ruleImageType, ruleCover, ruleDate, ruleRole,
	}
}
