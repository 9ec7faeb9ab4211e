package queue

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"dtbkit/cmd/dtb/internal/batch"
)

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

// handBack returns a job to the queue after a delay, in a way that counts as no try, and reports whether it could.
func (w worker) handBack(ctx context.Context, d delivery, delay time.Duration) bool {
	noted := w.store(ctx, w.subject("returned", d.id), fmt.Sprint(d.id, ".", d.count), nil)
	err := errors.Join(noted, d.NakWithDelay(delay), w.conn.FlushTimeout(time.Second))
	if err != nil {
		d.log.Warn("not handed back; it will be delivered again", "error", err)
	}
	return err == nil
}
