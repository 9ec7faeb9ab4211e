package batch

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"dtbkit/internal/version"
	"dtbkit/produce"
)

// survey is a job's book as it is now, beside its record.
type survey struct {
	Job
	fingerprinter
	earlier *record // nil if there is none
	names   []Path
	inputs  string
}

func (j Job) survey(ctx context.Context, fence *Fence, hasty bool) (s *survey, err error) {
	s = &survey{Job: j, fingerprinter: fingerprinter{fence: fence, hasty: hasty, seen: map[string]string{}}}
	if s.earlier, err = j.readRecord(); err != nil {
		return nil, err
	}
	if s.earlier != nil && (!j.Force || s.earlier.Job == j.ID) {
		s.known = s.earlier.Hashes
	} else if hasty {
		return nil, errUnknown
	}
	if s.names, err = listFiles(j.folder(), fence); err != nil {
		return nil, err
	}
	own, errOwn := s.files(ctx, j.folder(), s.names)
	fixes, errFixes := s.files(ctx, string(j.Output), []Path{Path(filepath.Base(j.reviewFixes()))})
	s.inputs = own + " " + fixes
	return s, errors.Join(errOwn, errFixes)
}

// unchanged returns the earlier outcome if nothing that went into the book has changed, nor the book itself.
func (s *survey) unchanged(ctx context.Context) (Outcome, bool) {
	intact := func(folder string, set fileSet) bool {
		now, err := s.files(ctx, folder, set.Names)
		return err == nil && now == set.Fingerprint
	}
	r := s.earlier
	if r == nil || s.Force && r.Job != s.ID || r.Tool != version.Generator() || r.Settings != s.Settings || r.Inputs != s.inputs ||
		!intact(s.folder(), r.Elsewhere) || !intact(string(s.Output), r.Built) {
		return Outcome{}, false
	}
	outcome := r.Outcome
	if outcome.Book = string(s.Name); r.Job != s.ID {
		outcome.Elapsed = 0
		if outcome.Status == Built {
			outcome.Status = Skipped
		}
	}
	return outcome, true
}

// Unchanged returns the outcome of a job that plainly needs no work. It reads no large file and writes nothing.
func Unchanged(job Job) (Outcome, bool) { return (*Fence)(nil).Unchanged(job) }

// Unchanged is the function of that name, for a job that the fence admits.
func (f *Fence) Unchanged(job Job) (Outcome, bool) {
	s, err := job.survey(context.Background(), f, true)
	if err != nil || s.earlier.Folder != relativePath(string(job.Output), job.folder()) {
		return Outcome{}, false
	}
	return s.unchanged(context.Background())
}

func relativePath(folder, path string) Path {
	if relative, err := filepath.Rel(folder, path); err == nil {
		path = relative
	}
	return Path(filepath.ToSlash(path))
}

// do builds the job's book, unless it is unchanged.
func (o order) do(ctx context.Context) (outcome Outcome, err error) {
	if err := o.Fence.Admit(o.Job); err != nil {
		return Outcome{}, err
	}
	if err := os.MkdirAll(StateFolder(string(o.Job.Output)), 0o777); err != nil {
		return Outcome{}, err
	}
	err = o.Claim.hold(ctx, o.Job, func(ctx context.Context) (err error) {
		outcome, err = o.Job.update(ctx, o.Fence, o.NoCache)
		return err
	})
	return outcome, err
}

// update is do, for whoever holds the book's lock.
func (j Job) update(ctx context.Context, fence *Fence, noCache bool) (Outcome, error) {
	began := time.Now()
	s, err := j.survey(ctx, fence, false)
	if err != nil {
		return Outcome{}, err
	}
	folder, taken := relativePath(string(j.Output), j.folder()), s.takenBy()
	if outcome, ok := s.unchanged(ctx); ok {
		// Files that were only touched or moved need not be read the next time.
		if r := *s.earlier; taken == "" && (r.Folder != folder || !maps.Equal(r.Hashes, s.seen)) {
			r.Folder, r.Hashes = folder, s.seen
			err = j.writeRecord(r)
		}
		return outcome, err
	}
	if taken != "" && !j.Force {
		return Outcome{}, fmt.Errorf("%s was built from another book, %s; rename one of them, or add --force to replace it", j.target(), taken)
	}
	r := record{Folder: folder, Job: j.ID, Tool: version.Generator(), Settings: j.Settings, Inputs: s.inputs}
	if err := s.build(ctx, &r, noCache); err != nil {
		return Outcome{}, err
	}
	r.Hashes, r.Outcome.Elapsed = s.seen, produce.Seconds(time.Since(began))
	return r.Outcome, j.writeRecord(r)
}

// takenBy returns the folder, in another library, from which the job's target was built, or "".
func (s *survey) takenBy() string {
	if s.earlier == nil || s.earlier.Folder == "" || !exists(s.target()) {
		return ""
	}
	other := pathIn(string(s.Output), s.earlier.Folder)
	theirs, err := os.Stat(other)
	if ours, errOurs := os.Stat(s.folder()); err != nil || errOurs != nil || os.SameFile(ours, theirs) {
		return ""
	}
	return other
}

// build makes the book and completes its record. Inputs are fingerprinted before they are read,
// so one that changes meanwhile makes the next batch build the book again.
func (s *survey) build(ctx context.Context, r *record, noCache bool) error {
	options, notes, err := s.options()
	if err != nil {
		return err
	}
	if err := s.account(ctx, r, options); err != nil {
		return err
	}
	if err := s.keepsNarration(r.Recordings); err != nil {
		return err
	}
	options.NoCache, options.Force = noCache, s.Force || s.earlier != nil
	if s.Force && s.earlier == nil || !s.isBuilt() {
		if err := s.writeRecord(record{Folder: r.Folder, Recordings: r.Recordings}); err != nil {
			return err
		}
	}
	report, err := produce.Build(ctx, options)
	if report == nil {
		if !exists(s.target()) {
			os.Remove(s.recordPath())
		}
		return err
	}
	r.Outcome = s.outcome(report, notes, err)
	if r.Built.Names, err = s.builtFiles(s.fence); err != nil {
		return err
	}
	r.Built.Names = append(r.Built.Names, Path(filepath.Base(s.report())))
	r.Built.Fingerprint, err = s.files(ctx, string(s.Output), r.Built.Names)
	return err
}

// builtFiles returns the files of the job's book, from the output folder.
func (j Job) builtFiles(fence *Fence) ([]Path, error) {
	if readable(j.target()) == nil {
		return []Path{Path(j.targetName())}, nil
	}
	names, err := listFiles(j.target(), fence)
	for i, name := range names {
		names[i] = Path(j.targetName()) + "/" + name
	}
	return names, err
}

func (j Job) isBuilt() bool {
	entries, _ := os.ReadDir(j.target())
	return len(entries) > 0 || readable(j.target()) == nil
}

// account notes the recordings in the record, and the inputs that lie outside the book's folder, once the fence has admitted them.
func (s *survey) account(ctx context.Context, r *record, options produce.Options) error {
	files, err := produce.FindRecordings(slices.Concat(options.Audio, options.Pickups))
	if err != nil {
		return err
	}
	for _, path := range files {
		r.Recordings = append(r.Recordings, relativePath(s.folder(), path))
	}
	if options.Fixes != "" && options.Fixes != s.reviewFixes() {
		files = append(files, options.Fixes)
	}
	for _, path := range files {
		if err := s.fence.mayRead(path); err != nil {
			return err
		}
		if info, err := os.Stat(path); err == nil && info.IsDir() && inside(s.folder(), path) {
			continue // a finished book, whose files are among the folder's
		}
		if err := readable(path); err != nil {
			return err
		}
		if name := relativePath(s.folder(), path); !slices.Contains(s.names, name) {
			r.Elsewhere.Names = append(r.Elsewhere.Names, name)
		}
	}
	r.Elsewhere.Fingerprint, err = s.files(ctx, s.folder(), r.Elsewhere.Names)
	return err
}
