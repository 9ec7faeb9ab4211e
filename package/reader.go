package opf

import (
	"io"
	"strings"
	"unicode/utf8"

	"dtbkit/internal/xmltree"
)

// Read reads an OEB 1.x package file. name appears in errors.
func Read(r io.Reader, name string) (*Package, error) {
	tree, err := xmltree.ParseRoot(r, name, "package")
	if err != nil {
		return nil, err
	}
	p := &Package{UniqueIdentifier: tree.Root.Attr("unique-identifier")}
	for e := range tree.Root.Child("metadata").Walk() {
		entry := Entry{
			ID: e.Attr("id"), Language: e.Attr("xml:lang"), Scheme: e.Attr("scheme"),
			Role: e.Attr("role"), FileAs: e.Attr("file-as"), Event: e.Attr("event"),
		}
		if term := e.Local(); term != "" && (strings.HasPrefix(e.Name, "dc:") || strings.HasPrefix(e.Space, "http://purl.org/dc/elements/")) {
			_, initial := utf8.DecodeRuneInString(term)
			entry.Name, entry.Value = "dc:"+strings.ToUpper(term[:initial])+term[initial:], strings.TrimSpace(e.Text())
			p.DublinCore = append(p.DublinCore, entry)
		} else if e.Local() == "meta" {
			entry.Name, entry.Value = e.Attr("name"), e.Attr("content")
			p.Meta = append(p.Meta, entry)
		}
	}
	for e := range tree.Root.Child("manifest").Elements() {
		p.Manifest = append(p.Manifest, Item{ID: e.Attr("id"), Href: e.Attr("href"), MediaType: e.Attr("media-type"), Line: e.Line})
	}
	for e := range tree.Root.Child("spine").Elements() {
		p.Spine = append(p.Spine, e.Attr("idref"))
	}
	for _, part := range []string{"tours", "guide"} {
		if tree.Root.Child(part) != nil {
			p.Unread = append(p.Unread, part)
		}
	}
	return p, nil
}
