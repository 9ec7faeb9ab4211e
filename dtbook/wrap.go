package dtbook

import (
	"iter"
	"slices"
	"strings"

	"dtbkit/internal/xmltree"
)

// division is a way to divide running text: into sentences or into words.
type division struct {
	wrapper string
	// starts returns the offsets in text, above zero and rising, at which a new piece starts.
	starts func(text string) []int
	// outside tells the characters that stay outside the wrapper at a piece's edges.
	outside func(rune) bool
	// closed elements are never looked into.
	closed nameSet
	// keepsWhole leaves an element alone when all of it is one piece.
	keepsWhole bool
	// crossings is how many starts inside an inline element are passed over, to avoid the
	// fragments that markup across a boundary would leave on each side of it.
	crossings int
}

func (by division) closes(e *Node) bool { return by.closed.has(e) || isRuby(e) || IsHidden(e) }

// runs yields each run of nodes that are not barriers, with the barrier after it, if any.
func runs(nodes []*Node, isBarrier func(*Node) bool) iter.Seq2[[]*Node, []*Node] {
	return func(yield func(run, barrier []*Node) bool) {
		for rest := nodes; len(rest) > 0; {
			at := slices.IndexFunc(rest, isBarrier)
			if at < 0 {
				yield(rest, nil)
				return
			}
			if !yield(rest[:at], rest[at:at+1]) {
				return
			}
			rest = rest[at+1:]
		}
	}
}

// wrap divides the text of e. Markup is never split or copied: an inline element that holds
// several pieces is divided from inside.
func (s *splitter) wrap(e *Node, by division) {
	if by.closes(e) || !s.doc.admits(e, by.wrapper) {
		return
	}
	isBarrier := func(n *Node) bool {
		return holds(n, func(inner *Node) bool { return isBlock(inner) || Name(inner) == by.wrapper })
	}
	var children []*Node
	for run, barrier := range runs(e.Children, isBarrier) {
		pieces := s.divide(run, by)
		for _, piece := range pieces {
			before, core, after := trim(piece, by.outside)
			whole := len(pieces) == 1 && len(run) == len(e.Children) && !slices.ContainsFunc(before, isElement) && !slices.ContainsFunc(after, isElement)
			if !isSpoken(core) || whole && by.keepsWhole || slices.ContainsFunc(core, isBarrier) {
				children = append(children, piece...)
			} else {
				children = append(append(append(children, before...), wrapped(by.wrapper, core)), after...)
			}
		}
		if len(barrier) > 0 && !isBlock(barrier[0]) {
			s.wrap(barrier[0], by)
		}
		children = append(children, barrier...)
	}
	e.SetChildren(children)
}

func isElement(n *Node) bool { return n.Kind == xmltree.Element }

func wrapped(name string, content []*Node) *Node {
	e := newElement(name)
	e.SetChildren(content)
	e.Line = content[0].Line
	return e
}

// divide cuts a run of sibling nodes into pieces.
func (s *splitter) divide(run []*Node, by division) (pieces [][]*Node) {
	text, ends := flattenAll(run)
	starts := by.starts(text)

	var piece []*Node
	cut := func() {
		if len(piece) > 0 {
			pieces, piece = append(pieces, piece), nil
		}
	}
	begin := 0
	for i, n := range run {
		count, _ := slices.BinarySearch(starts, ends[i])
		within := starts[:count]
		starts = starts[count:]
		if n.Kind == xmltree.Text {
			from := begin
			for _, start := range within {
				piece = appendText(piece, n, n.Data[from-begin:start-begin])
				cut()
				from = start
			}
			piece = appendText(piece, n, n.Data[from-begin:])
		} else {
			opens, inner, closes := classifyStarts(text, begin, ends[i], within, starts)
			aligned := (opens || !isSpoken(piece)) && closes
			enter := inner > 0 && (aligned || inner > by.crossings) && !atoms.has(n) && !by.closes(n) && s.doc.admits(n, by.wrapper)
			if opens || enter {
				cut()
			}
			piece = append(piece, n)
			if enter {
				s.wrap(n, by)
			}
			if enter || len(within) > 0 && !hasWord(text[within[len(within)-1]:ends[i]]) {
				cut()
			}
		}
		begin = ends[i]
	}
	cut()
	return pieces
}

func hasWord(text string) bool { return strings.ContainsFunc(text, isWordRune) }

// classifyStarts tells whether a piece starts with the element that covers text[begin:end],
// how many start among its words, and whether one ends with it.
func classifyStarts(text string, begin, end int, within, later []int) (opens bool, inner int, closes bool) {
	for _, start := range within {
		switch {
		case !hasWord(text[begin:start]):
			opens = true
		case !hasWord(text[start:end]):
			closes = true
		default:
			inner++
		}
	}
	next := len(text)
	if len(later) > 0 {
		next = later[0]
	}
	return opens, inner, closes || !hasWord(text[end:next])
}

// flattenAll returns the text of a run as the boundary rules should see it, and where each node ends in it.
func flattenAll(run []*Node) (string, []int) {
	if len(run) == 1 && run[0].Kind == xmltree.Text {
		return lineBreaks.Replace(run[0].Data), []int{len(run[0].Data)}
	}
	var flat strings.Builder
	ends := make([]int, len(run))
	for i, n := range run {
		flatten(&flat, n)
		ends[i] = flat.Len()
	}
	return flat.String(), ends
}

// flatten writes n as the boundary rules should see it. Text nodes keep their length.
func flatten(out *strings.Builder, n *Node) {
	switch name := Name(n); {
	case n.Kind == xmltree.Text:
		out.WriteString(lineBreaks.Replace(n.Data))
	case IsHidden(n) || isGloss(n):
	case name == "math":
		out.WriteString("Formula")
	case name == "br" || atoms[name]:
		out.WriteByte(' ')
	case name == "sup" && len(n.Text()) <= 3:
		out.WriteByte(')') // a note mark after a stop belongs to the sentence before, as a bracket would
	case name == "abbr" || name == "acronym":
		out.WriteString(strings.ReplaceAll(lineBreaks.Replace(n.Text()), ".", "_"))
	default:
		for _, child := range n.Children {
			flatten(out, child)
		}
	}
}

var lineBreaks = strings.NewReplacer("\n", " ", "\r", " ")

func appendText(nodes []*Node, from *Node, text string) []*Node {
	switch text {
	case "":
		return nodes
	case from.Data:
		return append(nodes, from)
	}
	return append(nodes, &Node{Kind: xmltree.Text, Line: from.Line, Data: text})
}

// trim separates what need not be wrapped from both edges of a piece.
func trim(piece []*Node, outside func(rune) bool) (before, core, after []*Node) {
	loose := func(n *Node) bool {
		if n.Kind == xmltree.Text {
			return strings.TrimFunc(n.Data, outside) == ""
		}
		return !isElement(n) || Name(n) == "br" || atoms.has(n) && Name(n) != "math"
	}
	first, last := 0, len(piece)
	for first < last && loose(piece[first]) {
		first++
	}
	for first < last && loose(piece[last-1]) {
		last--
	}
	before, core, after = slices.Clone(piece[:first]), slices.Clone(piece[first:last]), piece[last:]
	if len(core) > 0 && core[0].Kind == xmltree.Text {
		n := core[0]
		kept := strings.TrimLeftFunc(n.Data, outside)
		before = appendText(before, n, n.Data[:len(n.Data)-len(kept)])
		core[0] = appendText(nil, n, kept)[0]
	}
	if len(core) > 0 && core[len(core)-1].Kind == xmltree.Text {
		n := core[len(core)-1]
		kept := strings.TrimRightFunc(n.Data, outside)
		after = append(appendText(nil, n, n.Data[len(kept):]), after...)
		core[len(core)-1] = appendText(nil, n, kept)[0]
	}
	return before, core, after
}
