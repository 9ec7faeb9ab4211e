package daisy3

import (
	"cmp"
	"strconv"
	"strings"

	"dtbkit/check/internal/inspect"

	"dtbkit/internal/finding"
	"dtbkit/internal/grammar"
	"dtbkit/internal/roman"
)

var entryNames = []string{"navPoint", "pageTarget", "navTarget"}

// ncxMetas returns the names that an NCX's head must have, and those that it may have too.
// The 2002 edition counts pages by kind.
func (p *pass) ncxMetas() (required, optional []string) {
	if p.editionOf(p.File) == 2002 {
		return []string{"dtb:uid", "dtb:depth", "dtb:pageFront", "dtb:pageNormal", "dtb:pageSpecial", "dtb:maxPageNormal"},
			[]string{"dtb:generator", "dtb:totalPageCount", "dtb:maxPageNumber"}
	}
	return []string{"dtb:uid", "dtb:depth", "dtb:totalPageCount", "dtb:maxPageNumber"}, []string{"dtb:generator"}
}

var ncxRules = []rule{
	must("ncx-meta", ncxFile, "The head has one each of `dtb:uid`, `dtb:depth`, `dtb:totalPageCount` and `dtb:maxPageNumber`. A 2002 book has `dtb:pageFront`, `dtb:pageNormal`, `dtb:pageSpecial` and `dtb:maxPageNormal` in place of the last two.", func(p *pass) {
		required, _ := p.ncxMetas()
		for _, name := range required {
			p.expectOneMeta("head", name)
			// In the 2005 edition each number has a rule of its own.
			if n, value := p.Meta(name); n != nil && p.editionOf(p.File) == 2002 && strings.Contains(strings.ToLower(name), "page") && !inspect.IsDigits(value) {
				p.Fault(n, "%s is %q, expected an integer", name, value)
			}
		}
	}),
	should("ncx-generator", ncxFile, "The head has one `dtb:generator`.", func(p *pass) { p.expectOneMeta("head", "dtb:generator") }),
	must("ncx-meta-name", ncxFile, "No other name in the head starts with `dtb:`.", func(p *pass) {
		required, optional := p.ncxMetas()
		p.expectMetaNames(append(required, optional...)...)
	}),
	must("ncx-depth", ncxFile, "`dtb:depth` is the deepest nesting of `navPoint`, from 1.", func(p *pass) {
		deepest := 0
		for _, n := range p.Each("navPoint") {
			deepest = max(deepest, nesting(n))
		}
		p.expectCount("dtb:depth", deepest, "the deepest nesting of <navPoint>")
	}),
	must("ncx-page-count", ncxFile|since2005, "`dtb:totalPageCount` is the number of `pageTarget` elements.", func(p *pass) {
		p.expectCount("dtb:totalPageCount", len(p.ByName["pageTarget"]), "the number of <pageTarget> elements")
	}),
	must("ncx-page-max", ncxFile|since2005, "`dtb:maxPageNumber` is the largest `value` of any `pageTarget`, or 0.", func(p *pass) {
		largest := 0
		for _, value := range p.Having("value", "pageTarget") {
			number, err := strconv.Atoi(value)
			if largest = max(largest, number); err != nil || number < 1 {
				p.Skip("a page's value is not a positive integer")
				return
			}
		}
		p.expectCount("dtb:maxPageNumber", largest, "the largest value of a <pageTarget>")
	}),
	must("ncx-value", ncxFile, "The `value` of a `pageTarget` or `navTarget` is a positive integer.", func(p *pass) {
		p.expectValues(inspect.IsPositive, "a positive integer", "value", "pageTarget", "navTarget")
	}),
	should("ncx-page-value", ncxFile|since2005, "A normal or front `pageTarget` has a `value`.", func(p *pass) {
		for n, kind := range p.Having("type", "pageTarget") {
			if _, ok := n.Lookup("value"); !ok && kind != "special" {
				p.Fault(n, "the page %q has no value, so readers cannot go to it by number", labelOf(n))
			}
		}
	}),
	must("ncx-page-unique", ncxFile|since2005, "No two pages share both `type` and `value`.", func(p *pass) {
		for n, value := range p.Having("value", "pageTarget") {
			if !p.First(p.Path, n.Attr("type"), strings.TrimLeft(value, "0")) {
				p.Fault(n, "an earlier page of type %s has the value %s too", n.Attr("type"), value)
			}
		}
	}),
	should("ncx-page-type", ncxFile|since2005, "A `pageTarget` repeats its `pagenum`: its type, its number as the label, and that number's worth as `value`.", checkPageTargets).Reading(smilFile | dtbookFile),
	must("ncx-content", ncxFile|inBook, "An entry's `content` names an id in a SMIL file of the book.", func(p *pass) {
		for _, n := range p.Each("content") {
			p.expectElement(n, "src", smilFile, "a SMIL file")
		}
	}),
	should("ncx-content-kind", ncxFile, "That id is a `par` or `seq`, or a `text` that stands in no `par`.", func(p *pass) {
		for _, n := range p.Each("content") {
			if t, ok := p.Into(p.File, n, "src", smilFile); ok && !isContainer(t.Element) && (t.Element.Local() != "text" || inspect.Enclosing(t.Element, "par") != nil) {
				p.Fault(n, "the entry leads to <%s> in %s, line %d; expected a par or seq", t.Element.Name, t.Path, t.Element.Line)
			}
		}
	}).Reading(smilFile),
	must("ncx-media", ncxFile, "Labels name recordings and images of the book, and their clips lie in order within the recording.", func(p *pass) {
		if p.CheckClipOrder(finding.Error); p.pkg == nil {
			p.Skip(p.WhyAlone)
			return
		}
		checkMediaSources(p)
		p.CheckClipEnds(0)
	}),
	should("ncx-label-lang", ncxFile, "The labels of one entry differ in language, and so do its `navInfo` elements.", func(p *pass) {
		type use struct {
			parent         *node
			name, language string
		}
		seen := map[use]bool{}
		for _, n := range p.Each("navLabel", "navInfo") {
			key := use{n.Parent, n.Name, strings.ToLower(cmp.Or(n.Inherited("xml:lang"), n.Inherited("lang")))}
			if seen[key] {
				p.Fault(n, "this is a second <%s> in the same language, so players cannot choose; give each its own xml:lang", n.Name)
			}
			seen[key] = true
		}
	}),
	should("ncx-list-class", ncxFile, "The class of a `navList` or `navTarget` is the name of a DTBook element.", func(p *pass) {
		for n, class := range p.Having("class", "navList", "navTarget") {
			if p.First(class) && class != "math" && !grammar.IsDTBookName(class) {
				p.Fault(n, "the class of <%s> is %q, expected the name of a DTBook element, such as note", n.Name, class)
			}
		}
	}),
	must("ncx-test-all", ncxFile|inBook, "Each custom test of the SMIL files has a `smilCustomTest` with the same id, `defaultState` and `override`.", func(p *pass) {
		for _, test := range p.customTests() {
			n := p.ByID(test.Fragment)
			if n.Local() != "smilCustomTest" {
				p.Fault(p.FirstOr("head"), "<head> lacks <smilCustomTest id=%q>, which %s uses", test.Fragment, test.File.Path)
				continue
			}
			state, override := testState(n)
			// What the SMIL file leaves out is for skip-attrs to report.
			if wanted, ok := test.Element.Lookup("defaultState"); ok && wanted != state {
				p.Fault(n, "defaultState of the test %q is %s here, but %s in %s", test.Fragment, state, wanted, test.File.Path)
			}
			if wanted, ok := test.Element.Lookup("override"); ok && wanted != override {
				p.Fault(n, "override of the test %q is %s here, but %s in %s", test.Fragment, override, wanted, test.File.Path)
			}
		}
	}),
	must("ncx-test-used", ncxFile, "Each `smilCustomTest` is declared in some SMIL file.", func(p *pass) {
		for _, test := range p.customTests() {
			p.First(p.Path, test.Fragment)
		}
		for n, id := range p.Having("id", "smilCustomTest") {
			if p.First(p.Path, id) {
				p.Fault(n, "no SMIL file declares the test %q", id)
			}
		}
	}).Reading(smilFile),
	must("ncx-bookstruct", ncxFile|since2005, "The tests of page numbers, notes and the other skippable structures have the right `bookStruct`.", checkBookStructs).Reading(smilFile | dtbookFile),
}

func (p *pass) expectCount(name string, wanted int, meaning string) {
	if n, value := p.Meta(name); n != nil && !inspect.IsNumber(value, wanted) {
		p.Fault(n, "%s is %q, expected %d, %s", name, value, wanted, meaning)
	}
}

func labelOf(entry *node) string { return inspect.TextOf(entry.Child("navLabel").Child("text")) }

func checkPageTargets(p *pass) {
	for _, n := range p.Each("pageTarget") {
		t, ok := p.Into(p.File, n.Child("content"), "src", smilFile)
		if !ok {
			continue
		}
		pagenum := inspect.Enclosing(p.shown(t), "pagenum")
		if pagenum == nil {
			continue // an audio-only book, or a page that starts with its first sentence
		}
		printed, label := inspect.TextOf(pagenum), labelOf(n)
		worth, err := strconv.Atoi(printed)
		if err != nil {
			worth = roman.Value(printed)
		}
		switch value := strings.TrimSpace(n.Attr("value")); {
		case n.Attr("type") != pageKind(pagenum):
			p.Fault(n, "type is %q, but the page number %q is of the kind %q in the text", n.Attr("type"), printed, pageKind(pagenum))
		case worth <= 0 && pageKind(pagenum) != "special": // dtb-pagenum's
		case label != "" && printed != "" && label != printed:
			p.Fault(n, "the label is %q, but the entry leads to the page number %q", label, printed)
		case worth > 0 && inspect.IsPositive(value) && pageKind(pagenum) != "special" && !inspect.IsNumber(value, worth):
			p.Fault(n, "value is %s, expected %d for the page %q", value, worth, printed)
		}
	}
}

func checkBookStructs(p *pass) {
	wanted := map[string]string{} // by the test's id
	for _, f := range p.All(dtbookFile) {
		for _, n := range p.skippables(f) {
			if t, ok := p.smilref(f, n); ok && inspect.IsWithin(p.shown(t), n) {
				id := t.Element.Attr("customTest")
				wanted[id] = cmp.Or(wanted[id], bookStructs[n.Local()])
			}
		}
	}
	for n, id := range p.Having("id", "smilCustomTest") {
		if bookStruct := cmp.Or(wanted[id], bookStructs[id]); bookStruct != "" && (wanted[id] != "" || id != "sidebar" && id != "prodnote") {
			p.expectWritten(n, "bookStruct", bookStruct)
		}
	}
}
