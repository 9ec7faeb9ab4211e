package fromhtml

import (
	"fmt"
	"strings"

	"dtbkit/internal/xmltree"
)

// How many warnings of one kind are told before the rest are counted: of what does no harm, and of what needs a person.
const (
	fewShown  = 3
	manyShown = 20
)

const remarkTarget = "dtb-remark"

// Remark returns a node that becomes a warning, with its place in the text, and adds nothing to the book.
// It is for those who make pages of another format.
func Remark(message string) *node {
	return &node{Kind: xmltree.ProcInst, Name: remarkTarget, Data: message}
}

// position is how far the pages have been read: the latest heading, and the latest block with words after it.
type position struct{ heading, block *node }

func (p *position) enter(e *node) {
	if holds(e, isText) {
		p.block = e
	}
}

// place is where a warning belongs, in terms that its reader can search for in their own program.
type place struct {
	file string
	line int
	position
}

func (c *converter) placeOf(n *node) place { return place{c.page.Tree.Name, n.Line, c.position} }

func (p place) String() string {
	var parts []string
	if p.heading != nil {
		parts = append(parts, fmt.Sprintf("under the heading %q", firstWords(p.heading)))
	}
	if p.block != nil && p.block != p.heading {
		parts = append(parts, fmt.Sprintf("near %q", firstWords(p.block)))
	}
	if parts == nil {
		return "at the start"
	}
	return strings.Join(parts, ", ")
}

func firstWords(e *node) string {
	const most, longest = 6, 50 // words and characters
	var text strings.Builder
	holds(e, func(n *node) bool {
		if n.Kind == xmltree.Text {
			text.WriteString(n.Data)
		} else if kind := kindByTag[tagOf(n)]; kind == "br" || kind != "" && !phraseKinds[kind] {
			text.WriteByte(' ')
		}
		return text.Len() > 20*longest
	})
	words := strings.Fields(text.String())
	whole := strings.Join(words, " ")
	if start := fmt.Sprintf("%.*s", longest, strings.Join(words[:min(len(words), most)], " ")); start != whole {
		return start + "…"
	}
	return whole
}

func (c *converter) warnAt(at place, shown int, kind, format string, args ...any) {
	c.File = at.file
	c.Some(shown, kind, at.line, func() string { return at.String() + ": " + fmt.Sprintf(format, args...) })
}

// lost warns of what could not be carried over.
func (c *converter) lost(n *node, kind, format string, args ...any) {
	c.warnAt(c.placeOf(n), manyShown, kind, format, args...)
}

// advise warns of what a producer may want to mend in the source.
func (c *converter) advise(n *node, kind, format string, args ...any) {
	if !c.Finished {
		c.lost(n, kind, format, args...)
	}
}

// guessed tells of a guess about the whole book.
func (c *converter) guessed(format string, args ...any) {
	if c.File = c.name; !c.Finished {
		c.Warn(0, format, args...)
	}
}
