package convert

import "dtbkit/internal/finding"

// Severity tells what a format demands from what it advises.
type Severity = finding.Severity

// The severities.
const (
	Error  = finding.Error
	Advice = finding.Warning
)

// Rule is a demand that BookX makes of a document.
type Rule = finding.Rule

// Problem is a place where a document breaks a rule.
type Problem struct {
	Rule     string
	Severity Severity
	Line     int
	Message  string
}

var (
	ruleValid        = finding.Must("bookx-valid", "The document follows the BookX 1.0 grammar, with unique ids, the namespace written out, and end tags on empty front and end matter.")
	ruleProlog       = finding.Must("bookx-prolog", "The file is UTF-8 or UTF-16 as it declares, has nothing before its XML declaration, and has every entity that it uses.")
	ruleDeclaration  = finding.Should("bookx-declaration", "The XML declaration names the encoding.")
	ruleLanguage     = finding.Must("bookx-lang", "Each lang is an RFC 3066 tag, and a hi of type foreign has one.")
	rulePartTitle    = finding.Must("bookx-parttitle", "After a parttitle, and its subtitle and epigraph if any, comes a chaptitle.")
	ruleThemeBreak   = finding.Must("bookx-themebreak", "A themebreak is directly followed by a p that is no continuation.")
	ruleContinuation = finding.Must("bookx-continuation", "A p that is a continuation has an earlier p in the same division.")
	ruleVisual       = finding.Must("bookx-visual-request", "A visual-request has at most one value for each CSS property.")
	ruleVisualValue  = finding.Should("bookx-visual-value", "A visual-request has only defined values; others are ignored.")
	ruleLink         = finding.Must("bookx-link", "An internal linktarget is # and an existing id, and that of a link is not a note's.")
	ruleNoteRef      = finding.Must("bookx-noteref", "A notetarget names the id of a note.")
	ruleTOCTitle     = finding.Must("bookx-toctitle", "Notes or a glossary in the table of contents have a title or a toctitle.")
	ruleTOCItem      = finding.Should("bookx-tocitem", "A book's epigraph or dedication with tocitem=yes has an id and a toctitle.")
	ruleImageFloat   = finding.Should("bookx-image-float", "An imageblock with assocwith=prev does not float.")
	ruleImageType    = finding.Should("bookx-image-type", "An image's file name ends in .png, .jpg, .jpeg or .gif.")
	ruleCover        = finding.Should("bookx-cover", "A thumbimage comes with a coverimage, and the first coverimage names no platform.")
	ruleDate         = finding.Must("bookx-date", "A bookdate is in the W3C date and time format.")
	ruleRole         = finding.Must("bookx-role", "The role of a creator or contributor has the form of a MARC relator code: three small letters.")
)

// BookXRules returns the rules that CheckBookX applies.
func BookXRules() []Rule {
	return []Rule{
		ruleValid, ruleProlog, ruleDeclaration, ruleLanguage, rulePartTitle, ruleThemeBreak, ruleContinuation, ruleVisual, ruleVisualValue,
		ruleLink, ruleNoteRef, ruleTOCTitle, ruleTOCItem, ruleImageFloat, ruleImageType, ruleCover, ruleDate, ruleRole,
	}
}
