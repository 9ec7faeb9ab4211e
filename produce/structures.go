package produce

import (
	"fmt"

	"dtbkit/dtbook"
	"dtbkit/ncx"
	opf "dtbkit/package"
	"dtbkit/smil"
)

// structure is a kind of element that a reader can skip, leave early or pick from a list.
// Its DTBook name is also its class in SMIL and the id of its custom test.
type structure struct {
	name, label string
	skippable   bool // a sidebar or producer's note only when it is optional
	bookStruct  string
	escapable   bool
	list        string // the label of its navList, if it has one
}

var structures = []structure{
	{name: "pagenum", label: "Page", skippable: true, bookStruct: "PAGE_NUMBER"},
	{name: "linenum", label: "Line number", skippable: true, bookStruct: "LINE_NUMBER"},
	{name: "noteref", label: "Note reference", skippable: true, bookStruct: "NOTE_REFERENCE"},
	{name: "annoref", label: "Annotation reference", skippable: true},
	{name: "note", label: "Note", skippable: true, bookStruct: "NOTE", escapable: true, list: "Notes"},
	{name: "annotation", label: "Annotation", skippable: true, bookStruct: "ANNOTATION", escapable: true, list: "Annotations"},
	{name: "sidebar", label: "Sidebar", skippable: true, bookStruct: "OPTIONAL_SIDEBAR", escapable: true, list: "Sidebars"},
	{name: "prodnote", label: "Producer's note", skippable: true, bookStruct: "OPTIONAL_PRODUCER_NOTE", escapable: true, list: "Producer's notes"},
	{name: "table", label: "Table", escapable: true, list: "Tables"},
	{name: "tr", label: "Table row", escapable: true},
	{name: "list", label: "List", escapable: true},
	{name: "dl", label: "Definition list", escapable: true},
	{name: "blockquote", label: "Quotation", escapable: true},
	{name: "poem", label: "Poem", escapable: true},
	{name: "math", label: "Formula", escapable: true},
	{name: "img", label: "Image", list: "Images"},
}

// labelLanguage is that of the labels above. Players have their own words for these structures, and prefer them.
const labelLanguage = "en"

var structureByName = func() map[string]structure {
	byName := map[string]structure{}
	for _, s := range structures {
		byName[s.name] = s
	}
	return byName
}()

// structureOf returns what e is to a reader; for ordinary elements, the zero structure.
func structureOf(e *dtbook.Node) structure {
	s := structureByName[dtbook.Name(e)]
	if s.name == "sidebar" || s.name == "prodnote" {
		s.skippable = e.Attr("render") == "optional"
	}
	return s
}

// customTest plays by default, as narration is never hidden unasked.
func (s structure) customTest() smil.CustomTest {
	return smil.CustomTest{ID: s.name, DefaultState: true, Visible: true}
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

func (u usage) tests() (tests []ncx.CustomTest) {
	for _, s := range structures {
		if u.skipped[s.name] {
			tests = append(tests, ncx.CustomTest{CustomTest: s.customTest(), BookStruct: s.bookStruct})
		}
	}
	return tests
}

func (u usage) resources() (resources opf.Resources) {
	add := func(s structure, scope, selector, value string) {
		resources = append(resources, opf.Resource{Scope: scope, Select: fmt.Sprintf(selector, value), Language: labelLanguage, Text: s.label})
	}
	for _, s := range structures {
		if u.skipped[s.name] && s.bookStruct != "" {
			add(s, ncx.Namespace, "//smilCustomTest[@bookStruct='%s']", s.bookStruct)
		} else if u.skipped[s.name] {
			add(s, ncx.Namespace, "//smilCustomTest[@id='%s']", s.name)
		}
		if u.escaped[s.name] {
			add(s, smil.Namespace, "//seq[@class='%s']", s.name)
		}
	}
	return resources
}
