package batch

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"dtbkit/internal/atomicfile"
	"dtbkit/internal/lockfile"
)

// Holder says who has a book.
type Holder struct {
	Book   Path      `json:"book"`
	Worker string    `json:"worker"`
	Since  time.Time `json:"since"`
	// Seen is the holder's last sign of life, by its own clock.
	Seen time.Time `json:"seen,omitzero"`
	// Waiting says why it has not begun, if it has not.
	Waiting string `json:"waiting,omitempty"`
}

// ProcessName is what a worker or a batch is called unless it is given a name.
func ProcessName() string {
	host, _ := os.Hostname()
	return fmt.Sprintf("%s:%d", cmp.Or(host, "localhost"), os.Getpid())
}

// readHolder returns the zero Holder when there is none.
func readHolder(path string) (h Holder) {
	if info, err := os.Lstat(path); err == nil && info.Mode().IsRegular() {
		data, _ := os.ReadFile(path)
		_ = json.Unmarshal(data, &h) // a damaged one names nobody
	}
	return h
}

// Holders returns who is at work in an output folder.
func Holders(output string) (holders []Holder) {
	entries, _ := os.ReadDir(StateFolder(output))
	for _, entry := range entries {
		if base, ok := strings.CutSuffix(filepath.Join(StateFolder(output), entry.Name()), ".holder"); ok {
			if lock, err := lockfile.Try(base + ".lock"); err == nil {
				enforced := lock.Enforced()
				if lock.Release(); enforced {
					continue // its holder was killed
				}
			}
			if h := readHolder(base + ".holder"); h.Worker != "" {
				holders = append(holders, h)
			}
		}
	}
	return holders
}

// claimant is a process that wants a book.
type claimant struct {
	Worker string
	// Patience is how long a holder may give no sign of life before the book is taken from it. Zero is for ever.
	Patience time.Duration
	// waiting is told why the book is not to be had, and "" once it is.
	waiting func(reason string)
}

// pulse is the time between a holder's signs of life.
const pulse = 500 * time.Millisecond

// lock takes the book's lock. A process that is frozen keeps its locks, so only its silence gives it away.
func (c claimant) lock(ctx context.Context, j Job) (*lockfile.Lock, error) {
	var last Holder
	var silence time.Duration // in looks of our own, so that clocks need not agree, and our own sleep does not count
	for said := ""; ; {
		look, stop := context.WithTimeout(ctx, 2*pulse)
		lock, err := lockfile.Wait(look, j.statePath(".lock"))
		if stop(); !errors.Is(err, context.DeadlineExceeded) || ctx.Err() != nil {
			if said != "" {
				c.waiting("")
			}
			return lock, err
		}
		now := readHolder(j.statePath(".holder"))
		if silence += 2 * pulse; !now.Seen.Equal(last.Seen) || now.Worker == "" {
			last, silence = now, 0
		}
		reason := fmt.Sprintf("waiting for %s, which holds the book's lock", cmp.Or(now.Worker, "another process"))
		if c.Patience > 0 && silence >= c.Patience {
			if lockfile.Break(j.statePath(".lock")) == nil {
				reason, silence = fmt.Sprintf("taking the book from %s, which has given no sign of life for %v", now.Worker, c.Patience), 0
			} else {
				reason += " but seems frozen; end that process"
			}
		}
		if reason != said {
			c.waiting(reason)
		}
		said = reason
	}
}

var errTaken = errors.New("the book was given to somebody else")

// hold does some work on the job's book with its lock. If the book is taken away meanwhile, it stops, and starts again in its turn.
func (c claimant) hold(ctx context.Context, j Job, work func(context.Context) error) error {
	for {
		lock, err := c.lock(ctx, j)
		if err != nil {
			return err
		}
		held, lose := context.WithCancelCause(ctx)
		ended, holder := make(chan struct{}), Holder{Book: j.Name, Worker: c.Worker, Since: time.Now()}
		sign := func() {
			holder.Seen = time.Now()
			data, _ := json.Marshal(holder)
			_ = atomicfile.WriteBytes(j.statePath(".holder"), data) // at worst the book is built twice
		}
		sign()
		go func() {
			defer close(ended)
			for beats := time.Tick(pulse); ; sign() {
				select {
				case <-held.Done():
					return
				case <-beats:
				}
				if lock.Broken() {
					lose(errTaken)
					return
				}
			}
		}()
		err = work(held)
		lose(nil)
		if <-ended; !lock.Broken() {
			os.Remove(j.statePath(".holder"))
		}
		if lock.Release(); err == nil || !errors.Is(context.Cause(held), errTaken) {
			return err
		}
	}
}

// Wait returns once nobody works on the job's book.
func (r Runner) Wait(ctx context.Context, job Job) error {
	lock, err := claimant{r.Name, r.Patience, func(reason string) { r.tell(job, reason) }}.lock(ctx, job)
	if err == nil {
		lock.Release()
	} else if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
