package align

import (
	"math"
	"slices"

	"dtbkit/internal/kernel"
)

// scorer works out what each step costs. A goroutine takes its own with fork.
type scorer struct {
	tape  *tape
	text  *script
	model *model
	means []kernel.Vector // for each of the script's rows
	// leeway lets a unit be read with words left out or put in.
	leeway bool
	// anywhere, with leeway, lets a reading start and end at any word for nothing.
	anywhere bool
	// unordered says that the speech may be any of the slots, and has no reason to start with the first.
	unordered bool
	// discount makes speech with no text cheaper, by nats a step.
	discount float32
	// reluctance is added to the cost of starting speech with no text.
	reluctance float32

	// Of the current step:
	isPause       bool
	now           *heard
	costs         kernel.Costs // within a unit
	pause, filler float32      // the costs between units

	recent    []heard // by step, modulo its length
	distances []float32
}

// heard is a step of sound in the model's space.
type heard struct {
	x     kernel.Vector
	best  float32 // the distance to the nearest rival or noise
	noise float32 // the cost of taking it for noise
	next  int     // the step after it; 0 if this entry is empty
}

// fork returns a scorer that remembers so many steps.
func (s *scorer) fork(steps int) *scorer {
	return &scorer{
		tape: s.tape, text: s.text, model: s.model, means: s.means,
		leeway: s.leeway, unordered: s.unordered, discount: s.discount, reluctance: s.reluctance,
		now: &heard{}, costs: kernel.Costs{Stay: stayIn, Skip: skipOver, Gain: contextGain}, recent: make([]heard, max(1, steps)),
	}
}

// adopt makes text the one that is scored.
func (s *scorer) adopt(text *script) { s.text, s.means = text, s.model.meansOf(text) }

func (s *scorer) load(step int) {
	length := s.tape.steps[step].pause
	if s.isPause = length > 0; s.isPause {
		doublings := float32(math.Log2(max(1, float64(length)/float64(shortestPause))))
		between, punctuated := spacePause*doublings, commaPause*doublings
		s.costs.Limit = [kinds]float32{
			plain: wordPause + 2*between, elastic: wordPause/2 + between, guessed: wordPause + between, optional: wordPause + 2*between,
			space: between, comma: punctuated, sign: punctuated, preface: punctuated,
		}
		s.costs.Rival = -unreachable // so that each state costs its limit
		s.pause, s.filler = 0, fillerPause*min(doublings, 2)
		return
	}
	if s.now = &s.recent[step%len(s.recent)]; s.now.next != step+1 {
		s.model.project(s.tape, step, &s.now.x)
		noise, speech := s.model.nearest(&s.now.x)
		s.now.best, s.now.next = min(noise, speech), step+1
		s.now.noise = noise - s.now.best + noiseCost
	}
	s.costs.Rival = s.now.best
	noise, filler := s.now.noise, s.model.typical+fillerMargin-s.discount
	s.pause, s.filler = min(noise, letterLimit), min(noise, filler)
	gap, spoken := min(noise, filler+gapMargin), min(noise, filler+signMargin)
	if s.leeway {
		gap = min(noise, filler+addedMargin)
	}
	s.costs.Limit = [kinds]float32{
		plain: letterLimit, elastic: filler + elasticMargin, guessed: filler + guessMargin, optional: letterLimit,
		space: gap, comma: gap, sign: spoken, preface: spoken,
	}
}

// measure returns the distances from the current step to some points. They are valid until the next call, and mean nothing in a pause.
func (s *scorer) measure(points []kernel.Vector, ids []int32) []float32 {
	s.distances = slices.Grow(s.distances[:0], len(ids))[:len(ids)]
	if !s.isPause {
		kernel.Distances(s.distances, &s.now.x, points, ids)
	}
	return s.distances
}
