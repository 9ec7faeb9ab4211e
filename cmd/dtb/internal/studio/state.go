package studio

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"net/http"
	"path"

	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/cmd/dtb/internal/review"
	"dtbkit/cmd/dtb/internal/web"
)

// state is all that the page shows of a book. It is read from the files each time, so other programs may change them.
type state struct {
	Name   string `json:"name"`
	Title  string `json:"title"`
	Folder string `json:"folder"`
	Files  []file `json:"files"`
	// Problem says why the files cannot be built as they are.
	Problem   string       `json:"problem"`
	Confirmed bool         `json:"confirmed"`
	Job       web.JobState `json:"job"`
	// Interrupted is the task during which an earlier studio was killed.
	Interrupted string         `json:"interrupted"`
	Draft       *draftState    `json:"draft"`
	Delivery    delivery       `json:"delivery"`
	Finished    *finishedState `json:"finished"`
}

type draftState struct {
	review.Summary
	Outdated bool `json:"outdated"`
}

type finishedState struct {
	finishedBook
	Path     string `json:"path"`
	Size     int64  `json:"size"`
	Outdated bool   `json:"outdated"`
}

func (d *desk) serveState(w http.ResponseWriter, _ *http.Request) error {
	// In this order, work that has ended is always seen with its results.
	now := state{Name: d.name, Folder: d.path(), Job: d.job.State()}
	r, err := d.readRecord()
	if err != nil {
		return err
	}
	inputs, problem := batch.Inputs(d.path())
	if now.Files, err = d.listFiles(inputs); err != nil {
		return err
	}
	if !now.Job.Running && now.Job.Ended == "" {
		now.Interrupted = r.Running
	}
	now.Title, now.Confirmed, now.Delivery = cmp.Or(inputs.Metadata.Title, d.name), r.Confirmed, r.Delivery
	fingerprint := d.fingerprint(r.Making)
	if d.has(draftFolder) {
		draft, _, err := d.openDraft()
		if problem = cmp.Or(problem, err); err == nil {
			now.Draft = &draftState{draft.Summary(), r.DraftOf != fingerprint}
			now.Title = cmp.Or(inputs.Metadata.Title, now.Draft.Title)
		}
	}
	if r.Finished != nil {
		name := path.Join(finishedFolder, r.Finished.File)
		if info, err := d.root.Stat(d.within(name)); err == nil {
			now.Finished = &finishedState{*r.Finished, d.path(name), info.Size(), r.Finished.Of != fingerprint}
		}
	}
	if problem != nil && len(now.Files) > 0 {
		now.Problem = problem.Error()
	}
	return web.SendJSON(w, now)
}

// fingerprint changes with anything that would make another book: a file, a choice, or a fix that moves sound.
func (d *desk) fingerprint(m making) string {
	inputs, _ := batch.Inputs(d.path())
	files, _ := d.listFiles(inputs)
	effect, _ := review.Effect(cmp.Or(inputs.Fixes, d.path(fixesFile))) // a build says what is wrong with any of these
	return fmt.Sprintf("%.12x", sha256.Sum256(fmt.Append(nil, files, inputs.Metadata, m, effect)))
}
