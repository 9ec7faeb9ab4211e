package fromhtml

import (
	"slices"
	"strings"
	"unicode"

	"dtbkit/dtbook"
	"dtbkit/internal/prose"
)

// level is what is known of a level before it is made.
type level struct {
	heading *block   // nil when it has none
	section *section // the one that it is, if any
	depth   int      // in the table of contents; 0 when it is not listed
	rank    int
	label   string // its entry in the table of contents, if the heading cannot be that
	node    *node
}

// unranked is the rank of a level that takes in no other by rank alone.
const unranked = 99

// folded returns the letters and digits of a text, to compare it with another.
func folded(text string) string {
	return strings.Map(func(r rune) rune {
		if isWordRune(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, text)
}

// followContents starts a level at each heading, and at each entry of the table of contents that leads to none.
func (c *converter) followContents() {
	index := map[*node]int{}
	headed := false
	for i, b := range c.row {
		if index[b.node] = i; b.rank > 0 {
			b.opens, headed = &level{heading: b, rank: b.rank}, true
		}
	}
	starts := make([]int, len(c.Contents))
	entered := map[int]bool{}
	for i, entry := range c.Contents {
		top := around(c.targets[address{entry.Path, entry.ID}], func(n *node) bool { _, is := index[n]; return is })
		if starts[i] = -1; top != nil {
			starts[i], entered[index[top]] = index[top], true
		}
	}
	taken := 0
	for i, entry := range c.Contents {
		if starts[i] >= 0 && c.list(entry, starts[i], entered, headed) {
			taken++
		}
	}
	if taken > 0 {
		c.guessed("%s without a heading in the text got one from %s", prose.Plural(taken, "division"),
			map[bool]string{true: "the table of contents", false: "the file's name or title"}[c.origins != nil])
	}
	// A level from the contents ranks with the headings that are listed as deep.
	rankAt := map[int]int{}
	for _, b := range slices.Backward(c.row) {
		if b.opens != nil && b.opens.rank > 0 {
			rankAt[b.opens.depth] = b.opens.rank
		}
	}
	for _, b := range c.row {
		if l := b.opens; l != nil && l.rank == 0 {
			if l.rank = unranked; l.heading != nil {
				l.rank = max(rankAt[l.depth], l.depth)
			}
		}
	}
}

// asides are the blocks that an entry may lead to without meaning a new division.
var asides = []string{"sidebar", "note", "table", "imggroup", "prodnote"}

// list applies an entry that leads to the block at start, and reports whether it made a level that the text lacked.
func (c *converter) list(entry Target, start int, entered map[int]bool, headed bool) bool {
	const mostBefore, longestTitle = 3, 200 // blocks, such as a number or an ornament, before a heading; and bytes
	var first *block
	for at, passed := start, 0; at < len(c.row) && passed <= mostBefore && c.row[at].place.file == c.row[start].place.file; at++ {
		b := c.row[at]
		if at > start && entered[at] && passed > 0 {
			break
		}
		if b.opens != nil {
			if b.opens.depth == 0 {
				if b.opens.depth = entry.Depth; folded(dtbook.Label(b.node)) == "" || !holds(b.node, isText) && noDescription.MatchString(dtbook.Label(b.node)) {
					b.opens.label = entry.Label
				}
				c.startEarlier(at, start)
			}
			return false
		}
		if hasContent(b.node) {
			if passed++; first == nil && holds(b.node, isText) {
				first = b
			}
			if len(b.node.Text()) > longestTitle {
				break
			}
		}
	}
	if entry.Label == "" || headed && entry.ID != "" && first != nil && slices.Contains(asides, first.node.Name) {
		return false
	}
	l := &level{depth: entry.Depth, label: entry.Label}
	if first != nil && first.node.Name == "p" && !c.Finished && !holds(first.node, isBlockWithin(first.node)) {
		words, label := folded(dtbook.Label(first.node)), folded(entry.Label)
		if words != "" && label != "" && (strings.Contains(label, words) || strings.Contains(words, label) && len(words) <= 2*len(label)+len("chaptertwentyseven")) {
			if l.heading, first.node.Name = first, "h1"; strings.Contains(words, label) {
				l.label = ""
			}
		}
	}
	c.row[start].opens = l
	return true
}

func isBlockWithin(e *node) func(*node) bool {
	return func(n *node) bool { return n != e && isBlock(n) }
}

// startEarlier moves the start of a level back from one block to another, if no other level starts between them.
func (c *converter) startEarlier(at, to int) {
	if to < at && !slices.ContainsFunc(c.row[to:at], func(b *block) bool { return b.opens != nil }) {
		c.row[to].opens, c.row[at].opens = c.row[at].opens, nil
	}
}
