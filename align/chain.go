package align

// token is the best path to a state: its cost, and a note of where it came from.
type token struct {
	cost   float32
	origin int32
}

var noPath = token{cost: unreachable}

func (t token) plus(cost float32) token { return token{t.cost + cost, t.origin} }

func better(a, b token) token {
	if b.cost < a.cost {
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
	best := better(c.tokens[last+chainPad], c.tokens[last+chainPad-1].plus(skipOver[c.kinds[last]]))
	for state := c.lo; c.leeway && state < c.hi; state++ {
		if c.kinds[state].isGap() {
			best = better(best, c.tokens[state+chainPad].plus(c.edge*(omitCost+omitStateCost*float32(last-state))))
		}
	}
	return best
}

// omit carries paths from the way in, and from each gap, to the later gaps.
func (c *chain) omit(entry token, limit float32) {
	carried := entry.plus(c.edge * omitCost)
	for state := c.lo; state < len(c.kinds) && (state < c.hi || carried.cost <= limit); state++ {
		if carried.cost += omitStateCost * max(c.edge, one(carried.origin != entry.origin)); !c.kinds[state].isGap() {
			continue
		}
		here := c.tokens[state+chainPad]
		if carried.cost < here.cost && carried.cost <= limit {
			c.tokens[state+chainPad], c.hi = carried, max(c.hi, state+1)
		}
		carried = better(carried, here.plus(omitCost))
	}
}

// advance consumes the scorer's step, with entry as a new way in, and returns the lowest cost.
// Paths that cost more than limit are dropped first, and all costs fall by offset.
func (c *chain) advance(s *scorer, entry token, limit, offset float32) float32 {
	tokens := c.tokens
	for ; c.lo < c.hi && tokens[c.lo+chainPad].cost > limit; c.lo++ {
		tokens[c.lo+chainPad] = noPath
	}
	for ; c.lo < c.hi && tokens[c.hi-1+chainPad].cost > limit; c.hi-- {
		tokens[c.hi-1+chainPad] = noPath
	}
	if c.lo == c.hi {
		if c.lo, c.hi = 0, 0; entry.cost > limit {
			return unreachable
		}
	}
	if tokens[chainPad-1] = noPath; entry.cost <= limit {
		tokens[chainPad-1], c.lo = entry, 0
	}
	if c.leeway {
		c.omit(tokens[chainPad-1], limit)
	}
	c.hi = min(c.hi+2, len(c.kinds))

	kinds := c.kinds[c.lo:c.hi]
	lowest := relax(c.alive(), tokens[c.lo+chainPad-1], kinds, s.costsOf(c.rows[c.lo:c.hi], kinds), offset)
	tokens[chainPad-1] = noPath
	return lowest
}

// relax gives each state the best of its own path and those of the two states before it, and returns the lowest cost.
// It is written with min and plain assignments, which compile without branches: these would be mispredicted half the time.
func relax(alive []token, oneBack token, kinds []kind, costs []float32, offset float32) float32 {
	lowest, twoBack := float32(unreachable), noPath
	kinds, costs = kinds[:len(alive)], costs[:len(alive)]
	for i, here := range alive {
		stay, origin := here.cost+stayIn[kinds[i]], here.origin
		if oneBack.cost < stay {
			origin = oneBack.origin
		}
		best := min(stay, oneBack.cost)
		if twoBack.cost < best {
			origin = twoBack.origin
		}
		best = min(best, twoBack.cost) + (costs[i] - offset)
		alive[i], lowest = token{best, origin}, min(lowest, best)
		twoBack, oneBack = oneBack.plus(skipOver[kinds[i]]), here
	}
	return lowest
}
