package fromhtml

import (
	"slices"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

func isBreak(n *node) bool { return n.Name == "br" }

func isFiller(n *node) bool { return isBreak(n) || n.Kind == xmltree.Text && isSpace(n.Data) }

// trim takes the space and line breaks off both ends.
func trim(nodes []*node) []*node {
	for len(nodes) > 0 && isFiller(nodes[0]) {
		nodes = nodes[1:]
	}
	for len(nodes) > 0 && isFiller(nodes[len(nodes)-1]) {
		nodes = nodes[:len(nodes)-1]
	}
	return nodes
}

// withoutBoundaries makes line breaks of the boundaries that have text on both sides, and drops the others.
func withoutBoundaries(nodes []*node) []*node {
	afterText := false
	return slices.DeleteFunc(nodes, func(n *node) bool {
		if n.Name == boundary && afterText {
			n.Name = "br"
		}
		if !isFiller(n) || isBreak(n) {
			afterText = draft.IsInline(n) && hasContent(n)
		}
		return n.Name == boundary
	})
}

// marksIn returns the page numbers and the places for links among nodes that have no content.
func marksIn(nodes []*node) (marks []*node) {
	for _, n := range nodes {
		if n.Name == "pagenum" {
			marks = append(marks, n)
			continue
		}
		inner := marksIn(n.Children)
		if n.Attr("id") != "" {
			marks = append(marks, asAnchor(n))
		}
		marks = append(marks, inner...)
	}
	return marks
}

// hasDoubleBreak reports whether e sets paragraphs apart by empty lines.
func hasDoubleBreak(e *node) bool {
	breaks := 0
	for _, n := range e.Children {
		if tagOf(n) == "br" {
			if breaks++; breaks == 2 {
				return true
			}
		} else if !draft.IsBlank(n) {
			breaks = 0
		}
	}
	return false
}

// paragraphs makes a paragraph of each stretch of loose text. An empty line ends one. from is the element
// of the page that they stand in, if nothing else stands for it.
func (c *converter) paragraphs(nodes []*node, from *node) (out []*node) {
	var run []*node
	end := func() {
		switch run = trim(run); {
		case !slices.ContainsFunc(run, hasContent):
			out = append(out, marksIn(run)...)
		case len(run) == 1 && (run[0].Name == "imggroup" || run[0].Name == "prodnote"):
			out = append(out, run[0])
		default:
			out = append(out, draft.Element(run[0], "p").Append(run...))
			c.origins.note(out[len(out)-1], from)
		}
		run = nil
	}
	breaks := 0
	for _, n := range nodes {
		switch {
		case n.Name == boundary:
			end()
		case !draft.IsInline(n) && n.Name != "linenum" && n.Name != "lic" || standsAlone(n) && !slices.ContainsFunc(run, hasContent):
			end()
			out = append(out, n)
		case isBreak(n) && breaks > 0:
			end()
		default:
			run = append(run, n)
		}
		if isBreak(n) {
			breaks++
		} else if !isFiller(n) {
			breaks = 0
		}
	}
	end()
	return out
}

// standsAlone reports whether n is a block unless text comes before it.
func standsAlone(n *node) bool {
	return n.Name == "imggroup" || n.Name == "prodnote" || n.Name == "pagenum" || n.Kind == xmltree.Element && holds(n, isBlock)
}

func isBlock(n *node) bool {
	return n.Space == dtbook.Namespace && !draft.IsInline(n) && n.Name != "linenum" && n.Name != "lic" && n.Name != boundary
}
