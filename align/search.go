package align

import "slices"

// What a stretch of the tape can hold besides a slot.
const (
	extraSpeech = -1
	// The rest are all a wait between units, and tell what went before it.
	nothing    = -2
	afterExtra = -3
	afterSkip  = -4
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
	chain         chain
	inside        float32 // the lowest cost in the chain
	// pace is the cost that the chain would have if it were matching, however poorly.
	pace float32
}

var idleJunction = junction{pause: noPath, filler: noPath, bypassed: noPath, inside: unreachable}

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
	s.events = []event{{-1, nothing, int32(seg.begin)}}
	s.at(s.lo).pause = token{}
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
	s.events = append(s.events, event{t.origin, int32(what), int32(step)})
	return token{t.cost, int32(len(s.events) - 1)}
}

// consume takes every path one step on. No path goes past the junction before ceiling.
func (s *search) consume(step, ceiling int) {
	s.load(step)
	onset := s.tape.onsetCost(step)
	offset, limit := s.lowest, s.lowest+bookBeam
	lo, hi, reach, leader := -1, s.lo, s.hi, s.leader
	arriving, skipping := noPath, noPath
	s.lowest = unreachable
	for slot := s.lo; slot <= s.endSlot && (slot <= reach || min(arriving.cost, skipping.cost) <= limit && slot <= ceiling); slot++ {
		j := s.at(slot)
		held := s.pin != nil && slot == s.firstSlot // nothing but its own text may follow a pin
		waiting := better(better(j.pause, j.bypassed), better(arriving, skipping))
		follows := min(arriving.cost, j.bypassed.cost) <= waiting.cost || step == s.begin || waiting.cost < offset+runOnCost
		if ended := j.filler.plus(onset); ended.cost < waiting.cost && ended.cost <= limit {
			waiting = s.record(ended, afterExtra, step)
		}
		if j.chain.tokens == nil || s.isPause || onset < runOnCost {
			j.pace = min(j.inside, waiting.cost)
		}
		local := min(limit, min(waiting.cost, j.filler.cost, j.inside)+unitBeam)
		if slot > leader+1 {
			local = min(local, max(offset+unitBeam, j.pace+paceBeam))
		}
		lowest := s.wait(j, waiting, step, onset, limit, offset, held)

		arriving, j.bypassed = noPath, noPath
		if slot < s.endSlot {
			entry := noPath
			// Without a pause, only the unit after the one just read may start. Trying all would triple the work.
			if slot < ceiling && (onset < runOnCost || follows) || held {
				entry = waiting.plus(onset * s.runOnShare(slot))
			}
			arriving, j.inside = s.read(j, slot, entry, step, local, offset)
			lowest, j.pace = min(lowest, j.inside), min(j.inside, j.pace+s.filler-leastGain-offset)
			if arriving.cost <= limit {
				reach = max(reach, slot+1)
			}
			if !held {
				if slot == leader+1 && !s.isPause { // one unit may drop out in the midst of speech, as a parenthesis does
					arriving = better(arriving, s.swapping(waiting, afterExtra).plus(skipCost+onset))
				}
				arriving, skipping = s.pass(slot, step, waiting, arriving, skipping)
				if bypass := s.text.slots[slot].bypass; bypass > 0 && bypass <= s.endSlot && waiting.cost <= limit {
					s.at(bypass).bypassed, reach = waiting, max(reach, bypass)
				}
			}
		}
		if lowest < unreachable/2 {
			if lowest < s.lowest {
				s.lowest, s.leader = lowest, slot
			}
			if hi = slot; lo < 0 {
				lo = slot
			}
		}
	}
	s.lo, s.hi = max(lo, s.lo), hi
}

// wait spends the step between units, in a pause or in speech with no text, and returns the lower cost.
func (s *search) wait(j *junction, waiting token, step int, onset, limit, offset float32, held bool) float32 {
	if started := s.swapping(waiting, afterSkip).plus(fillerCost + 2*onset); started.cost < j.filler.cost && started.cost <= limit && !s.isPause && !held {
		j.filler = s.record(started, extraSpeech, step)
	}
	if j.filler.cost > limit {
		j.filler = noPath
	}
	if s.isPause && j.filler.cost < waiting.cost {
		waiting = s.record(j.filler, afterExtra, step)
	}
	if waiting.cost > limit {
		waiting = noPath
	}
	j.pause, j.filler = waiting.plus(s.pause-offset), j.filler.plus(s.filler-offset)
	return min(j.pause.cost, j.filler.cost)
}

// read spends the step in a slot's text. It returns the path that had finished it before, and the lowest cost in it after.
func (s *search) read(j *junction, slot int, entry token, step int, limit, offset float32) (finished token, lowest float32) {
	c := &j.chain
	enters := entry.cost <= limit && !s.isPause
	if c.tokens == nil {
		if !enters {
			return noPath, unreachable
		}
		var spare []token
		if last := len(s.spare) - 1; last >= 0 {
			spare, s.spare = s.spare[last], s.spare[:last]
		}
		c.open(s.text, s.text.slots[slot], spare)
	}
	if finished = c.exit(); finished.cost <= limit {
		finished = s.record(finished, nothing, step)
	}
	if enters && entry.cost < c.tokens[chainPad].cost+stayCost {
		entry = s.record(entry, slot, step)
	} else {
		entry = noPath
	}
	if lowest = c.advance(s.scorer, entry, limit, offset); c.lo == c.hi {
		s.spare, c.tokens = append(s.spare, c.tokens), nil
	}
	return finished, lowest
}

// pass carries paths over a slot that nobody reads. A run of them starts only in a pause.
func (s *search) pass(slot, step int, waiting, arriving, skipping token) (token, token) {
	if s.text.units[s.text.slots[slot].unit].Role.isOptional() {
		arriving = better(arriving, waiting.plus(markerSkipCost))
	}
	if !s.isPause {
		return arriving, noPath
	}
	if started := s.swapping(waiting, afterExtra).plus(skipCost); started.cost < skipping.cost {
		skipping = s.record(started, afterSkip, step)
	}
	return arriving, skipping
}

// swapping charges a path that goes from extra speech to unread text, or the reverse.
func (s *search) swapping(t token, from int32) token {
	if s.events[t.origin].what == from {
		return t.plus(swapCost)
	}
	return t
}

// runOnShare returns how much of the cost of starting without a pause applies to a slot.
func (s *search) runOnShare(slot int) float32 {
	if s.text.units[s.text.slots[slot].unit].Role == Continuation {
		return 0.25
	}
	return 1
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
			moved = better(moved, better(j.pause, j.filler).plus(s.costOfLeaving(slot, floor)))
		} else if j.pause.cost < unreachable/2 {
			moved = better(moved, s.record(j.pause.plus(bookBeam), slot, max(s.begin, step-1)))
		}
		if c := &j.chain; c.tokens != nil {
			for i, t := range c.alive() {
				moved = better(moved, t.plus(rest+hurryCost*float32(len(c.kinds)-1-c.lo-i)))
			}
		}
		*j = idleJunction
	}
	s.lo, s.hi = floor, max(s.hi, floor)
	if j := s.at(floor); moved.cost < j.pause.cost {
		j.pause = s.record(moved, nothing, step)
	}
	s.lowest = unreachable
	s.eachToken(func(t *token) { s.lowest = min(s.lowest, t.cost) })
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
		for i := range j.chain.tokens {
			visit(&j.chain.tokens[i])
		}
	}
}

// compact forgets the events that no living path leads back to.
func (s *search) compact() {
	moved := make([]int32, len(s.events))
	moved[0] = 1
	s.eachToken(func(t *token) {
		for e := t.origin; moved[e] == 0; e = s.events[e].previous {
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
	s.eachToken(func(t *token) { t.origin = moved[t.origin] })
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
	for i := last.origin; i > 0; i = s.events[i].previous {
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
