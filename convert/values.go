package convert

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

// A speller returns an attribute's value in the standard's form, or "" if it has no such form.
type speller func(written string) string

// spellers has the attributes whose form the standard restricts beyond its DTD, as "element attribute" or "attribute".
var spellers = map[string]speller{
	"xml:lang": draft.Language, "hreflang": draft.Language,
	"img width": length, "img height": length, "table width": length, "table cellspacing": length, "table cellpadding": length,
	"td rowspan": positive, "td colspan": positive, "th rowspan": positive, "th colspan": positive, "col span": positive, "colgroup span": positive,
	"list start": digits, "a tabindex": digits,
	"a accesskey": func(written string) string {
		if utf8.RuneCountInString(written) == 1 {
			return written
		}
		return ""
	},
}

var (
	lengthSyntax = regexp.MustCompile(`(?i)^(\d{1,9}(?:[.,]\d*)?)\s*(%|px|pt|in|cm|mm)?$`)
	pixelsPer    = map[string]float64{"pt": 96.0 / 72, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4} // as in CSS
	digitsSyntax = regexp.MustCompile(`^\+?(\d+)\.?$`)
)

// length returns whole pixels or a whole percentage.
func length(written string) string {
	match := lengthSyntax.FindStringSubmatch(strings.TrimSpace(written))
	if match == nil {
		return ""
	}
	number, _ := strconv.ParseFloat(strings.Replace(match[1], ",", ".", 1), 64)
	whole := strconv.FormatFloat(math.Round(number*cmp.Or(pixelsPer[strings.ToLower(match[2])], 1)), 'f', 0, 64)
	if match[2] == "%" {
		return whole + "%"
	}
	return whole
}

func digits(written string) string {
	if match := digitsSyntax.FindStringSubmatch(strings.TrimSpace(written)); match != nil {
		return match[1]
	}
	return ""
}

func positive(written string) string {
	if number := digits(written); draft.IsPositive(number) {
		return number
	}
	return ""
}

// mendValues gives attributes the values that the standard demands.
func (r *reader) mendValues() {
	for e := range r.Document.Tree.Root.Walk() {
		name := dtbook.Name(e)
		for _, a := range slices.Clone(e.Attrs) {
			spell := spellers[name+" "+a.Name]
			if spell == nil {
				spell = spellers[a.Name]
			}
			if spell != nil {
				r.respell(e, a, spell(a.Value))
			}
		}
		if written, ok := e.Lookup("depth"); ok && (name == "level" || name == "list") {
			r.respell(e, xmltree.Attr{Name: "depth", Value: written}, strconv.Itoa(depthOf(e)))
		}
		if name == "pagenum" {
			label, given := draft.PlainText(e), cmp.Or(strings.ToLower(strings.TrimSpace(e.Attr("page"))), "normal")
			if kind := draft.PageType(label, given); kind != given {
				r.Repaired(e.Line, "the page number %q cannot be page=%q, and is now page=%q", label, given, kind)
				e.SetAttr("page", kind)
			}
		}
	}
}

func (r *reader) respell(e *node, a xmltree.Attr, value string) {
	switch value {
	case "":
		r.Repaired(e.Line, "%s=%.80q of <%s> is not in the standard's form, and was left out", a.Name, a.Value, e.Name)
		e.RemoveAttr(a.Name)
	case a.Value:
	default:
		r.Repaired(e.Line, "%s of <%s> was %.80q, and is now %.80q", a.Name, e.Name, a.Value, value)
		e.SetAttr(a.Name, value)
	}
}

// depthOf returns how deeply e nests among its own kind, from 1.
func depthOf(e *node) (depth int) {
	for outer := e; outer != nil; outer = outer.Parent {
		if outer.Name == e.Name {
			depth++
		}
	}
	return depth
}
