package batch

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime/debug"
	"runtime/metrics"
	"strings"
	"time"
)

// Runner does each job in a process of its own.
type Runner struct {
	// Command starts a process that calls Serve.
	Command []string
	// Memory, in bytes, and Timeout are the most that one book may take. Zero is no limit.
	Memory  int64
	Timeout time.Duration
	// Cache is the folder for analysed recordings, if not the user's own.
	Cache   string
	NoCache bool
	Fence   *Fence
	// Name is who has the book, for others to see.
	Name string
	// Patience is how long somebody else who has a book may give no sign of life before it is taken over. Zero is for ever.
	Patience time.Duration
	// Waiting, if set, is told why a job cannot begin, and "" once it can.
	Waiting func(job Job, reason string)
}

func (r Runner) tell(job Job, reason string) {
	if r.Waiting != nil {
		r.Waiting(job, reason)
	}
}

// ErrKilled means that something outside ended a book's process, so another try may succeed.
var ErrKilled = errors.New("the build was killed from outside, perhaps because the machine ran out of memory")

// order is what a book's process reads. It then holds its input open: when that closes, whether
// on purpose or because the parent died, it stops and cleans up.
type order struct {
	Job     Job
	Memory  int64
	NoCache bool
	Fence   *Fence
	Claim   claimant
}

// news is a line that a book's process writes. The last has the outcome.
type news struct {
	Waiting string
	Outcome *Outcome
}

// newsReader hears a book's process.
type newsReader struct {
	waiting func(reason string)
	outcome *Outcome
	partial []byte
}

func (n *newsReader) Write(data []byte) (int, error) {
	for n.partial = append(n.partial, data...); ; {
		line, rest, whole := bytes.Cut(n.partial, []byte("\n"))
		if !whole {
			return len(data), nil
		}
		var item news
		if n.partial = rest; json.Unmarshal(line, &item) == nil {
			if n.outcome = item.Outcome; n.outcome == nil {
				n.waiting(item.Waiting)
			}
		}
	}
}

const (
	// stopGrace is the time that a process gets to clean up.
	stopGrace = 10 * time.Second
	// signalLag is how much later than its child a parent may notice a signal that was sent to both.
	signalLag = 200 * time.Millisecond
	// exitInterrupted is the status of a process that was told to stop.
	exitInterrupted = 3
)

// Do does one job. The error is ErrKilled or that of ctx; any other failure is an outcome.
func (r Runner) Do(ctx context.Context, job Job) (Outcome, error) {
	if err := r.Fence.Admit(job); err != nil {
		return Failure(job.Name, err), nil
	}
	limited := ctx
	if r.Timeout > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, r.Timeout)
		defer cancel()
	}
	answer := newsReader{waiting: func(reason string) { r.tell(job, reason) }}
	var messages beginning
	cmd := exec.CommandContext(limited, r.Command[0], r.Command[1:]...)
	cmd.Env = append(os.Environ(), "SOURCE_DATE_EPOCH="+job.Settings.Epoch, "DTB_CACHE_DIR="+cmp.Or(r.Cache, os.Getenv("DTB_CACHE_DIR")))
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &answer, &messages, stopGrace
	input, err := cmd.StdinPipe()
	if err == nil {
		cmd.Cancel = input.Close
		err = cmd.Start()
	}
	if err != nil {
		return job.Failure(fmt.Errorf("cannot start the build: %w", err)), ctx.Err()
	}
	_ = json.NewEncoder(input).Encode(order{job, r.Memory, r.NoCache, r.Fence, claimant{Worker: r.Name, Patience: r.Patience}}) // if it died, Wait tells how
	err = cmd.Wait()

	if outcome := answer.outcome; outcome != nil && (outcome.Status != Failed || ctx.Err() == nil) {
		outcome.Book = string(job.Name)
		return *outcome, nil
	}
	Tidy(ctx, string(job.Output))
	// On Windows a killed process has an ordinary status. It is known by its silence, as every failure of our own says why.
	signalled := cmd.ProcessState.ExitCode() == exitInterrupted || cmd.ProcessState.ExitCode() < 0 || len(messages) == 0
	if signalled {
		select {
		case <-limited.Done():
		case <-time.After(signalLag):
		}
	}
	switch {
	case ctx.Err() != nil:
		return Outcome{}, ctx.Err()
	case limited.Err() != nil:
		return job.Failure(fmt.Errorf("the build took longer than the limit of %v; raise it with --book-timeout", r.Timeout)), nil
	case signalled:
		return Outcome{}, ErrKilled
	}
	cause, trace, _ := strings.Cut(strings.TrimSpace(string(messages)), "\n")
	outcome := job.Failure(fmt.Errorf("the build stopped: %s", cmp.Or(cause, fmt.Sprint(err))))
	outcome.Trace = strings.TrimSpace(trace)
	return outcome, nil
}

// beginning keeps the start of what is written to it, which is where a crash gives its cause.
type beginning []byte

func (b *beginning) Write(data []byte) (int, error) {
	const kept = 4 << 10
	*b = append(*b, data[:min(len(data), kept-len(*b))]...)
	return len(data), nil
}

// Serve is the whole life of a book's process: it does the job on its standard input, and returns the exit status.
func Serve(ctx context.Context) int {
	var o order
	if err := json.NewDecoder(os.Stdin).Decode(&o); err != nil {
		fmt.Fprintln(os.Stderr, "there is no job on standard input:", err)
		return 1
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		stop()
	}()
	if o.Memory > 0 {
		debug.SetMemoryLimit(o.Memory / 10 * 9) // so that garbage alone never reaches the limit
	}
	finished := make(chan Outcome, 1)
	parent := json.NewEncoder(os.Stdout)
	o.Claim.waiting = func(reason string) { _ = parent.Encode(news{Waiting: reason}) } // a parent that has gone closes our input
	go func() {
		outcome, err := o.do(ctx)
		if err != nil {
			outcome = o.Job.Failure(err)
		}
		finished <- outcome
	}()
	const pace = 20 * time.Millisecond
	for look, lingered := time.Tick(pace), time.Duration(0); lingered < stopGrace; {
		if o.Memory > 0 && memoryInUse() > uint64(o.Memory) {
			fmt.Fprintf(os.Stderr, "it needs more memory than the limit of %d MB; raise it with --book-memory\n", o.Memory>>20)
			return 1
		}
		select {
		case outcome := <-finished:
			if outcome.Status == Failed && ctx.Err() != nil || parent.Encode(news{Outcome: &outcome}) != nil {
				return exitInterrupted
			}
			return 0
		case <-look:
			if ctx.Err() != nil {
				lingered += pace
			}
		}
	}
	return exitInterrupted
}

func memoryInUse() uint64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return samples[0].Value.Uint64() - samples[1].Value.Uint64()
}
