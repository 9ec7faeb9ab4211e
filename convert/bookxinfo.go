package convert

import (
	"cmp"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
)

var bookinfoNames = map[string]string{
	"booktitle": "dc:Title", "creator": "dc:Creator", "contributor": "dc:Contributor", "publisher": "dc:Publisher",
	"imprint": "dc:Publisher", "copyright": "dc:Rights", "identifier": "dc:Identifier", "description": "dc:Description",
	"bookdate": "dc:Date", "subject": "dc:Subject",
}

// bookinfo puts the metadata in the head, and returns what a title page shows: the title, the creators and the cover.
func (c bookxConverter) bookinfo(info, head *node) []*node {
	title := copyCommon(info, draft.Element(info, "doctitle"))
	var authors, cover, strays []*node
	draft.AddMeta(head, info, "dtb:uid", info.Child("identifier").Text())
	for _, e := range info.Children {
		name := e.Local()
		if term := bookinfoNames[name]; term != "" {
			bookinfoMeta(e, head, term)
		}
		switch {
		case name == "booktitle":
			if len(title.Children) > 0 {
				title.Append(draft.Text(" "), draft.Element(e, "br"))
			}
			if line := copyCommon(e, draft.Element(e, "span")); len(line.Attrs) > 0 {
				title.Append(line.Append(c.children(e)...))
			} else {
				title.Append(c.children(e)...)
			}
		case name == "creator":
			authors = append(authors, copyCommon(e, draft.Element(e, "docauthor")).Append(c.children(e)...))
		case name == "coverimage" && cover == nil:
			description := cmp.Or(e.Attr("pubcomment"), draft.PlainText(info.Child("booktitle")))
			level := draft.AddClass(draft.Element(e, "level1"), "cover", dtbook.ClassUnlisted)
			cover = []*node{level.Append(newImage(copyCommon(e, draft.Element(e, "img")), e.Attr("imagefile"), description))}
		case bookinfoNames[name] != "" || name == "coverimage" || name == "thumbimage":
			// A link to what is only metadata now leads to the title.
			for inner := range e.Walk() {
				if id := inner.Attr("id"); id != "" {
					c.aliases[id] = title
				}
			}
			for inner := range e.Walk() {
				if !bookxElements[inner.Local()] {
					c.unknown(inner, "", false)
				}
			}
		default:
			strays = append(strays, c.convert(e)...)
		}
	}
	return append(append(append([]*node{title}, authors...), cover...), strays...)
}

func bookinfoMeta(e, head *node, term string) {
	meta := draft.AddMeta(head, e, term, e.Text(), dtbook.MetaRole, e.Attr("role"), dtbook.MetaFileAs, e.Attr("file-as"), dtbook.MetaEvent, e.Attr("event"))
	meta.Attrs = append(meta.Attrs, draft.Element(e, "", "xml:lang", bookxLanguage(e), "scheme", e.Attr("scheme")).Attrs...)
	if e == e.Parent.Child("identifier") {
		draft.AddMeta(head, e, "bookx:version", e.Attr("version"))
	}
}
