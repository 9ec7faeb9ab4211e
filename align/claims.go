package align

import (
	"cmp"
	"context"
	"slices"

	"dtbkit/internal/kernel"
	"dtbkit/internal/parallel"
)

const (
	// clearMatch is a clarity that chance seldom reaches.
	clearMatch = 2.5
	// windowLetters is about how much text a window holds.
	windowLetters = 90
	// claimWindows is how many windows of a recording are looked for in the whole text, and
	// claimBudget how many of all recordings: each costs time in proportion to the book.
	claimWindows, claimBudget = 8, 1024
	// claimBatch is how many of those show whether looking for more is worth it. In a long text, where
	// they would come to more than batchBudget in windows times letters, they are fewer.
	claimBatch, batchBudget = 128, 30_000_000
)

// claim is the text, in letters, that a recording alone points at. Its weight is 0 if it points nowhere, or at several places.
type claim struct {
	first, last int
	weight      float32
}

func (c claim) overlaps(other claim) bool {
	shared := min(c.last, other.last) - max(c.first, other.first)
	return other.weight > 0 && 2*shared > min(c.last-c.first, other.last-other.first)
}

// claims returns the claim of each recording. Those that are lost are first looked for in the whole text.
func (a *aligner) claims(ctx context.Context, isLost func(place int) bool) ([]claim, error) {
	own := make([][]window, len(a.tape.tracks))
	for _, w := range a.windows {
		own[w.place] = append(own[w.place], w)
	}
	var lost []int
	for place := range own {
		if isLost(place) {
			lost = append(lost, place)
		}
	}
	// A long recording without an anchor is the likeliest to be out of place. A short one often just has too little to go by.
	slices.SortStableFunc(lost, func(x, y int) int { return cmp.Compare(len(own[y]), len(own[x])) })
	// A window that is sure of a place nearby may be as sure of others, and must show that it is not before its recording moves.
	var nearby, pending []*window
	for _, place := range lost {
		windows := own[place]
		count := min(claimWindows, len(windows))
		own[place] = make([]window, count)
		for i := range count {
			own[place][i] = windows[i*(len(windows)-1)/max(1, count-1)]
			if w := &own[place][i]; !w.searchedAll && w.isSure() && len(nearby) < claimBudget {
				nearby = append(nearby, w)
			} else if !w.searchedAll && len(pending) < claimBudget {
				pending = append(pending, w)
			}
		}
	}
	err := cmp.Or(a.locateAnywhere(ctx, nearby), a.locateAnywhere(ctx, pending))
	claims := make([]claim, len(own))
	for place, windows := range own {
		claims[place] = claimOf(windows)
	}
	return claims, err
}

// locateAnywhere looks for windows in the whole text, a batch at a time, until a batch has none that is astray.
func (a *aligner) locateAnywhere(ctx context.Context, windows []*window) error {
	size := max(2*kernel.Lanes, min(claimBatch, batchBudget/len(a.text.letters)/kernel.Lanes*kernel.Lanes))
	for batch := range slices.Chunk(windows, size) {
		groups := slices.Collect(slices.Chunk(batch, kernel.Lanes))
		err := parallel.Each(ctx, len(groups), func(g int) error {
			locate(&a.scorer, groups[g], 0, len(a.text.letters))
			return nil
		})
		if err != nil || !slices.ContainsFunc(batch, a.isAstray) {
			return err
		}
	}
	return nil
}

// isAstray reports whether a window surely belongs elsewhere than between the anchors around it.
func (a *aligner) isAstray(w *window) bool {
	first, end := letterBounds(a.anchors, w.end, len(a.text.letters))
	return w.isSure() && (w.matches[0].letter < first || w.matches[0].letter > end)
}

// isSure reports whether a window has one clear match, well ahead of any other.
func (w *window) isSure() bool {
	const runnerUp = 0.6 // the most, of a match's clarity, that the next may have
	m := w.matches
	return len(m) > 0 && m[0].clarity >= clearMatch && (len(m) == 1 || m[1].clarity < runnerUp*m[0].clarity)
}

func claimOf(windows []window) claim {
	var sure []window
	for _, w := range windows {
		if w.isSure() {
			w.matches = w.matches[:1]
			sure = append(sure, w)
		}
	}
	run := chainMatches(sure)
	if len(run) == 0 || 4*len(run) < len(windows) || 3*len(run) < 2*len(sure) {
		return claim{}
	}
	run = longestUnbroken(run)
	c := claim{first: max(0, run[0].letter-windowLetters/2), last: run[len(run)-1].letter}
	for _, at := range run {
		c.weight += at.clarity / float32(len(windows))
	}
	return c
}

// longestUnbroken returns the longest part of a run that leaps over no text. A passage
// from far away must not make a recording claim all that lies between.
func longestUnbroken(run []anchor) (longest []anchor) {
	for first, end := 0, 1; first < len(run); first, end = end, end+1 {
		for end < len(run) && run[end].letter-run[end-1].letter < (run[end].step-run[end-1].step)/2+windowLetters {
			end++
		}
		if end-first > len(longest) {
			longest = run[first:end]
		}
	}
	return longest
}
