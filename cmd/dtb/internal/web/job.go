package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"

	"dtbkit/produce"
)

// ErrBusy refuses what cannot be done while a job runs.
var ErrBusy = Errorf(http.StatusConflict, "the book is being built; wait for that, or stop it")

// Ending says how a job's last work ended.
type Ending string

// The endings. There is none before the first work, and while work runs.
const (
	Done    Ending = "done"
	Stopped Ending = "stopped"
	Failed  Ending = "failed"
)

// JobState is the running work, or how the last one ended.
type JobState struct {
	Task    string        `json:"task"`
	Running bool          `json:"running"`
	Stage   produce.Stage `json:"stage"`
	Done    float64       `json:"done"` // of the stage, from 0 to 1
	Ended   Ending        `json:"ended"`
	Error   string        `json:"error"`
}

// Progress is told how much of a stage is done.
type Progress = func(stage produce.Stage, done float64)

// Job does one long piece of work at a time, which outlives the request that starts it. Its zero value is idle.
type Job struct {
	mu      sync.Mutex
	state   JobState
	stop    context.CancelFunc
	closed  bool
	working sync.WaitGroup
}

// Start begins work in the background. task is the page's name for it.
func (j *Job) Start(task string, work func(context.Context, Progress) error) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.state.Running || j.closed {
		return ErrBusy
	}
	ctx, stop := context.WithCancel(context.Background())
	j.state, j.stop = JobState{Task: task, Running: true, Stage: produce.Preparing}, stop
	j.working.Go(func() {
		defer stop()
		err := j.attempt(ctx, work)
		j.mu.Lock()
		defer j.mu.Unlock()
		switch j.state = (JobState{Task: task, Ended: Done}); {
		case errors.Is(err, context.Canceled):
			j.state.Ended = Stopped
		case err != nil:
			j.state.Ended, j.state.Error = Failed, err.Error()
		}
	})
	return nil
}

// attempt keeps a fault with one book from ending the server.
func (j *Job) attempt(ctx context.Context, work func(context.Context, Progress) error) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("dtb has a fault, which its makers would like to hear of: %v", fault)
		}
	}()
	return work(ctx, func(stage produce.Stage, done float64) {
		j.mu.Lock()
		defer j.mu.Unlock()
		j.state.Stage, j.state.Done = stage, done
	})
}

// State returns how the work stands.
func (j *Job) State() JobState {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.state
}

// Stop asks running work to stop.
func (j *Job) Stop() {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.state.Running {
		j.stop()
	}
}

// Dismiss forgets why the last work failed.
func (j *Job) Dismiss() {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.state.Error = ""
}

// Wait returns when no work runs.
func (j *Job) Wait() { j.working.Wait() }

// Close stops running work, waits for it, and refuses any more.
func (j *Job) Close() {
	j.mu.Lock()
	j.closed = true
	j.mu.Unlock()
	j.Stop()
	j.Wait()
}
