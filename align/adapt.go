package align

import (
	"cmp"
	"context"
	"slices"

	"dtbkit/internal/parallel"
)

var (
	// rounds is how often the model is learnt anew from the book. Later rounds change little.
	rounds = int(tune("rounds", 3))
	// keptShare is the best-fitting part of the sound that a round learns from.
	keptShare = tune("kept", 1.1)
	// starterTypical is the cost of a frame of fitting text under the starter model, on a voice it has not heard.
	starterTypical = tune("typ0", 2.6)
)

const (
	// A lesson is a loose segment that the model learns from. A longer book is sampled.
	lessonSteps = 90 * framesPerSecond
	maxLessons  = 24
)

// lessons returns the segments to learn from: the whole tape, or samples of it around anchors.
func lessons(t *tape, anchors []anchor) (segments []segment) {
	count := (len(t.steps) + lessonSteps - 1) / lessonSteps
	if count <= maxLessons || len(anchors) == 0 {
		for i := range min(count, maxLessons) {
			segments = append(segments, segment{begin: i * len(t.steps) / count, end: (i + 1) * len(t.steps) / count, loose: true})
		}
		return segments
	}
	end := 0
	for i := range maxLessons {
		begin := max(end, anchors[(2*i+1)*len(anchors)/(2*maxLessons)].step-lessonSteps/2)
		if end = min(len(t.steps), begin+lessonSteps); begin < end {
			segments = append(segments, segment{begin: begin, end: end, loose: true})
		}
	}
	return segments
}

func readAll(ctx context.Context, s *scorer, segments []segment, within corridor) ([]reading, error) {
	parts, err := parallel.Map(ctx, len(segments), func(i int) []reading { return s.read(segments[i], within) })
	return slices.Concat(parts...), err
}

// bestFitting returns the readings that fit best, up to a share of their sound, and the fit of the median frame.
func bestFitting(readings []reading, share float32) (best []*reading, median float32) {
	total := 0
	for i := range readings {
		if r := &readings[i]; r.firm > 0 {
			best, total = append(best, r), total+r.firm
		}
	}
	slices.SortStableFunc(best, func(a, b *reading) int { return cmp.Compare(a.fit(), b.fit()) })
	seen := 0
	for i, r := range best {
		if seen <= total/2 {
			median = r.fit()
		}
		if float32(seen) > share*float32(total) {
			return best[:i], median
		}
		seen += r.firm
	}
	return best, median
}

// examplesOf returns the steps of sound to learn from: those of the readings that fit best or
// have too few known letters to tell, and the breaths between readings.
func examplesOf(t *tape, text *script, readings []reading) (examples []example) {
	const tooFew, longestBreak = 10, 40 // steps
	best, _ := bestFitting(readings, keptShare)
	for i := range readings {
		if r := &readings[i]; r.firm < tooFew && r.states != nil && !slices.Contains(best, r) {
			best = append(best, r)
		}
	}
	add := func(step int, row int32) {
		if t.steps[step].pause == 0 {
			examples = append(examples, example{int32(step), row})
		}
	}
	for _, r := range best {
		for i, state := range r.states {
			at := text.slots[r.slot].first + int(state)
			if kind := text.kinds[at]; !kind.isGap() {
				add(r.begin+i, text.rows[at])
			} else if kind <= comma {
				add(r.begin+i, -1)
			}
		}
	}
	for i := 1; i < len(readings); i++ {
		for step := readings[i-1].end; step < readings[i].begin && readings[i].begin-readings[i-1].end < longestBreak; step++ {
			add(step, -1)
		}
	}
	return examples
}

func gatherAll(ctx context.Context, t *tape, text *script, examples []example) (*stats, error) {
	const shares = 8 // fixed, as the order of a sum changes its rounding
	parts, err := parallel.Map(ctx, shares, func(i int) *stats {
		return gather(t, text, examples[i*len(examples)/shares:(i+1)*len(examples)/shares])
	})
	if err != nil {
		return nil, err
	}
	for _, part := range parts[1:] {
		parts[0].add(part, 1)
	}
	return parts[0], nil
}

// learn replaces the scorer's model with one made from the readings.
func (s *scorer) learn(ctx context.Context, starter *stats, readings []reading) error {
	examples := examplesOf(s.tape, s.text, readings)
	own, err := gatherAll(ctx, s.tape, s.text, examples)
	if err != nil {
		return err
	}
	if s.model, err = newModel(starter, own); err != nil {
		return err
	}
	s.model.learnContexts(s.tape, s.text, examples)
	return nil
}
