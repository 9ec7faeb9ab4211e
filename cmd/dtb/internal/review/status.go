package review

import (
	"net/http"
	"slices"

	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/produce"
)

// status is what changes while a page is open. Pages ask for it often, and so follow each other.
type status struct {
	Edition int64        `json:"edition"`
	Rebuild web.JobState `json:"rebuild"`
	// Fixes is nil when there is no fixes file to write, or FixesError says why it cannot be read. So is Laid.
	Fixes      *produce.Fixes `json:"fixes"`
	Laid       *overlay       `json:"laid"`
	FixesError string         `json:"fixesError"`
	FixesFile  string         `json:"fixesFile"`
	Revision   string         `json:"revision"`
	Built      bool           `json:"built"` // a rebuild with these fixes would move no sound
	CanUndo    bool           `json:"canUndo"`
	CanRedo    bool           `json:"canRedo"`
	// Did is the change that this request made, in words.
	Did string `json:"did,omitempty"`
}

func (s *Server) status() status {
	// In this order, a rebuild that has ended is always seen with its edition.
	now := status{Rebuild: s.options.Job.State()}
	if now.Rebuild.Task != BuildTask {
		now.Rebuild = web.JobState{} // other work on the book is not this page's to tell
	}
	s.lookAgain()
	e := s.current()
	if now.Edition = e.overview.Edition; e.store == nil {
		return now
	}
	now.FixesFile = e.store.path
	file, err := e.store.read()
	if err != nil {
		now.FixesError = err.Error()
		return now
	}
	now.Fixes, now.Laid, now.Revision = file.fixes, e.lay(file), file.revision
	now.Built = now.Laid.effect == e.builtWith
	now.CanUndo, now.CanRedo = e.store.canRetrace(file.revision)
	for i, pin := range now.Fixes.Pins {
		now.Fixes.Pins[i].Audio = plainName(pin.Audio)
	}
	for i, cut := range now.Fixes.Cut {
		now.Fixes.Cut[i].Audio = plainName(cut.Audio)
	}
	return now
}

func (s *Server) serveStatus(w http.ResponseWriter, _ *http.Request, _ *edition) error {
	return web.SendJSON(w, s.status())
}

func (e *edition) refuseIfPlayOnly() error {
	if e.store == nil {
		return web.Refusef("nothing can be fixed: %s", e.overview.PlayOnly)
	}
	return nil
}

func (s *Server) serveEdit(w http.ResponseWriter, r *http.Request, e *edition) error {
	if err := e.refuseIfPlayOnly(); err != nil {
		return err
	}
	asked, err := web.ReadJSON[edit](w, r)
	if err != nil {
		return err
	}
	if e.builtWith != "" && !s.options.Job.State().Running {
		// Once the file is newer than the book, only this note tells a later server which fixes the book obeys.
		_ = s.notes.noteBuild(e.reportStamp, e.builtWith)
	}
	var did string
	if asked.Action == actionUndo || asked.Action == actionRedo {
		did, err = e.store.retrace(r.Context(), asked.Revision, asked.Action)
	} else {
		did, err = e.store.change(r.Context(), asked.Revision, func(fixes *produce.Fixes) (string, error) { return e.apply(asked, fixes) })
	}
	if err != nil {
		return err
	}
	now := s.status()
	now.Did = did
	return web.SendJSON(w, now)
}

// serveHeard sends the keys of the places that have been played, after adding the one that a POST names.
func (s *Server) serveHeard(w http.ResponseWriter, r *http.Request, e *edition) error {
	if err := e.refuseIfPlayOnly(); err != nil {
		return err
	}
	if key := r.PathValue("key"); key != "" {
		if !slices.ContainsFunc(slices.Concat(e.overview.Items, e.overview.Changes), func(it item) bool { return it.Key == key }) {
			return web.Refusef("the book has no such place")
		}
		if err := s.notes.noteHeard(key); err != nil {
			return err
		}
	}
	return web.SendJSON(w, append([]string{}, s.notes.read().Heard...))
}
