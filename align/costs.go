package align

import (
	"math"

	"dtbkit/internal/kernel"
)

// Costs are in nats. A frame costs a state how much less likely it makes the frame than the best rival does.
const unreachable = 1e9

var (
	// letterLimit bounds a frame's cost, so that a cough or a misprint cannot wreck a sentence.
	letterLimit = tune("cap", 8)
	// stayCost keeps a weak model from sitting in one state instead of following the text.
	stayCost = tune("stay", 0.3)
	// hurryCost is for passing over half a letter, as fast speech and silent letters need.
	hurryCost = tune("hurry", 5)

	// How much a frame costs, beyond one of text that fits typically, as speech with no text; in an
	// elastic letter; at a sign; and between two words. A cheap filler eats hard sentences, and a dear
	// one lets extra speech into the next clip.
	fillerMargin  = tune("filler", 0.6)
	elasticMargin = tune("elastic", 0.5)
	signMargin    = tune("sign", 0.5)
	gapMargin     = tune("gap", 3)
	noiseCost     = tune("noise", 0.5)

	// fillerCost is for starting speech with no text. Lower, and breaths and first syllables become extra speech.
	fillerCost = tune("fenter", 20)
	// skipCost is for a run of unread units of any length: one sentence, or most of the book.
	skipCost = tune("skip", 25)
	// markerSkipCost is for a page number, note reference or image that is not read, as many are not.
	markerSkipCost = tune("mskip", 6)
	// runOnCost is for starting a unit with no pause before it.
	runOnCost = tune("runon", 14)
	// Costs of a pause inside a unit, for each doubling of its length: between words, and at punctuation.
	spacePause, commaPause, fillerPause = tune("pspace", 4), tune("pcomma", 2), tune("pfill", 2)
	// wordPause is the added cost of a pause inside a word.
	wordPause = tune("pword", 6)

	// unitBeam is how far a path may fall behind the best one in or before the same unit, and live.
	unitBeam = tune("beam", 80)
	// bookBeam is how far it may fall behind the best of all. It must be wide, as a path that jumps
	// ahead to a similar sentence leads for a long time before it has to pay.
	bookBeam = tune("bookbeam", 1000)
	// contextGain scales what a letter in context gains over the best rival. At 1, a phrase
	// that the book repeats often outweighs all the evidence of pauses and order.
	contextGain = tune("gain", 0.3)
)

// skipOver is the cost of passing over a state of each kind.
var skipOver = [kinds]float32{plain: hurryCost, elastic: hurryCost}

// stayIn is the cost of remaining in a state of each kind.
var stayIn = [kinds]float32{plain: stayCost}

// scorer works out what each step costs.
type scorer struct {
	tape  *tape
	text  *script
	model *model
	// typical is the cost a frame of text that fits.
	typical float32

	// Of the current step:
	isPause       bool
	x             kernel.Vector
	best          float32        // the distance to the nearest rival
	limits        [kinds]float32 // the most that a state of each kind costs
	pause, filler float32        // the costs between units
	distances     []float32
}

func (s *scorer) load(step int) {
	length := s.tape.steps[step].pause
	if s.isPause = length > 0; s.isPause {
		doublings := float32(math.Log2(max(1, float64(length)/float64(shortestPause))))
		between, punctuated := spacePause*doublings, commaPause*doublings
		s.limits = [kinds]float32{
			plain: wordPause + 2*between, elastic: wordPause/2 + between, optional: wordPause + 2*between,
			space: between, comma: punctuated, sign: punctuated, preface: between,
		}
		s.pause, s.filler = 0, fillerPause*min(doublings, 2)
		return
	}
	s.model.project(s.tape, step, &s.x)
	noise := s.nearest(s.model.noises)
	s.best = min(noise, s.nearest(s.model.rivals))
	noise += noiseCost - s.best
	s.pause, s.filler = min(noise, letterLimit), min(noise, s.typical+fillerMargin)
	gap, spoken := min(noise, s.typical+gapMargin), min(noise, s.typical+signMargin)
	s.limits = [kinds]float32{
		plain: letterLimit, elastic: s.typical + elasticMargin, optional: letterLimit,
		space: gap, comma: gap, sign: spoken, preface: spoken,
	}
}

func (s *scorer) measure(points []kernel.Vector, ids []int32) []float32 {
	if len(s.distances) < len(ids) {
		s.distances = make([]float32, 2*len(ids))
	}
	kernel.Distances(s.distances, &s.x, points, ids)
	return s.distances[:len(ids)]
}

func (s *scorer) nearest(ids []int32) float32 {
	best := float32(unreachable)
	for _, d := range s.measure(s.model.classes[:], ids) {
		if d < best {
			best = d
		}
	}
	return best
}

// onsetCost returns the cost of starting a unit, or speech with no text, at a step.
func (t *tape) onsetCost(step int) float32 {
	// A breath or a smack may lie between the pause and the first sound.
	const breathFrames = 20
	cost := runOnCost
	for back := 1; back <= min(step, breathFrames); back++ {
		if length := t.steps[step-back].pause; length > 0 {
			shortness := max(0, 1-float32(length)/fullPause)
			cost = min(cost, runOnCost*(0.6*shortness+float32(back-1)/breathFrames))
		}
	}
	return cost
}

var fullPause = tune("fullpause", 25)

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
	lo, hi int // the states that are alive
}

const chainPad = 2

func (c *chain) open(text *script, at slot, spare []token) {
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
	return better(c.tokens[last+chainPad], c.tokens[last+chainPad-1].plus(skipOver[c.kinds[last]]))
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
	c.hi = min(c.hi+2, len(c.kinds))

	var distances []float32
	if !s.isPause {
		distances = s.measure(s.model.rows, c.rows[c.lo:c.hi])
	}
	lowest := float32(unreachable)
	twoBack, oneBack, passed := noPath, tokens[c.lo+chainPad-1], float32(0)
	alive := c.alive()
	for i, k := range c.kinds[c.lo:c.hi] {
		here, cost := alive[i], s.limits[k]
		if distances != nil {
			own := distances[i] - s.best
			if own < 0 {
				own *= contextGain
			}
			if own < cost {
				cost = own
			}
		}
		best := better(better(here.plus(stayIn[k]), oneBack), twoBack.plus(passed)).plus(cost - offset)
		if alive[i] = best; best.cost < lowest {
			lowest = best.cost
		}
		twoBack, oneBack, passed = oneBack, here, skipOver[k]
	}
	tokens[chainPad-1] = noPath
	return lowest
}
