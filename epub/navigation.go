package epub

import (
	"cmp"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/ocf"
	"dtbkit/internal/xmltree"
)

// link is an entry of the navigation document.
type link struct {
	label, language, kind string
	to                    func(from string) string
	children              []link
}

// lists are those of a navigation document.
type lists struct{ contents, pages, landmarks, others []link }

// lists returns the navigation that follows from an edition's contents.
func (w *writer) lists(c *edition.Contents) lists {
	// Pages are listed as they are printed, even those in a note that plays elsewhere.
	order := map[*node]int{}
	for _, d := range w.documents {
		for e := range d.tree.Root.Walk() {
			order[e] = len(order)
		}
	}
	pages := slices.Clone(c.Pages)
	slices.SortStableFunc(pages, func(a, b *edition.Entry) int { return order[w.placeOf(a).element] - order[w.placeOf(b).element] })
	l := lists{contents: w.links(c.Headings), pages: w.links(pages)}
	if len(l.contents) == 0 {
		l.contents = []link{{label: w.edition.Title, to: toFile(w.documents[0].path)}}
	}
	for _, d := range w.documents {
		if body := d.tree.Root.Child("body"); body.Attr("epub:type") == "bodymatter" {
			l.landmarks = []link{{label: cmp.Or(firstHeading(body), w.edition.Title), kind: "bodymatter", to: toFile(d.path)}}
			break
		}
	}
	return l
}

func toFile(name string) func(string) string {
	return func(from string) string { return href(from, name) }
}

func (w *writer) placeOf(entry *edition.Entry) place {
	if entry.Class == "pagenum" || dtbook.Label(entry.Element) != "" {
		return cmp.Or(w.places[entry.Element], w.places[entry.Start])
	}
	return w.places[entry.Start]
}

func (w *writer) links(entries []*edition.Entry) (links []link) {
	for _, entry := range entries {
		if at, children := w.placeOf(entry), w.links(entry.Children); at.document == nil {
			links = append(links, children...)
		} else {
			links = append(links, link{label: entry.Label.Text, language: entry.Label.Language, to: at.from, children: children})
		}
	}
	return links
}

// writeNavigation writes the navigation document. Its lists have no headings, as reading systems
// have their own words for them in the reader's language.
func (w *writer) writeNavigation(l lists) {
	name, body := w.reserve("nav.xhtml"), xmltree.NewElement("body")
	addLinks(add(body, "nav", "epub:type", "toc", "role", "doc-toc", "id", "toc"), name, l.contents)
	if len(l.pages) > 0 {
		addLinks(add(body, "nav", "epub:type", "page-list", "role", "doc-pagelist", "hidden", "hidden"), name, l.pages)
	}
	if len(l.landmarks) > 0 {
		addLinks(add(body, "nav", "epub:type", "landmarks", "hidden", "hidden"), name, l.landmarks)
	}
	if len(l.others) > 0 {
		others := add(body, "nav", "hidden", "hidden")
		add(others, "h2", "lang", edition.LabelLanguage, "xml:lang", edition.LabelLanguage).Append(xmltree.NewText("Other content"))
		addLinks(others, name, l.others)
	}
	w.list("nav", name, ocf.TypeXHTML).SetAttr("properties", "nav")
	w.write(name, w.newDocument(w.edition.Title, body).Write)
}

func addLinks(parent *node, from string, links []link) {
	list := add(parent, "ol")
	for _, l := range links {
		if !isLanguage(l.language) {
			l.language = ""
		}
		anchor := xmltree.NewElement("a", "href", l.to(from), "epub:type", l.kind, "lang", l.language, "xml:lang", l.language)
		item := add(list, "li").Append(anchor.Append(xmltree.NewText(l.label)))
		if len(l.children) > 0 {
			addLinks(item, from, l.children)
		}
	}
}

// carriedLists returns the navigation of an EPUB 2, with what it lacks taken from the text.
func (k *keeper) carriedLists(n ocf.Navigation, contents *edition.Contents) lists {
	ids, inSpine := map[string]idSet{}, map[string]bool{}
	for _, d := range k.documents {
		ids[d.path] = d.ids
	}
	for _, ref := range k.book.Spine {
		inSpine[ref.Path] = true
	}
	var carry func([]ocf.Link) []link
	carry = func(given []ocf.Link) (links []link) {
		for _, l := range given {
			if !inSpine[l.Path] || ids[l.Path] == nil || l.Label == "" {
				links = append(links, carry(l.Children)...)
				continue
			}
			to := toFile(l.Path)
			if _, found := ids[l.Path][l.Fragment]; found && l.Fragment != "" {
				to = func(from string) string { return href(from, l.Path) + fragment(l.Fragment) }
			}
			links = append(links, link{label: l.Label, to: to, children: carry(l.Children)})
		}
		return links
	}
	l := lists{contents: carry(n.Contents), pages: carry(n.Pages)}
	if len(l.contents) == 0 {
		l.contents = k.lists(&edition.Contents{Headings: contents.Headings}).contents
	}
	if len(l.pages) == 0 {
		l.pages = k.lists(&edition.Contents{Pages: contents.Pages}).pages
	}
	listed := map[[3]string]bool{}
	for _, place := range n.Landmarks {
		key := [3]string{landmarkTypes[strings.ToLower(place.Type)], place.Path, place.Fragment}
		if links := carry([]ocf.Link{place}); key[0] != "" && len(links) == 1 && !listed[key] {
			links[0].kind, listed[key], listed[[3]string{1: place.Path}] = key[0], true, true
			l.landmarks = append(l.landmarks, links[0])
		}
	}
	// EPUB 3 demands a link to whatever is outside the reading order.
	for _, ref := range k.book.Spine {
		if at := slices.IndexFunc(k.documents, func(d *document) bool { return d.path == ref.Path }); at >= 0 && !ref.Linear && !listed[[3]string{1: ref.Path}] {
			title := xmltree.Collapse(k.documents[at].tree.Root.Child("head").Child("title").Text())
			l.others = append(l.others, link{label: cmp.Or(title, ref.Href), to: toFile(ref.Path)})
		}
	}
	return l
}

// landmarkTypes has EPUB 3's word for each of the guide's.
var landmarkTypes = map[string]string{
	"cover": "cover", "title-page": "titlepage", "toc": "toc", "index": "index", "glossary": "glossary", "acknowledgements": "acknowledgments",
	"bibliography": "bibliography", "colophon": "colophon", "copyright-page": "copyright-page", "dedication": "dedication", "epigraph": "epigraph",
	"foreword": "foreword", "loi": "loi", "lot": "lot", "notes": "endnotes", "preface": "preface", "text": "bodymatter",
}
