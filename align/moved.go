package align

import (
	"cmp"
	"context"
	"math"
	"slices"

	"dtbkit/internal/kernel"
	"dtbkit/internal/parallel"
)

const (
	// fewSlots can all be tried on any speech. Among more, windows of the speech point out which to try.
	fewSlots = 8
	// longestTrial is the most speech, in steps, that is tried at once.
	longestTrial = 120 * framesPerSecond
	// locateBudget bounds the work of pointing, in windows times letters: about ten seconds.
	locateBudget = 4e8
)

// bar is what a passage must reach to be believed away from any place where it was expected.
type bar struct {
	// It must gain so many nats, and perChance more for each factor of e in the number of places that were tried.
	// Lower, and short unread lines take a scrap of any announcement.
	gain, perChance, quality float32
	// mayBeShort admits a few words amid other speech, though they could be part of anything.
	mayBeShort bool
}

// A pick-up is there to be some sentence, and was recorded on another day.
var movedBar, pickupBar = bar{40, 8, 0.38, false}, bar{10, 5, 0.25, true}

// passage is a run of readings that follow each other on the tape and in the text.
type passage struct {
	readings []reading
	gain     float32
	amid     bool // other speech lies in the same stretch
}

// placeMoved looks for the text that has no sound, or fits badly, in all the speech that has no text, or fits badly.
// If fresh is given, it looks only where the speech or the text is fresh.
func (a *aligner) placeMoved(ctx context.Context, readings []reading, fresh *freshness) ([]reading, error) {
	const rounds = 6 // each finds, in one stretch of speech, only passages in the text's order
	tried := map[span]bool{}
	for round := 0; round < rounds && !a.job.KeepOrder; round++ {
		open := func(r *reading) bool {
			return r.pin == nil && (r.slot == extraSpeech || r.slot >= 0 && a.quality(r) < fairQuality)
		}
		taken := a.text.unitsRead(slices.DeleteFunc(slices.Clone(readings), func(r reading) bool { return open(&r) }))
		var trials []span
		for _, run := range runsOf(len(readings), func(i int) bool { return open(&readings[i]) }) {
			trials = append(trials, a.tape.divide(a.tape.stepsAround(readings, run), longestTrial)...)
		}
		// Fresh speech may be any text, and any speech may be fresh text.
		trials = untried(trials, tried)
		for unit := range taken {
			taken[unit] = taken[unit] || a.text.units[unit].Role == Marker
		}
		stale := slices.DeleteFunc(slices.Clone(trials), fresh.touches)
		trials = slices.DeleteFunc(trials, func(steps span) bool { return !fresh.touches(steps) })
		passages, err := a.findPassages(ctx, trials, a.text.printed(func(unit int) bool { return !taken[unit] }), movedBar)
		if err == nil && fresh != nil {
			var more []passage
			more, err = a.findPassages(ctx, stale, a.text.printed(func(unit int) bool { return !taken[unit] && fresh.units[unit] }), movedBar)
			passages = append(passages, more...)
		}
		if err != nil {
			return nil, err
		}
		passages = a.dropLookalikes(readings, passages, taken)
		before := len(passages)
		if readings, passages = a.takeBest(readings, passages); len(passages) == before {
			break
		}
	}
	return readings, nil
}

// dropLookalikes leaves out a single unit found amid other speech when about as much speech lies unexplained at its own
// place. It is then likelier to be said there in other words, and to resemble something here.
func (a *aligner) dropLookalikes(readings []reading, passages []passage, taken []bool) []passage {
	atHome, homes := map[int]int{}, map[int][]stretch{}
	for i, r := range readings {
		if r.slot == extraSpeech || r.slot >= 0 && !taken[a.text.slots[r.slot].unit] {
			for _, slot := range a.slotsBeside(readings, span{i, i + 1}, taken, fewUnread) {
				atHome[slot], homes[slot] = atHome[slot]+r.end-r.begin, append(homes[slot], r.stretch)
			}
		}
	}
	return slices.DeleteFunc(passages, func(p passage) bool {
		r := p.readings[0]
		isHome := slices.ContainsFunc(homes[r.slot], func(home stretch) bool { return home.begin < r.end && r.begin < home.end })
		return p.amid && !isHome && len(p.readings) == 1 && 2*atHome[r.slot] > r.sound && atHome[r.slot] < 4*r.sound
	})
}

// untried drops the trials that have been made, and notes the others.
func untried(trials []span, tried map[span]bool) []span {
	return slices.DeleteFunc(trials, func(steps span) bool {
		was := tried[steps]
		tried[steps] = true
		return was
	})
}

// findPassages returns the passages among some slots that are beyond chance in each of the trials.
func (a *aligner) findPassages(ctx context.Context, trials []span, slots []int, least bar) ([]passage, error) {
	if len(slots) == 0 || len(trials) == 0 {
		return nil, nil
	}
	candidates, err := a.pointOut(ctx, trials, slots)
	if err != nil {
		return nil, err
	}
	found, err := parallel.Map(ctx, len(trials), func(i int) (passages []passage) {
		if len(candidates[i]) == 0 {
			return nil
		}
		s := a.fork(1)
		s.unordered = true
		readings := s.reread(trials[i], candidates[i], false, nil)
		chance := least.perChance * float32(math.Log(float64(len(slots))*float64(1+(trials[i].end-trials[i].begin)/framesPerSecond)))
		for first, end := 0, 1; first < len(readings); first, end = end, end+1 {
			for end < len(readings) && a.text.follows(readings[end-1].slot, readings[end].slot) {
				end++
			}
			// Text that was forced on the speech next to a true passage must not pass on its credit.
			run := readings[first:end]
			isForced := func(r *reading) bool {
				return a.quality(r) < poorQuality || r.worst > roughStretch+r.gain()/20 && (len(readings) > len(run) || r.sound < 4*framesPerSecond)
			}
			for len(run) > 0 && isForced(&run[0]) {
				run = run[1:]
			}
			for len(run) > 0 && isForced(&run[len(run)-1]) {
				run = run[:len(run)-1]
			}
			p, sound, firm, voiced := passage{readings: run}, 0, 0, 0
			for _, r := range run {
				p.gain, sound, firm, voiced = p.gain+r.gain(), sound+r.sound, firm+r.firm, voiced+a.tape.voicedIn(span{r.begin, r.end})
			}
			// Speech that is this passage and nothing else is far less likely to be chance.
			p.amid = 5*voiced <= 4*a.tape.voicedIn(trials[i])
			const wellRead = 0.85 // of par; it makes up for being short
			isPlain := p.gain > 3*(least.gain+chance) && p.gain > wellRead*a.parAt(trials[i].begin)*float32(sound)
			proven := isPlain || p.gain > least.gain+chance && (least.mayBeShort || sound > 3*framesPerSecond) ||
				p.gain > least.gain+chance/3 && !p.amid
			if proven && p.gain > (least.quality+chanceQuality(sound))*a.parAt(trials[i].begin)*float32(sound) && 3*firm > sound {
				passages = append(passages, p)
			}
		}
		return passages
	})
	return slices.Concat(found...), err
}

// chanceQuality is how much more quality the wrong text may reach in so few steps than in many.
func chanceQuality(steps int) float32 { return 0.28 * 150 / float32(150+steps) }

// pointOut returns, for each trial, those of the slots that its speech may be reading.
func (a *aligner) pointOut(ctx context.Context, trials []span, slots []int) ([][]int, error) {
	candidates := make([][]int, len(trials))
	if len(slots) <= fewSlots {
		for i := range candidates {
			candidates[i] = slots
		}
		return candidates, nil
	}
	pool := a.fork(1)
	if pool.text = a.text.subset(slots); len(pool.text.letters) == 0 {
		return candidates, nil
	}
	var windows []*window
	for i, steps := range trials {
		for _, phrase := range a.tape.divide(steps, windowSteps/2) {
			if a.tape.soundIn(phrase.begin, phrase.end) >= shortestPhrase {
				windows = append(windows, &window{begin: phrase.begin, end: phrase.end, place: i, lenient: steps.end-steps.begin < 2*windowSteps})
			}
		}
	}
	stride := 1 + int(float64(len(windows))*float64(len(pool.text.letters))/locateBudget)
	for i := range (len(windows) + stride - 1) / stride {
		windows[i] = windows[i*stride]
	}
	windows = windows[:(len(windows)+stride-1)/stride]
	groups := slices.Collect(slices.Chunk(windows, kernel.Lanes))
	err := parallel.Each(ctx, len(groups), func(g int) error {
		locate(pool, groups[g], 0, len(pool.text.letters))
		return nil
	})
	const mostMatches = 3
	for _, w := range windows {
		for _, m := range w.matches[:min(mostMatches, len(w.matches))] {
			reach := windowLetters / 2 * stride
			first, last := pool.text.slotAt(m.letter-reach), pool.text.slotAt(min(len(pool.text.letters)-1, m.letter+reach/2))
			candidates[w.place] = append(candidates[w.place], slots[first:last+1]...)
		}
	}
	for i := range candidates {
		slices.Sort(candidates[i])
		candidates[i] = slices.Compact(candidates[i])
	}
	return candidates, err
}

// shortestPhrase is the least sound, in steps, that is looked for in the text.
const shortestPhrase = 25

// takeBest puts in the passages, best first, that gain more than the readings that they displace. It returns those left.
func (a *aligner) takeBest(readings []reading, passages []passage) (placed []reading, left []passage) {
	slices.SortStableFunc(passages, func(x, y passage) int { return cmp.Compare(y.gain, x.gain) })
	where, settled := map[int]*reading{}, map[int]bool{}
	for i := range readings {
		if r := &readings[i]; r.slot >= 0 {
			where[a.text.slots[r.slot].unit] = r
		}
	}
	// rivalWeight favours text that is read in its place.
	const rivalWeight = 1.5
	var taken []reading
	for _, p := range passages {
		displaced := map[*reading]bool{}
		first, end := overlapping(readings, span{p.readings[0].begin, p.readings[len(p.readings)-1].end})
		for i := first; i < end; i++ {
			displaced[&readings[i]] = true
		}
		rival, isNew := float32(0), false
		for _, r := range p.readings {
			old := where[a.text.slots[r.slot].unit]
			if isNew = isNew || old == nil || old.end <= r.begin || r.end <= old.begin; old != nil {
				displaced[old] = true
			}
			if settled[r.slot] {
				rival = unreachable / 2
			}
		}
		for r := range displaced {
			rival += float32(math.Round(float64(max(0, r.gain())))) // whole numbers add up alike in any order
		}
		if !isNew || p.gain < rivalWeight*rival+movedBar.gain {
			left = append(left, p)
			continue
		}
		for r := range displaced {
			*r = r.asExtra()
		}
		for _, r := range p.readings {
			settled[r.slot] = true
		}
		taken = append(taken, p.readings...)
	}
	return a.tape.overlay(readings, taken), left
}

// overlapping returns the readings that have any of some steps.
func overlapping(readings []reading, steps span) (first, end int) {
	first, _ = slices.BinarySearchFunc(readings, steps.begin+1, func(r reading, step int) int { return cmp.Compare(r.end, step) })
	end, _ = slices.BinarySearchFunc(readings, steps.end, func(r reading, step int) int { return cmp.Compare(r.begin, step) })
	return first, max(first, end)
}

// overlay lays readings over extra speech. What is left of that stays extra, unless it is only a breath.
func (t *tape) overlay(readings, over []reading) []reading {
	byBegin := func(x, y reading) int { return cmp.Compare(x.begin, y.begin) }
	slices.SortFunc(over, byBegin)
	all := slices.Clone(over)
	for _, r := range readings {
		first, end := overlapping(over, span{r.begin, r.end})
		if first == end {
			all = append(all, r)
			continue
		}
		from := r.begin
		for _, next := range append(over[first:end:end], reading{stretch: stretch{begin: r.end}}) {
			if rest := t.trim(span{from, next.begin}); t.voicedIn(rest) >= shortestWord {
				all = append(all, reading{stretch: stretch{extraSpeech, rest.begin, rest.end}})
			}
			from = next.end
		}
	}
	slices.SortFunc(all, byBegin)
	return patched(all, nil)
}

// trim drops the pauses at both ends of some steps.
func (t *tape) trim(steps span) span {
	for steps.begin < steps.end && isPause(t.steps[steps.begin]) {
		steps.begin++
	}
	for steps.begin < steps.end && isPause(t.steps[steps.end-1]) {
		steps.end--
	}
	return steps
}

// divide splits steps at their longest pauses until no part is longer than most. Neighbours share the pause between them.
func (t *tape) divide(steps span, most int) []span {
	length := steps.end - steps.begin
	if length <= most {
		return []span{steps}
	}
	at := steps.begin + length/2
	for step := steps.begin + length/8; step < steps.end-length/8; step++ {
		if t.steps[step].pause > t.steps[at].pause {
			at = step
		}
	}
	end := at
	if isPause(t.steps[at]) {
		end++
	}
	return append(t.divide(span{steps.begin, end}, most), t.divide(span{at, steps.end}, most)...)
}

// movedPassages returns what lies outside the longest reading, in time, that keeps to the text's order.
func (a *aligner) movedPassages(readings []reading) (moved []Passage) {
	type run struct {
		Passage
		firstSlot, lastSlot, steps, previous int
	}
	var runs []run
	for _, r := range readings {
		if r.slot < 0 || a.isPickup(&r) {
			continue
		}
		unit, last := a.text.slots[r.slot].unit, len(runs)-1
		if last < 0 || !a.text.follows(runs[last].lastSlot, r.slot) {
			runs, last = append(runs, run{Passage: Passage{First: unit}, firstSlot: r.slot, previous: -1}), last+1
		}
		runs[last].Last, runs[last].lastSlot, runs[last].steps = unit, r.slot, runs[last].steps+r.end-r.begin+1
	}
	best := -1
	for i := range runs {
		own := runs[i].steps
		for k := range i {
			if runs[k].lastSlot < runs[i].firstSlot && runs[k].steps+own > runs[i].steps {
				runs[i].steps, runs[i].previous = runs[k].steps+own, k
			}
		}
		if best < 0 || runs[i].steps > runs[best].steps {
			best = i
		}
	}
	for i := len(runs) - 1; i >= 0; i-- {
		if i == best {
			best = runs[i].previous
		} else {
			moved = append(moved, runs[i].Passage)
		}
	}
	slices.Reverse(moved)
	return moved
}

// freshness is the speech that has newly lost its text, and the units that have lost their sound. Nil stands for all.
type freshness struct {
	steps []span
	units []bool
}

func (a *aligner) freedBy(before, after []reading) *freshness {
	fresh, was := &freshness{units: a.text.unitsRead(before)}, map[stretch]bool{}
	for _, r := range before {
		was[r.stretch] = !r.stale
	}
	for _, r := range after {
		if r.slot >= 0 {
			fresh.units[a.text.slots[r.slot].unit] = false
		} else if r.slot == extraSpeech && !was[r.stretch] {
			fresh.steps = append(fresh.steps, span{r.begin, r.end})
		}
	}
	return fresh
}

func (f *freshness) touches(steps span) bool {
	return f == nil || slices.ContainsFunc(f.steps, func(s span) bool { return s.begin < steps.end-1 && steps.begin < s.end-1 })
}
