package ncx

import (
	"io"
	"strconv"

	"dtbkit/internal/xmltree"
)

// Write writes d to the ncx 2005-1 DTD.
func (d *Document) Write(w io.Writer) error {
	root := xmltree.NewElement("ncx", "xmlns", Namespace, "version", "2005-1", "xml:lang", d.Language)
	root.Append(d.head(), d.Title.element("docTitle"))
	for _, author := range d.Authors {
		root.Append(author.element("docAuthor"))
	}
	root.Append(appendTargets(xmltree.NewElement("navMap"), "navPoint", d.Contents))
	if len(d.Pages) > 0 {
		root.Append(appendTargets(xmltree.NewElement("pageList"), "pageTarget", d.Pages))
	}
	for _, list := range d.Lists {
		e := xmltree.NewElement("navList", "id", list.ID, "class", list.Class).Append(list.Label.element("navLabel"))
		root.Append(appendTargets(e, "navTarget", list.Targets))
	}
	return xmltree.NewNISO(root, "ncx", "2005-1").WriteIndented(w)
}

func (d *Document) head() *xmltree.Node {
	deepest, maxPage := 0, 0
	for _, depth := range d.Points() {
		deepest = max(deepest, depth)
	}
	for _, page := range d.Pages {
		maxPage = max(maxPage, page.Value)
	}
	head := xmltree.NewElement("head").Append(
		xmltree.NewMeta("dtb:uid", d.UID),
		xmltree.NewMeta("dtb:depth", strconv.Itoa(deepest)),
		xmltree.NewMeta("dtb:generator", d.Generator),
		xmltree.NewMeta("dtb:totalPageCount", strconv.Itoa(len(d.Pages))),
		xmltree.NewMeta("dtb:maxPageNumber", strconv.Itoa(maxPage)))
	for _, test := range d.Tests {
		e := test.Element("smilCustomTest")
		if test.BookStruct != "" {
			e.SetAttr("bookStruct", test.BookStruct)
		}
		head.Append(e)
	}
	return head
}

func (l Label) element(name string) *xmltree.Node {
	text := xmltree.NewElement("text").Append(xmltree.NewText(l.Text))
	return xmltree.NewElement(name, "xml:lang", l.Language).Append(text, l.Audio.Element())
}

func appendTargets(parent *xmltree.Node, name string, targets []*Target) *xmltree.Node {
	for _, t := range targets {
		e := xmltree.NewElement(name, "id", t.ID, "class", t.Class, "playOrder", strconv.Itoa(t.PlayOrder))
		if name == "pageTarget" {
			e.SetAttr("type", t.PageType)
		}
		if t.Value > 0 && name != "navPoint" {
			e.SetAttr("value", strconv.Itoa(t.Value))
		}
		e.Append(t.Label.element("navLabel"), xmltree.NewElement("content", "src", t.Src))
		parent.Append(appendTargets(e, "navPoint", t.Children))
	}
	return parent
}
