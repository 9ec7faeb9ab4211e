package review

import (
	"context"
	"errors"
	"os"

	"dtbkit/produce"
)

var errRebuilding = errors.New("the book is being rebuilt already")

// rebuildState is the running rebuild, or how the last one ended.
type rebuildState struct {
	Running bool          `json:"running"`
	Stage   produce.Stage `json:"stage"`
	Done    float64       `json:"done"` // of the stage, from 0 to 1
	Error   string        `json:"error"`
	cancel  context.CancelFunc
}

// startRebuild builds the book again as its report says, with the fixes. The earlier book plays meanwhile.
func (s *Server) startRebuild(e *edition) error {
	fixes, err := e.store.read()
	if err != nil {
		return refusal{err}
	}
	options := e.findings.Options(s.options.Report)
	options.Output, options.Force, options.Fixes = s.folder, true, ""
	if _, err := os.Stat(e.store.path); err == nil {
		options.Fixes = e.store.path
	}
	options.Progress = func(stage produce.Stage, done float64) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.rebuild.Stage, s.rebuild.Done = stage, done
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	if s.rebuild.Running {
		return errRebuilding
	}
	if err := s.work.Err(); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(s.work)
	s.rebuild = rebuildState{Running: true, Stage: produce.Preparing, cancel: cancel}
	s.working.Go(func() {
		defer cancel()
		_, err := produce.Build(ctx, options)
		if err == nil {
			err = s.refresh(fixes.revision)
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.rebuild = (rebuildState{}); err != nil && !errors.Is(err, context.Canceled) {
			s.rebuild.Error = err.Error()
		}
	})
	return nil
}

func (s *Server) rebuildNow() rebuildState {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.rebuild
}
