package align

import "slices"

// reading is a stretch with the state of each of its steps, and how well they fit.
type reading struct {
	stretch
	pin      *Pin    // if set, where the clip must begin
	states   []int32 // within the slot; nil for extra speech, and if the text does not fit in the time
	costs    []byte  // of each step, beyond that of speech with no text; see costOf
	leeway   bool    // it was read with leeway
	stale    bool    // a fix has touched it
	rivalled bool    // other speech may be the right one, such as a later take
	// sound counts the steps of sound, and said is the share of the text that is not left out.
	sound int
	added int // of those, the ones between words
	said  float32
	// worst is the most that any stretch loses against speech with no text.
	worst float32
	// cost is that of the steps of sound in letters of known sound, and firm is their number.
	cost float32
	firm int
	// total is the cost of the whole path, and asFiller what the same steps would cost as speech with no text.
	total, asFiller float32
	// head and tail are what a step gains on speech with no text in the reading's first and last moments.
	head, tail float32
}

// edgeSteps is the length of a reading's head and tail.
const edgeSteps = 40

// fit returns the mean cost of a frame in letters of known sound.
func (r *reading) fit() float32 { return r.cost / float32(max(1, r.firm)) }

// follow finds the best way through one slot's states that fills its stretch exactly.
func (s *scorer) follow(where stretch) reading {
	r := reading{stretch: where, leeway: s.leeway}
	if where.slot < 0 || where.end <= where.begin {
		return r
	}
	var c chain
	c.open(s, where.slot, nil)
	type column struct {
		lo, start int
		filler    float32
	}
	spare := trailPool.take()
	defer trailPool.Put(spare)
	columns, trail := make([]column, 0, where.end-where.begin), *spare
	entry, lowest := token{Origin: -1}, float32(0)
	for step := where.begin; step < where.end; step++ {
		s.load(step)
		r.asFiller += s.filler
		lowest = c.advance(s, entry, lowest+followBeam, 0)
		columns, trail = append(columns, column{c.lo, len(trail), s.filler}), append(trail, c.alive()...)
		for i := range c.alive() {
			c.alive()[i].Origin = int32(c.lo + i)
		}
		entry = noPath
	}
	*spare = trail
	last := c.exit()
	if last.Cost > unreachable/2 {
		return r
	}
	r.total, r.states, r.costs = last.Cost, make([]int32, len(columns)), make([]byte, len(columns))
	omitted, after, loss, through := 0, len(c.kinds), float32(0), last.Cost
	cell := func(i int, state int32) token {
		if i < 0 {
			return token{}
		}
		return trail[columns[i].start+int(state)-columns[i].lo]
	}
	for i, state := len(columns)-1, last.Origin; i >= 0; i-- {
		here := cell(i, state)
		before := cell(i-1, here.Origin).Cost
		cost := through - before
		if r.costs[i], through = costByte(cost-columns[i].filler), before; after-int(state) > longestStride {
			omitted += after - int(state)
		}
		after, loss = int(state), max(0, loss+cost-columns[i].filler)
		if r.worst = max(r.worst, loss); (c.kinds[state] == plain || c.kinds[state] == guessed) && s.tape.steps[where.begin+i].pause == 0 {
			r.cost, r.firm = r.cost+cost, r.firm+1
		}
		if isGap(c.kinds[state]) && s.tape.steps[where.begin+i].pause == 0 {
			r.added++
		}
		if i < edgeSteps {
			r.head += (columns[i].filler - cost) / edgeSteps
		}
		if i >= len(columns)-edgeSteps {
			r.tail += (columns[i].filler - cost) / edgeSteps
		}
		r.states[i], state = state, here.Origin
	}
	if after > longestStride {
		omitted += after
	}
	r.sound, r.said = s.tape.soundIn(where.begin, where.end), 1-float32(omitted)/float32(len(c.kinds))
	return r
}

// longestStride is the most states that a step moves on without leaving words out.
const longestStride = 2

// refollow follows a reading again, as after a change to the script.
func (s *scorer) refollow(r reading) reading {
	s = s.fork(1)
	s.leeway = r.leeway
	again := s.follow(r.stretch)
	again.pin, again.rivalled = r.pin, r.rivalled
	return again
}

// gain is by how much the text explains the sound better than speech with no text does, in nats.
func (r *reading) gain() float32 {
	if r.states == nil {
		return 0
	}
	return r.asFiller - r.total
}

// read searches a segment and follows each stretch that it finds.
func (s *scorer) read(seg segment, within corridor) []reading {
	const longestMemory = 1 << 15 // steps
	recent, length := recentPool.take(), max(1, min(seg.end-seg.begin, longestMemory))
	defer recentPool.Put(recent)
	*recent = slices.Grow(*recent, length)[:length]
	for i := range *recent {
		(*recent)[i].next = 0
	}
	s = s.fork(1)
	s.recent = *recent
	path := runSearch(s, seg, within)
	readings := make([]reading, len(path))
	for i, where := range path {
		readings[i] = s.follow(where)
	}
	if len(readings) > 0 {
		readings[0].pin = seg.pin
	}
	return readings
}

// A step's cost is kept in a byte, in quarters of a nat from -16.
func costByte(cost float32) byte { return byte(max(0, min(255, 4*cost+64.5))) }
func costOf(b byte) float32      { return float32(b)/4 - 16 }
