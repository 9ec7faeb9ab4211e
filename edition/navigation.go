package edition

import (
	"cmp"
	"slices"

	"dtbkit/dtbook"
	"dtbkit/ncx"
	"dtbkit/smil"
)

// prefer puts the contents that a book came with in the place of those that follow from its text.
func (p *Play) prefer(given, derived *Contents) {
	if given.Title.Text != "" && !p.edition.Retitled {
		derived.Title = p.voiced(given.Title, derived.Title)
	}
	if len(given.Authors) > 0 && len(derived.Authors) == 0 {
		derived.Authors = given.Authors
	}
	rank := make(map[*dtbook.Node]int, len(p.Elements))
	for i, e := range p.Elements {
		rank[e] = i
	}
	if headings := p.placed(given.Headings); len(headings) > 0 {
		derived.Headings = headings
	}
	pages, listed := p.placed(given.Pages), map[*dtbook.Node]bool{}
	for _, page := range pages {
		listed[page.Element], listed[page.Start] = true, true
	}
	for _, page := range derived.Pages {
		if !listed[page.Element] {
			pages = append(pages, page)
		}
	}
	slices.SortStableFunc(pages, func(a, b *Entry) int { return rank[a.Start] - rank[b.Start] })
	derived.Pages = numbered(pages)
}

// voiced gives a label without sound that of another, if they have the same words.
func (p *Play) voiced(label, other ncx.Label) ncx.Label {
	if label.Audio.Src == "" && label.Text == other.Text {
		label.Audio = other.Audio
	}
	return label
}

// placed returns copies of entries that start at elements which play.
func (p *Play) placed(entries []*Entry) (placed []*Entry) {
	for _, given := range entries {
		entry := *given
		entry.Children = p.placed(given.Children)
		if entry.Start = cmp.Or(p.firstPlayed(given.Start, nil), p.silent[given.Start]); entry.Start == nil {
			placed = append(placed, entry.Children...)
			continue
		}
		if entry.Label.Audio.Src == "" {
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

// WithSound returns a copy of c, which may be nil, in which change has replaced the sound of each label.
// Whatever renames or retimes an edition's recordings must put its Navigation through this.
// A label whose sound becomes the zero Clip takes that of its element.
func (c *Contents) WithSound(change func(smil.Clip) smil.Clip) *Contents {
	if c == nil {
		return nil
	}
	label := func(l ncx.Label) ncx.Label {
		if l.Audio.Src != "" {
			l.Audio = change(l.Audio)
		}
		return l
	}
	var entries func([]*Entry) []*Entry
	entries = func(given []*Entry) (copies []*Entry) {
		for _, entry := range given {
			own := *entry
			own.Label, own.Children = label(entry.Label), entries(entry.Children)
			copies = append(copies, &own)
		}
		return copies
	}
	changed := &Contents{Title: label(c.Title), Headings: entries(c.Headings), Pages: entries(c.Pages), Listed: entries(c.Listed)}
	for _, author := range c.Authors {
		changed.Authors = append(changed.Authors, label(author))
	}
	return changed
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
