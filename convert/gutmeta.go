package convert

import (
	"regexp"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
)

var (
	byLine     = regexp.MustCompile(`(?i)^by\s+`)
	textNumber = regexp.MustCompile(`\d+`)
)

// guttextMetadata fills the head from markupmeta, or failing that from the first work, and returns the doctitle and docauthors.
func guttextMetadata(root, head *node) []*node {
	markup := root.Child("markupmeta")
	// all returns the elements of one name that say something of the whole file.
	all := func(name string) (found []*node) {
		for e := range markup.Walk() {
			if e.Name == name && draft.PlainText(e) != "" && (name != "title" || e.Parent == markup) {
				found = append(found, e)
			}
		}
		// The title page of a single work wins over the line "The Project Gutenberg Etext of".
		if name == "title" && found != nil && count(root, works) == 1 && draft.BareTitle(draft.PlainText(found[0])) != draft.PlainText(found[0]) {
			if e := firstNamed(root, "titlepage").Child(name); draft.PlainText(e) != "" && e.Parent.Parent.Name != "part" {
				return []*node{e}
			}
		}
		for work := range root.Elements() {
			if found != nil || !works[work.Name] {
				continue
			}
			page := firstNamed(work, "titlepage")
			if page == nil {
				page = work.Child(work.Name + "body")
			}
			if e := page.Child(name); draft.PlainText(e) != "" {
				found = append(found, e)
			}
		}
		return found
	}
	opening := []*node{draft.Element(root, "doctitle")}
	for i, e := range all("title") {
		title := draft.BareTitle(draft.PlainText(e))
		if draft.AddMeta(head, e, "dc:Title", title); i == 0 {
			opening[0].Append(draft.Text(title))
		}
	}
	for _, e := range all("author") {
		name := byLine.ReplaceAllString(draft.PlainText(e), "")
		draft.AddMeta(head, e, "dc:Creator", name, dtbook.MetaRole, "aut")
		opening = append(opening, draft.Element(e, "docauthor").Append(draft.Text(name)))
	}
	for _, e := range all("preparer") {
		draft.AddMeta(head, e, "dc:Contributor", e.Text())
	}
	draft.AddMeta(head, root, "dc:Publisher", "Project Gutenberg")
	for _, e := range all("gutdate") {
		date, exact := draft.Date(draft.PlainText(e))
		if !exact {
			date = draft.PlainText(e) // mended later, with a warning
		}
		draft.AddMeta(head, e, "dc:Date", date)
	}
	for i, e := range all("textnum") {
		if number := textNumber.FindString(e.Text()); number != "" {
			if i == 0 {
				draft.AddMeta(head, e, "dtb:uid", "gutenberg-"+number)
			}
			draft.AddMeta(head, e, "dc:Identifier", "gutenberg-"+number)
		}
	}
	for _, e := range all("gutfilename") {
		draft.AddMeta(head, e, "gutenberg:filename", e.Text())
	}
	return opening
}
