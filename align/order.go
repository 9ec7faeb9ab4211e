package align

import (
	"cmp"
	"context"
	"slices"
)

// anchor finds the anchors, and on the way puts recordings in the order of their content.
func (a *aligner) anchor(ctx context.Context) (err error) {
	const attempts = 3 // each move lets more windows find their place
	for attempt := range attempts {
		if err = a.findAnchors(ctx); err != nil || len(a.tracks) == 1 {
			return err
		}
		homes, err := a.findHomes(ctx)
		if err != nil || attempt == attempts-1 || !a.rearrange(homes) {
			return err
		}
	}
	return nil
}

// home is where in the text a recording starts, in letters.
type home struct {
	letter int
	known  bool
	moves  bool
}

// findHomes compares each recording's anchors with its claim. Of two that claim the
// same text, the weaker loses its anchors, so that the search need not switch between them.
func (a *aligner) findHomes(ctx context.Context) ([]home, error) {
	homes, searched := make([]home, len(a.tape.tracks)), make([]bool, len(a.tape.tracks))
	for _, w := range a.windows {
		searched[w.place] = searched[w.place] || w.searched
	}
	for _, at := range slices.Backward(a.anchors) {
		if w := a.windows[at.window]; at.clarity >= clearMatch {
			homes[w.place] = home{letter: at.letter, known: true}
		}
	}
	claims, err := a.claims(ctx, func(place int) bool { return searched[place] && !homes[place].known })
	if err != nil {
		return nil, err
	}
	var claimants []int
	for place, c := range claims {
		if c.weight > 0 {
			claimants = append(claimants, place)
		}
	}
	rank := func(place int) float32 {
		if homes[place].known {
			return 2 * claims[place].weight // being in order counts for much
		}
		return claims[place].weight
	}
	slices.SortStableFunc(claimants, func(x, y int) int { return cmp.Compare(rank(y), rank(x)) })
	beaten := make([]bool, len(homes))
	for i, place := range claimants {
		c := claims[place]
		beaten[place] = slices.ContainsFunc(claimants[:i], func(other int) bool { return !beaten[other] && c.overlaps(claims[other]) })
		if beaten[place] {
			homes[place] = home{}
		} else if !homes[place].known && !a.isTaken(c, place, homes) {
			homes[place] = home{(c.first + c.last) / 2, true, !inOrder(claims, homes, place)}
		}
	}
	if slices.Contains(beaten, true) {
		rest := slices.Clone(a.windows)
		for i := range rest {
			if beaten[rest[i].place] {
				rest[i].matches = nil
			}
		}
		a.anchors = dropLoners(chainMatches(rest))
	}
	return homes, nil
}

// inOrder reports whether a recording's claim lies between those of the nearest recordings that are surely in place.
func inOrder(claims []claim, homes []home, place int) bool {
	for _, direction := range []int{-1, 1} {
		for other := place + direction; other >= 0 && other < len(claims); other += direction {
			if claims[other].weight > 0 && cmp.Compare(claims[other].last, claims[place].last) != direction {
				return false
			}
			if claims[other].weight > 0 && homes[other].known && !homes[other].moves {
				break
			}
		}
	}
	return true
}

// isTaken reports whether a recording that is in its place is anchored within a claim.
func (a *aligner) isTaken(c claim, claimant int, homes []home) bool {
	return slices.ContainsFunc(a.anchors, func(at anchor) bool {
		owner := a.windows[at.window].place
		return owner != claimant && homes[owner].known && !homes[owner].moves && at.clarity >= clearMatch && at.letter > c.first && at.letter < c.last+matchSpacing/2
	})
}

// rearrange sorts the recordings by their homes, and reports whether the order changed. One whose
// home is unknown stays behind its predecessor, unless that one moves away alone.
func (a *aligner) rearrange(homes []home) bool {
	for place := range homes {
		if homes[place].moves && a.recalled[a.tape.order[place]] {
			homes[place] = home{}
		}
	}
	if a.job.KeepOrder || !slices.ContainsFunc(homes, func(h home) bool { return h.moves }) {
		return false
	}
	keys, places := make([]int, len(homes)), make([]int, len(homes))
	previous, settled := home{letter: -1}, -1
	for place, h := range homes {
		places[place], keys[place] = place, h.letter
		next := slices.IndexFunc(homes[place:], func(h home) bool { return h.known })
		switch {
		case h.known:
			if previous = h; !h.moves {
				settled = h.letter
			}
		case next >= 0 && homes[place+next].moves && previous.moves && previous.letter < homes[place+next].letter:
			keys[place] = previous.letter
		default:
			keys[place] = settled
		}
	}
	slices.SortStableFunc(places, func(x, y int) int { return cmp.Compare(keys[x], keys[y]) })
	if slices.IsSorted(places) {
		return false
	}
	order := make([]int, len(places))
	for i, place := range places {
		order[i] = a.tape.order[place]
		a.moved[order[i]] = a.moved[order[i]] || homes[place].moves
	}
	a.tape = newTape(a.tracks, order, a.job.Cuts)
	return true
}
