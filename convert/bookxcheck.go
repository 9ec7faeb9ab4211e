package convert

import (
	"fmt"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

// mendedLater has the rules of which converting need not warn, as the repairs that follow it do, or as it does not matter to them.
var mendedLater = draft.Names(ruleLink.Name, ruleNoteRef.Name, ruleDate.Name, ruleImageType.Name, ruleCover.Name)

// CheckBookX returns the problems of a BookX document in the order of their lines: those of its
// grammar, and those that the specification leaves to a conformance checker. [dtbook.ParseTree] reads one.
func CheckBookX(tree *dtbook.Tree) []Problem {
	c := bookxChecker{problems: checkBookXMeaning(tree.Root)}
	c.prolog(tree)
	for _, p := range bookxGrammar.Validate(tree) {
		c.report(ruleValid, &node{Line: p.Line}, "%s", p.Message)
	}
	if _, ok := tree.Root.Lookup("xmlns"); !ok {
		c.report(ruleValid, tree.Root, "<bookx> lacks xmlns=%q", bookxNamespace)
	}
	for _, matter := range []*node{tree.Root.Child("frontmatter"), tree.Root.Child("endmatter")} {
		if matter != nil && matter.EndLine == 0 {
			c.report(ruleValid, matter, "<%s/> must be written <%[1]s></%[1]s>, or left out", matter.Name)
		}
	}
	slices.SortStableFunc(c.problems, func(a, b Problem) int { return a.Line - b.Line })
	return c.problems
}

type bookxChecker struct {
	problems []Problem
	byID     map[string]*node
}

func (c *bookxChecker) report(rule Rule, at *node, format string, args ...any) {
	c.problems = append(c.problems, Problem{rule.Name, rule.Severity, at.Line, fmt.Sprintf(format, args...)})
}

func (c *bookxChecker) prolog(tree *xmltree.Document) {
	for _, fault := range tree.Faults {
		if fault.Kind != xmltree.UndeclaredEntity || !declaresHTMLEntities(tree) {
			c.report(ruleProlog, &node{Line: fault.Line}, "%s", fault.Message)
		}
	}
	misdeclared := slices.ContainsFunc(tree.Faults, func(f xmltree.Fault) bool { return f.Kind == xmltree.WrongEncoding })
	switch top, encoding := (&node{Line: 1}), strings.ToUpper(tree.Encoding); {
	case encoding == "":
		c.report(ruleDeclaration, top, `the file names no encoding; start it with <?xml version="1.0" encoding="UTF-8"?>`)
	case encoding != "UTF-8" && !strings.HasPrefix(encoding, "UTF-16") && !misdeclared:
		c.report(ruleProlog, top, "the encoding is %s, expected UTF-8 or UTF-16", tree.Encoding)
	}
}

func checkBookXMeaning(root *node) []Problem {
	c := &bookxChecker{byID: map[string]*node{}}
	for e := range root.Walk() {
		if id := strings.TrimSpace(e.Attr("id")); id != "" && c.byID[id] == nil {
			c.byID[id] = e
		}
	}
	first := firstParagraphs(root)
	for e := range root.Walk() {
		if first[e] && isContinuation(e) {
			c.report(ruleContinuation, e, `<p> has continuation="yes", but no paragraph comes before it in its division; it counts as a new one`)
		}
		c.sequence(slices.Collect(e.Elements()))
		c.targets(e)
		c.highlight(e)
		c.listing(e)
		c.metadata(e)
	}
	return c.problems
}

// sequence checks what follows what among siblings.
func (c *bookxChecker) sequence(siblings []*node) {
	for i, e := range siblings {
		rest := siblings[i+1:]
		skip := func(name string) bool {
			found := len(rest) > 0 && rest[0].Local() == name
			if found {
				rest = rest[1:]
			}
			return found
		}
		next := func() string {
			if len(rest) == 0 {
				return "nothing"
			}
			return fmt.Sprintf("<%s> on line %d", rest[0].Name, rest[0].Line)
		}
		switch e.Local() {
		case "parttitle":
			skip("subtitle")
			if skip("epigraph-div"); !skip("chaptitle") {
				c.report(rulePartTitle, e, "<parttitle> is followed by %s, expected a <chaptitle> after its subtitle and epigraph", next())
			}
		case "themebreak":
			if len(rest) > 0 && isContinuation(rest[0]) {
				c.report(ruleThemeBreak, e, "<themebreak> is followed by a continuation, expected a new paragraph")
			} else if !skip("p") {
				c.report(ruleThemeBreak, e, "<themebreak> is followed by %s, expected <p>", next())
			}
		}
	}
}

func isContinuation(e *node) bool { return strings.TrimSpace(e.Attr("continuation")) == "yes" }

var startsDivision = draft.Names("parttitle chaptitle sectitle subsectitle epigraph-book dedication bodymatter notes glossary")

// firstParagraphs returns the paragraphs that have none before them in their division, and so cannot be continuations.
func firstParagraphs(root *node) map[*node]bool {
	first, seen := map[*node]bool{}, false
	for e := range root.Walk() {
		if e.Local() == "p" && !seen {
			first[e] = true
		}
		seen = (seen || e.Local() == "p") && !startsDivision[e.Local()]
	}
	return first
}

func (c *bookxChecker) targets(e *node) {
	find := func(reference string) *node {
		id, _ := url.PathUnescape(strings.TrimPrefix(reference, "#"))
		return c.byID[id]
	}
	if target, ok := e.Lookup("notetarget"); ok && find(target).Local() != "note" {
		c.report(ruleNoteRef, e, "notetarget is %.80q, which is not the id of a <note>", target)
	}
	target, linked := e.Lookup("linktarget")
	switch found, internal := find(target), strings.HasPrefix(target, "#"); {
	case !linked:
	case !internal && found != nil:
		c.report(ruleLink, e, "linktarget is %.80q, expected %.81q: an internal link starts with #", target, "#"+target)
	case found == nil && (internal || target == ""):
		c.report(ruleLink, e, "linktarget is %.80q, but no element has that id", target)
	case e.Local() == "link" && found.Local() == "note":
		c.report(ruleLink, e, "<link> leads to the note %.80q; use <noteref> for that", target)
	}
}

var (
	visualColour     = regexp.MustCompile(`^([bf]color)-(aqua|black|blue|fuchsia|gray|green|lime|maroon|navy|olive|orange|purple|red|silver|teal|white|yellow)$`)
	visualProperties = map[string]string{
		"bcolor": "background-color", "fcolor": "color", "italic": "font-style", "small-caps": "font-variant", "bolder": "font-weight",
		"serif": "font-family", "sans-serif": "font-family", "cursive": "font-family", "fantasy": "font-family", "monospace": "font-family",
		"larger": "font-size", "smaller": "font-size", "underline": "text-decoration", "line-through": "text-decoration",
	}
)

// visualProperty returns the CSS property that a value of visual-request sets, or "" if BookX has no such value.
func visualProperty(value string) string {
	if colour := visualColour.FindStringSubmatch(value); colour != nil {
		return visualProperties[colour[1]]
	}
	if strings.HasSuffix(value, "color") {
		return ""
	}
	return visualProperties[value]
}

func (c *bookxChecker) highlight(e *node) {
	if language, has := e.Lookup("lang"); has && !draft.IsLanguageTag(strings.TrimSpace(language)) {
		c.report(ruleLanguage, e, "lang is %.40q, expected a tag such as en or pt-BR", language)
	} else if !has && e.Local() == "hi" && e.Attr("type") == "foreign" {
		c.report(ruleLanguage, e, "<hi type=\"foreign\"> lacks the lang that names its language")
	}
	set := map[string]string{}
	for value := range strings.FieldsSeq(e.Attr("visual-request")) {
		switch property := visualProperty(value); {
		case property == "":
			c.report(ruleVisualValue, e, "visual-request has %.40q, which BookX does not define; it is ignored", value)
		case set[property] != "" && set[property] != value:
			c.report(ruleVisual, e, "visual-request has both %s and %s, which compete for %s; keep one", set[property], value, property)
		default:
			set[property] = value
		}
	}
}

func floatsBackward(block *node) bool {
	return block.Attr("assocwith") == "prev" && strings.HasPrefix(block.Attr("position-req"), "float")
}

// listing checks what the table of contents and the images need.
func (c *bookxChecker) listing(e *node) {
	untitled := strings.TrimSpace(e.Attr("toctitle")) == ""
	switch name := e.Local(); name {
	case "notes", "glossary":
		if e.Attr("tocitem") != "no" && untitled && e.Child(name+"title") == nil {
			c.report(ruleTOCTitle, e, "<%s> is in the table of contents, but has neither <%[1]stitle> nor toctitle", name)
		}
	case "epigraph-book", "dedication":
		if e.Attr("tocitem") == "yes" && (untitled || e.Attr("id") == "") {
			c.report(ruleTOCItem, e, "<%s> has tocitem=\"yes\", which needs both an id and a toctitle", name)
		}
	case "imageblock":
		if floatsBackward(e) {
			c.report(ruleImageFloat, e, "<imageblock> cannot float into the next block and belong with the previous one; it counts as inflow")
		}
	}
	for _, attribute := range []string{"imagefile", "dingbat-image"} {
		if file, has := e.Lookup(attribute); has && !imageEndings[strings.ToLower(path.Ext(file))] {
			c.report(ruleImageType, e, "%s is %.80q, expected a PNG, JPEG or GIF file", attribute, file)
		}
	}
}

var (
	imageEndings = draft.Names(".png .jpg .jpeg .gif")
	relatorCode  = regexp.MustCompile(`^[a-z]{3}$`)
	w3cDate      = regexp.MustCompile(`^\d{4}(-\d\d(-\d\d(T([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d+)?)?(Z|[+-]\d\d:\d\d))?)?)?$`)
)

func (c *bookxChecker) metadata(e *node) {
	switch e.Local() {
	case "bookdate":
		date := draft.PlainText(e)
		day := date[:min(len(date), len(time.DateOnly))]
		if _, err := time.Parse(time.DateOnly[:len(day)], day); err != nil || !w3cDate.MatchString(date) {
			c.report(ruleDate, e, "<bookdate> is %.40q, expected a form such as 2008, 2008-05, 2008-05-28 or 2008-05-28T14:30Z", date)
		}
	case "creator", "contributor":
		if role, has := e.Lookup("role"); has && !relatorCode.MatchString(strings.TrimSpace(role)) {
			c.report(ruleRole, e, "role is %.40q, expected a MARC relator code such as aut, ill or trl", role)
		}
	case "bookinfo":
		if thumb, cover := e.Child("thumbimage"), e.Child("coverimage"); thumb != nil && cover == nil {
			c.report(ruleCover, thumb, "there is a <thumbimage> but no <coverimage>")
		} else if cover.Attr("platform") != "" {
			c.report(ruleCover, cover, "the first <coverimage> should suit every platform, but names %.40q", cover.Attr("platform"))
		}
	}
}
