package epub

import (
	"net/url"
	"path"
	"slices"
	"strings"
	"time"

	"dtbkit/internal/ocf"
	"dtbkit/internal/xmltree"
)

// removeMetadata removes the elements that pass the test, and those that refine them.
func (k *keeper) removeMetadata(test func(*node) bool) (removed bool) {
	gone := map[string]bool{}
	for _, e := range slices.Collect(k.metadata.Elements()) {
		if test(e) {
			remove(e)
			gone["#"+e.Attr("id")], removed = true, true
		}
	}
	if removed {
		k.removeMetadata(func(e *node) bool { return gone[e.Attr("refines")] })
	}
	return removed
}

// mendManifest names each file as it is spelled, since importing forgives what reading systems do not.
func (k *keeper) mendManifest() {
	for _, item := range k.book.Items {
		written, err := url.PathUnescape(item.Href)
		if !item.Missing && !item.Remote && (err != nil || path.Join(path.Dir(k.book.Path), written) != item.Path) {
			item.Element.SetAttr("href", href(k.book.Path, item.Path))
		}
	}
}

// amendMetadata keeps the publisher's metadata, but for what the producer changed, what EPUB 3 demands and what is no longer true.
func (k *keeper) amendMetadata() {
	e, root := k.edition, k.book.Tree.Root
	if k.metadata.Inherited("xmlns:dc") == "" {
		k.metadata.SetAttr("xmlns:dc", ocf.DublinCoreNamespace)
	}
	k.removeMetadata(func(m *node) bool { return ocf.DublinCoreTerm(m) != "" && strings.TrimSpace(m.Text()) == "" })
	k.settle("Title", e.Title, e.Retitled)
	k.settle("Language", k.language(), k.language() != "und")
	for _, entry := range e.DublinCore {
		if entry.Name == "dc:Publisher" && entry.Value != "Unknown" { // which a build puts for a missing one
			k.settle("Publisher", entry.Value, true)
		}
	}
	unique := k.book.Identifier()
	if e.UID != k.book.UID || unique == nil {
		identifier := k.dublinCore("identifier", e.UID)
		if slices.ContainsFunc(k.book.Items, func(item *ocf.Item) bool { return item.Obfuscated }) && k.book.UID != "" {
			k.tell(k.book.Path, 0, "the book's fonts are locked to its identifier %q, which stays; %q was added beside it", k.book.UID, e.UID)
		} else {
			k.book.UID, unique = e.UID, identifier
		}
	}
	if unique.Attr("id") == "" {
		unique.SetAttr("id", k.ids.fresh("identifier"))
	}
	root.SetAttr("unique-identifier", unique.Attr("id"))
	if root.Attr("xml:lang") == "" {
		root.SetAttr("xml:lang", k.language())
	}

	var earliest time.Time
	for _, value := range k.book.Property("dcterms:modified") {
		earliest, _ = parseDate(value)
	}
	k.removeMetadata(func(m *node) bool {
		return m.Attr("property") == "media:duration" && m.Attr("refines") == "" || m.Attr("property") == "dcterms:modified" && m.Attr("refines") == "" || isOurMark(m)
	})
	k.stamp(time.Unix(max(0, earliest.Unix()+1), 0)) // reading systems tell releases apart by it
	if k.removeMetadata(isClaim) {
		k.tell(k.book.Path, 0, "the publisher's claim of conformance was left out, as nobody has evaluated the book with its narration")
	}
}

func isClaim(e *node) bool {
	name, value := e.Attr("property")+e.Attr("rel")+e.Attr("name"), strings.ToLower(e.Text()+e.Attr("href")+e.Attr("content"))
	return strings.HasPrefix(name, "a11y:certifi") ||
		name == "dcterms:conformsTo" && (strings.Contains(value, "accessibility") || strings.Contains(value, "wcag") || strings.Contains(value, "a11y"))
}

// settle gives a term a value if the package has none or, with override, if it has only others.
func (k *keeper) settle(term, value string, override bool) {
	var found []*node
	for e := range k.metadata.Elements() {
		if ocf.DublinCoreTerm(e) == term {
			found = append(found, e)
		}
	}
	switch {
	case len(found) == 0:
		k.dublinCore(strings.ToLower(term), value)
	case override && !slices.ContainsFunc(found, func(e *node) bool {
		return xmltree.Collapse(e.Text()) == value || term == "Language" && strings.EqualFold(e.Text(), value)
	}):
		found[0].SetChildren([]*node{xmltree.NewText(value)})
		k.removeMetadata(func(e *node) bool {
			return e.Attr("refines") == "#"+found[0].Attr("id") && (e.Attr("property") == "file-as" || e.Attr("property") == "alternate-script")
		})
	}
}

// keepNCX keeps the navigation of EPUB 2 true of the book's identifier.
func (k *keeper) keepNCX() {
	item := k.book.NCXItem()
	if item == nil {
		return
	}
	tree, err := k.book.Parse(item.Path)
	if err != nil {
		return // reading the book has warned of it
	}
	for e := range tree.Root.Child("head").Elements() {
		if e.Attr("name") == "dtb:uid" && e.Attr("content") != k.book.UID {
			e.SetAttr("content", k.book.UID)
			k.replaced[item.Path] = true
		}
	}
	if k.replaced[item.Path] {
		k.write(item.Path, tree.Write)
	}
}
