package queue

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/internal/version"
)

// delivery is a job in a worker's hands.
type delivery struct {
	jetstream.Msg
	results jetstream.Stream
	id      string
	count   int // 1 for the first delivery
	log     *slog.Logger
}

func (w worker) take(ctx context.Context, d delivery) {
	d.id, d.count = strings.TrimPrefix(d.Subject(), w.subject("jobs", "")), 1
	if meta, err := d.Metadata(); err == nil {
		d.count = int(meta.NumDelivered)
	}
	job, err := readJob(d.Data())
	d.log = w.Log.With("job", d.id, "book", string(job.Name), "delivery", d.count)

	parting, part := context.WithCancel(context.WithoutCancel(ctx))
	defer part()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(partingTime, part) })()
	silence := keepAlive(d)

	var outcome batch.Outcome
	switch _, errAnswer := d.results.GetLastMsgForSubject(parting, w.subject("results", d.id)); {
	case errAnswer == nil:
		silence()
		d.log.Info("already answered")
		w.acknowledge(parting, d)
		return
	case err != nil && !errors.Is(err, errOtherVersion):
		outcome, err = batch.Failure(job.Name, err), nil
	default:
		if err = cmp.Or(err, w.suits(ctx, job)); err != nil {
			outcome, err = w.refuse(ctx, d, job, err)
		} else {
			outcome, err = w.do(ctx, d, job)
		}
	}
	if outcome.Worker = w.Runner.Name; err == nil {
		err = w.answer(parting, d, outcome)
	}
	switch silence(); {
	case err == nil:
		w.acknowledge(parting, d)
	case errors.Is(err, batch.ErrKilled):
		d.log.Warn("killed", "error", errors.Join(err, d.Nak()))
	case errors.Is(err, errNotOurs):
		w.stepAside(ctx, parting, d)
	case w.handBack(parting, d, 0):
		d.log.Info("handed back")
	}
}

// stepAside hands back a job that is not for this worker, and takes none for a moment, as being always free it would get them all.
// Half the time the job goes back at once, for a worker that is waiting; otherwise later, so that this one sees those behind it.
// Chance keeps the two from falling into step with the pulls.
func (w worker) stepAside(ctx, parting context.Context, d delivery) {
	const moment = 500 * time.Millisecond
	w.handBack(parting, d, time.Duration(4*rand.IntN(2))*moment)
	select {
	case <-ctx.Done():
	case <-time.After(moment):
	}
}

var (
	errOtherVersion = errors.New("use one version everywhere")
	errNotOurs      = errors.New("the job is for another worker")
)

// suits returns why the job needs another worker: for its folders, its voice command, or a program that this machine lacks.
func (w worker) suits(ctx context.Context, job batch.Job) error {
	if err := w.Runner.Fence.Suits(job); err != nil {
		return err
	}
	if w.Runner.Fence.Admit(job) != nil {
		return nil //nolint:nilerr // The fault is that book's own, and do reports it.
	}
	return job.Settings.Ready(ctx)
}

// refuse returns errNotOurs for as long as another worker may take the job, and then its failure.
func (w worker) refuse(ctx context.Context, d delivery, job batch.Job, reason error) (batch.Outcome, error) {
	if ctx.Err() != nil {
		return batch.Outcome{}, ctx.Err()
	}
	since, isNew := w.desk.refuse(runOf(d.id), reason)
	if isNew {
		d.log.Warn("handed back", "error", reason)
	}
	// The wait is that for a worker which died, and lets one that is starting up arrive.
	if time.Since(since) < time.Duration(w.Tries)*w.AckWait {
		return batch.Outcome{}, errNotOurs
	}
	workers, err := w.Workers(ctx)
	if err != nil || slices.ContainsFunc(workers, func(p Presence) bool { return p.Refuses[runOf(d.id)] == "" }) {
		return batch.Outcome{}, errNotOurs
	}
	return batch.Failure(job.Name, fmt.Errorf("no worker can take it; worker %s says: %w", w.Runner.Name, reason)), nil
}

func readJob(body []byte) (batch.Job, error) {
	var message jobMessage
	err := json.Unmarshal(body, &message)
	switch {
	case err != nil && message.Version <= messageVersion:
		err = fmt.Errorf("the job cannot be read: %w", err)
	case message.Version != messageVersion:
		err = fmt.Errorf("the job has version %d, expected %d; %w", message.Version, messageVersion, errOtherVersion)
	case message.Tool != version.Generator():
		err = fmt.Errorf("the job is from %q, but the worker is %q; %w", message.Tool, version.Generator(), errOtherVersion)
	}
	return message.Job, err
}

// keepAlive tells the server that the job is in progress, until silence returns.
func keepAlive(msg jetstream.Msg) (silence func()) {
	quiet := make(chan struct{})
	go func() {
		for beats := time.Tick(heartbeat); ; {
			select {
			case <-beats:
				_ = msg.InProgress() // at worst the job is delivered twice
			case <-quiet:
				return
			}
		}
	}()
	return func() { quiet <- struct{}{} }
}

func (w worker) do(ctx context.Context, d delivery, job batch.Job) (batch.Outcome, error) {
	if err := w.Runner.Fence.Admit(job); err != nil {
		return batch.Failure(job.Name, err), ctx.Err()
	}
	failures, err := w.failures(ctx, d)
	if err != nil || ctx.Err() != nil {
		return batch.Outcome{}, errors.Join(err, ctx.Err())
	}
	held := batch.Holder{Book: job.Name, Worker: w.Runner.Name, Since: time.Now()}
	w.desk.change(func() {
		w.desk.books[d.id] = held
		delete(w.desk.refusals, runOf(d.id))
	})
	defer w.desk.change(func() { delete(w.desk.books, d.id) })
	runner := w.Runner
	runner.Waiting = func(_ batch.Job, reason string) {
		if held.Waiting = reason; reason != "" {
			d.log.Warn("waiting", "reason", reason)
		}
		w.desk.change(func() { w.desk.books[d.id] = held })
	}
	if failures < w.Tries {
		d.log.Info("started", "library", string(job.Library), "output", string(job.Output))
		return runner.Do(ctx, job)
	}
	// Deliveries also mount up when the network fails, and then the book may be in good hands, or finished.
	if err := runner.Wait(ctx, job); ctx.Err() != nil {
		return batch.Outcome{}, errors.Join(err, ctx.Err())
	}
	if outcome, finished := w.Runner.Fence.Unchanged(job); finished {
		return outcome, nil
	}
	batch.Tidy(ctx, string(job.Output))
	return job.Failure(fmt.Errorf("given up after %d tries, in each of which the worker or its build was killed; the book may need more memory than they have", failures)), nil
}

// failures returns how many earlier deliveries ended without a word.
func (w worker) failures(ctx context.Context, d delivery) (int, error) {
	if d.count <= w.Tries {
		return d.count - 1, nil // too few to matter, even if none was handed back
	}
	returned := w.subject("returned", d.id)
	for {
		info, err := d.results.Info(ctx, jetstream.WithSubjectFilter(returned))
		if err == nil {
			return d.count - 1 - int(info.State.Subjects[returned]), nil
		}
		if w.refused() || !pause(ctx) {
			return 0, err
		}
	}
}
