package fromhtml

import (
	"regexp"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
)

// matter is one of the three parts of a book. The zero value is that nothing says which.
type matter int

const (
	front matter = iota + 1
	body
	rear
	likelyFront // a kind of section that is front matter if it stands at the front
)

var (
	matterByType   = map[string]matter{"frontmatter": front, "bodymatter": body, "backmatter": rear, "rearmatter": rear}
	frontDivisions = draft.Names(frontTypes)
)

// bounds returns the blocks with which body and rear matter start. Nothing goes back to an earlier
// matter, as that would change the order of the words.
func (c *converter) bounds() (bodyStart, rearStart int) {
	rearStart = len(c.row)
	stated := slices.IndexFunc(c.row, func(b *block) bool { return b.section.matter == body })
	for at, b := range c.row {
		if m := b.section.matter; m == front || m == likelyFront {
			bodyStart = at + 1
		} else if at == stated || m == rear || stated < 0 && holds(b.node, isText) && !isTitle(b.node) {
			break
		}
	}
	bodyStart = max(bodyStart, stated)
	for at, b := range slices.Backward(c.row) {
		if b.section.matter == body || at < bodyStart {
			break
		} else if b.section.matter == rear {
			rearStart = at
		}
	}
	if !c.Finished {
		bodyStart, rearStart = c.setBoilerplateApart(bodyStart, rearStart)
	}
	if !c.Finished && !slices.ContainsFunc(c.row[bodyStart:rearStart], func(b *block) bool { return hasContent(b.node) }) {
		return 0, len(c.row)
	}
	return bodyStart, rearStart
}

var (
	gutenbergStart = regexp.MustCompile(`(?i)\*{3}\s*START\s+OF\s+TH(?:E|IS)\s+PROJECT\s+GUTENBERG|\*END\*\s*THE\s+SMALL\s+PRINT`)
	gutenbergEnd   = regexp.MustCompile(`(?i)^\W*END\s+OF\s+(?:TH(?:E|IS)\s+)?PROJECT\s+GUTENBERG`)
)

// findBoilerplate returns the last block of Project Gutenberg's header, or -1, and the first of its licence, or the end of the row.
func (c *converter) findBoilerplate() (header, licence int) {
	header = -1
	for at, b := range c.row {
		text := b.node.Text()
		switch {
		case !strings.Contains(text, "*END") && !strings.Contains(text, "Gutenberg") && !strings.Contains(text, "GUTENBERG"):
		case header < 0 && gutenbergStart.MatchString(text):
			if header = at; at > len(c.row)/2 && strings.Contains(text, "*END") {
				header = -1 // the small print came last for some years
			}
		case at > 0 && gutenbergEnd.MatchString(text):
			return header, at
		}
	}
	return header, len(c.row)
}

// setBoilerplateApart moves the bounds so that Project Gutenberg's header and licence are outside the body.
func (c *converter) setBoilerplateApart(bodyStart, rearStart int) (int, int) {
	header, licence := c.findBoilerplate()
	if header >= 0 {
		if bodyStart = max(bodyStart, header+1); !slices.ContainsFunc(c.row[:header+1], func(b *block) bool { return b.opens != nil }) {
			c.row[0].opens = &level{rank: unranked, label: "Project Gutenberg header"}
		}
	}
	if licence >= bodyStart && licence < rearStart {
		if rearStart = licence; c.row[licence].opens == nil {
			c.row[licence].opens = &level{rank: 1, label: "Project Gutenberg licence"}
		}
	}
	if header >= 0 || licence < len(c.row) {
		c.guessed("Project Gutenberg's header and licence were put in the front and rear matter")
	}
	return bodyStart, max(bodyStart, rearStart)
}

func isTitle(n *node) bool {
	return n.Name == "doctitle" || n.Name == "covertitle" || n.Name == "docauthor"
}

// findTitle finds the heading that is the book's title, so that the chapters do not become parts of it.
func (c *converter) findTitle() {
	const longestTitlePage = 300 // bytes
	at := slices.IndexFunc(c.row, func(b *block) bool { return b.rank > 0 && folded(dtbook.Label(b.node)) == folded(c.Title) })
	if c.Finished || at < 0 || folded(c.Title) == "" || slices.ContainsFunc(c.row, func(b *block) bool { return b.node.Name == "doctitle" }) {
		return
	}
	title, others, peers, following := c.row[at], 0, 0, 0
	for _, b := range c.row[at+1:] {
		if b.opens != nil {
			others++
		} else if others == 0 {
			following += len(b.node.Text())
		}
		if b.rank > 0 && b.rank <= title.rank {
			peers++
		}
	}
	if others == 0 || peers > 0 && following > longestTitlePage {
		return
	}
	opener := c.row[slices.IndexFunc(c.row, func(b *block) bool { return b.opens != nil && b.opens.heading == title })]
	if slices.ContainsFunc(c.row[:at], func(b *block) bool { return hasContent(b.node) || b.node.Name == "pagenum" }) {
		opener.opens.rank = unranked
		return
	}
	title.node.Name, title.rank, opener.opens = "doctitle", 0, nil
}

// titleBlocks returns how many blocks at the start are the book's title and authors, with the anchors among them.
func (c *converter) titleBlocks() (count int) {
	for at, b := range c.row {
		switch name := b.node.Name; {
		case name == "doctitle" && count == 0, name == "docauthor", name == "covertitle" && count > 0 && c.row[count-1].node.Name == "doctitle":
			count = at + 1
		case name != "a" || hasContent(b.node):
			return count
		}
	}
	return count
}
