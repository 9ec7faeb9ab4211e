package queue

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/internal/version"
)

// Worker says how jobs are done.
type Worker struct {
	Runner batch.Runner
	// AtOnce is the number of books in hand at a time.
	AtOnce int
	// Tries is how often a book is begun before it is given up. A job that was handed back does not count.
	Tries int
	// AckWait is how long a worker may be silent before its book goes to another. The worker that started last sets it for all.
	AckWait time.Duration
	Log     *slog.Logger
}

const (
	// MinAckWait leaves room for a few heartbeats.
	MinAckWait = 2 * time.Second
	heartbeat  = 500 * time.Millisecond
	// partingTime is how long a worker that was told to stop still tries to reach the server.
	partingTime = 5 * time.Second
)

type worker struct {
	*Queue
	Worker
}

// Work does jobs until ctx is done, and then hands back those that are unfinished.
// It outlasts any absence of the server, and fails only if the server turns it away.
func (q *Queue) Work(ctx context.Context, config Worker) error {
	w := worker{q, config}
	q.conn.SetDisconnectErrHandler(func(_ *nats.Conn, err error) {
		if err != nil {
			w.Log.Warn("disconnected", "error", err)
		}
	})
	q.conn.SetReconnectHandler(func(*nats.Conn) { w.Log.Info("reconnected") })
	if _, _, err := w.join(ctx); err != nil && ctx.Err() == nil && q.conn.IsConnected() {
		return q.explain(err)
	}
	w.Log.Info("ready", "queue", q.Servers, "name", q.name, "tool", version.Generator(), "jobs", w.AtOnce,
		"libraries", w.Runner.Fence.Libraries, "outputs", w.Runner.Fence.Outputs)
	hands, ctx := errgroup.WithContext(ctx)
	for range w.AtOnce {
		hands.Go(func() error {
			for logged := ""; ctx.Err() == nil; pause(ctx) {
				if err := w.pull(ctx); q.refused() {
					return q.explain(err)
				} else if ctx.Err() == nil && q.conn.IsConnected() && !errors.Is(err, errAttachAgain) && err.Error() != logged {
					logged = err.Error()
					w.Log.Warn("cannot take jobs; trying again", "error", err)
				}
			}
			return nil
		})
	}
	return hands.Wait()
}

func (w worker) join(ctx context.Context) (jetstream.Consumer, jetstream.Stream, error) {
	jobs, results, err := w.streams(ctx)
	if err != nil {
		return nil, nil, err
	}
	consumer, err := w.consumer(ctx, jobs, w.AckWait)
	return consumer, results, err
}

// pull takes one job after another, and returns why it had to stop.
func (w worker) pull(ctx context.Context) error {
	reconnects := w.conn.Stats().Reconnects
	consumer, results, err := w.join(ctx)
	for err == nil && ctx.Err() == nil {
		// A pull is never cut short, or a job on its way here would wait out AckWait.
		var msg jetstream.Msg
		if msg, err = consumer.Next(jetstream.FetchMaxWait(time.Second)); err == nil {
			w.take(ctx, delivery{Msg: msg, results: results})
		} else if errors.Is(err, nats.ErrTimeout) {
			_, err = consumer.Info(ctx) // a consumer that was deleted is just as silent
		}
		if w.conn.Stats().Reconnects != reconnects {
			return errAttachAgain
		}
	}
	return errors.Join(err, ctx.Err())
}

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
	case err != nil:
		outcome, err = batch.Failure(job.Name, err), nil
	default:
		outcome, err = w.do(ctx, d, job)
	}
	if err == nil {
		err = w.answer(parting, d, outcome)
	}
	switch silence(); {
	case err == nil:
		w.acknowledge(parting, d)
	case errors.Is(err, batch.ErrKilled):
		d.log.Warn("killed", "error", errors.Join(err, d.Nak()))
	default:
		w.handBack(parting, d)
	}
}

func readJob(body []byte) (batch.Job, error) {
	var message jobMessage
	err := json.Unmarshal(body, &message)
	switch {
	case err != nil && message.Version <= messageVersion:
		err = fmt.Errorf("the job cannot be read: %w", err)
	case message.Version != messageVersion:
		err = fmt.Errorf("the job has version %d, expected %d", message.Version, messageVersion)
	case message.Tool != version.Generator():
		err = fmt.Errorf("the job is from %q, but the worker is %q; use one version everywhere", message.Tool, version.Generator())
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
	if failures < w.Tries {
		d.log.Info("started", "library", string(job.Library), "output", string(job.Output))
		return w.Runner.Do(ctx, job)
	}
	// Deliveries also mount up when the network fails, and then the book may be in good hands, or finished.
	if err := job.Wait(ctx); ctx.Err() != nil {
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

// answer stores the outcome. Of two deliveries that both get this far, the first wins.
func (w worker) answer(ctx context.Context, d delivery, outcome batch.Outcome) error {
	body, err := json.Marshal(outcome)
	if err == nil {
		err = w.store(ctx, w.subject("results", d.id), d.id, body)
	}
	if err != nil {
		return err
	}
	if outcome.Status == batch.Failed {
		d.log.Error("finished", "status", outcome.Status, "error", outcome.Error)
	} else {
		d.log.Info("finished", "status", outcome.Status, "seconds", time.Duration(outcome.Elapsed).Seconds())
	}
	return nil
}

func (w worker) store(ctx context.Context, subject, id string, body []byte) error {
	for warned := false; ; warned = true {
		attempt, cancel := context.WithTimeout(ctx, partingTime)
		_, err := w.js.Publish(attempt, subject, body, jetstream.WithMsgID(id))
		cancel()
		if err == nil || w.refused() || !pause(ctx) {
			return err
		}
		if !warned {
			w.Log.Warn("cannot answer; trying again", "subject", subject, "error", err)
		}
		_, _, _ = w.streams(ctx) // in case the server lost its store
	}
}

func (w worker) acknowledge(ctx context.Context, d delivery) {
	ctx, cancel := context.WithTimeout(ctx, partingTime)
	defer cancel()
	if err := d.DoubleAck(ctx); err != nil {
		d.log.Warn("not acknowledged; the next worker will find it answered", "error", err)
	}
}

func (w worker) handBack(ctx context.Context, d delivery) {
	noted := w.store(ctx, w.subject("returned", d.id), fmt.Sprint(d.id, ".", d.count), nil)
	if err := errors.Join(noted, d.Nak(), w.conn.FlushTimeout(time.Second)); err != nil {
		d.log.Warn("not handed back; it will be delivered again", "error", err)
		return
	}
	d.log.Info("handed back")
}
