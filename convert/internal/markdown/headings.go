package markdown

import (
	"strconv"
	"strings"
	"unicode"

	"dtbkit/internal/draft"
	"dtbkit/internal/fromhtml"
	"dtbkit/internal/xmltree"
)

// finish gives the headings the ids that links within Markdown expect, and finds the title among them.
func finish(document *fromhtml.Document) {
	body := document.Tree.Root.Child("body")
	var headings []*xmltree.Node
	linked, tops := map[string]bool{}, 0
	for e := range document.Tree.Root.Walk() {
		e.Line = 0 // it is a line of the HTML
		for _, n := range e.Children {
			n.Line = 0
		}
		if len(e.Name) == 2 && e.Name[0] == 'h' && e.Name != "hr" {
			headings = append(headings, e)
		}
		if e.Name == "h1" {
			tops++
		}
		if e.Name == "li" && strings.HasPrefix(e.Attr("id"), "fn:") {
			e.SetAttr("role", "doc-footnote")
		}
		if e.Attr("role") == "doc-endnotes" { // they go on from the last chapter, and are no division
			e.RemoveAttr("role")
		}
		linked[e.Attr("id")] = true
	}
	repeats := map[string]int{}
	for _, heading := range headings {
		id := slug(heading.Text())
		if repeats[id]++; repeats[id] > 1 {
			id += "-" + strconv.Itoa(repeats[id]-1)
		}
		if heading.Attr("id") == "" && !linked[id] && id != "" {
			heading.SetAttr("id", id)
		}
	}
	if title := draft.PlainText(body.Child("h1")); document.Title == "" && tops == 1 && len(headings) > 1 && headings[0].Name == "h1" && !fromhtml.NamesDivision(title) {
		document.Title = title
	}
}

func slug(heading string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == ' ':
			return '-'
		case r == '-' || r == '_' || unicode.In(r, unicode.Letter, unicode.Number, unicode.Mark):
			return unicode.ToLower(r)
		}
		return -1
	}, xmltree.Collapse(heading))
}
