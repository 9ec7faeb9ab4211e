package align

// reading is a stretch with the state of each of its steps, and how well they fit.
type reading struct {
	stretch
	pin    *Pin    // if set, where the clip must begin
	states []int32 // within the slot; nil for extra speech, and if the text does not fit in the time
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
	r := reading{stretch: where}
	if where.slot < 0 || where.end <= where.begin {
		return r
	}
	var c chain
	c.open(s.text, s.text.slots[where.slot], nil)
	type column struct {
		lo, start int
		filler    float32
	}
	columns, trail := make([]column, 0, where.end-where.begin), s.trail[:0]
	entry, lowest := token{origin: -1}, float32(0)
	for step := where.begin; step < where.end; step++ {
		s.load(step)
		r.asFiller += s.filler
		lowest = c.advance(s, entry, lowest+2*unitBeam, 0)
		columns, trail = append(columns, column{c.lo, len(trail), s.filler}), append(trail, c.alive()...)
		for i := range c.alive() {
			c.alive()[i].origin = int32(c.lo + i)
		}
		entry = noPath
	}
	s.trail = trail
	last := c.exit()
	if last.cost > unreachable/2 {
		return r
	}
	r.total, r.states = last.cost, make([]int32, len(columns))
	cell := func(i int, state int32) token {
		if i < 0 {
			return token{}
		}
		return trail[columns[i].start+int(state)-columns[i].lo]
	}
	for i, state := len(columns)-1, last.origin; i >= 0; i-- {
		here := cell(i, state)
		cost := here.cost - cell(i-1, here.origin).cost
		if c.kinds[state] == plain && s.tape.steps[where.begin+i].pause == 0 {
			r.cost, r.firm = r.cost+cost, r.firm+1
		}
		if i < edgeSteps {
			r.head += (columns[i].filler - cost) / edgeSteps
		}
		if i >= len(columns)-edgeSteps {
			r.tail += (columns[i].filler - cost) / edgeSteps
		}
		r.states[i], state = state, here.origin
	}
	return r
}

// read searches a segment and follows each stretch that it finds.
func (s *scorer) read(seg segment, within corridor) []reading {
	s = s.fork(seg.end - seg.begin)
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
