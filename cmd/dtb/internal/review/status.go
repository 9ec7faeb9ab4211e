package review

import (
	"encoding/json"
	"fmt"
	"net/http"

	"dtbkit/produce"
)

// maxEditBytes leaves room to mark every word of a long book unread at once.
const maxEditBytes = 8 << 20

// status is what changes while a page is open. Pages ask for it often, and so follow each other.
type status struct {
	Edition int64        `json:"edition"`
	Rebuild rebuildState `json:"rebuild"`
	// Fixes is nil when there is no fixes file to write, or FixesError says why it cannot be read.
	Fixes      *produce.Fixes `json:"fixes"`
	FixesError string         `json:"fixesError"`
	FixesFile  string         `json:"fixesFile"`
	Revision   string         `json:"revision"`
	Built      bool           `json:"built"` // the book obeys these very fixes
	CanUndo    bool           `json:"canUndo"`
	// Did is the change that this request made, in words.
	Did string `json:"did,omitempty"`
}

func (s *Server) status() status {
	// In this order, a rebuild that has ended is always seen with its edition.
	now := status{Rebuild: s.rebuildNow()}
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
	now.Fixes, now.Revision, now.Built, now.CanUndo = file.fixes, file.revision, file.revision == e.builtWith, e.store.canUndo(file.revision)
	for i, pin := range now.Fixes.Pins {
		now.Fixes.Pins[i].Audio = plainName(pin.Audio)
	}
	for i, cut := range now.Fixes.Cut {
		now.Fixes.Cut[i].Audio = plainName(cut.Audio)
	}
	return now
}

func (s *Server) serveStatus(w http.ResponseWriter, _ *http.Request, _ *edition) error {
	if !s.rebuildNow().Running {
		_ = s.refresh("") // a book that another program is replacing can be read at the next look
	}
	return sendJSON(w, s.status())
}

func (e *edition) refuseIfPlayOnly() error {
	if e.store == nil {
		return refusef("nothing can be fixed: %s", e.overview.PlayOnly)
	}
	return nil
}

func (s *Server) serveEdit(w http.ResponseWriter, r *http.Request, e *edition) (err error) {
	if err := e.refuseIfPlayOnly(); err != nil {
		return err
	}
	var asked edit
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxEditBytes)).Decode(&asked); err != nil {
		return fmt.Errorf("%w: %w", errBadRequest, err)
	}
	var did string
	if asked.Action == actionUndo {
		did, err = e.store.undo(r.Context(), asked.Revision)
		did = "Undone: " + did
	} else {
		did, err = e.store.change(r.Context(), asked.Revision, func(fixes *produce.Fixes) (string, error) { return e.findings.apply(asked, fixes) })
	}
	if err != nil {
		return err
	}
	now := s.status()
	now.Did = did
	return sendJSON(w, now)
}

func (s *Server) serveRebuild(w http.ResponseWriter, r *http.Request, e *edition) error {
	err := e.refuseIfPlayOnly()
	if err == nil && r.Method == http.MethodPost {
		err = s.startRebuild(e)
	} else if running := s.rebuildNow(); running.Running {
		running.cancel()
	}
	if err != nil {
		return err
	}
	return sendJSON(w, s.status())
}
