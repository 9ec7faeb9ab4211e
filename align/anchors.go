package align

import (
	"cmp"
	"context"
	"slices"
	"sort"

	"dtbkit/internal/kernel"
	"dtbkit/internal/parallel"
)

// anchor ties the end of a window to a letter of the text.
type anchor struct {
	window, step int
	match
}

const (
	// scoutWindows is how many windows are looked for in the whole text. The rest are looked for only
	// between the anchors around them, ever more densely, so the work grows with the book and not with its square.
	scoutWindows = 192
	refinement   = 8
	// slackLetters is how far from an anchor the truth may lie.
	slackLetters = 120
	// widestGap is the most text, in letters for each window between two anchors, that is searched
	// again. Sound that found no place in more than that has none.
	widestGap = 4000
)

// findAnchors locates windows of the tape in the text, and keeps those that agree in order.
// Once many are clear, only the others are looked for again, between them.
func (a *aligner) findAnchors(ctx context.Context) error {
	s, windows := &a.scorer, a.tape.windows()
	var anchors []anchor
	stride, scouting := (len(windows)+scoutWindows-1)/scoutWindows, true
	if len(windows) > scoutWindows && a.anchoredTape == a.tape && a.anchoredLetters == len(a.text.letters) && 5*a.clearAnchors() > 2*len(windows) {
		for _, at := range a.anchors {
			if at.clarity >= clearMatch {
				windows[at.window], anchors = a.windows[at.window], append(anchors, at)
			}
		}
		stride, scouting = 1, false
	}
	for ; stride > 0; stride, scouting = (stride+refinement-1)/refinement, false {
		var pending []*window
		for i := stride / 2; i < len(windows); i += stride {
			if !windows[i].searched {
				pending = append(pending, &windows[i])
			}
		}
		groups := slices.Collect(slices.Chunk(pending, kernel.Lanes))
		err := parallel.Each(ctx, len(groups), func(g int) error {
			group := groups[g]
			first, _ := letterBounds(anchors, group[0].begin, len(s.text.letters))
			_, end := letterBounds(anchors, group[len(group)-1].end, len(s.text.letters))
			if scouting || end-first <= widestGap*max(stride*kernel.Lanes, (group[len(group)-1].end-group[0].begin)/windowSteps) {
				locate(s, group, first, end)
			}
			return nil
		})
		if err != nil {
			return err
		}
		if anchors = chainMatches(windows); stride == 1 {
			break
		}
	}
	a.windows, a.anchors, a.anchoredTape, a.anchoredLetters = windows, dropLoners(anchors), a.tape, len(a.text.letters)
	return nil
}

// followedBy reports whether next is the following window, at a pace that a reader could keep.
func (a anchor) followedBy(next anchor) bool {
	return next.window == a.window+1 && next.letter-a.letter < windowSteps/2
}

// dropLoners keeps the anchors that are clear, or that a neighbour bears out. One window in ten matches somewhere by chance.
func dropLoners(anchors []anchor) (kept []anchor) {
	for i, at := range anchors {
		if at.clarity >= clearMatch || i > 0 && anchors[i-1].followedBy(at) || i+1 < len(anchors) && at.followedBy(anchors[i+1]) {
			kept = append(kept, at)
		}
	}
	return kept
}

// letterBounds returns the letters that can be read at a step. It trusts no single anchor:
// the bounds come from the second one on each side.
func letterBounds(anchors []anchor, step, letters int) (first, end int) {
	next := sort.Search(len(anchors), func(i int) bool { return anchors[i].step > step })
	if end = letters; next+1 < len(anchors) {
		end = min(letters, anchors[next+1].letter+slackLetters)
	}
	if next >= 2 {
		first = max(0, anchors[next-2].letter-slackLetters)
	}
	return first, end
}

// chainMatches returns the heaviest run of matches, at most one a window, that goes forward in the text.
func chainMatches(windows []window) []anchor {
	// The clearest match counts for no more than this many doubtful ones.
	const fullClarity = 3
	type link struct {
		anchor
		weight   float32
		previous int
	}
	var letters []int
	for _, w := range windows {
		for _, m := range w.matches {
			letters = append(letters, m.letter)
		}
	}
	slices.Sort(letters)
	links := []link{{}}
	heavier := func(a, b int) int {
		if links[b].weight > links[a].weight {
			return b
		}
		return a
	}
	tree := make([]int, len(letters)+1) // a Fenwick tree of the heaviest link up to each letter
	best := 0
	for i, w := range windows {
		first := len(links)
		for _, m := range w.matches {
			previous := 0
			for at := sort.SearchInts(letters, m.letter-matchSpacing/4); at > 0; at &= at - 1 {
				previous = heavier(previous, tree[at])
			}
			weight := min(fullClarity, w.matches[0].clarity) * m.clarity / w.matches[0].clarity
			links = append(links, link{anchor{i, w.end, m}, links[previous].weight + weight, previous})
		}
		for l := first; l < len(links); l++ {
			for at := sort.SearchInts(letters, links[l].letter) + 1; at < len(tree); at += at & -at {
				tree[at] = heavier(tree[at], l)
			}
			best = heavier(best, l)
		}
	}
	var anchors []anchor
	for ; best > 0; best = links[best].previous {
		anchors = append(anchors, links[best].anchor)
	}
	slices.SortFunc(anchors, func(a, b anchor) int { return cmp.Compare(a.step, b.step) })
	return anchors
}

// corridor bounds the search: at each step, the slots that a path may be in.
type corridor struct {
	text    *script
	anchors []anchor
}

// at returns the first slot that may be read at a step, and the one after the last.
func (c corridor) at(step int) (floor, ceiling int) {
	first, end := letterBounds(c.anchors, step, len(c.text.letters))
	if first > 0 {
		floor = c.text.slotAt(first)
	}
	return floor, min(len(c.text.slots), c.text.slotAt(end)+1)
}
