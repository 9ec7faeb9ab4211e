package studio

import (
	"cmp"
	"context"
	"errors"
	"io"
	"mime"
	"net/http"
	"path"
	"slices"
	"strings"

	"dtbkit/check"
	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/cmd/dtb/internal/review"
	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/internal/atomicfile"
	"dtbkit/internal/profile"
	"dtbkit/produce"
)

// The tasks of a book's job.
const buildTask, finishTask = review.BuildTask, "finish"

const checking produce.Stage = "Checking the book"

// maxFindings is the most findings that the page lists. The file of the check has them all.
const maxFindings = 20

// checkSuffix makes the name of that file from the book's.
const checkSuffix = ".check.txt"

// delivery is the form in which a book leaves.
type delivery struct {
	To produce.Format `json:"to"`
	// Profile is a shipped profile to master to, or "" for the sound as it was recorded.
	Profile   string `json:"profile"`
	AudioOnly bool   `json:"audioOnly"`
}

var (
	usualDelivery = delivery{To: produce.DAISY3}
	endings       = map[produce.Format]string{produce.DAISY3: " DAISY 3.zip", produce.DAISY202: " DAISY 2.02.zip", produce.EPUB3: ".epub"}
	finishedTypes = map[string]string{".zip": "application/zip", ".epub": "application/epub+zip", ".txt": "text/plain; charset=utf-8"}
)

// finishedBook is the last book that was finished, and what the check said of it.
type finishedBook struct {
	Of       string   `json:"of"`
	File     string   `json:"file"`
	Delivery delivery `json:"delivery"`
	Errors   int      `json:"errors"`
	Warnings int      `json:"warnings"`
	Passed   int      `json:"passed"` // rules
	// Findings has the first of them, errors before warnings.
	Findings []string `json:"findings"`
	// Remarks are the build's warnings that the draft did not have, such as what the format cannot hold.
	Remarks []string `json:"remarks"`
}

// fileName differs for each delivery, so that one book can be delivered in several forms.
func (to delivery) fileName(book string) string {
	if to.Profile != "" {
		book += " " + to.Profile
	}
	if to.AudioOnly {
		book += " audio only"
	}
	return book + endings[to.To]
}

// run builds the book to a place in its folder, and then calls conclude, which returns what to record.
// The record tells meanwhile that the task is running.
func (d *desk) run(ctx context.Context, task, output string, to delivery, progress web.Progress, conclude func(of string) (func(*record), error)) error {
	var m making
	if err := d.changeRecord(func(r *record) { r.Running, m = task, r.Making }); err != nil {
		return err
	}
	of, note := d.fingerprint(m), func(*record) {}
	err := d.build(ctx, output, m, to, progress)
	if err == nil {
		note, err = conclude(of)
	}
	return errors.Join(err, d.changeRecord(func(r *record) {
		if r.Running = ""; err == nil {
			note(r)
		}
	}))
}

func (d *desk) build(ctx context.Context, output string, m making, to delivery, progress web.Progress) error {
	options, err := batch.Inputs(d.path())
	if err != nil {
		return err
	}
	if options.Output, err = d.writable(output); err != nil {
		return err
	}
	options.Fixes, options.Sync, options.Progress = cmp.Or(options.Fixes, d.path(fixesFile)), m.Sync, progress
	options.To, options.Profile, options.AudioOnly = to.To, to.Profile, to.AudioOnly
	if m.Voice {
		options.Voice = voiceName
	}
	return review.Build(ctx, options)
}

// buildDraft builds the book that is reviewed: DAISY 3 with the sound as it was recorded, which is the quickest.
func (d *desk) buildDraft(ctx context.Context, progress web.Progress) error {
	return d.run(ctx, buildTask, draftFolder, usualDelivery, progress, func(of string) (func(*record), error) {
		return func(r *record) { r.DraftOf = of }, nil
	})
}

func (d *desk) finish(ctx context.Context, to delivery, progress web.Progress) error {
	name := path.Join(finishedFolder, to.fileName(d.name))
	return d.run(ctx, finishTask, name, to, progress, func(of string) (func(*record), error) {
		book := &finishedBook{Of: of, File: path.Base(name), Delivery: to, Remarks: d.newRemarks(name)}
		return func(r *record) { r.Finished = book }, book.check(ctx, d.path(name), progress)
	})
}

func (d *desk) newRemarks(book string) []string {
	remarks := []string{}
	report, err := produce.ReadReport(produce.Options{Output: d.path(book)}.ReportPath())
	if err != nil {
		return append(remarks, err.Error())
	}
	draft, err := produce.ReadReport(produce.Options{Output: d.path(draftFolder)}.ReportPath())
	for _, warning := range report.Warnings {
		if err != nil || !slices.Contains(draft.Warnings, warning) {
			remarks = append(remarks, warning.String())
		}
	}
	return remarks
}

// check does what dtb check does. A mastered book is listened to, by its own profile.
func (b *finishedBook) check(ctx context.Context, book string, progress web.Progress) (err error) {
	progress(checking, 0)
	options := check.Options{Trusted: true, Listen: b.Delivery.Profile != "", Progress: func(stage string, done float64) {
		progress(checking+produce.Stage(", "+strings.ToLower(stage)), done)
	}}
	if options.Listen {
		if options.Profile, err = profile.Load(b.Delivery.Profile); err != nil {
			return err
		}
	}
	report, err := check.Path(ctx, book, options)
	if err != nil {
		return err
	}
	b.Errors, b.Warnings, b.Passed, b.Findings = report.Count(check.Error), report.Count(check.Warning), len(report.Passed), []string{}
	for _, severity := range []check.Severity{check.Error, check.Warning} {
		for _, finding := range report.Findings {
			if finding.Severity == severity && len(b.Findings) < maxFindings {
				b.Findings = append(b.Findings, finding.String())
			}
		}
	}
	return atomicfile.Write(book+checkSuffix, func(w io.Writer) error { return report.WriteText(w, true) })
}

func (d *desk) serveBuild(w http.ResponseWriter, r *http.Request) error {
	if err := d.job.Start(buildTask, d.buildDraft); err != nil {
		return err
	}
	return d.serveJob(w, r)
}

func (d *desk) serveFinish(w http.ResponseWriter, r *http.Request) error {
	to, err := web.ReadJSON[delivery](w, r)
	if err != nil {
		return err
	}
	if _, isShipped := profile.Text(to.Profile); endings[to.To] == "" || to.Profile != "" && !isShipped {
		return web.Refusef("the studio has no format %q with the profile %q", to.To, to.Profile)
	}
	if err := d.changeRecord(func(r *record) { r.Delivery = to }); err != nil {
		return err
	}
	if err := d.job.Start(finishTask, func(ctx context.Context, progress web.Progress) error { return d.finish(ctx, to, progress) }); err != nil {
		return err
	}
	return d.serveJob(w, r)
}

// serveJob tells how the work stands. A DELETE stops it, or dismisses how it ended.
func (d *desk) serveJob(w http.ResponseWriter, r *http.Request) error {
	if r.Method == http.MethodDelete && d.job.State().Running {
		d.job.Stop()
	} else if r.Method == http.MethodDelete {
		d.job.Dismiss()
		if err := d.changeRecord(func(r *record) { r.Running = "" }); err != nil {
			return err
		}
	}
	return web.SendJSON(w, d.job.State())
}

func (d *desk) serveFinished(w http.ResponseWriter, r *http.Request) error {
	name := path.Base(r.PathValue("name"))
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	return web.SendFile(w, r, d.root.FS(), d.within(finishedFolder, name), finishedTypes)
}
