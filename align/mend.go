package align

import (
	"context"
	"slices"

	"dtbkit/internal/parallel"
)

// The search of a whole book is strict, for speed: it keeps to the text's order, and reads a unit whole or not at all.
// The passes that follow it look again, with more freedom, only at what it left unexplained.

const (
	// Under poorQuality a reading may well be other speech. From fairQuality it is believed where the strict search had none.
	poorQuality, fairQuality = 0.35, 0.5
	// leastNewGain is the least gain, in nats, of a unit that is read only with words left out.
	leastNewGain = 120
	// The most sound, in steps, and the most slots that are mended at once.
	longestMend, widestMend = 180 * framesPerSecond, 60
	// roughStretch is the loss, in nats, over a reading's worst stretch, that suggests a missing or added clause.
	roughStretch float32 = 45
	// mendGain is by how many nats a mended reading must beat the strict one. Lower, and extra speech creeps into sentences.
	mendGain = 25
	// mendDiscount is the share of par that text must gain to beat speech with no text when mending. Higher, and foreign phrases become extra.
	mendDiscount = 0.35
	// fewUnread units in a row may have been lost to a misreading. More were passed over.
	fewUnread = 3
	// leastSaid is the share of a unit's text that must be said for it to count as read.
	leastSaid = 0.4
)

// patch replaces the readings from begin to end.
type patch struct {
	span
	with []reading
}

// patched applies patches that are in order and do not overlap, and joins extra speech that comes to adjoin.
func patched(readings []reading, patches []patch) []reading {
	all, from := make([]reading, 0, len(readings)), 0
	add := func(more []reading) {
		for _, r := range more {
			if last := len(all) - 1; r.slot == extraSpeech && last >= 0 && all[last].slot == extraSpeech {
				all[last].end = r.end
			} else {
				all = append(all, r)
			}
		}
	}
	for _, p := range patches {
		add(readings[from:p.begin])
		add(p.with)
		from = p.end
	}
	add(readings[from:])
	return all
}

// runsOf returns the longest runs of the numbers below count that pass a test.
func runsOf(count int, test func(i int) bool) (runs []span) {
	for i := range count {
		if last := len(runs) - 1; !test(i) {
			continue
		} else if last >= 0 && runs[last].end == i {
			runs[last].end++
		} else {
			runs = append(runs, span{i, i + 1})
		}
	}
	return runs
}

// stepsAround returns the steps of a run of readings, with the pauses on both sides.
func (t *tape) stepsAround(readings []reading, run span) span {
	steps := span{0, len(t.steps)}
	if run.begin > 0 {
		steps.begin = readings[run.begin-1].end
	}
	if run.end < len(readings) {
		steps.end = readings[run.end].begin
	}
	return steps
}

// unitsRead tells which units have a reading.
func (s *script) unitsRead(readings []reading) []bool {
	read := make([]bool, len(s.units))
	for _, r := range readings {
		if r.slot >= 0 {
			read[s.slots[r.slot].unit] = true
		}
	}
	return read
}

// reread searches some steps for some slots, in the order given.
func (s *scorer) reread(steps span, slots []int, leeway bool, pin *Pin) []reading {
	narrow := s.fork(1)
	narrow.text, narrow.leeway = s.text.subset(slots), leeway
	readings := narrow.read(segment{begin: steps.begin, end: steps.end, endSlot: len(slots), pin: pin}, corridor{text: narrow.text})
	for i, r := range readings {
		if r.slot >= 0 {
			readings[i].slot = slots[r.slot]
		}
	}
	return readings
}

// mend searches again around each unit that fits badly or has no sound, now allowing for words left out and put in.
func (a *aligner) mend(ctx context.Context, readings []reading) ([]reading, error) {
	read, troubled := a.text.unitsRead(readings), make([]bool, len(readings)+2)
	passedOver := a.passedOver(readings, read)
	for i := range readings {
		r, bar := &readings[i], roughStretch
		before, after := a.look(readings, i, -1), a.look(readings, i, +1)
		if before.extra+before.unread+after.extra+after.unread > 0 {
			bar /= 2
		}
		// Trouble well inside a unit is no business of its neighbours.
		inside := bar == roughStretch && min(a.edgeFit(r, r.head), a.edgeFit(r, r.tail)) > poorQuality && r.sound > 4*edgeSteps && a.quality(r) > fairQuality
		if troubled[i+1] = r.states == nil || r.worst >= bar && !inside || a.quality(r) < fairQuality && 2*r.firm > r.sound; r.slot < 0 {
			troubled[i+1] = slices.ContainsFunc(a.slotsBeside(readings, span{i, i + 1}, read, 1), func(slot int) bool { return !passedOver[slot] })
		}
	}
	var runs []span
	for _, run := range runsOf(len(readings), func(i int) bool { return slices.Contains(troubled[i:i+3], true) }) {
		for i := run.begin + 1; i < run.end; i++ {
			if readings[i].end-readings[run.begin].begin > longestMend/3 && a.text.follows(readings[i-1].slot, readings[i].slot) {
				runs, run.begin = append(runs, span{run.begin, i}), i
			}
		}
		runs = append(runs, run)
	}
	patches, err := parallel.Map(ctx, len(runs), func(i int) patch {
		steps, slots := a.tape.stepsAround(readings, runs[i]), a.slotsBeside(readings, runs[i], read, 2*fewUnread)
		slots = slices.DeleteFunc(slots, func(slot int) bool { return passedOver[slot] })
		if steps.end-steps.begin > longestMend || len(slots) > widestMend {
			return patch{runs[i], readings[runs[i].begin:runs[i].end]}
		}
		return patch{runs[i], a.improve(readings[runs[i].begin:runs[i].end], steps, slots, nil, read)}
	})
	if err != nil {
		return nil, err
	}
	readings = a.readOnce(patched(readings, patches))
	// Only with leeway does a reading show which words are missing.
	return readings, parallel.Each(ctx, len(readings), func(i int) error {
		if r := readings[i]; r.worst >= roughStretch && !r.leeway {
			r.leeway = true
			readings[i] = a.refollow(r)
		}
		return nil
	})
}

// improve returns a reading of some steps with leeway if that is clearly better than the strict one, and else that.
// The wrong text, too, gains a little on speech with no text, which spares hard sentences in the first search. Here it must not.
func (a *aligner) improve(strict []reading, steps span, slots []int, pin *Pin, known []bool) []reading {
	keen := *a.fork(1)
	keen.discount = mendDiscount * a.parAt((steps.begin+steps.end)/2)
	found, rival := a.readWithLeeway(&keen, steps, slots, pin, known), slices.Clone(strict)
	margin := float32(mendGain)
	for i, r := range rival {
		rival[i].asFiller -= keen.discount * float32(r.firm)
		if r.slot >= 0 && !slices.ContainsFunc(found, func(other reading) bool { return other.slot == r.slot }) {
			margin += swapCost + keen.discount*float32(r.sound)
		}
	}
	for _, r := range found {
		if r.slot >= 0 && !known[a.text.slots[r.slot].unit] && !a.text.mayGoUnread(r.slot) {
			margin -= skipCost
		}
	}
	mended := worthOf(found) > worthOf(rival)+margin
	if !mended {
		found = slices.Clone(strict)
	}
	for i, r := range found {
		if mended || r.worst >= roughStretch {
			r.leeway, r.rivalled = true, slices.ContainsFunc(strict, func(o reading) bool { return o.slot == r.slot && o.rivalled })
			found[i] = a.refollow(r)
		}
	}
	return found
}

// worthOf sums what readings gain, less the cost of starting the extra speech among them.
func worthOf(readings []reading) (worth float32) {
	for _, r := range readings {
		if worth += r.gain(); r.slot == extraSpeech {
			worth -= fillerCost
		}
	}
	return worth
}

// readWithLeeway searches with leeway as far as the result can be believed, since a word or two of any
// text fits somewhere. Units that are known to be read somewhere need less proof.
func (a *aligner) readWithLeeway(s *scorer, steps span, slots []int, pin *Pin, known []bool) []reading {
	for range 4 {
		found := s.reread(steps, slots, true, pin)
		kept := slices.DeleteFunc(slices.Clone(slots), func(slot int) bool {
			return slices.ContainsFunc(found, func(r reading) bool {
				r.asFiller += s.discount * float32(r.sound)
				isNew := r.slot == slot && !known[a.text.slots[slot].unit]
				return r.slot == slot && r.pin == nil && (r.said < leastSaid || isNew && (a.quality(&r) < poorQuality+chanceQuality(r.sound) || r.gain() < leastNewGain && r.said < 1))
			})
		})
		if len(kept) == len(slots) {
			return found
		}
		slots = kept
	}
	return s.reread(steps, slots, false, pin)
}

// slotsBeside returns the slots of a run of readings, in their order, with the unread slots that adjoin them
// or the readings on each side in the text. Of a long unread passage it takes only the near end.
func (a *aligner) slotsBeside(readings []reading, run span, read []bool, reach int) (slots []int) {
	for i := run.begin - 1; i <= run.end; i++ {
		slot := -1
		if i == len(readings) {
			slot = len(a.text.slots)
		} else if i >= 0 {
			if slot = readings[i].slot; slot < 0 {
				continue
			}
		}
		if i >= run.begin {
			slots = append(slots, a.text.unreadBeside(slot, -1, read, reach, slots)...)
		}
		if i >= run.begin && i < run.end {
			slots = append(slots, slot)
		}
		if i < run.end {
			slots = append(slots, a.text.unreadBeside(slot, +1, read, reach, slots)...)
		}
	}
	return slots
}

// readOnce keeps the best reading of a unit that has several, as a note may. The others become speech with no text.
func (a *aligner) readOnce(readings []reading) []reading {
	best := map[int]int{}
	worth := func(r *reading) float32 {
		if r.pin != nil {
			return unreachable
		}
		return r.gain()
	}
	for i := range readings {
		if readings[i].slot < 0 {
			continue
		}
		unit := a.text.slots[readings[i].slot].unit
		if other, twice := best[unit]; !twice {
			best[unit] = i
		} else if worth(&readings[i]) >= worth(&readings[other]) {
			best[unit], readings[other] = i, readings[other].asExtra()
		} else {
			readings[i] = readings[i].asExtra()
		}
	}
	return patched(readings, nil)
}

func (r reading) asExtra() reading { return reading{stretch: stretch{extraSpeech, r.begin, r.end}} }

// unreadBeside returns, in order, up to reach unread slots that adjoin one on a side, less those that are listed.
func (s *script) unreadBeside(from, direction int, read []bool, reach int, listed []int) (found []int) {
	for slot := from + direction; slot >= 0 && slot < len(s.slots) && (slot-from)*direction <= reach; slot += direction {
		if read[s.slots[slot].unit] && s.slots[slot].copy == 0 || s.unitOf(slot).pinned {
			break
		}
		if !read[s.slots[slot].unit] && !slices.Contains(listed, slot) {
			found = append(found, slot)
		}
	}
	slices.Sort(found)
	return found
}

// passedOver tells the unread slots that no misreading explains: there are many in a row, or what is read around them lies apart.
func (a *aligner) passedOver(readings []reading, read []bool) []bool {
	passed, heardAt := make([]bool, len(a.text.slots)), map[int]int{-1: -1, len(a.text.slots): len(readings)}
	for i, r := range readings {
		if r.slot >= 0 {
			heardAt[r.slot] = i
		}
	}
	for _, run := range runsOf(len(passed), func(slot int) bool { _, heard := heardAt[slot]; return !heard }) {
		expected, apart := 0, heardAt[run.end]-heardAt[run.begin-1]
		for slot := run.begin; slot < run.end; slot++ {
			expected += int(one(!read[a.text.slots[slot].unit] && !a.text.mayGoUnread(slot)))
		}
		for slot := run.begin; slot < run.end; slot++ {
			passed[slot] = expected > fewUnread || expected > 1 && (apart < 1 || apart > 2)
		}
	}
	return passed
}
