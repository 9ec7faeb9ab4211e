package queue

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"dtbkit/cmd/dtb/internal/batch"
)

// Presence is what a worker says of itself.
type Presence struct {
	Name  string         `json:"name"`
	Books []batch.Holder `json:"books"`
	// Refuses has the reason for each run whose jobs it hands back.
	Refuses map[string]string `json:"refuses,omitempty"`
}

// A worker repeats its presence every rollCall, and the server forgets it after presenceKept.
const rollCall, presenceKept = 2 * time.Second, 10 * time.Second

// roster returns the stream of presences. The queue works without it, where an account may have no third stream.
func (q *Queue) roster(ctx context.Context) (jetstream.Stream, error) {
	return q.stream(ctx, jetstream.StreamConfig{
		Name: q.name + "_workers", Subjects: []string{q.subject("workers", "*")}, MaxMsgsPerSubject: 1, MaxAge: presenceKept,
	})
}

// Workers returns those that are running, by name.
func (q *Queue) Workers(ctx context.Context) (workers []Presence, err error) {
	roster, err := q.roster(ctx)
	if err != nil {
		return nil, q.explain(err)
	}
	info, err := roster.Info(ctx, jetstream.WithSubjectFilter(q.subject("workers", "*")))
	if err != nil {
		return nil, q.explain(err)
	}
	for subject := range info.State.Subjects {
		var p Presence
		if msg, err := roster.GetLastMsgForSubject(ctx, subject); err != nil && !errors.Is(err, jetstream.ErrMsgNotFound) {
			return nil, q.explain(err)
		} else if err == nil && json.Unmarshal(msg.Data, &p) == nil && p.Name != "" {
			workers = append(workers, p)
		}
	}
	slices.SortFunc(workers, func(a, b Presence) int { return cmp.Compare(a.Name, b.Name) })
	return workers, nil
}

// runOf returns the first part of a job's id.
func runOf(id string) string {
	run, _, _ := strings.Cut(id, ".")
	return run
}

// desk is a worker's own account of its presence.
type desk struct {
	id      string
	changed chan struct{}

	mutex    sync.Mutex
	books    map[string]batch.Holder // by job
	refusals map[string]refusal      // by run
}

type refusal struct {
	reason      string
	first, last time.Time
}

func (d *desk) change(edit func()) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	edit()
	select {
	case d.changed <- struct{}{}:
	default:
	}
}

// refuse notes that a run's job was not for this worker, and returns when the first was, and whether this is that one.
func (d *desk) refuse(run string, reason error) (since time.Time, isNew bool) {
	d.change(func() {
		r, known := d.refusals[run]
		if !known {
			r.first = time.Now()
		}
		r.reason, r.last = reason.Error(), time.Now()
		d.refusals[run], since, isNew = r, r.first, !known
	})
	return since, isNew
}

func (d *desk) presence(name string) Presence {
	const remembered = 10 * time.Minute
	d.mutex.Lock()
	defer d.mutex.Unlock()
	p := Presence{Name: name, Refuses: map[string]string{}}
	p.Books = slices.SortedFunc(maps.Values(d.books), func(a, b batch.Holder) int { return cmp.Compare(a.Book, b.Book) })
	maps.DeleteFunc(d.refusals, func(_ string, r refusal) bool { return time.Since(r.last) > remembered })
	for run, r := range d.refusals {
		p.Refuses[run] = r.reason
	}
	return p
}

// announce tells of the worker's presence, or with the zero Presence of its end. A failure only leaves it unlisted.
func (w worker) announce(ctx context.Context, p Presence) {
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	body, _ := json.Marshal(p)
	for range 2 {
		if _, err := w.js.Publish(ctx, w.subject("workers", w.desk.id), body, jetstream.WithRetryAttempts(0)); !errors.Is(err, jetstream.ErrNoStreamResponse) {
			return
		}
		_, _ = w.roster(ctx)
	}
}

// attend keeps the worker on the roster until ctx is done.
func (w worker) attend(ctx context.Context) {
	for beats := time.Tick(rollCall); ; w.announce(ctx, w.desk.presence(w.Runner.Name)) {
		select {
		case <-ctx.Done():
			w.announce(context.WithoutCancel(ctx), Presence{})
			return
		case <-beats:
		case <-w.desk.changed:
		}
	}
}
