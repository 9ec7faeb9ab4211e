package align

import "slices"

// What a stretch of the tape can hold besides a slot.
const (
	extraSpeech = -1
	// The rest are all a wait between units, and tell what went before it.
	nothing    = -2
	afterExtra = -3
	afterSkip  = -4
	// The search gives neither of these: music or noise, and a take that a pick-up replaces.
	otherSound = -5
	replaced   = -6
)

// stretch is a run of steps that the search gave to a slot, or to extraSpeech.
type stretch struct {
	slot       int
	begin, end int
}

// segment is a part of the tape that is searched on its own.
type segment struct {
	begin, end         int // steps
	firstSlot, endSlot int
	// loose lets the segment start and end anywhere in the text that its corridor allows.
	loose bool
	// pin, if set, makes the first slot start the segment.
	pin *Pin
}

// event says that, from step on, a path is in a slot, in extraSpeech or in nothing.
type event struct {
	previous, what, step int32
}

// junction is the place before a slot, with the slot's own states.
type junction struct {
	pause, filler token
	bypassed      token // arriving over an aside, within one step
	// takes are attempts at the slot's text. The second is for a narrator who breaks
	// off and starts again: by then the first leads too far for one beam to hold both.
	takes [2]take
}

// take is a band of living paths through a slot.
type take struct {
	chain
	lowest float32
	// pace is the cost that it would have if it were matching, however poorly.
	pace float32
}

var idleJunction = junction{pause: noPath, filler: noPath, bypassed: noPath, takes: [2]take{{lowest: unreachable}, {lowest: unreachable}}}

// search is a Viterbi beam search over the slots of one segment.
type search struct {
	*scorer
	segment
	junctions []junction // from firstSlot to endSlot, inclusive
	lo, hi    int        // the slots whose junctions may hold a path, inclusive
	lowest    float32
	leader    int // the slot that has the lowest cost
	events    []event
	compactAt int
	spare     [][]token
}

func (s *search) at(slot int) *junction { return &s.junctions[slot-s.firstSlot] }

// runSearch returns what is said in a segment, in order.
func runSearch(with *scorer, seg segment, within corridor) []stretch {
	if seg.loose {
		seg.firstSlot, _ = within.at(seg.begin)
		_, seg.endSlot = within.at(seg.end)
	}
	s := &search{scorer: with, segment: seg, lo: seg.firstSlot, hi: seg.firstSlot, compactAt: 1 << 16}
	s.junctions = make([]junction, seg.endSlot-seg.firstSlot+1)
	for i := range s.junctions {
		s.junctions[i] = idleJunction
	}
	events := eventPool.take()
	defer func() {
		*events = s.events
		eventPool.Put(events)
	}()
	s.events = append(*events, event{-1, nothing, int32(seg.begin)})
	s.at(s.lo).pause = token{}
	// Units are passed over only in a pause, and a tight edit may leave none before the first that is read.
	if s.unordered && seg.begin < seg.end && !isPause(s.tape.steps[seg.begin]) {
		for s.hi < seg.endSlot {
			s.hi++
			s.at(s.hi).pause = token{Cost: skipCost}
		}
	}
	if seg.loose {
		_, s.hi = within.at(seg.begin)
		for slot := s.lo; slot <= s.hi; slot++ {
			s.at(slot).filler = s.record(token{}, extraSpeech, seg.begin)
		}
	}
	for step := seg.begin; step < seg.end; step++ {
		floor, ceiling := within.at(step)
		floor = min(floor, seg.endSlot)
		s.evict(floor, step)
		s.consume(step, max(s.lo, min(ceiling, seg.endSlot)))
		if len(s.events) > s.compactAt {
			s.compact()
		}
	}
	return s.trace(s.finish())
}

// record notes that a path enters something at a step.
func (s *search) record(t token, what, step int) token {
	s.events = append(s.events, event{t.Origin, int32(what), int32(step)})
	return token{Cost: t.Cost, Origin: int32(len(s.events) - 1)}
}

// evict moves the paths that lie before floor up to it, as having left that text unread or unfinished.
func (s *search) evict(floor, step int) {
	if s.lo >= floor {
		return
	}
	moved := noPath
	for slot := s.lo; slot < floor && slot <= s.hi; slot++ {
		j := s.at(slot)
		rest := s.costOfLeaving(slot+1, floor)
		if s.pin == nil || slot > s.firstSlot {
			moved = better(moved, better(j.pause, j.filler).Plus(s.costOfLeaving(slot, floor)))
		} else if j.pause.Cost < unreachable/2 {
			moved = better(moved, s.record(j.pause.Plus(bookBeam), slot, max(s.begin, step-1)))
		}
		for _, c := range j.takes {
			for state := c.lo; state < c.hi; state++ {
				moved = better(moved, c.tokens[state+chainPad].Plus(rest+hurryCost*float32(len(c.kinds)-1-state)))
			}
		}
		*j = idleJunction
	}
	s.lo, s.hi = floor, max(s.hi, floor)
	if j := s.at(floor); moved.Cost < j.pause.Cost {
		j.pause = s.record(moved, nothing, step)
	}
	s.lowest = unreachable
	s.eachToken(func(t *token) { s.lowest = min(s.lowest, t.Cost) })
}

// costOfLeaving returns the cost of leaving the slots from first to end unread.
func (s *search) costOfLeaving(first, end int) float32 {
	if s.text.skipsText(first, end) {
		return skipCost
	}
	return 0
}

func (s *search) eachToken(visit func(*token)) {
	for slot := s.lo; slot <= s.hi; slot++ {
		j := s.at(slot)
		visit(&j.pause)
		visit(&j.filler)
		for _, c := range j.takes {
			for i := range c.tokens {
				visit(&c.tokens[i])
			}
		}
	}
}

// compact forgets the events that no living path leads back to.
func (s *search) compact() {
	moved := make([]int32, len(s.events))
	moved[0] = 1
	s.eachToken(func(t *token) {
		for e := t.Origin; moved[e] == 0; e = s.events[e].previous {
			moved[e] = 1
		}
	})
	kept := s.events[:1]
	moved[0] = 0
	for i := 1; i < len(moved); i++ {
		if e := s.events[i]; moved[i] != 0 {
			moved[i], e.previous = int32(len(kept)), moved[e.previous]
			kept = append(kept, e)
		}
	}
	s.eachToken(func(t *token) { t.Origin = moved[t.Origin] })
	s.events, s.compactAt = kept, max(s.compactAt, 2*len(kept))
}

func (s *search) finish() token {
	if !s.loose {
		s.evict(s.endSlot, s.end)
	}
	best := noPath
	s.eachToken(func(t *token) { best = better(best, *t) })
	return best
}

func (s *search) trace(last token) (path []stretch) {
	end := s.end
	for i := last.Origin; i > 0; i = s.events[i].previous {
		e := s.events[i]
		unfinished := s.loose && end == s.end
		if e.what > nothing && !unfinished {
			path = append(path, stretch{int(e.what), int(e.step), end})
		}
		end = int(e.step)
	}
	slices.Reverse(path)
	return path
}
