package queue

import (
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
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
	desk *desk
}

// Work does jobs until ctx is done, and then hands back those that are unfinished.
// It outlasts any absence of the server, and fails only if the server turns it away.
func (q *Queue) Work(ctx context.Context, config Worker) error {
	w := worker{q, config, &desk{id: rand.Text(), changed: make(chan struct{}, 1), books: map[string]batch.Holder{}, refusals: map[string]refusal{}}}
	w.Runner.Patience = w.AckWait
	q.conn.SetDisconnectErrHandler(func(_ *nats.Conn, err error) {
		if err != nil {
			w.Log.Warn("disconnected", "error", err)
		}
	})
	q.conn.SetReconnectHandler(func(*nats.Conn) { w.Log.Info("reconnected") })
	if _, _, err := w.join(ctx); err != nil && ctx.Err() == nil && q.conn.IsConnected() {
		return q.explain(err)
	}
	w.announce(ctx, w.desk.presence(w.Runner.Name))
	w.Log.Info("ready", "queue", q.Servers, "name", q.name, "tool", version.Generator(), "jobs", w.AtOnce,
		"libraries", w.Runner.Fence.Libraries, "outputs", w.Runner.Fence.Outputs)
	hands, ctx := errgroup.WithContext(ctx)
	hands.Go(func() error {
		w.attend(ctx)
		return nil
	})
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
