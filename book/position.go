package book

import (
	"cmp"
	"slices"
	"sort"
	"time"

	"dtbkit/dtbook"
	"dtbkit/ncx"
)

// ParAt returns the par that plays at a book time. An edge between two pars belongs to the later
// one, and the book's end to its last par with sound. It returns nil for a time outside the book.
func (b *Book) ParAt(at time.Duration) *Par {
	if at < 0 || at > b.Duration || b.Duration == 0 {
		return nil
	}
	at = min(at, b.Duration-1)
	return b.Pars[sort.Search(len(b.Pars), func(i int) bool { return b.Pars[i].Begin+b.Pars[i].Length > at })]
}

// HeadingAt returns the last heading that starts at or before p, or nil.
func (b *Book) HeadingAt(p *Par) *Entry { return entryAt(b.Headings, p) }

// PageAt returns the last page that starts at or before p, or nil.
func (b *Book) PageAt(p *Par) *Entry { return entryAt(b.Pages, p) }

func entryAt(entries []*Entry, p *Par) *Entry {
	if after := sort.Search(len(entries), func(i int) bool { return entries[i].Par > p.Index }); after > 0 {
		return entries[after-1]
	}
	return nil
}

func (b *Book) placeEntries() {
	place := func(entries []*Entry, target *ncx.Target, depth int) []*Entry {
		c, err := b.LookupFrom(b.NCXPath, target.Src)
		if err != nil {
			b.Problems = append(b.Problems, faultAt(b.NCXPath, target.Line, "%q leads nowhere: %v", target.Label.Text, err))
		}
		if err != nil || c.First == len(b.Pars) {
			return entries
		}
		return append(entries, &Entry{target, depth, c.First})
	}
	for point, depth := range b.NCX.Points() {
		b.Headings = place(b.Headings, point, depth)
	}
	pages := b.NCX.Pages
	if i := slices.IndexFunc(b.NCX.Lists, func(l ncx.List) bool { return l.Class == "pagenum" }); i >= 0 && len(pages) == 0 {
		pages = b.NCX.Lists[i].Targets
	}
	for _, page := range pages {
		b.Pages = place(b.Pages, page, 0)
	}
	if len(pages) == 0 {
		b.Pages = b.pagesOfText()
	}
	for _, entries := range [][]*Entry{b.Headings, b.Pages} {
		slices.SortStableFunc(entries, func(a, b *Entry) int { return cmp.Compare(a.Par, b.Par) })
	}
}

// pagesOfText stands in for the page list that an NCX need not have.
func (b *Book) pagesOfText() (pages []*Entry) {
	var last *dtbook.Node
	for _, p := range b.Pars {
		if p.Element.Local() == "pagenum" && p.Element != last {
			last = p.Element
			target := &ncx.Target{Label: ncx.Label{Text: dtbook.Label(last)}, PageType: cmp.Or(last.Attr("page"), "normal"), Src: b.URI(p.Container)}
			pages = append(pages, &Entry{Target: target, Par: p.Index})
		}
	}
	return pages
}
