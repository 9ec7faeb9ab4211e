package queue

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/internal/version"
)

// Submission is the jobs of one batch.Plan, on their way through the queue.
type Submission struct {
	Jobs []batch.Job
	// Detach returns once the jobs are in the queue.
	Detach bool
	// Done is called once for each book.
	Done func(batch.Outcome)
	// Stalled is told why nothing is happening, whenever that reason changes.
	Stalled func(reason string)
	// Busy is told who has which book when no outcome has come for a while, whenever that changes.
	Busy func(books []batch.Holder)
}

// submitter follows one run.
type submitter struct {
	*Queue
	Submission
	ticket  ticket
	begun   int                  // how many of the jobs are done or open
	open    map[string]batch.Job // by id
	stalled string
	// forgetful is the jobs stream, if the server remembers duplicates for less long than a submitter may stay away.
	forgetful jetstream.Stream

	silence, deserted int             // looks in a row without an outcome, and without a worker
	told              map[string]bool // what has been said of the workers
}

// Submit puts the jobs in the queue and waits for their outcomes, through any restart of the server.
// If an earlier Submit of the same library, output and settings did not see its end, it attaches to that run.
func (q *Queue) Submit(ctx context.Context, submission Submission) (err error) {
	if len(submission.Jobs) == 0 {
		return nil
	}
	s := &submitter{Queue: q, Submission: submission, open: map[string]batch.Job{}, told: map[string]bool{}}
	if s.ticket, err = q.takeTicket(ctx, s.Jobs[0]); err != nil {
		return err
	}
	for {
		err := s.attach(ctx)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err == nil:
			if len(s.open) == 0 && !s.Detach {
				batch.Tidy(ctx, string(s.Jobs[0].Output))
				s.ticket.tear()
			}
			return nil
		case q.refused():
			return q.explain(err)
		case !q.conn.IsConnected():
			s.stall(fmt.Sprintf("the queue at %s is out of reach; waiting for it", q.Servers))
		case !errors.Is(err, errAttachAgain):
			s.stall(fmt.Sprintf("%v; trying again", q.explain(err)))
		}
		pause(ctx)
	}
}

func (s *submitter) stall(reason string) {
	if reason != s.stalled && reason != "" {
		s.Stalled(reason)
	}
	s.stalled = reason
}

// errAttachAgain is no fault to report: messages may have been missed, as across a broken connection.
var errAttachAgain = errors.New("out of step with the server")

// attach does all that one unbroken connection allows. It submits every open job again, in case the server lost its store.
func (s *submitter) attach(ctx context.Context) error {
	reconnects := s.conn.Stats().Reconnects
	jobs, results, err := s.streams(ctx)
	if err != nil {
		return err
	}
	if s.forgetful = nil; jobs.CachedInfo().Config.Duplicates < duplicatesKnown {
		s.forgetful = jobs
	}
	outcomes, err := results.CreateConsumer(ctx, jetstream.ConsumerConfig{
		FilterSubject: s.subject("results", s.ticket.run+".*"), AckPolicy: jetstream.AckNonePolicy, InactiveThreshold: 5 * time.Minute, MemoryStorage: true,
	})
	if err != nil {
		return err
	}
	defer func() { _ = results.DeleteConsumer(ctx, outcomes.CachedInfo().Name) }() // or it expires
	received := uint64(0)
	next := func() (id string, outcome batch.Outcome, err error) {
		msg, err := outcomes.Next(jetstream.FetchMaxWait(time.Second))
		if err != nil {
			return "", outcome, err
		}
		if received++; !isDelivery(msg, received) {
			return "", outcome, errAttachAgain
		}
		if err := json.Unmarshal(msg.Data(), &outcome); err != nil {
			outcome = batch.Failure("", fmt.Errorf("the worker's answer cannot be read: %w", err))
		}
		return strings.TrimPrefix(msg.Subject(), s.subject("results", "")), outcome, nil
	}

	earlier := map[string]batch.Outcome{}
	for range outcomes.CachedInfo().NumPending {
		id, outcome, err := next()
		if err != nil {
			return err
		}
		earlier[id] = outcome
		s.finish(id, outcome)
	}
	if err := s.submit(ctx, earlier); err != nil || s.Detach {
		return err
	}
	for len(s.open) > 0 && ctx.Err() == nil {
		id, outcome, err := next()
		switch {
		case s.conn.Stats().Reconnects != reconnects:
			return errAttachAgain
		case errors.Is(err, nats.ErrTimeout):
			if err := s.idle(ctx, jobs, outcomes, received); err != nil {
				return err
			}
		case err != nil:
			return err
		default:
			s.stall("")
			s.silence, s.deserted = 0, 0
			s.finish(id, outcome)
		}
	}
	return nil
}

// isDelivery reports whether msg is a consumer's nth, so that none before it was lost.
func isDelivery(msg jetstream.Msg, n uint64) bool {
	meta, err := msg.Metadata()
	return err == nil && meta.Sequence.Consumer == n
}

func (s *submitter) finish(id string, outcome batch.Outcome) {
	if job, ok := s.open[id]; ok {
		delete(s.open, id)
		outcome.Book = string(job.Name)
		s.Done(outcome)
	}
}

// submit publishes the jobs that have no outcome yet and are not plainly unchanged.
func (s *submitter) submit(ctx context.Context, earlier map[string]batch.Outcome) error {
	for _, job := range slices.SortedFunc(maps.Values(s.open), func(a, b batch.Job) int { return cmp.Compare(a.Name, b.Name) }) {
		if err := s.publish(ctx, job); err != nil {
			return err
		}
	}
	for s.begun < len(s.Jobs) && ctx.Err() == nil {
		job, outcome, done := s.identify(s.Jobs[s.begun], earlier)
		s.begun++
		if s.open[job.ID] = job; done {
			s.finish(job.ID, outcome)
		} else if err := s.publish(ctx, job); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// identify gives a job its id, and its outcome if it has one. The id stays the same from one attachment to
// the next, unless the book was edited meanwhile or what a worker built has been lost.
func (s *submitter) identify(job batch.Job, earlier map[string]batch.Outcome) (_ batch.Job, _ batch.Outcome, done bool) {
	for id := digest(string(job.Name) + job.Stamp()); ; id = digest(id) {
		job.ID = s.ticket.run + "." + id
		if outcome, unchanged := batch.Unchanged(job); unchanged {
			return job, outcome, true
		}
		if outcome, answered := earlier[job.ID]; !answered || outcome.Status == batch.Failed {
			return job, outcome, answered
		}
	}
}

func (s *submitter) publish(ctx context.Context, job batch.Job) error {
	if s.forgetful != nil {
		if _, err := s.forgetful.GetLastMsgForSubject(ctx, s.subject("jobs", job.ID)); !errors.Is(err, jetstream.ErrMsgNotFound) {
			return err
		}
	}
	body, err := json.Marshal(jobMessage{messageVersion, version.Generator(), job})
	if err == nil {
		_, err = s.js.Publish(ctx, s.subject("jobs", job.ID), body, jetstream.WithMsgID(job.ID))
	}
	return err
}
