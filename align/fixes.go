package align

import (
	"cmp"
	"context"
	"slices"

	"dtbkit/internal/parallel"
)

// The book is first aligned as if there were no fixes. Each fix then reopens only the readings around it,
// so that nothing far away can change.

// unfixed returns the job without its fixes and pick-ups, and the number that each unit has in that.
func (job Job) unfixed() (bare Job, numbers []int) {
	bare = Job{Sounds: job.Sounds[:len(job.Sounds)-job.Pickups], KeepOrder: job.KeepOrder, Progress: job.Progress, Listening: job.Listening, Memo: job.Memo}
	for i, unit := range job.Units {
		if last := len(bare.Units) - 1; unit.Part && i > 0 {
			bare.Units[last].Text += unit.Text
		} else {
			bare.Units = append(bare.Units, Unit{Text: unit.Text, Role: unit.Role})
		}
		numbers = append(numbers, len(bare.Units)-1)
	}
	for _, aside := range job.Asides {
		same := Aside{First: numbers[aside.First], End: numbers[aside.End-1] + 1}
		for _, after := range aside.After {
			same.After = append(same.After, numbers[after])
		}
		bare.Asides = append(bare.Asides, same)
	}
	return bare, numbers
}

// takeOn changes from the unfixed job to the whole one. Readings that its cuts, parts and unread marks touch become stale.
func (a *aligner) takeOn(ctx context.Context, job Job, numbers []int) error {
	oldText, oldTape, firsts := a.text, a.tape, make([]int, len(a.job.Units)+1)
	job.Units, job.Listening = slices.Clone(job.Units), nil // that stage is over
	for i := range slices.Backward(job.Units) {
		job.Units[i].fold, job.Units[i].diction, firsts[numbers[i]] = a.job.Units[numbers[i]].fold, a.job.Units[numbers[i]].diction, i
	}
	firsts[len(a.job.Units)] = len(job.Units)
	for _, pin := range job.Pins {
		job.Units[pin.Unit].pinned = true
	}
	for i, f := range a.findings {
		if f.First >= 0 {
			a.findings[i].First, a.findings[i].Last = firsts[f.First], firsts[f.Last+1]-1
		}
	}
	order, own := slices.Clone(oldTape.order), len(a.tracks)
	if job.Pickups > 0 {
		// The last recording lends the pick-ups its timbre, and stays as it was.
		tracks, err := job.tracksOf(ctx, append([]*Sound{job.Sounds[own-1].ending()}, job.Sounds[own:]...))
		if err != nil {
			return err
		}
		for _, t := range tracks[1:] {
			order, a.tracks = append(order, len(a.tracks)), append(a.tracks, t)
		}
	}
	if a.job = job; job.Pickups > 0 || len(job.Cuts) > 0 {
		a.tape = newTape(a.tracks, order, job.Cuts)
	}
	if len(job.Units) == len(oldText.units) && !slices.ContainsFunc(job.Units, func(u Unit) bool { return u.Unread || u.pinned && spellUnit(Unit{Text: u.Text}) == nil }) {
		a.text.units = job.Units
	} else {
		a.adopt(newScript(job.Units, job.Asides))
	}
	slots := map[[2]int]int{}
	for slot, at := range slices.Backward(a.text.slots) {
		slots[[2]int{numbers[at.unit], at.copy}] = slot
	}
	for i := range a.readings {
		r := &a.readings[i]
		length, last := r.end-r.begin, oldTape.frameOf(r.end-1)
		r.begin = a.tape.stepAt(oldTape.frameOf(r.begin))
		r.end = max(r.begin, a.tape.stepAt(last+1))
		if r.stale = r.end-r.begin != length; r.slot < 0 {
			continue
		}
		was := oldText.slots[r.slot]
		slot, kept := slots[[2]int{was.unit, was.copy}]
		if r.slot = slot; !kept {
			*r = r.asExtra()
		}
		r.stale = r.stale || !kept || firsts[was.unit+1]-firsts[was.unit] > 1
	}
	return nil
}

// pinned is a pin on the tape.
type pinned struct {
	*Pin
	step, slot int
}

// placePins returns the pins in playing order. A note's pin takes the place at which it was found, or is nearest.
func (a *aligner) placePins() (pins []pinned, err error) {
	for i := range a.job.Pins {
		p := pinned{Pin: &a.job.Pins[i], slot: -1}
		p.step = a.tape.stepAt(frameAt(a.tape.position(p.Sound, p.Begin)))
		if p.step > 0 && isPause(a.tape.steps[p.step-1]) {
			p.step-- // the pause belongs with the pin, and tells the search that speech starts after it
		}
		near, _ := overlapping(a.readings, span{p.step, p.step})
		for near = min(near, len(a.readings)-1); near >= 0 && a.readings[near].slot < 0; {
			near--
		}
		distance := func(slot int) int {
			if near < 0 {
				return slot
			}
			return max(slot-a.readings[near].slot, a.readings[near].slot-slot)
		}
		for slot, at := range a.text.slots {
			if at.unit == p.Unit && (p.slot < 0 || distance(slot) < distance(p.slot)) {
				p.slot = slot
			}
		}
		if p.slot >= 0 {
			pins = append(pins, p)
		}
	}
	compare := func(x, y pinned) int {
		return cmp.Compare(a.tape.position(x.Sound, x.Begin), a.tape.position(y.Sound, y.Begin))
	}
	slices.SortStableFunc(pins, func(x, y pinned) int { return cmp.Or(compare(x, y), cmp.Compare(x.slot, y.slot)) })
	for i := 1; i < len(pins); i++ {
		if compare(pins[i-1], pins[i]) == 0 {
			return nil, &PinError{*pins[i-1].Pin, *pins[i].Pin}
		}
	}
	return pins, nil
}

// obey searches again around the pins and the stale readings.
func (a *aligner) obey(ctx context.Context) error {
	pins, err := a.placePins()
	if err != nil {
		return err
	}
	readings, before := slices.Clone(a.readings), a.readings
	for _, p := range pins {
		// A mark of no length holds the pin's place, even where nothing was read.
		first, _ := overlapping(readings, span{p.step, p.step})
		if first == len(readings) || readings[first].begin >= p.step {
			readings = slices.Insert(readings, first, reading{stretch: stretch{extraSpeech, p.step, p.step}})
		}
		_, end := overlapping(readings, span{p.step, a.endOf(p)})
		for i := first; i < max(first+1, end); i++ {
			readings[i].stale = true
		}
	}
	wasRead := a.text.unitsRead(readings)
	for i, r := range readings {
		if r.slot >= 0 && a.text.unitOf(r.slot).pinned {
			readings[i] = r.asExtra()
			readings[i].stale = true
		}
	}
	runs := a.staleRuns(readings)
	if len(runs) == 0 {
		return nil
	}
	read := a.text.unitsRead(readings)
	patches, err := parallel.Map(ctx, len(runs), func(i int) patch {
		steps := a.tape.stepsAround(readings, runs[i])
		own := slices.DeleteFunc(slices.Clone(pins), func(p pinned) bool {
			return p.step < readings[runs[i].begin].begin || p.step > readings[runs[i].end-1].end
		})
		return patch{runs[i], a.searchBetween(steps, a.slotsBeside(readings, runs[i], read, fixReach), own, read, wasRead)}
	})
	if err != nil {
		return err
	}
	readings = a.readOnce(patched(readings, patches))
	a.readings, err = a.placeMoved(ctx, readings, a.freedBy(before, readings))
	return err
}

// fixReach is how many unread slots beside a fix may be read after all.
const fixReach = 60

// endOf returns the step at which a pinned clip must end, or its first if that is not given.
func (a *aligner) endOf(p pinned) int {
	if p.End == 0 {
		return p.step
	}
	return max(p.step, a.tape.stepAt(frameAt(a.tape.position(p.Sound, p.End))))
}

// staleRuns widens the stale readings over the doubtful ones beside them, up to and with one that is sure.
func (a *aligner) staleRuns(readings []reading) []span {
	const farthest = 20 // readings
	open := make([]bool, len(readings))
	for i, r := range readings {
		for _, direction := range []int{-1, +1} {
			for k := 0; r.stale && k <= farthest; k++ {
				at := i + k*direction
				if at < 0 || at >= len(readings) || k > 0 && readings[at].slot == replaced {
					break
				}
				if open[at] = true; k > 0 && readings[at].slot >= 0 && a.quality(&readings[at]) >= fairQuality {
					break
				}
			}
		}
	}
	return runsOf(len(readings), func(i int) bool { return open[i] })
}

// searchBetween reads some steps in parts that end at the pins.
func (a *aligner) searchBetween(steps span, slots []int, pins []pinned, read, known []bool) (found []reading) {
	const near = 20 // slots; a pin further away in the text says nothing of the order here
	slots = slices.DeleteFunc(slots, func(slot int) bool { return a.text.unitOf(slot).pinned })
	for i := -1; i < len(pins); i++ {
		part, allowed := steps, slices.Clone(slots)
		if i+1 < len(pins) {
			next := pins[i+1]
			part.end, allowed = next.step, slices.DeleteFunc(allowed, func(slot int) bool { return slot > next.slot && slot <= next.slot+near })
			allowed = append(allowed, a.text.unreadBeside(next.slot, -1, read, fixReach, allowed)...)
		}
		var pin *Pin
		if i >= 0 {
			p := pins[i]
			allowed = slices.DeleteFunc(allowed, func(slot int) bool { return slot < p.slot && slot >= p.slot-near })
			followers := a.text.unreadBeside(p.slot, +1, read, fixReach, allowed)
			if part.begin, pin, allowed = p.step, p.Pin, slices.Concat([]int{p.slot}, followers, allowed); p.End > 0 {
				part.begin, pin, allowed = min(part.end, a.endOf(p)), nil, allowed[1:]
				spoken := a.tape.trim(span{p.step, part.begin})
				found = append(found, a.refollow(reading{stretch: stretch{p.slot, spoken.begin, spoken.end}, pin: p.Pin, leeway: true}))
			}
		}
		readings := a.improve(a.reread(part, allowed, false, pin), part, allowed, pin, known)
		if pin != nil && (len(readings) == 0 || readings[0].slot != allowed[0]) {
			readings = slices.DeleteFunc(readings, func(r reading) bool { return r.slot == allowed[0] })
			for k := range readings {
				readings[k].pin = nil
			}
			readings = slices.Insert(readings, 0, reading{stretch: stretch{allowed[0], part.begin, part.begin}, pin: pin})
		}
		found = append(found, readings...)
		slots = slices.DeleteFunc(slots, func(slot int) bool {
			return slices.ContainsFunc(readings, func(r reading) bool { return r.slot == slot })
		})
	}
	return slices.DeleteFunc(found, a.isScrap)
}
