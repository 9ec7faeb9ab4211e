package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"dtbkit/cmd/dtb/internal/batch"
)

// idle looks into a silence.
func (s *submitter) idle(ctx context.Context, jobs jetstream.Stream, outcomes jetstream.Consumer, received uint64) error {
	// In this order, as an outcome is stored before its job leaves the queue.
	workers, err := jobs.Consumer(ctx, consumerName)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		s.watch(ctx, false)
		return nil
	}
	answers, errOutcomes := outcomes.Info(ctx)
	if err := cmp.Or(err, errOutcomes); err != nil || answers.Delivered.Consumer != received {
		return cmp.Or(err, errAttachAgain)
	}
	// The consumer knows better than the stream, in which a killed server can leave jobs that are done.
	queued := workers.CachedInfo()
	if queued.NumPending == 0 && queued.NumAckPending == 0 && answers.NumPending == 0 {
		// Our jobs were purged. Under their old ids they would be dropped as duplicates.
		lost := s.open
		s.open = map[string]batch.Job{}
		for _, job := range lost {
			job.ID = s.ticket.run + "." + digest(job.ID)
			s.open[job.ID] = job
		}
		return errAttachAgain
	}
	s.watch(ctx, queued.NumWaiting > 0 || queued.NumAckPending > 0 || answers.NumPending > 0)
	return nil
}

// watch says what the workers are doing. pulled tells that the queue itself shows signs of one.
func (s *submitter) watch(ctx context.Context, pulled bool) {
	// In looks, which are a second apart. A worker between two pulls shows no sign, nor does one that is reconnecting.
	const untilDeserted, untilBusy = 3, 10
	workers, _ := s.Workers(ctx)
	if s.deserted++; pulled || len(workers) > 0 {
		s.deserted = 0
	}
	if s.deserted >= untilDeserted {
		advice := "dtb worker --queue " + s.Servers
		if s.name != DefaultName {
			advice += " --queue-name " + s.name
		}
		s.stall("no worker is running; start one with " + advice)
	}
	once := func(line string) bool {
		defer func() { s.told[line] = true }()
		return !s.told[line]
	}
	var books []batch.Holder
	for _, w := range workers {
		if reason := w.Refuses[s.ticket.run]; reason != "" && once(w.Name) {
			s.Stalled(fmt.Sprintf("worker %s hands this batch's books back: %s", w.Name, reason))
		}
		for _, held := range w.Books {
			if line := fmt.Sprintf("%s: worker %s is %s", held.Book, w.Name, held.Waiting); held.Waiting != "" && once(line) {
				s.Stalled(line)
			}
			if s.silence >= untilBusy && once(fmt.Sprint(held.Book, w.Name, held.Since)) {
				books = append(books, held)
			}
		}
	}
	if s.silence++; len(books) > 0 {
		s.Busy(books)
	}
}
