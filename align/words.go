package align

import (
	"context"
	"fmt"
	"time"
)

// Words times the words of one text that is known to be read from begin to end of a sound. offsets
// are the words' places in the text, in bytes and rising. It returns when each starts, counted from
// the start of the sound; the first starts at begin.
//
// It has only the starter model to go by, so it is less exact than [Align] on a whole book.
func Words(ctx context.Context, sound *Sound, begin, end time.Duration, text string, offsets []int) ([]time.Duration, error) {
	end = min(end, sound.duration)
	if begin < 0 || begin >= end || len(offsets) == 0 {
		return nil, fmt.Errorf("no words lie from %v to %v of a sound of %v", begin, end, sound.duration)
	}
	job := Job{Units: []Unit{{Text: text, Words: offsets}}, Sounds: []*Sound{sound}, Cuts: []Clip{{0, end, sound.duration + frameTime}}}
	if begin > 0 {
		job.Cuts = append(job.Cuts, Clip{0, 0, begin})
	}
	a, err := newAligner(ctx, job, embeddedStarter())
	if err != nil {
		return nil, err
	}
	if err := a.learn(ctx, a.starter, nil); err != nil {
		return nil, err
	}
	for _, r := range a.read(segment{end: len(a.tape.steps), endSlot: 1}, a.corridor()) {
		if r.slot == 0 && r.states != nil {
			return a.wordCuts(&r, begin, end)[:len(offsets)], nil
		}
	}
	return nil, fmt.Errorf("%w: the text is not heard from %v to %v", ErrMismatch, begin, end)
}
