package align

// moment is what all slots share in one step of a search.
type moment struct {
	step    int
	ceiling int     // no path goes past the junction before this slot
	leader  int     // the slot that had the lowest cost
	onset   float32 // the cost of starting to speak now
	offset  float32 // that lowest cost, by which all costs fall in this step
	limit   float32 // the highest cost that lives
}

// longUnit, in states, is about six words.
const longUnit = 50

// consume takes every path one step on.
func (s *search) consume(step, ceiling int) {
	s.load(step)
	m := &moment{step, ceiling, s.leader, s.tape.onsetCost(step), s.lowest, s.lowest + bookBeam}
	lo, hi, reach := -1, s.lo, s.hi
	arriving, skipping := noPath, noPath // at the next junction: from the slot before it, and over unread ones
	s.lowest = unreachable
	for slot := s.lo; slot <= s.endSlot && (slot <= reach || min(arriving.Cost, skipping.Cost) <= m.limit && slot <= ceiling); slot++ {
		j := s.at(slot)
		held := s.pin != nil && slot == s.firstSlot // nothing but its own text may follow a pin
		fresh := better(arriving, j.bypassed)
		waiting := better(better(j.pause, skipping), fresh)
		// Without a pause, only a unit next to the one just read may start. Trying all would triple the work.
		mayStart := m.onset < runOnCost || fresh.Cost <= waiting.Cost || waiting.Cost < m.offset+runOnCost
		// A long unit cannot fit by chance, so it may also run on from extra speech, or from a long breath that was taken for that.
		leads := j.filler.Cost <= m.offset || s.unordered && j.filler.Cost < m.offset+unitBeam/2
		mayStart = mayStart || leads && slot < s.endSlot && s.text.slots[slot].end-s.text.slots[slot].first >= longUnit
		if ended := j.filler.Plus(m.onset); ended.Cost < waiting.Cost && ended.Cost <= m.limit {
			waiting = s.record(ended, afterExtra, step)
		}
		idle := min(waiting.Cost, j.filler.Cost)
		lowest := s.wait(j, m, waiting, held)

		arriving, j.bypassed = noPath, noPath
		if slot < s.endSlot {
			entry := noPath
			if (slot < ceiling && mayStart || held) && !s.isPause {
				entry = waiting.Plus(s.entryCost(slot, m.onset))
			}
			if arriving = s.read(j, m, slot, entry, idle); arriving.Cost <= m.limit {
				reach = max(reach, slot+1)
			}
			lowest = min(lowest, j.takes[0].lowest, j.takes[1].lowest)
			if !held {
				arriving, skipping = s.pass(m, slot, waiting, arriving, skipping)
				if bypass := s.text.slots[slot].bypass; bypass > 0 && bypass <= s.endSlot && waiting.Cost <= m.limit {
					s.at(bypass).bypassed, reach = waiting, max(reach, bypass)
				}
			}
		}
		if lowest < s.lowest {
			s.lowest, s.leader = lowest, slot
		}
		if lowest < unreachable/2 {
			if hi = slot; lo < 0 {
				lo = slot
			}
		}
	}
	s.lo, s.hi = max(lo, s.lo), hi
}

// wait spends the step between units, in a pause or in speech with no text, and returns the lower cost.
func (s *search) wait(j *junction, m *moment, waiting token, held bool) float32 {
	if started := waiting.Plus(fillerCost + s.reluctance + 2*m.onset); started.Cost < j.filler.Cost && !s.isPause && !held {
		if started = s.swapping(started, afterSkip); started.Cost < j.filler.Cost && started.Cost <= m.limit {
			j.filler = s.record(started, extraSpeech, m.step)
		}
	}
	if j.filler.Cost > m.limit {
		j.filler = noPath
	}
	if s.isPause && j.filler.Cost < waiting.Cost {
		waiting = s.record(j.filler, afterExtra, m.step)
	}
	if waiting.Cost > m.limit {
		waiting = noPath
	}
	j.pause, j.filler = waiting.Plus(s.pause-m.offset), j.filler.Plus(s.filler-m.offset)
	return min(j.pause.Cost, j.filler.Cost)
}

// read spends the step in a slot's text, and returns the best path that had finished it before.
// idle is the cost of not having started it.
func (s *search) read(j *junction, m *moment, slot int, entry token, idle float32) token {
	finished := noPath
	for i := range j.takes {
		t := &j.takes[i]
		if t.tokens == nil && (entry.Cost > m.limit || i > 0 && m.onset >= runOnCost) {
			continue
		}
		if t.tokens == nil || s.isPause || m.onset < runOnCost {
			t.pace = min(t.lowest, idle)
		}
		limit := min(m.limit, min(idle, t.lowest)+unitBeam)
		if slot > m.leader+1 || i > 0 {
			limit = min(limit, max(m.offset+unitBeam, t.pace+paceBeam))
		}
		admitted := noPath
		if entry.Cost <= limit {
			admitted, entry = entry, noPath
		}
		if exit := s.advance(t, m, slot, admitted, limit); exit.Cost <= limit {
			finished = better(finished, exit)
		}
	}
	if j.takes[1].lowest < j.takes[0].lowest {
		j.takes[0], j.takes[1] = j.takes[1], j.takes[0]
	}
	if finished.Cost <= m.limit {
		return s.record(finished, nothing, m.step)
	}
	return noPath
}

// advance moves one take on, and returns its exit from before the step.
func (s *search) advance(t *take, m *moment, slot int, entry token, limit float32) token {
	if t.tokens == nil {
		if entry.Cost > limit {
			return noPath
		}
		var spare []token
		if last := len(s.spare) - 1; last >= 0 {
			spare, s.spare = s.spare[last], s.spare[:last]
		}
		t.open(s.scorer, slot, spare)
	}
	exit := t.exit()
	if entry.Cost <= limit && entry.Cost < t.tokens[chainPad].Cost+stayCost {
		entry = s.record(entry, slot, m.step)
	} else {
		entry = noPath
	}
	t.lowest = t.advance(s.scorer, entry, limit, m.offset)
	if t.pace = min(t.lowest, t.pace+s.filler-leastGain-m.offset); t.lo == t.hi {
		s.spare, t.tokens = append(s.spare, t.tokens), nil
	}
	return exit
}

// pass carries paths over a slot that nobody reads. A run of them starts only in a pause.
func (s *search) pass(m *moment, slot int, waiting, arriving, skipping token) (token, token) {
	if s.text.slots[slot].role.isOptional() {
		arriving = better(arriving, waiting)
	}
	if !s.isPause {
		if slot == m.leader+1 { // one unit may drop out in the midst of speech, as a parenthesis does
			arriving = better(arriving, s.swapping(waiting, afterExtra).Plus(skipCost+m.onset))
		}
		return arriving, noPath
	}
	if started := s.swapping(waiting, afterExtra).Plus(skipCost); started.Cost < skipping.Cost {
		skipping = s.record(started, afterSkip, m.step)
	}
	return arriving, skipping
}

// swapping charges a path that goes from extra speech to unread text, or the reverse.
func (s *search) swapping(t token, from int32) token {
	if s.events[t.Origin].what == from {
		return t.Plus(swapCost)
	}
	return t
}

// entryCost returns the cost of starting to read a slot, given that of starting to speak.
func (s *search) entryCost(slot int, onset float32) float32 {
	switch role := s.text.slots[slot].role; {
	case role == Continuation:
		return onset / 4
	case role.isOptional():
		return onset + markerCost
	}
	return onset
}
