package convert

import (
	"regexp"

	"dtbkit/dtbook"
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
			if e.Name == name && plainText(e) != "" && (name != "title" || e.Parent == markup) {
				found = append(found, e)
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
			if e := page.Child(name); plainText(e) != "" {
				found = append(found, e)
			}
		}
		return found
	}
	opening := []*node{element(root, "doctitle")}
	for i, e := range all("title") {
		if addMeta(head, e, "dc:Title", e.Text()); i == 0 {
			opening[0].Append(text(plainText(e)))
		}
	}
	for _, e := range all("author") {
		name := byLine.ReplaceAllString(plainText(e), "")
		addMeta(head, e, "dc:Creator", name, dtbook.MetaRole, "aut")
		opening = append(opening, element(e, "docauthor").Append(text(name)))
	}
	for _, e := range all("preparer") {
		addMeta(head, e, "dc:Contributor", e.Text())
	}
	addMeta(head, root, "dc:Publisher", "Project Gutenberg")
	for _, e := range all("gutdate") {
		date, exact := standardDate(plainText(e))
		if !exact {
			date = plainText(e) // mended later, with a warning
		}
		addMeta(head, e, "dc:Date", date)
	}
	for i, e := range all("textnum") {
		if number := textNumber.FindString(e.Text()); number != "" {
			if i == 0 {
				addMeta(head, e, "dtb:uid", "gutenberg-"+number)
			}
			addMeta(head, e, "dc:Identifier", "gutenberg-"+number)
		}
	}
	for _, e := range all("gutfilename") {
		addMeta(head, e, "gutenberg:filename", e.Text())
	}
	return opening
}
