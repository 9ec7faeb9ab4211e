package edition

import (
	"cmp"
	"iter"
	"slices"

	"dtbkit/dtbook"
	"dtbkit/ncx"
	"dtbkit/smil"
)

// prefer puts the contents that a book came with in the place of those that follow from its text.
func (p *Play) prefer(given, derived *Contents) {
	if given.Title.Text != "" && !p.edition.Retitled {
		title := p.edition.Voiced(given.Title)
		if title.Audio.Src == "" && title.Text == derived.Title.Text {
			title.Audio = derived.Title.Audio
		}
		derived.Title = title
	}
	if len(given.Authors) > 0 && len(derived.Authors) == 0 {
		derived.Authors = slices.Clone(given.Authors)
	}
	rank := make(map[*dtbook.Node]int, len(p.Elements))
	for i, e := range p.Elements {
		rank[e] = i
	}
	if headings := p.placed(given.Headings); len(headings) > 0 {
		derived.Headings = headings
	}
	pages, listed, labelled := p.placed(given.Pages), map[*dtbook.Node]bool{}, map[string]bool{}
	for _, page := range pages {
		listed[page.Element] = true
		labelled[page.Label.Text] = labelled[page.Label.Text] || page.Element == nil
	}
	for _, page := range derived.Pages {
		if !listed[page.Element] && !labelled[page.Label.Text] {
			pages = append(pages, page)
		}
	}
	slices.SortStableFunc(pages, func(a, b *Entry) int { return rank[a.Start] - rank[b.Start] })
	derived.Pages, derived.Listed = numbered(pages), append(derived.Listed, p.placed(given.Listed)...)
	slices.SortStableFunc(derived.Listed, func(a, b *Entry) int { return rank[a.Start] - rank[b.Start] })
}

// placed returns copies of entries that start at elements which play.
func (p *Play) placed(entries []*Entry) (placed []*Entry) {
	for _, given := range entries {
		entry := *given
		entry.Children = p.placed(given.Children)
		if entry.Start = p.startOf(given.Start); entry.Start == nil {
			placed = append(placed, entry.Children...)
			continue
		}
		if entry.Label = p.edition.Voiced(entry.Label); entry.Label.Audio.Src == "" {
			entry.Label.Audio = p.label(entry.Element).Audio
		}
		if entry.Label.Text == "" {
			entry.Label.Text = dtbook.Label(entry.Element)
		}
		if entry.Label.Text == "" {
			entry.Label.Text, entry.Label.Language = "Untitled", LabelLanguage
		}
		placed = append(placed, &entry)
	}
	return placed
}

// startOf returns the element that plays first from e on, or nil.
func (p *Play) startOf(e *dtbook.Node) *dtbook.Node {
	start := cmp.Or(p.firstPlayed(e, nil), p.silent[e])
	for outer := e; start == nil && outer != nil; outer = outer.Parent {
		if p.played[outer] {
			start = outer
		}
	}
	return start
}

// labels yields every label in c.
func (c *Contents) labels() iter.Seq[*ncx.Label] {
	all := []*ncx.Label{&c.Title}
	for i := range c.Authors {
		all = append(all, &c.Authors[i])
	}
	for entry := range Flatten(slices.Concat(c.Headings, c.Pages, c.Listed)) {
		all = append(all, &entry.Label)
	}
	return slices.Values(all)
}

// Flatten yields entries and all below them in order, each with its depth from 1.
func Flatten(entries []*Entry) iter.Seq2[*Entry, int] {
	return func(yield func(*Entry, int) bool) { flatten(entries, 1, yield) }
}

func flatten(entries []*Entry, depth int, yield func(*Entry, int) bool) bool {
	for _, entry := range entries {
		if !yield(entry, depth) || !flatten(entry.Children, depth+1, yield) {
			return false
		}
	}
	return true
}

// SetNavigation takes over the contents that a finished book came with. Call it once e has its timeline.
// The sound of a label moves to Labels, unless it is just that of the label's element.
func (e *Edition) SetNavigation(given *Contents) {
	p := &Play{edition: e}
	for entry := range Flatten(slices.Concat(given.Headings, given.Pages)) {
		if entry.Label.Audio == p.label(entry.Element).Audio {
			entry.Label.Audio = smil.Clip{}
		}
	}
	if e.Navigation = given; e.Labels == nil {
		e.Labels = map[Phrase]smil.Clip{}
	}
	for label := range given.labels() {
		if phrase := (Phrase{label.Text, label.Language}); label.Audio.Src != "" && e.Labels[phrase].Src == "" {
			e.Labels[phrase] = label.Audio
		}
		label.Audio = smil.Clip{}
	}
}

// Nest makes a tree of headings that are listed flat, each with its depth.
func Nest(flat []*Entry, depth func(i int) int) (top []*Entry) {
	var open []int
	for i, entry := range flat {
		for len(open) > 0 && depth(open[len(open)-1]) >= depth(i) {
			open = open[:len(open)-1]
		}
		if len(open) == 0 {
			top = append(top, entry)
		} else {
			parent := flat[open[len(open)-1]]
			parent.Children = append(parent.Children, entry)
		}
		open = append(open, i)
	}
	return top
}
