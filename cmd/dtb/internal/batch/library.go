package batch

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"

	"golang.org/x/sync/errgroup"

	"dtbkit/internal/prose"
	"dtbkit/produce"
)

// Loose returns the names of the files that lie in a library itself, and so are part of no book.
func Loose(library string) (names []string) {
	entries, _ := os.ReadDir(library)
	for _, entry := range entries {
		if info, err := os.Stat(filepath.Join(library, entry.Name())); err == nil && !info.IsDir() && !isHidden(entry.Name()) {
			names = append(names, entry.Name())
		}
	}
	return names
}

// Plan returns a job for each book of a library, in order of name, and makes the output folder.
func Plan(library, output string, settings Settings, force bool) ([]Job, error) {
	refuse := func(format string, args ...any) ([]Job, error) {
		return nil, &produce.UsageError{Err: fmt.Errorf(format, args...)}
	}
	entries, err := os.ReadDir(library)
	if err != nil {
		return refuse("cannot open the library %s: %w", library, errors.Unwrap(err))
	}
	from, errFrom := filepath.Abs(library)
	to, errTo := filepath.Abs(output)
	realOutput, err := resolve(to)
	if err := errors.Join(errFrom, errTo, err); err != nil || output == "" {
		return refuse("cannot use %q as the output: it is not a folder", output)
	}
	if realLibrary, _ := resolve(from); realLibrary == realOutput {
		return refuse("the output %s is the library itself; choose another folder", output)
	}
	var jobs []Job
	run := rand.Text()
	for _, entry := range entries {
		job := Job{run, Path(from), Path(to), Path(entry.Name()), settings, force}
		if isHidden(entry.Name()) {
			continue
		}
		// A link that leads nowhere may be a book on a disk that is absent, so it is reported as one.
		if info, err := os.Stat(job.folder()); err == nil && !info.IsDir() {
			continue
		}
		folder, _ := resolve(job.folder())
		if _, err := os.Stat(filepath.Join(folder, stateFolder)); err == nil && folder != "" {
			continue // the output of some batch
		}
		if inside(folder, realOutput) {
			if sources, _, _ := findSources(folder); len(sources) > 0 {
				return refuse("the output %s lies in the book %s; choose another folder", output, entry.Name())
			}
			continue
		}
		jobs = append(jobs, job)
	}
	if loose := Loose(library); len(jobs) == 0 && len(loose) > 0 {
		return refuse("%s holds no books, but only loose files such as %s; give each book a sub-folder, with its source document and its recordings", library, prose.Printable(loose[0]))
	}
	if len(jobs) == 0 {
		return refuse("%s holds no books; expected a sub-folder for each, with a source document and its recordings", library)
	}
	if err := os.MkdirAll(StateFolder(to), 0o777); err != nil {
		return refuse("cannot write to %s: %w", output, errors.Unwrap(err))
	}
	return jobs, nil
}

// Run does the jobs of one Plan, some at a time. It calls done, never twice at once, as each ends.
// The only error is that of ctx: a book that fails is an outcome.
func (r Runner) Run(ctx context.Context, jobs []Job, atOnce int, done func(Outcome)) error {
	if len(jobs) == 0 {
		return nil
	}
	// Before, as leftovers take room that this run needs; after, for what a batch beside this one left.
	Tidy(ctx, string(jobs[0].Output))
	defer Tidy(ctx, string(jobs[0].Output))
	var reporting sync.Mutex
	var running errgroup.Group
	running.SetLimit(atOnce)
	for _, job := range jobs {
		if ctx.Err() != nil {
			break
		}
		running.Go(func() (err error) {
			outcome, unchanged := Unchanged(job)
			if !unchanged {
				outcome, err = r.Do(ctx, job)
			}
			if errors.Is(err, ErrKilled) {
				outcome = job.Failure(err)
			} else if err != nil {
				return err
			}
			reporting.Lock()
			defer reporting.Unlock()
			done(outcome)
			return nil
		})
	}
	_ = running.Wait() // only ever the error of ctx
	return ctx.Err()
}
