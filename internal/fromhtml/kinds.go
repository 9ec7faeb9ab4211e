package fromhtml

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

// The kind of an element is the name of its counterpart in DTBook, or one of these.
const (
	kindSection = "section"
	kindHeading = "heading"
	kindPre     = "pre"
	kindRule    = "hr"
	kindDrawing = "svg"
	kindMedia   = "media"
	kindSwitch  = "switch"
	kindNothing = "nothing"
)

// table turns "result: names" lines round.
func table(lines ...string) map[string]string {
	all := map[string]string{}
	for _, line := range lines {
		result, names, _ := strings.Cut(line, ": ")
		for name := range draft.Names(cmp.Or(names, result)) {
			all[name] = result
		}
	}
	return all
}

var (
	kindByTag = table(
		"section: section article nav", "heading: h1 h2 h3 h4 h5 h6 hgroup", "pre: pre listing xmp plaintext", "hr", "svg", "math", "switch",
		"media: audio video object embed iframe canvas applet frame",
		"nothing: head title script style template link meta base param source track input datalist area colgroup col wbr trigger",
		"div: html body div main header footer center form fieldset details dialog search noframes frameset thead tbody tfoot tr td th",
		"p: p summary legend option", "caption: caption figcaption", "imggroup: figure", "sidebar: aside", "list: ul ol menu dir",
		"em: em i var", "strong: strong b", "code: code tt", "img: img image",
		"li", "dl", "dt", "dd", "blockquote", "address", "table", "a", "br", "dfn", "samp", "kbd", "cite", "abbr", "acronym", "q", "sub", "sup", "bdo",
	)
	// kindByType is for epub:type and role.
	kindByType = table("pagenum: pagebreak", "sidebar: sidebar marginalia pullquote", "prodnote: production", "epigraph", "bridgehead",
		"poem: poem verse song hymn lyrics")
	// kindByClass has the classes that mean one thing in anybody's pages.
	kindByClass = table(
		"pagenum: pagenum pageno x-ebookmaker-pageno page-normal page-front page-special", "linenum: linenum lnum", "lic",
		"poem: poem poetry verse", "linegroup: linegroup stanza", "sidebar: sidebar required-sidebar",
		"prodnote: prodnote optional-prodnote required-prodnote", "section: level level1 level2 level3 level4 level5 level6 frontmatter bodymatter rearmatter",
		"epigraph", "byline", "dateline", "bridgehead", "doctitle", "docauthor", "covertitle", "imggroup",
	)
	// ownClasses are taken at their word only in a finished book, where they are the names of DTBook.
	ownClasses = table("sent: sent sentence", "w", "line", "author", "title", "hd", "caption", "acronym", "address", "p",
		"note: note notebody", "annotation")

	phraseKinds  = draft.Names("span a br em strong code img dfn samp kbd cite abbr acronym q sub sup bdo sent w lic linenum pagenum noteref annoref math svg media switch nothing")
	genericKinds = draft.Names("span a div p section sidebar blockquote heading abbr hr")
	// divisionTypes are the sections that are a level even without a heading.
	divisionTypes = draft.Names(frontTypes, `volume part division chapter prologue epilogue introduction conclusion afterword appendix
		bibliography glossary index colophon endnotes rearnotes errata`)
)

const frontTypes = `cover titlepage halftitlepage copyright-page imprint dedication acknowledgments foreword preface toc`

func tagOf(e *node) string { return strings.ToLower(e.Local()) }

// typesOf returns the words of epub:type and role, without their prefixes.
func typesOf(e *node) (types []string) {
	for _, a := range e.Attrs {
		if a.Name == "role" || strings.HasSuffix(a.Name, ":type") {
			for word := range strings.FieldsSeq(a.Value) {
				types = append(types, strings.TrimPrefix(word[strings.IndexByte(word, ':')+1:], "doc-"))
			}
		}
	}
	return types
}

func hasType(e *node, wanted ...string) bool {
	return slices.ContainsFunc(typesOf(e), func(word string) bool { return slices.Contains(wanted, word) })
}

func idsOf(e *node) (ids []string) {
	for _, a := range e.Attrs {
		if id := strings.TrimSpace(a.Value); id != "" && (a.Name == "id" || a.Name == "xml:id" || a.Name == "name" && tagOf(e) == "a") {
			ids = append(ids, id)
		}
	}
	return ids
}

// kind tells what an element of the page being read is.
func (c *converter) kind(e *node) string {
	_, refers := c.references[e]
	_, isPage := c.pageMarks[e]
	switch {
	case isPage:
		return "pagenum"
	case refers:
		return "noteref"
	case c.notes[e] && (tagOf(e) == "annotation" || dtbook.HasClass(e, "annotation")):
		return "annotation"
	case c.notes[e]:
		return "note"
	case c.page.isDTBook:
		return dtbookKind(e)
	}
	plain := cmp.Or(kindByTag[tagOf(e)], "span")
	if !genericKinds[plain] || len(e.Attrs) == 0 {
		return plain
	}
	for class := range strings.FieldsSeq(e.Attr("class")) {
		if kind := kindByClass[class]; fits(kind, plain) {
			return kind
		} else if kind = ownClasses[class]; c.Finished && fits(kind, plain) && strings.HasPrefix(e.Attr("class"), class) {
			return kind
		}
	}
	for _, word := range typesOf(e) {
		if kind := kindByType[word]; fits(kind, plain) {
			return kind
		} else if (divisionTypes[word] || matterByType[word] > 0) && plain == "div" {
			return kindSection
		}
	}
	return plain
}

// fits reports whether an element of the plain kind can be what its class or type says.
func fits(kind, plain string) bool {
	switch {
	case kind == "":
		return false
	case plain == kindHeading:
		return kind == "doctitle" || kind == "docauthor" || kind == "covertitle" || kind == "bridgehead"
	case kind == "pagenum":
		return true
	case plain == kindRule:
		return false
	case kind == "prodnote" || kind == "imggroup":
		return true
	case kind == kindSection:
		return plain == "div" || plain == kindSection
	}
	return phraseKinds[kind] == phraseKinds[plain]
}

var dtbookKinds = table("section: frontmatter bodymatter rearmatter level level1 level2 level3 level4 level5 level6", "span: noteref annoref",
	"p: notice", "hd: hd levelhd", "div: book")

func dtbookKind(e *node) string {
	name := tagOf(e)
	switch kind := dtbookKinds[name]; {
	case kind == "hd" && dtbook.IsLevel(e.Parent):
		return kindHeading
	case kind != "":
		return kind
	case kindByClass[name] == name || ownClasses[name] == name:
		return name
	case name == "list":
		return name
	}
	return cmp.Or(kindByTag[name], "span")
}

// holdsBlocks reports whether anything directly in e is more than a phrase.
func (c *converter) holdsBlocks(e *node) bool {
	for child := range e.Elements() {
		if kind := c.kind(child); !phraseKinds[kind] || kind != kindNothing && kind != "math" && kind != kindDrawing && c.holdsBlocks(child) {
			return true
		}
	}
	return false
}

var hiddenStyle = regexp.MustCompile(`(?i)(^|[;\s])display\s*:\s*none`)

// hidden reports whether a page does not show e. Notes are often hidden, to be shown on demand.
func (c *converter) hidden(e *node) bool {
	_, marked := e.Lookup("hidden")
	if style := e.Attr("style"); !marked && (style == "" || !hiddenStyle.MatchString(style)) {
		return false
	}
	for inner := range e.Walk() {
		if c.notes[inner] || c.kept(inner) {
			return false
		}
	}
	return true
}

func (c *converter) kept(e *node) bool {
	return c.Keep != nil && slices.ContainsFunc(idsOf(e), func(id string) bool { return c.Keep(c.page.Path, id) })
}

func languageOf(e *node) string {
	if written := cmp.Or(e.Attr("xml:lang"), e.Attr("lang")); written != "" {
		return draft.Language(written)
	}
	return ""
}

func directionOf(e *node) string {
	if dir := strings.ToLower(strings.TrimSpace(e.Attr("dir"))); dir == "ltr" || dir == "rtl" {
		return dir
	}
	return ""
}

// around returns the nearest of e and its ancestors that passes the test, or nil.
func around(e *node, test func(*node) bool) *node {
	for e != nil && !test(e) {
		e = e.Parent
	}
	return e
}

// holds reports whether n or anything in it passes the test.
func holds(n *node, test func(*node) bool) bool {
	return test(n) || slices.ContainsFunc(n.Children, func(child *node) bool { return holds(child, test) })
}

func isText(n *node) bool { return n.Kind == xmltree.Text && !isSpace(n.Data) }

// isSpace reports whether text shows nothing.
func isSpace(text string) bool {
	return strings.TrimLeft(text, " \t\r\n\u00a0\u2002\u2003\u2009\u200a\u200b\u202f\u2060\u3000\ufeff") == ""
}

// hasContent reports whether an element of the draft has more than page numbers and places to link to.
func hasContent(n *node) bool {
	return isText(n) || n.Name == "img" || n.Name == "math" || n.Name != "pagenum" && slices.ContainsFunc(n.Children, hasContent)
}
