package check

import (
	"context"
	"fmt"

	"dtbkit/audio"
	"dtbkit/check/internal/listen"
	"dtbkit/shelf"
)

// Pickup is a place that the narrator should read again. It has the fields of a departure in a build's
// report, and its Sentence, Heading and Page. Its Kind is "unread" for a sentence that nobody read.
type Pickup = listen.Pickup

// Proof hears a finished book against its full text, and returns in the book's order where the narrator seems to have
// left it. It shortens a proof-listener's work, and does not certify a reading. progress may be nil.
func Proof(ctx context.Context, b *shelf.Book, progress func(stage string, done float64)) ([]Pickup, error) {
	timeline, err := b.Timeline()
	if err != nil {
		return nil, fmt.Errorf("%w; dtb check lists all that is wrong with the book", err)
	}
	return listen.Proof(ctx, timeline, listen.Options{Decoder: audio.Auto, Progress: progress})
}
