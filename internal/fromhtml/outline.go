package fromhtml

import (
	"cmp"
	"slices"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
)

// outline divides the row into matters and levels, and returns the book.
func (c *converter) outline() *node {
	c.findTitle()
	titles := c.titleBlocks()
	c.openSections(titles)
	bodyStart, rearStart := c.bounds()
	bodyStart, rearStart = max(bodyStart, titles), max(rearStart, titles)
	c.takeInMarks(titles, bodyStart, rearStart)

	nowhere := &node{}
	frontmatter, bodymatter, rearmatter := draft.Element(nowhere, "frontmatter"), draft.Element(nowhere, "bodymatter"), draft.Element(nowhere, "rearmatter")
	o := outliner{converter: c, nested: slices.ContainsFunc(c.Contents, func(t Target) bool { return t.Depth > 1 })}
	for _, b := range c.row[:titles] {
		if isTitle(b.node) {
			frontmatter.Append(b.node)
		} else {
			o.waiting = append(o.waiting, b.node)
		}
	}
	o.fill(frontmatter, titles, bodyStart)
	o.fill(bodymatter, bodyStart, rearStart)
	o.fill(rearmatter, rearStart, len(c.row))
	book := draft.Element(nowhere, "book").Append(frontmatter, bodymatter, rearmatter)
	if o.waiting != nil {
		cmp.Or(o.last, bodymatter).Append(o.waiting...)
	}
	if !slices.ContainsFunc(c.row, func(b *block) bool { return b.opens != nil && b.opens.heading != nil }) {
		c.guessed("the book has no headings; mark them in the source, so that a reader can move by chapters")
	}
	return book
}

// openSections lets a level start with the section whose first heading it has, and gives
// one to each division of the book that has no heading.
func (c *converter) openSections(titles int) {
	for _, s := range slices.Backward(c.sections) { // inner ones first
		s.first = min(max(s.first, titles), s.end)
		at := s.first
		for at < s.end && c.row[at].opens == nil {
			at++
		}
		switch {
		case at < s.end && c.row[at].opens.section == nil && (s.depth > 0 && s.matter == s.parent.matter || s.isLevel):
			c.row[at].opens.section = s
			c.startEarlier(at, s.first)
		case at < s.end && !s.isLevel && c.onlyOrnaments(s.first, at):
			c.startEarlier(at, s.first)
		case s.isLevel && s.first < s.end && c.row[s.first].opens == nil:
			c.row[s.first].opens = &level{section: s, rank: unranked}
		}
	}
}

// onlyOrnaments reports whether a stretch of the row has no words but page numbers.
func (c *converter) onlyOrnaments(from, to int) bool {
	return !slices.ContainsFunc(c.row[from:to], func(b *block) bool { return b.node.Name != "pagenum" && holds(b.node, isText) })
}

// takeInMarks lets each level start with the page number and the anchors just before it. bounds are not crossed.
func (c *converter) takeInMarks(bounds ...int) {
	for at, b := range c.row {
		if b.opens == nil || b.opens.section != nil && b.opens.section.first == at && c.Finished {
			continue
		}
		to := at
		for pages := 0; !slices.Contains(bounds, to) && to > 0 && c.row[to-1].opens == nil && !hasContent(c.row[to-1].node); to-- {
			if c.row[to-1].node.Name == "pagenum" {
				if pages++; pages > 1 && to > 1 {
					break
				}
			}
		}
		c.startEarlier(at, to)
	}
}

type outliner struct {
	*converter
	nested  bool    // the table of contents has more than one depth, and so says what belongs to what
	waiting []*node // anchors that have no level yet
	last    *node   // the latest level
}

// fill puts a stretch of the row into the levels of a matter.
func (o *outliner) fill(parent *node, from, to int) {
	var open []*level
	for at := from; at < to; at++ {
		b := o.row[at]
		l := b.opens
		if l == nil && len(open) == 0 {
			if b.node.Name == "a" && !hasContent(b.node) {
				o.waiting = append(o.waiting, b.node)
				continue
			}
			l = &level{rank: unranked}
		}
		if l != nil {
			open = o.parentsOf(l, at, open)
			outer := parent
			if len(open) > 0 {
				outer = open[len(open)-1].node
				o.checkRank(l, open[len(open)-1])
			}
			o.last = o.makeLevel(l, b)
			outer.Append(o.last.Append(o.waiting...))
			open, o.waiting = append(open, l), nil
		}
		// What follows a section within another goes on with that other.
		for n := len(open); l == nil && n > 1 && hasContent(b.node) && open[n-1].section != nil && !open[n-1].section.has(at) && open[n-2].isAround(at); n-- {
			open = open[:n-1]
		}
		if !dtbook.IsLevel(b.node) && b.node.Name != boundary { // a section's anchor has become its level
			open[len(open)-1].node.Append(b.node)
		}
	}
}

func (l *level) isAround(at int) bool { return l.section != nil && l.section.has(at) }

// parentsOf returns those of the open levels that a new one, which starts at a block, belongs to.
func (o *outliner) parentsOf(l *level, at int, open []*level) []*level {
	if peer := slices.IndexFunc(open, func(outer *level) bool { return outer.depth >= l.depth }); l.depth > 0 && peer >= 0 && (o.nested || l.rank == unranked) {
		open = open[:peer]
	}
	for ; len(open) > 0; open = open[:len(open)-1] {
		switch outer := open[len(open)-1]; {
		case len(open) >= deepest:
		case outer.depth > 0 && outer.depth < l.depth && (outer.rank != unranked || outer.heading == nil):
			return open
		case outer.isAround(at) && l.section != nil && l.section != outer.section:
			return open
		case outer.rank < l.rank && l.rank != unranked:
			return open
		case outer.heading == nil && outer.depth > 0 && l.depth == 0 && l.heading != nil && o.nested:
			return open
		}
	}
	return open
}

func (o *outliner) checkRank(l, outer *level) {
	if !o.Finished && l.heading != nil && outer.heading != nil && outer.heading.rank > 0 && l.heading.rank > outer.heading.rank+1 {
		at := l.heading.place
		at.block = nil
		o.warnAt(at, fewShown, "rank", "its rank is %d, and that of the heading above it is %d; it was put one level below that",
			l.heading.rank, outer.heading.rank)
	}
}

// makeLevel makes the element of a level that starts with a block. Its section's anchor becomes it, for links to lead to.
func (o *outliner) makeLevel(l *level, first *block) *node {
	l.node = draft.Element(first.node, "level1")
	if s := l.section; s != nil {
		if s.anchor.Parent == nil && !slices.Contains(o.waiting, s.anchor) {
			l.node = asAnchor(s.anchor)
			l.node.Name = "level1"
		}
		draft.AddClass(l.node, s.division, s.class)
		if dtbook.HasClass(l.node, dtbook.ClassTOCTitle) {
			draft.SetTOCTitle(l.node, s.title)
		}
	}
	draft.SetTOCTitle(l.node, clean(l.label))
	return l.node
}
