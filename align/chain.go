package align

import "dtbkit/internal/kernel"

type token = kernel.Token

var noPath = token{Cost: unreachable}

func better(a, b token) token {
	if b.Cost < a.Cost {
		return b
	}
	return a
}

// chain is the states of one unit during a search.
type chain struct {
	// tokens has two places before the first state: none, and the way in.
	tokens []token
	kinds  []kind
	rows   []int32
	lo, hi int     // the states that are alive
	leeway bool    // words may be left out
	edge   float32 // the share of the cost that is due for leaving them out at the start or the end
}

const chainPad = 2

func (c *chain) open(s *scorer, slot int, spare []token) {
	text, at := s.text, s.text.slots[slot]
	c.leeway, c.edge = s.leeway, one(!s.anywhere)
	c.kinds, c.rows, c.lo, c.hi = text.kinds[at.first:at.end], text.rows[at.first:at.end], 0, 0
	c.tokens = spare[:0]
	for range len(c.kinds) + chainPad {
		c.tokens = append(c.tokens, noPath)
	}
}

func (c *chain) alive() []token { return c.tokens[c.lo+chainPad : c.hi+chainPad] }

// exit returns the best path that has been through the whole unit.
func (c *chain) exit() token {
	last := len(c.kinds) - 1
	best := better(c.tokens[last+chainPad], c.tokens[last+chainPad-1].Plus(skipOver[c.kinds[last]]))
	for state := c.lo; c.leeway && state < c.hi; state++ {
		if isGap(c.kinds[state]) {
			best = better(best, c.tokens[state+chainPad].Plus(c.edge*(omitCost+omitStateCost*float32(last-state))))
		}
	}
	return best
}

// omit carries paths from the way in, and from each gap, to the later gaps.
func (c *chain) omit(entry token, limit float32) {
	carried := entry.Plus(c.edge * omitCost)
	for state := c.lo; state < len(c.kinds) && (state < c.hi || carried.Cost <= limit); state++ {
		if carried.Cost += omitStateCost * max(c.edge, one(carried.Origin != entry.Origin)); !isGap(c.kinds[state]) {
			continue
		}
		here := c.tokens[state+chainPad]
		if carried.Cost < here.Cost && carried.Cost <= limit {
			c.tokens[state+chainPad], c.hi = carried, max(c.hi, state+1)
		}
		carried = better(carried, here.Plus(omitCost))
	}
}

// advance consumes the scorer's step, with entry as a new way in, and returns the lowest cost.
// Paths that cost more than limit are dropped first, and all costs fall by offset.
func (c *chain) advance(s *scorer, entry token, limit, offset float32) float32 {
	tokens := c.tokens
	for ; c.lo < c.hi && tokens[c.lo+chainPad].Cost > limit; c.lo++ {
		tokens[c.lo+chainPad] = noPath
	}
	for ; c.lo < c.hi && tokens[c.hi-1+chainPad].Cost > limit; c.hi-- {
		tokens[c.hi-1+chainPad] = noPath
	}
	if c.lo == c.hi {
		if c.lo, c.hi = 0, 0; entry.Cost > limit {
			return unreachable
		}
	}
	if tokens[chainPad-1] = noPath; entry.Cost <= limit {
		tokens[chainPad-1], c.lo = entry, 0
	}
	if c.leeway {
		c.omit(tokens[chainPad-1], limit)
	}
	c.hi = min(c.hi+2, len(c.kinds))

	lowest := kernel.Relax(tokens[c.lo+chainPad-1:], c.kinds[c.lo:c.hi], s.measure(s.means, c.rows[c.lo:c.hi]), &s.costs, offset)
	tokens[chainPad-1] = noPath
	return lowest
}
