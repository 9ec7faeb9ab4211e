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
	if stream, err = q.js.CreateStream(ctx, config); err != nil && pause(ctx) {
		if theirs, errTheirs := q.js.Stream(ctx, config.Name); errTheirs == nil {
			return theirs, nil // made by another client in the same instant
		}
	}
	return stream, err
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
