package epub

import (
	"slices"
	"strings"

	"dtbkit/check/internal/inspect"
	"dtbkit/internal/ocf"
)

var referenceRules = []rule{
	must("epub-reference", contentFile|ncxFile|overlayFile|inspect.CSS, "Each local file that is referred to exists, in the same letter case, and is in the manifest.", func(p *pass) {
		for _, r := range p.References {
			switch f := p.ByPath[r.Path]; {
			case f != nil && f.Item != nil && (f.Missing || p.Follow(p.pkg, f.Item.Attr("href")).Path == r.Path && f.Stored != r.Path): // epub-manifest's
			case p.ExpectStored(r) && f.Item == nil && f != p.pkg && p.First(f.Path):
				p.Fault(r.At, "%s is used here, but the manifest does not list it", f.Path)
			}
		}
	}),
	must("epub-link", contentFile|ncxFile, "A link or an entry of the NCX leads to a document of the spine, and to an id that exists there.", func(p *pass) {
		for n, uri := range p.Having("href", "a", "area") {
			p.checkLink(n, "href", uri)
		}
		for n, uri := range p.Having("src", "content") {
			p.checkLink(n, "src", uri)
		}
	}),
	must("epub-nav", packageFile|since3, "One item is the navigation document. It has one `toc`: a list whose entries each start with a link or a heading that is not blank.", checkNavigation),
	should("epub-page-list", packageFile|since3, "A book with page markers has a `page-list` that leads to all of them.", checkPageList).Reading(contentFile),
	should("epub-page-source", packageFile|since3, "A book with a page list names the print edition, in `pageBreakSource` or in a `dc:source`.", func(p *pass) {
		if len(p.navs("page-list")) > 0 && len(p.property("pageBreakSource"))+len(p.property("a11y:pageBreakSource"))+len(p.ByName["source"]) == 0 {
			p.Fault(p.FirstOr("metadata"), "the book has page numbers, but no pageBreakSource says which edition they are of")
		}
	}),
	must("epub-ncx", packageFile, "An NCX, which EPUB 2 must have, is named by the spine's `toc`, and has the book's identifier.", checkNCX),
}

func (p *pass) checkLink(n *node, attribute, uri string) {
	switch t := p.Follow(p.File, uri); {
	case t.File == nil || t.File.Missing || t.File.Item == nil: // epub-reference's
	case !p.spine[t.File] && t.File != p.File && p.spine[nil]:
		p.Skip("the spine is faulty")
	case !p.spine[t.File] && t.File != p.File:
		if p.First(p.Path, t.Path) {
			p.Fault(n, "the link leads to %s, which is not in the spine%s", t.File.Path, t.Times())
		}
	case t.Fragment == "" || t.File.Kind != contentFile || strings.ContainsAny(t.Fragment, "(="): // not an id, but such as epubcfi(...)
	case !t.File.Readable():
		p.SkipFile(t.File)
	default:
		p.ExpectID(n, attribute, t)
	}
}

// navs returns the nav elements of a type in the navigation document.
func (s *subject) navs(kind string) (found []*node) {
	if s.nav != nil {
		for _, n := range s.nav.Each("nav") {
			if slices.Contains(ocf.Types(n), kind) {
				found = append(found, n)
			}
		}
	}
	return found
}

func checkNavigation(p *pass) {
	count := 0
	for _, properties := range p.Having("properties", "item") {
		if hasWord(properties, "nav") {
			count++
		}
	}
	switch contents := p.navs("toc"); {
	case count != 1 || p.nav == nil || p.nav.Kind != contentFile:
		p.Fault(p.FirstOr("manifest"), "%d items have the property nav, expected one XHTML document", count)
	case !p.nav.Readable():
		p.SkipFile(p.nav)
	case len(contents) != 1:
		p.FaultIn(p.nav, p.nav.FirstOr("body"), `there are %d <nav epub:type="toc"> elements, expected 1`, len(contents))
	default:
		for _, nav := range slices.Concat(contents, p.navs("page-list")) {
			p.checkList(nav)
		}
	}
}

// checkList looks at the list in a nav or in one of its entries.
func (p *pass) checkList(parent *node) {
	if parent.Child("ol").Child("li") == nil {
		p.FaultIn(p.nav, parent, "<%s> must hold an <ol> with at least one <li>", parent.Name)
	}
	for li := range parent.Child("ol").Elements() {
		children := slices.Collect(li.Elements())
		switch {
		case len(children) == 0 || children[0].Local() != "a" && children[0].Local() != "span" || len(children) > 2 || len(children) == 2 && children[1].Local() != "ol":
			p.FaultIn(p.nav, li, "an entry must hold a link or a <span>, and then at most an <ol>")
		case inspect.TextOf(children[0]) == "" && children[0].Child("img").Attr("alt") == "":
			p.FaultIn(p.nav, li, "the entry has no text")
		case children[0].Local() == "a" && (children[0].Attr("href") == "" || inspect.WebScheme.MatchString(children[0].Attr("href"))):
			p.FaultIn(p.nav, li, "the entry %.60q must lead to a document of the book", inspect.TextOf(children[0]))
		case len(children) == 2 || children[0].Local() == "span":
			p.checkList(li)
		}
	}
}

func isPageMarker(n *node) bool {
	return len(n.Attrs) > 0 && (hasWord(n.Attr("role"), "doc-pagebreak") || slices.Contains(ocf.Types(n), "pagebreak"))
}

func checkPageList(p *pass) {
	if len(p.navs("toc")) == 0 {
		p.Skip("the navigation document is faulty")
		return
	}
	listed := map[*node]bool{}
	for _, nav := range p.navs("page-list") {
		for n := range nav.Walk() {
			if t, ok := p.Into(p.nav, n, "href", contentFile); ok {
				listed[t.Element] = true
			} else if n.Local() == "a" {
				p.Skip("an entry of the page list names no element")
				return
			}
		}
	}
	for _, f := range p.All(contentFile) {
		for _, n := range f.Elements {
			switch {
			case !p.spine[f] || listed[n] || !isPageMarker(n):
			case len(listed) == 0:
				p.FaultIn(f, n, "this is a page marker, but the navigation document has no page-list, so readers cannot go to a page")
				return
			default:
				p.FaultIn(f, n, "the page-list does not lead to this page marker")
			}
		}
	}
}

func checkNCX(p *pass) {
	spine := p.FirstOr("spine")
	id, named := spine.Lookup("toc")
	switch ncx := p.listedAs(id); {
	case !named && !p.old() && !p.Has(ncxFile):
	case ncx == nil || ncx.Kind != ncxFile:
		p.Fault(spine, "toc of <spine> is %q, expected the id of the NCX's item", id)
	case !ncx.Readable():
		p.SkipFile(ncx)
	default:
		uid := inspect.TextOf(p.ByID(strings.TrimSpace(p.Root().Attr("unique-identifier"))))
		if n, value := ncx.Meta("dtb:uid"); n != nil && uid != "" && value != uid {
			p.FaultIn(ncx, n, "dtb:uid is %q, but the book's identifier is %q", value, uid)
		}
	}
}
