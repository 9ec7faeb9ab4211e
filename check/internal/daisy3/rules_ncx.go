package daisy3

import (
	"cmp"
	"strconv"
	"strings"

	"dtbkit/internal/grammar"
	"dtbkit/internal/roman"
)

var entryNames = []string{"navPoint", "pageTarget", "navTarget"}

// ncxMetas returns the names that an NCX's head must have, and those that it may have too.
// The 2002 edition counts pages by kind.
func (p *pass) ncxMetas() (required, optional []string) {
	if p.editionOf(p.file) == 2002 {
		return []string{"dtb:uid", "dtb:depth"}, []string{"dtb:generator", "dtb:pageFront", "dtb:pageNormal", "dtb:pageSpecial", "dtb:maxPageNormal", "dtb:totalPageCount", "dtb:maxPageNumber"}
	}
	return []string{"dtb:uid", "dtb:depth", "dtb:totalPageCount", "dtb:maxPageNumber"}, []string{"dtb:generator"}
}

var ncxRules = []rule{
	must("ncx-meta", ncxFile, "The head has one each of `dtb:uid`, `dtb:depth`, `dtb:totalPageCount` and `dtb:maxPageNumber`.", func(p *pass) {
		required, _ := p.ncxMetas()
		for _, name := range required {
			p.expectOneMeta("head", name)
		}
	}),
	should("ncx-generator", ncxFile, "The head has one `dtb:generator`.", func(p *pass) { p.expectOneMeta("head", "dtb:generator") }),
	must("ncx-meta-name", ncxFile, "No other name in the head starts with `dtb:`.", func(p *pass) {
		required, optional := p.ncxMetas()
		p.expectMetaNames(append(required, optional...)...)
	}),
	must("ncx-depth", ncxFile, "`dtb:depth` is the deepest nesting of `navPoint`, from 1.", func(p *pass) {
		deepest := 0
		for _, n := range p.each("navPoint") {
			deepest = max(deepest, nesting(n))
		}
		p.expectCount("dtb:depth", deepest, "the deepest nesting of <navPoint>")
	}),
	must("ncx-page-count", ncxFile|since2005, "`dtb:totalPageCount` is the number of `pageTarget` elements.", func(p *pass) {
		p.expectCount("dtb:totalPageCount", len(p.byName["pageTarget"]), "the number of <pageTarget> elements")
	}),
	must("ncx-page-max", ncxFile|since2005, "`dtb:maxPageNumber` is the largest `value` of any `pageTarget`, or 0.", func(p *pass) {
		largest := 0
		for _, value := range p.having("value", "pageTarget") {
			number, err := strconv.Atoi(value)
			if largest = max(largest, number); err != nil || number < 1 {
				p.skip("a page's value is not a positive integer")
				return
			}
		}
		p.expectCount("dtb:maxPageNumber", largest, "the largest value of a <pageTarget>")
	}),
	must("ncx-value", ncxFile, "The `value` of a `pageTarget` or `navTarget` is a positive integer.", func(p *pass) {
		p.expectValues(isPositive, "a positive integer", "value", "pageTarget", "navTarget")
	}),
	should("ncx-page-value", ncxFile|since2005, "A normal or front `pageTarget` has a `value`.", func(p *pass) {
		for n, kind := range p.having("type", "pageTarget") {
			if _, ok := n.Lookup("value"); !ok && kind != "special" {
				p.fault(n, "the page %q has no value, so readers cannot go to it by number", labelOf(n))
			}
		}
	}),
	must("ncx-page-unique", ncxFile|since2005, "No two pages share both `type` and `value`.", func(p *pass) {
		for n, value := range p.having("value", "pageTarget") {
			if !p.first(p.path, n.Attr("type"), strings.TrimLeft(value, "0")) {
				p.fault(n, "an earlier page of type %s has the value %s too", n.Attr("type"), value)
			}
		}
	}),
	should("ncx-page-type", ncxFile|since2005, "A `pageTarget` repeats its `pagenum`: its type, its number as the label, and that number's worth as `value`.", checkPageTargets).reading(smilFile | dtbookFile),
	must("ncx-content", ncxFile|inBook, "An entry's `content` names an id in a SMIL file of the book.", func(p *pass) {
		for _, n := range p.each("content") {
			p.expectElement(n, "src", smilFile, "a SMIL file")
		}
	}),
	should("ncx-content-kind", ncxFile, "That id is a `par` or `seq`, or a `text` that stands in no `par`.", func(p *pass) {
		for _, n := range p.each("content") {
			if t, ok := p.into(p.file, n, "src", smilFile); ok && !isContainer(t.element) && (t.element.Local() != "text" || enclosing(t.element, "par") != nil) {
				p.fault(n, "the entry leads to <%s> in %s, line %d; expected a par or seq", t.element.Name, t.path, t.element.Line)
			}
		}
	}).reading(smilFile),
	must("ncx-media", ncxFile, "Labels name recordings and images of the book, and their clips lie in order within the recording.", func(p *pass) {
		if checkClipOrder(p); p.pkg == nil {
			p.skip(p.whyAlone)
			return
		}
		checkMediaSources(p)
		checkClipEnds(p)
	}),
	should("ncx-label-lang", ncxFile, "The labels of one entry differ in language, and so do its `navInfo` elements.", func(p *pass) {
		type use struct {
			parent         *node
			name, language string
		}
		seen := map[use]bool{}
		for _, n := range p.each("navLabel", "navInfo") {
			key := use{n.Parent, n.Name, strings.ToLower(cmp.Or(n.Inherited("xml:lang"), n.Inherited("lang")))}
			if seen[key] {
				p.fault(n, "this is a second <%s> in the same language, so players cannot choose; give each its own xml:lang", n.Name)
			}
			seen[key] = true
		}
	}),
	should("ncx-list-class", ncxFile, "The class of a `navList` or `navTarget` is the name of a DTBook element.", func(p *pass) {
		for n, class := range p.having("class", "navList", "navTarget") {
			if p.first(class) && class != "math" && !grammar.IsDTBookName(class) {
				p.fault(n, "the class of <%s> is %q, expected the name of a DTBook element, such as note", n.Name, class)
			}
		}
	}),
	must("ncx-test-all", ncxFile|inBook, "Each custom test of the SMIL files has a `smilCustomTest` with the same id, `defaultState` and `override`.", func(p *pass) {
		for _, test := range p.customTests() {
			n := p.byID(test.fragment)
			if n.Local() != "smilCustomTest" {
				p.fault(p.firstOr("head"), "<head> lacks <smilCustomTest id=%q>, which %s uses", test.fragment, test.file.path)
				continue
			}
			state, override := testState(n)
			// What the SMIL file leaves out is for skip-attrs to report.
			if wanted, ok := test.element.Lookup("defaultState"); ok && wanted != state {
				p.fault(n, "defaultState of the test %q is %s here, but %s in %s", test.fragment, state, wanted, test.file.path)
			}
			if wanted, ok := test.element.Lookup("override"); ok && wanted != override {
				p.fault(n, "override of the test %q is %s here, but %s in %s", test.fragment, override, wanted, test.file.path)
			}
		}
	}),
	must("ncx-test-used", ncxFile, "Each `smilCustomTest` is declared in some SMIL file.", func(p *pass) {
		for _, test := range p.customTests() {
			p.first(p.path, test.fragment)
		}
		for n, id := range p.having("id", "smilCustomTest") {
			if p.first(p.path, id) {
				p.fault(n, "no SMIL file declares the test %q", id)
			}
		}
	}).reading(smilFile),
	must("ncx-bookstruct", ncxFile|since2005, "The tests of page numbers, notes and the other skippable structures have the right `bookStruct`.", checkBookStructs).reading(smilFile | dtbookFile),
}

func (p *pass) expectCount(name string, wanted int, meaning string) {
	if n, value := p.meta(name); n != nil && !isNumber(value, wanted) {
		p.fault(n, "%s is %q, expected %d, %s", name, value, wanted, meaning)
	}
}

func labelOf(entry *node) string { return textOf(entry.Child("navLabel").Child("text")) }

func checkPageTargets(p *pass) {
	for _, n := range p.each("pageTarget") {
		t, ok := p.into(p.file, n.Child("content"), "src", smilFile)
		if !ok {
			continue
		}
		pagenum := enclosing(p.shown(t), "pagenum")
		if pagenum == nil {
			continue // an audio-only book, or a page that starts with its first sentence
		}
		printed, label := textOf(pagenum), labelOf(n)
		worth, err := strconv.Atoi(printed)
		if err != nil {
			worth = roman.Value(printed)
		}
		switch value := strings.TrimSpace(n.Attr("value")); {
		case n.Attr("type") != pageKind(pagenum):
			p.fault(n, "type is %q, but the page number %q is of the kind %q in the text", n.Attr("type"), printed, pageKind(pagenum))
		case worth <= 0 && pageKind(pagenum) != "special": // dtb-pagenum's
		case label != "" && printed != "" && label != printed:
			p.fault(n, "the label is %q, but the entry leads to the page number %q", label, printed)
		case worth > 0 && isPositive(value) && pageKind(pagenum) != "special" && !isNumber(value, worth):
			p.fault(n, "value is %s, expected %d for the page %q", value, worth, printed)
		}
	}
}

func checkBookStructs(p *pass) {
	wanted := map[string]string{} // by the test's id
	for _, f := range p.all(dtbookFile) {
		for _, n := range p.skippables(f) {
			if t, ok := p.smilref(f, n); ok && isWithin(p.shown(t), n) {
				id := t.element.Attr("customTest")
				wanted[id] = cmp.Or(wanted[id], bookStructs[n.Local()])
			}
		}
	}
	for n, id := range p.having("id", "smilCustomTest") {
		if bookStruct := cmp.Or(wanted[id], bookStructs[id]); bookStruct != "" && (wanted[id] != "" || id != "sidebar" && id != "prodnote") {
			p.expectWritten(n, "bookStruct", bookStruct)
		}
	}
}
