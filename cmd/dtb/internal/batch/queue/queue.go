// Package queue sends a batch's jobs through NATS JetStream to workers that share its storage.
//
// A queue called NAME is three streams:
//
//	NAME_jobs     NAME.jobs.RUN.JOB       a work queue, which all workers pull from through one durable consumer
//	NAME_results  NAME.results.RUN.JOB    the outcome of each job, kept for a submitter that comes back
//	              NAME.returned.RUN.JOB   one message for each time that a worker handed the job back
//	NAME_workers  NAME.workers.ID         what each worker has in hand or cannot take, for as long as it repeats that
//
// JetStream does the scheduling. A job stays until it is acknowledged, goes to another worker when the
// heartbeats stop, and is dropped as a duplicate when it is submitted again.
package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"dtbkit/cmd/dtb/internal/batch"
)

// DefaultName is that of a queue unless several share a server.
const DefaultName = "dtb"

const (
	messageVersion = 1
	consumerName   = "workers"

	// resultsKept is how long a submitter may stay away. It must exceed duplicatesKnown,
	// or a job could be dropped as a duplicate when its outcome is gone.
	resultsKept     = 30 * 24 * time.Hour
	duplicatesKnown = 7 * 24 * time.Hour

	// retryPause is the time between tries to reach the server.
	retryPause = 250 * time.Millisecond
	// startPatience lets a server that was started a moment ago come up.
	startPatience = 3 * time.Second
)

// jobMessage is the body of a message in the jobs stream.
type jobMessage struct {
	Version int       `json:"version"`
	Tool    string    `json:"tool"`
	Job     batch.Job `json:"job"`
}

// Address says where a queue is and how to log in. Only URL and Name are required.
type Address struct {
	// URL is nats://HOST:PORT or tls://HOST:PORT, or several with commas between them.
	URL  string
	Name string

	User, Password, Token string
	// The paths of a credentials file, an NKey seed, the authority that signed the server's
	// certificate, and the client's own certificate and key.
	Credentials, NKey, CA, Certificate, Key string
}

var queueName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

// servers returns the URLs without their secrets, fit for a message.
func (a Address) servers() (string, error) {
	var shown []string
	for server := range strings.SplitSeq(a.URL, ",") {
		location, err := url.Parse(strings.TrimSpace(server))
		if err != nil || location.Scheme == "" || location.Hostname() == "" {
			return "", errors.New("the queue's address is not valid; expected nats://HOST:PORT or tls://HOST:PORT")
		}
		shown = append(shown, location.Scheme+"://"+location.Host)
	}
	return strings.Join(shown, ","), nil
}

func (a Address) options() ([]nats.Option, error) {
	// Nothing is buffered for a server that is away: whoever needs an answer tries again.
	options := []nats.Option{
		nats.Name("dtb"), nats.PingInterval(10 * time.Second),
		nats.MaxReconnects(-1), nats.ReconnectWait(2 * retryPause), nats.ReconnectBufSize(-1),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}), // the default prints; Queue.explain reports these
	}
	if a.User != "" {
		options = append(options, nats.UserInfo(a.User, a.Password))
	}
	if a.Token != "" {
		options = append(options, nats.Token(a.Token))
	}
	if a.Credentials != "" {
		options = append(options, nats.UserCredentials(a.Credentials))
	}
	if a.CA != "" {
		options = append(options, nats.RootCAs(a.CA))
	}
	if a.Certificate != "" || a.Key != "" {
		options = append(options, nats.ClientCert(a.Certificate, cmp.Or(a.Key, a.Certificate)))
	}
	if a.NKey != "" {
		option, err := nats.NkeyOptionFromSeed(a.NKey)
		return append(options, option), err
	}
	return options, nil
}

// Queue is a connection, which mends itself when it breaks.
type Queue struct {
	// Servers is the address without its secrets.
	Servers string

	name string
	conn *nats.Conn
	js   jetstream.JetStream
}

// Open connects, and makes the queue's streams if they are not there.
func Open(ctx context.Context, address Address) (q *Queue, err error) {
	q = &Queue{name: address.Name}
	if q.Servers, err = address.servers(); err != nil {
		return nil, err
	}
	if !queueName.MatchString(q.name) {
		return nil, fmt.Errorf("the queue's name is %q, expected letters, digits, - and _", q.name)
	}
	options, err := address.options()
	if err != nil {
		return nil, err
	}
	for began := time.Now(); ; {
		q.conn, err = nats.Connect(address.URL, options...)
		if !errors.Is(err, nats.ErrNoServers) || time.Since(began) > startPatience || !pause(ctx) {
			break
		}
	}
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("cannot connect to the queue at %s: %w", q.Servers, err))
	}
	if q.js, err = jetstream.New(q.conn); err == nil {
		_, _, err = q.streams(ctx)
	}
	if err != nil {
		defer q.Close()
		return nil, cmp.Or(ctx.Err(), q.explain(err))
	}
	return q, nil
}

// Close ends the connection.
func (q *Queue) Close() { q.conn.Close() }

func (q *Queue) explain(err error) error {
	if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) {
		return fmt.Errorf("the server at %s does not offer JetStream; start it with nats-server -js", q.Servers)
	}
	if q.refused() {
		err = cmp.Or(q.conn.LastError(), err)
	}
	return fmt.Errorf("cannot use the queue at %s: %w", q.Servers, err)
}

// refused reports whether the server has turned us away, so that trying again is of no use.
func (q *Queue) refused() bool {
	return q.conn.IsClosed() || errors.Is(q.conn.LastError(), nats.ErrPermissionViolation)
}

// subject makes a subject from a kind of message and a job's id, which is RUN.JOB.
func (q *Queue) subject(kind, id string) string { return q.name + "." + kind + "." + id }

// pause waits before another try, and reports whether one is still wanted.
func pause(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(retryPause):
		return true
	}
}
