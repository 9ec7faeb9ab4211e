package fromhtml

import (
	"cmp"
	"strings"

	"dtbkit/internal/draft"
	"dtbkit/internal/finding"
	"dtbkit/internal/xmltree"
)

// Document is a file of any format as a page, with what the file says of itself.
type Document struct {
	Tree            *xmltree.Document
	Title, Language string
	// Metadata are meta elements for the head of a DTBook.
	Metadata []*node
	Warnings []finding.Remark
}

// Add adds metadata, leaving out what is blank.
func (d *Document) Add(name string, values ...string) {
	for _, value := range values {
		if value = xmltree.Collapse(clean(value)); value != "" {
			d.Metadata = append(d.Metadata, draft.Element(&node{}, "meta", "name", name, "content", value))
		}
	}
}

// metaNames has the names that pages give to the metadata that a book keeps, without a prefix such as "DC.".
var metaNames = table("dc:Creator: author creator", "dc:Description: description", "dc:Subject: subject", "dc:Publisher: publisher",
	"dc:Rights: rights copyright", "dc:Identifier: identifier", "dc:Contributor: contributor", "dc:Date: date", "dc:Source: source")

// ReadHTML reads a page with its metadata.
func ReadHTML(data []byte, name string) (*Document, error) {
	tree, err := Parse(data, name)
	if err != nil {
		return nil, err
	}
	head := tree.Root.Child("head")
	d := &Document{Tree: tree, Title: clean(draft.PlainText(head.Child("title")))}
	for meta := range head.Elements() {
		written, content := strings.ToLower(cmp.Or(meta.Attr("name"), meta.Attr("http-equiv"))), meta.Attr("content")
		prefix, term, _ := strings.Cut(strings.Replace(written, ":", ".", 1), ".")
		if prefix != "dc" && prefix != "dcterms" {
			term = written
		}
		switch {
		case term == "title":
			d.Title = cmp.Or(xmltree.Collapse(clean(content)), d.Title)
		case term == "language" || term == "content-language":
			d.Language = cmp.Or(languageOf(tree.Root), content)
		case metaNames[term] != "":
			d.Add(metaNames[term], content)
		}
	}
	return d, nil
}
