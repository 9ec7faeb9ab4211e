package daisy3

import (
	"fmt"
	"slices"

	"dtbkit/edition"
	"dtbkit/ncx"
	opf "dtbkit/package"
	"dtbkit/smil"
)

// bookStructs has the standard's names for what can be skipped. A structure's DTBook name is its class and the id of its test.
var bookStructs = map[string]string{
	"pagenum": "PAGE_NUMBER", "linenum": "LINE_NUMBER", "noteref": "NOTE_REFERENCE", "note": "NOTE",
	"annotation": "ANNOTATION", "sidebar": "OPTIONAL_SIDEBAR", "prodnote": "OPTIONAL_PRODUCER_NOTE",
}

// usage tells which structures some SMIL nodes make skippable and escapable.
type usage struct{ skipped, escaped map[string]bool }

func usageOf(nodes ...*smil.Node) usage {
	u := usage{map[string]bool{}, map[string]bool{}}
	for n := range (&smil.Node{Children: nodes}).Walk() {
		if u.skipped[n.CustomTest] = true; n.End != "" {
			u.escaped[n.Class] = true
		}
	}
	return u
}

// tests play by default, as narration is never hidden unasked, unless the edition came so.
func (u usage) tests(e *edition.Edition) (tests []ncx.CustomTest) {
	for s := range edition.Structures() {
		if u.skipped[s.Name] {
			tests = append(tests, ncx.CustomTest{CustomTest: smil.CustomTest{ID: s.Name, DefaultState: !slices.Contains(e.Off, s.Name), Visible: true}, BookStruct: bookStructs[s.Name]})
		}
	}
	return tests
}

func (u usage) resources(e *edition.Edition) (resources opf.Resources) {
	add := func(s edition.Structure, scope, selector, value string) {
		resources = append(resources, opf.Resource{Scope: scope, Select: fmt.Sprintf(selector, value), Language: edition.LabelLanguage, Text: s.Label,
			Audio: e.Labels[edition.Phrase{Text: s.Label, Language: edition.LabelLanguage}]})
	}
	for s := range edition.Structures() {
		if u.skipped[s.Name] && bookStructs[s.Name] != "" {
			add(s, ncx.Namespace, "//smilCustomTest[@bookStruct='%s']", bookStructs[s.Name])
		} else if u.skipped[s.Name] {
			add(s, ncx.Namespace, "//smilCustomTest[@id='%s']", s.Name)
		}
		if u.escaped[s.Name] {
			add(s, smil.Namespace, "//seq[@class='%s']", s.Name)
		}
	}
	return resources
}
