package review

import (
	"context"
	"net/http"

	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/produce"
)

// BuildTask is what a job calls building the book that is reviewed.
const BuildTask = "build"

// effectOf changes with the fixes that move sound, and not with what the producer only accepted.
func effectOf(fixes *produce.Fixes) string {
	return revisionOf(encodeFixes(&produce.Fixes{Pins: fixes.Pins, Unread: fixes.Unread, Cut: fixes.Cut}))
}

// Effect returns a value that changes whenever the fixes file at path would make another book. The file may be absent.
func Effect(path string) (string, error) {
	file, err := (&store{path: path}).read()
	if err != nil {
		return "", err
	}
	return effectOf(file.fixes), nil
}

// Build replaces a book, and notes for its review which fixes went into it. The fixes file may be absent.
func Build(ctx context.Context, options produce.Options) error {
	effect, err := Effect(options.Fixes)
	if err != nil {
		return err
	}
	if options.Force = true; !exists(options.Fixes) {
		options.Fixes, options.NoFixes = "", true
	}
	if _, err := produce.Build(ctx, options); err != nil {
		return err
	}
	// Without the note, the review goes by the times of the files.
	_ = notebookOf(options.ReportPath()).noteBuild(stampOf(options.ReportPath()), effect)
	return nil
}

// startRebuild builds the book again as its report says, with the fixes. The earlier book plays meanwhile.
// allowed is the command that the producer has agreed to run, as a report may come from anybody.
func (s *Server) startRebuild(e *edition, allowed string) error {
	if _, err := e.store.read(); err != nil {
		return web.Refusef("%w", err)
	}
	if command := e.overview.Command; command != "" && command != allowed {
		return web.Refusef("a rebuild would run the voice command %q, which you have not agreed to", command)
	}
	build := s.options.Rebuild
	if build == nil {
		build = func(ctx context.Context, progress web.Progress) error {
			options := e.findings.Options(s.place.report)
			options.Output, options.Fixes, options.Progress = s.place.output, e.store.path, progress
			return Build(ctx, options)
		}
	}
	return s.options.Job.Start(BuildTask, func(ctx context.Context, progress web.Progress) error {
		if err := build(ctx, progress); err != nil {
			return err
		}
		return s.refresh()
	})
}

func (s *Server) serveRebuild(w http.ResponseWriter, r *http.Request, e *edition) error {
	err := e.refuseIfPlayOnly()
	if err == nil && r.Method == http.MethodPost {
		err = s.startRebuild(e, r.URL.Query().Get("command"))
	} else {
		s.options.Job.Stop()
	}
	if err != nil {
		return err
	}
	return web.SendJSON(w, s.status())
}

func (s *Server) serveDismissal(w http.ResponseWriter, _ *http.Request, _ *edition) error {
	s.options.Job.Dismiss()
	return web.SendJSON(w, s.status())
}
