package align

import (
	"context"
	"math"
	"slices"
	"sort"

	"dtbkit/internal/parallel"
)

const (
	// rounds is how often the model is learnt anew from the book. Later rounds change little.
	rounds = 4
	// starterTypical is the cost of a frame of fitting text under the starter model, on a voice it has not heard.
	// Higher, and the first round forces wrong text on extra speech and learns it; lower, and a hard voice gets no start.
	starterTypical = 1.9

	// A lesson is a loose segment that the model learns from. A longer book is sampled.
	lessonSteps = 90 * framesPerSecond
	// fewestLessons is the sample of a book of some hours. A longer one, which may have more narrators, gives one part in lessonShare.
	fewestLessons, lessonShare = 24, 12
)

// lessons returns the segments to learn from: the whole tape, or samples of it around anchors.
// It leaves out those that could be anywhere in a long text, which are slow to search and teach little.
func (a *aligner) lessons(round int) []segment {
	// The early rounds only bring the model near, and need less.
	share := [rounds]float64{0.45, 0.55, 0.7, 1}[round]
	return slices.DeleteFunc(sampleTape(a.tape, a.anchors, share), func(seg segment) bool {
		first, _ := letterBounds(a.anchors, seg.begin, len(a.text.letters))
		_, end := letterBounds(a.anchors, seg.end, len(a.text.letters))
		return end-first > 3*longText && len(a.tape.steps) > lessonSteps*fewestLessons/4
	})
}

func sampleTape(t *tape, anchors []anchor, share float64) (segments []segment) {
	count := (len(t.steps) + lessonSteps - 1) / lessonSteps
	maxLessons := max(fewestLessons, count/lessonShare)
	if count <= maxLessons || len(anchors) == 0 {
		for i := range min(count, maxLessons) {
			segments = append(segments, segment{begin: i * len(t.steps) / count, end: (i + 1) * len(t.steps) / count, loose: true})
		}
		return segments
	}
	// Samples are spread over the sound and not over the anchors, as the narrator who has fewest of those has most to teach.
	const pieces = 1.5 // for each lesson
	end, samples, length := 0, int(pieces*float64(maxLessons)), int(share*lessonSteps/pieces)
	for i := range samples {
		// An even stride could fall in step with the book's own pattern, and miss a narrator every time.
		_, jitter := math.Modf(float64(i+1) * math.Phi)
		step := int((float64(i) + jitter) * float64(len(t.steps)) / float64(samples))
		near := min(len(anchors)-1, sort.Search(len(anchors), func(k int) bool { return anchors[k].step >= step }))
		begin := max(end, anchors[near].step-length/2)
		if end = min(len(t.steps), begin+length); begin < end {
			segments = append(segments, segment{begin: begin, end: end, loose: true})
		}
	}
	return segments
}

func readAll(ctx context.Context, s *scorer, segments []segment, within corridor) ([]reading, error) {
	parts, err := parallel.Map(ctx, len(segments), func(i int) []reading { return s.read(segments[i], within) })
	return slices.Concat(parts...), err
}

// settled drops the short readings beside unread text. Some fit there by
// chance, and a model that learns from them finds them again.
func (a *aligner) settled(readings []reading) (kept []reading) {
	const short = 2 * framesPerSecond
	for i, r := range readings {
		if r.slot >= 0 && a.tape.soundIn(r.begin, r.end) < short && a.look(readings, i, -1).unread+a.look(readings, i, +1).unread > 0 {
			r.states = nil
		}
		kept = append(kept, r)
	}
	return kept
}

// anchored drops the readings in long stretches without an anchor, where the search may have forced the
// wrong text on the sound. If that leaves little, it keeps all: a hard book has to start somewhere.
func (a *aligner) anchored(readings []reading) []reading {
	const reach = 8 * windowSteps
	kept := slices.DeleteFunc(slices.Clone(readings), func(r reading) bool {
		begin, end := a.tape.stepsOf(a.tape.placeAt(r.begin))
		if end-begin < 3*windowSteps {
			begin, end = 0, len(a.tape.steps)
		}
		next := sort.Search(len(a.anchors), func(i int) bool { return a.anchors[i].step > max(begin, r.begin-reach) })
		return next == len(a.anchors) || a.anchors[next].step > min(end, r.end+reach)
	})
	if 8*len(kept) < len(readings) {
		return readings
	}
	return kept
}

// examplesOf returns the steps of sound to learn from: those of the readings, and the breaths between them.
func examplesOf(t *tape, text *script, readings []reading) (examples []example) {
	const longestBreak = 40 // steps
	add := func(step int, row int32) {
		if t.steps[step].pause == 0 {
			examples = append(examples, example{int32(step), row})
		}
	}
	for _, r := range readings {
		for i, state := range r.states {
			at := text.slots[r.slot].first + int(state)
			if kind := text.kinds[at]; !isGap(kind) {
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
	s.adopt(s.text)
	return nil
}
