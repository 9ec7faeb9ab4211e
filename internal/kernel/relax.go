package kernel

import "math"

// Token is the best path to a state of a search: its cost, and a note of where it came from.
type Token struct {
	Cost   float32
	Origin int32
}

// Plus returns the same path at a higher cost.
func (t Token) Plus(cost float32) Token { return Token{t.Cost + cost, t.Origin} }

// Kind is a class of states that share their costs. It is less than Kinds.
type Kind uint8

// Kinds is the number of kinds.
const Kinds = 8

// Costs say what one frame costs the states of a search.
type Costs struct {
	// Stay is for remaining in a state and Skip, which is not negative, for passing over one.
	Stay, Skip [Kinds]float32
	// A state pays its distance less Rival, and at most Limit. What it gains instead is scaled by Gain, which is at most 1.
	Limit       [Kinds]float32
	Rival, Gain float32
}

// Relax moves a Viterbi search on by one frame, and returns the lowest cost. Each state takes the best of its own path and
// those of the two states before it, and all costs fall by offset. tokens[0] is the way into the first state, and stays as it is.
func Relax(tokens []Token, kinds []Kind, distances []float32, costs *Costs, offset float32) float32 {
	return relax(tokens[:len(kinds)+1], kinds, distances[:len(kinds)], costs, offset)
}

// relaxGo is written with min and plain assignments, which compile without branches: these would be mispredicted half the time.
func relaxGo(tokens []Token, kinds []Kind, distances []float32, costs *Costs, offset float32) float32 {
	lowest, oneBack, twoBack := float32(math.MaxFloat32), tokens[0], tokens[0]
	for i, kind := range kinds {
		here := tokens[i+1]
		stay, origin := here.Cost+costs.Stay[kind], here.Origin
		if oneBack.Cost < stay {
			origin = oneBack.Origin
		}
		best := min(stay, oneBack.Cost)
		if twoBack.Cost < best {
			origin = twoBack.Origin
		}
		own := distances[i] - costs.Rival
		best = min(best, twoBack.Cost) + (min(costs.Limit[kind], max(own, float32(own*costs.Gain))) - offset)
		tokens[i+1], lowest = Token{best, origin}, min(lowest, best)
		twoBack, oneBack = oneBack.Plus(costs.Skip[kind]), here
	}
	return lowest
}
