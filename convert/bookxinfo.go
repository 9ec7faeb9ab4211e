package convert

import (
	"cmp"

	"dtbkit/dtbook"
)

var bookinfoNames = map[string]string{
	"booktitle": "dc:Title", "creator": "dc:Creator", "contributor": "dc:Contributor", "publisher": "dc:Publisher",
	"imprint": "dc:Publisher", "copyright": "dc:Rights", "identifier": "dc:Identifier", "description": "dc:Description",
	"bookdate": "dc:Date", "subject": "dc:Subject",
}

// bookinfo puts the metadata in the head, and returns what a title page shows: the title, the creators and the cover.
func (c bookxConverter) bookinfo(info, head *node) []*node {
	title := copyCommon(info, element(info, "doctitle"))
	var authors, cover, strays []*node
	addMeta(head, info, "dtb:uid", info.Child("identifier").Text())
	for _, e := range info.Children {
		name := e.Local()
		if term := bookinfoNames[name]; term != "" {
			bookinfoMeta(e, head, term)
		}
		switch {
		case name == "booktitle":
			if len(title.Children) > 0 {
				title.Append(text(" "), element(e, "br"))
			}
			if line := copyCommon(e, element(e, "span")); len(line.Attrs) > 0 {
				title.Append(line.Append(c.children(e)...))
			} else {
				title.Append(c.children(e)...)
			}
		case name == "creator":
			authors = append(authors, copyCommon(e, element(e, "docauthor")).Append(c.children(e)...))
		case name == "coverimage" && cover == nil:
			description := cmp.Or(e.Attr("pubcomment"), plainText(info.Child("booktitle")))
			level := addClass(element(e, "level1"), "cover", dtbook.ClassUnlisted)
			cover = []*node{level.Append(newImage(copyCommon(e, element(e, "img")), e.Attr("imagefile"), description))}
		case bookinfoNames[name] != "" || name == "coverimage" || name == "thumbimage":
			// A link to what is only metadata now leads to the title.
			for inner := range e.Walk() {
				if id := inner.Attr("id"); id != "" {
					c.aliases[id] = title
				}
			}
			for inner := range e.Walk() {
				if !bookxElements[inner.Local()] {
					c.unknown(inner, model{}, false)
				}
			}
		default:
			strays = append(strays, c.convert(e)...)
		}
	}
	return append(append(append([]*node{title}, authors...), cover...), strays...)
}

func bookinfoMeta(e, head *node, term string) {
	meta := addMeta(head, e, term, e.Text(), dtbook.MetaRole, e.Attr("role"), dtbook.MetaFileAs, e.Attr("file-as"), dtbook.MetaEvent, e.Attr("event"))
	meta.Attrs = append(meta.Attrs, element(e, "", "xml:lang", bookxLanguage(e), "scheme", e.Attr("scheme")).Attrs...)
	if e == e.Parent.Child("identifier") {
		addMeta(head, e, "bookx:version", e.Attr("version"))
	}
}
