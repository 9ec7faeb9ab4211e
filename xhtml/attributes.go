package xhtml

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
)

// VocabularyPrefix declares the words of [TypeOf] that are DAISY's.
const VocabularyPrefix = "z3998: http://www.daisy.org/z3998/2012/vocab/structure/#"

// start makes the element that stands for e, with no content yet.
func (c *converter) start(e *node, tag string) *node {
	out := xmltree.NewElement(tag, "class", strings.Join(c.classes(e, tag), " "), "title", e.Attr("title"), "dir", direction(e))
	if id := e.Attr("id"); c.ids[id] == e && xmltree.IsName(id) {
		out.Attrs = slices.Insert(out.Attrs, 0, xmltree.Attr{Name: "id", Value: id})
	}
	if tag != "br" {
		setLanguage(out, e.Attr("xml:lang"))
	}
	if tag == "q" || tag == "blockquote" {
		set(out, "cite", webAddress(e.Attr("cite")))
	}
	if c.modern {
		setSemantics(out, e)
	}
	out.Line, c.Of[e] = e.Line, out
	return out
}

func set(e *node, name, value string) {
	if value != "" {
		e.SetAttr(name, value)
	}
}

func oneOf(value string, allowed ...string) string {
	if value = strings.TrimSpace(value); slices.Contains(allowed, value) {
		return value
	}
	return ""
}

func direction(e *node) string { return oneOf(e.Attr("dir"), "ltr", "rtl") }

// count returns value if it is a whole number above zero, and otherwise "".
func count(value string) string {
	if n, err := strconv.ParseUint(strings.TrimSuffix(strings.TrimSpace(value), "px"), 10, 16); err == nil && n > 0 {
		return strconv.FormatUint(n, 10)
	}
	return ""
}

var languageTag = regexp.MustCompile(`^[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*$`)

func setLanguage(e *node, language string) {
	if language = strings.ReplaceAll(strings.TrimSpace(language), "_", "-"); language != "" && languageTag.MatchString(language) {
		e.SetAttr("lang", language)
		e.SetAttr("xml:lang", language)
	}
}

func (c *converter) classes(e *node, tag string) (classes []string) {
	name, optional := e.Local(), e.Attr("render") == "optional"
	switch {
	case name == "pagenum":
		classes = []string{"page-" + cmp.Or(oneOf(e.Attr("page"), "front", "special"), "normal")}
	case name == "list" && e.Attr("type") == "pl":
		classes = []string{"pl"}
	case name == tag || name == "book" || tag == "section" || tag == "figcaption" || tag == "ol" || tag == "ul":
	case dtbook.IsLevel(e.Parent) && dtbook.Heading(e.Parent) == e:
	case c.modern && (name == "sidebar" || name == "prodnote"):
		classes = []string{name, "render-" + cmp.Or(oneOf(e.Attr("render"), "optional"), "required")}
	case c.modern:
		classes = []string{name}
	case name == "prodnote" && optional:
		classes = []string{"optional-prodnote"}
	case (name == "prodnote" || name == "sidebar") && !optional:
		classes = []string{"required-" + name}
	case name == "note":
		classes = []string{"notebody"}
	case name == "doctitle" && tag == "h1":
		classes = []string{"title"}
	default:
		classes = []string{name}
	}
	for class := range strings.FieldsSeq(e.Attr("class")) {
		if !slices.Contains(classes, class) {
			classes = append(classes, class)
		}
	}
	if e.Attr("xml:space") == "preserve" && !slices.Contains(classes, "preserve") {
		classes = append(classes, "preserve")
	}
	return classes
}

var (
	// divisions are the classes of a level that EPUB and ARIA both have a word for.
	divisions = strings.Fields(`acknowledgments afterword appendix bibliography chapter colophon conclusion dedication endnotes
		epilogue errata foreword glossary index introduction part preface prologue toc`)
	types = map[string]string{
		"frontmatter": "frontmatter", "bodymatter": "bodymatter", "rearmatter": "backmatter", "doctitle": "fulltitle",
		"covertitle": "covertitle", "docauthor": "z3998:author", "bridgehead": "bridgehead", "pagenum": "pagebreak",
		"noteref": "noteref", "annoref": "noteref", "note": "footnote", "annotation": "footnote", "sidebar": "sidebar",
		"prodnote": "z3998:production", "epigraph": "epigraph", "poem": "z3998:poem",
	}
)

// TypeOf returns the epub:type of what stands for a DTBook element, or "".
func TypeOf(e *dtbook.Node) string {
	if dtbook.IsLevel(e) {
		for class := range strings.FieldsSeq(strings.ToLower(e.Attr("class"))) {
			if slices.Contains(divisions, class) {
				return class
			}
		}
	}
	if dtbook.IsNote(e) && (dtbook.HasClass(e, "endnote") || dtbook.HasClass(e, "rearnote")) {
		return "endnote"
	}
	return types[dtbook.Name(e)]
}

func setSemantics(out, e *node) {
	kind, heading := TypeOf(e), dtbook.Label(dtbook.Heading(e))
	set(out, "epub:type", kind)
	switch {
	case kind == "pagebreak":
		out.SetAttr("role", "doc-pagebreak")
		set(out, "aria-label", dtbook.Label(e))
	case kind == "footnote" || kind == "epigraph" || kind == "noteref" && out.Name == "a":
		out.SetAttr("role", "doc-"+kind)
	case out.Name == "section" && kind != "":
		out.SetAttr("role", "doc-"+kind)
		set(out, "aria-label", heading)
	case out.Name == "aside" && heading != "":
		out.SetAttr("aria-label", heading)
	case out.Name == "aside":
		out.SetAttr("role", "note") // a landmark with no name would only be in the way
	}
}
