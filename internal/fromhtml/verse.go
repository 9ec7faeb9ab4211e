package fromhtml

import (
	"slices"
	"unicode/utf8"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
)

// verse converts a poem, a part of one, or preformatted text, whose lines are kept too.
func (c *converter) verse(e *node, kind string, in scope) []*node {
	outermost := !in.verse
	out, in := c.start(e, kind, in)
	out.Name = "linegroup"
	in.verse, in.container, in.pre = true, true, in.pre || kind == kindPre
	from := e
	if kind == kindPre {
		draft.AddClass(out, "pre").SetAttr("xml:space", "preserve")
		if len(e.Children) == 1 && tagOf(e.Children[0]) == "code" {
			from = e.Children[0]
			c.identify(draft.AddClass(out, "code"), from)
		}
	}
	content := c.children(from, in)
	if !slices.ContainsFunc(content, hasContent) {
		return append(c.dissolve(out, marksIn(content)), draft.Element(e, boundary))
	}
	stanzas := c.stanzas(content)
	parts := stanzas[0]
	if len(stanzas) > 1 {
		parts = nil
		for _, stanza := range stanzas {
			parts = append(parts, draft.Element(e, "linegroup").Append(stanza...))
		}
	}
	made := len(parts) == 1 && parts[0].Name == "line" && !slices.Contains(content, parts[0])
	switch {
	case made && outermost && kind == "poem" && !c.Finished:
		out.Name, parts = "p", parts[0].Children // such as a verse of scripture
	case made && kind != "linegroup" && (!outermost || kind != "poem"):
		out.Name, parts = "line", parts[0].Children
	case outermost && kind == "poem":
		out.Name = "poem"
	}
	return []*node{out.Append(parts...)}
}

// stanzas makes a line of each stretch of text between line breaks. An empty line ends a stanza.
func (c *converter) stanzas(nodes []*node) (stanzas [][]*node) {
	var lines, run []*node
	afterBreak := false
	endLine := func(atBreak bool) {
		switch run = trim(run); {
		case slices.ContainsFunc(run, hasContent):
			lines = append(lines, draft.Element(run[0], "line").Append(run...))
		case len(run) > 0:
			lines = append(lines, marksIn(run)...)
		case atBreak && afterBreak && slices.ContainsFunc(lines, hasContent):
			stanzas, lines = append(stanzas, lines), nil
		}
		run, afterBreak = nil, atBreak
	}
	for _, n := range nodes {
		switch {
		case isBreak(n) || n.Name == boundary:
			endLine(isBreak(n))
		case isBlock(n) || n.Name == "imggroup":
			endLine(false)
			lines = append(lines, n)
		default:
			if run = append(run, n); takeFinalBreak(n) {
				endLine(true)
			}
		}
	}
	if endLine(false); len(stanzas) > 0 && !slices.ContainsFunc(lines, hasContent) {
		stanzas[len(stanzas)-1] = append(stanzas[len(stanzas)-1], lines...)
		return stanzas
	}
	return append(stanzas, lines)
}

// takeFinalBreak removes the line break with which a phrase ends, and reports whether there was one.
func takeFinalBreak(e *node) bool {
	for i, n := range slices.Backward(e.Children) {
		if isBreak(n) {
			e.Children = slices.Delete(e.Children, i, i+1)
			return true
		} else if !isFiller(n) {
			return takeFinalBreak(n)
		}
	}
	return false
}

// lineUp makes lines of the paragraphs in e that are broken into short ones, as verse and addresses are.
func (c *converter) lineUp(e *node) {
	const longestLine = 80 // characters
	for p := range e.Elements() {
		if dtbook.IsLevel(p) || linedParents[p.Name] {
			c.lineUp(p)
		}
		if p.Name != "p" || !slices.ContainsFunc(p.Children, isBreak) || holds(p, isBlockWithin(p)) {
			continue
		}
		longest, length := 0, 0
		for _, n := range p.Children {
			if length += utf8.RuneCountInString(draft.PlainText(n)); isBreak(n) {
				length = 0
			}
			longest = max(longest, length)
		}
		if longest <= longestLine {
			p.Name = "linegroup"
			p.SetChildren(slices.Concat(c.stanzas(p.Children)...))
		}
	}
}

var linedParents = draft.Names("frontmatter bodymatter rearmatter blockquote div epigraph")
