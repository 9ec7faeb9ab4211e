package ocf

import (
	"cmp"
	"slices"
	"strings"

	"dtbkit/internal/xmltree"
)

// Navigation is a book's lists of places.
type Navigation struct {
	Path                       string // the file that has them; "" when the book has none
	Contents, Pages, Landmarks []Link
}

// Link is an entry of a list of places.
type Link struct {
	Label string
	Href  string // as written
	// Path is "" for an entry that only heads others, or that leads to no file of the book.
	Path, Fragment string
	Type           string // a landmark's epub:type, the guide's type, or a page's type in an NCX
	Line           int
	Children       []Link
}

func (b *Book) link(from, href string, l Link) Link {
	if l.Href = href; strings.TrimSpace(href) != "" {
		l.Path, l.Fragment, _ = b.Resolve(from, href)
	}
	return l
}

// NavItem returns the navigation document, or nil.
func (b *Book) NavItem() *Item { return b.first(func(i *Item) bool { return i.Has("nav") }) }

// NCXItem returns the navigation file of EPUB 2, or nil.
func (b *Book) NCXItem() *Item {
	id := b.Tree.Root.Child("spine").Attr("toc")
	return cmp.Or(b.first(func(i *Item) bool { return i.ID == id && id != "" }), b.first(func(i *Item) bool { return i.MediaType == TypeNCX }))
}

func (b *Book) first(test func(*Item) bool) *Item {
	if at := slices.IndexFunc(b.Items, test); at >= 0 {
		return b.Items[at]
	}
	return nil
}

// Navigation reads the navigation document, and takes from the NCX and the guide any list that it lacks.
// A file that cannot be read adds to the book's warnings.
func (b *Book) Navigation() (n Navigation) {
	if tree := b.parseList(b.NavItem()); tree != nil {
		n = b.readNav(tree)
	}
	if len(n.Contents) == 0 || len(n.Pages) == 0 {
		if tree := b.parseList(b.NCXItem()); tree != nil {
			if len(n.Contents) == 0 {
				n.Path, n.Contents = tree.Name, b.points(tree.Name, tree.Root.Child("navMap"))
			}
			if len(n.Pages) == 0 {
				n.Pages = b.points(tree.Name, tree.Root.Child("pageList"))
			}
		}
	}
	if len(n.Landmarks) == 0 {
		n.Landmarks = b.Guide
	}
	return n
}

func (b *Book) parseList(item *Item) *xmltree.Document {
	if item == nil {
		return nil
	}
	tree, err := b.Parse(item.Path)
	if err != nil {
		b.warn(b.Path, item.Element.Line, "the table of contents cannot be read: %v", err)
		b.Warnings = slices.Compact(b.Warnings)
	}
	return tree
}

func (b *Book) readNav(tree *xmltree.Document) Navigation {
	n := Navigation{Path: tree.Name}
	for e := range tree.Root.Walk() {
		if e.Local() != "nav" {
			continue
		}
		links := b.entries(tree.Name, e)
		switch kinds := append(Types(e), e.Attr("role")); {
		case n.Contents == nil && (slices.Contains(kinds, "toc") || slices.Contains(kinds, "doc-toc")):
			n.Contents = links
		case slices.Contains(kinds, "page-list") || slices.Contains(kinds, "doc-pagelist"):
			n.Pages = append(n.Pages, links...)
		case slices.Contains(kinds, "landmarks"):
			n.Landmarks = links
		}
	}
	return n
}

func isList(e *xmltree.Node) bool { return e.Local() == "ol" || e.Local() == "ul" }

// entries reads the lists in a nav or in one of its entries.
func (b *Book) entries(from string, parent *xmltree.Node) (links []Link) {
	for e := range parent.Elements() {
		if e.Local() != "li" {
			links = append(links, b.entries(from, e)...)
			continue
		}
		own := &xmltree.Node{Children: slices.DeleteFunc(slices.Clone(e.Children), isList)}
		var anchor *xmltree.Node
		label := xmltree.Collapse(own.Text())
		for inner := range own.Walk() {
			if inner.Local() == "a" {
				anchor = cmp.Or(anchor, inner)
			}
			label = cmp.Or(label, xmltree.Collapse(cmp.Or(inner.Attr("alt"), inner.Attr("title"))))
		}
		links = append(links, b.link(from, anchor.Attr("href"), Link{Label: label, Type: strings.Join(Types(anchor), " "), Line: e.Line, Children: b.entries(from, e)}))
	}
	return links
}

func (b *Book) points(from string, parent *xmltree.Node) (links []Link) {
	for e := range parent.Elements() {
		if e.Local() == "navPoint" || e.Local() == "pageTarget" {
			label := cmp.Or(xmltree.Collapse(e.Child("navLabel").Child("text").Text()), e.Attr("value"))
			links = append(links, b.link(from, e.Child("content").Attr("src"), Link{Label: label, Type: e.Attr("type"), Line: e.Line, Children: b.points(from, e)}))
		}
	}
	return links
}
