package queue

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// streams returns the queue's streams. One that exists stays as it is, with the replicas that its owner gave it.
func (q *Queue) streams(ctx context.Context) (jobs, results jetstream.Stream, err error) {
	jobs, err = q.stream(ctx, jetstream.StreamConfig{
		Name: q.name + "_jobs", Subjects: []string{q.subject("jobs", "*.*")}, Retention: jetstream.WorkQueuePolicy, Duplicates: duplicatesKnown,
		Discard: jetstream.DiscardNew, // a full queue makes the submitter wait, and loses no job
	})
	if err != nil {
		return nil, nil, err
	}
	results, err = q.stream(ctx, jetstream.StreamConfig{
		Name: q.name + "_results", Subjects: []string{q.subject("results", "*.*"), q.subject("returned", "*.*")}, MaxAge: resultsKept, Duplicates: duplicatesKnown,
	})
	return jobs, results, err
}

func (q *Queue) stream(ctx context.Context, config jetstream.StreamConfig) (jetstream.Stream, error) {
	stream, err := q.js.Stream(ctx, config.Name)
	if !errors.Is(err, jetstream.ErrStreamNotFound) {
		return stream, err
	}
	if stream, err = q.create(ctx, config); err != nil && pause(ctx) {
		if theirs, errTheirs := q.js.Stream(ctx, config.Name); errTheirs == nil {
			return theirs, nil // made by another client in the same instant
		}
	}
	return stream, err
}

// The server's codes for a stream that its limits forbid.
const (
	invalidConfig    jetstream.ErrorCode = 10052
	maxBytesRequired jetstream.ErrorCode = 10113
)

// create makes a stream, within the limits that the server's owner has set.
func (q *Queue) create(ctx context.Context, config jetstream.StreamConfig) (jetstream.Stream, error) {
	for sized := false; ; {
		stream, err := q.js.CreateStream(ctx, config)
		refusal, refused := errors.AsType[*jetstream.APIError](err)
		switch {
		case !refused:
			return stream, err
		case refusal.ErrorCode == invalidConfig && config.Duplicates > 0:
			config.Duplicates = 0 // the server's own choice
		case refusal.ErrorCode == maxBytesRequired && !sized:
			config.MaxBytes, sized = q.room(ctx), true
		case sized && config.MaxBytes > leastRoom: // others have reserved the rest
			config.MaxBytes /= 4
		default:
			return nil, err
		}
	}
}

// A job takes about 500 bytes, and so does its outcome.
const leastRoom, ampleRoom = 64 << 10, 64 << 20

// room returns the bytes to reserve for a stream, so that all three fit in the account.
func (q *Queue) room(ctx context.Context) int64 {
	room := int64(ampleRoom)
	if account, err := q.js.AccountInfo(ctx); err == nil {
		for _, limit := range []int64{account.Limits.MaxStore / 4, account.Limits.StoreMaxStreamBytes} {
			if limit > 0 {
				room = min(room, limit)
			}
		}
	}
	return room
}

// consumer returns the one that all workers share.
func (q *Queue) consumer(ctx context.Context, jobs jetstream.Stream, ackWait time.Duration) (jetstream.Consumer, error) {
	// The server sets no limit on deliveries, as it would drop the job in silence: a worker gives it up, and says so.
	config := jetstream.ConsumerConfig{Durable: consumerName, AckPolicy: jetstream.AckExplicitPolicy, AckWait: ackWait, MaxDeliver: -1, MaxAckPending: -1}
	consumer, err := jobs.CreateOrUpdateConsumer(ctx, config)
	if err != nil && pause(ctx) { // another worker may have made it in the same instant
		return jobs.CreateOrUpdateConsumer(ctx, config)
	}
	return consumer, err
}
