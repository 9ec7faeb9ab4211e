package batch

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Fence keeps jobs that come from elsewhere within given folders and commands. A nil Fence allows everything.
type Fence struct {
	// Libraries may be read, and Outputs also written. Their links are resolved.
	Libraries, Outputs []Path
	// VoiceCommands are the only ones that may be run.
	VoiceCommands []string
}

// NewFence makes a fence around folders that exist.
func NewFence(libraries, outputs []string) (*Fence, error) {
	var all []Path
	for _, folder := range slices.Concat(libraries, outputs) {
		path, err := filepath.Abs(folder)
		if err == nil {
			path, err = filepath.EvalSymlinks(path)
		}
		if info, errStat := os.Stat(folder); err != nil || errStat != nil || !info.IsDir() {
			return nil, fmt.Errorf("cannot open %q: there is no such folder", folder)
		}
		all = append(all, Path(path))
	}
	return &Fence{Libraries: all[:len(libraries)], Outputs: all[len(libraries):]}, nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

// resolve follows the links in an absolute path whose end need not exist. A link that leads nowhere is an error.
func resolve(path string) (string, error) {
	resolved, err := filepath.EvalSymlinks(path)
	if err == nil || exists(path) || filepath.Dir(path) == path {
		return resolved, err
	}
	parent, err := resolve(filepath.Dir(path))
	return filepath.Join(parent, filepath.Base(path)), err
}

// inside reports whether path is folder or lies in it. Both are resolved.
func inside(folder, path string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(relative)
}

func confine(path string, folders []Path, flag string) error {
	resolved, err := resolve(path)
	if err != nil || !slices.ContainsFunc(folders, func(folder Path) bool { return inside(string(folder), resolved) }) {
		return fmt.Errorf("%s lies or leads outside the folders that the worker was started with (%s)", path, flag)
	}
	return nil
}

func (f *Fence) mayRead(path string) error {
	if f == nil {
		return nil
	}
	return confine(path, slices.Concat(f.Libraries, f.Outputs), "--library")
}

// Suits returns why a job is one for another worker: the fault is not that book's, but its whole batch's, or this fence's.
func (f *Fence) Suits(job Job) error {
	if job.validate() != nil || f == nil {
		return nil //nolint:nilerr // No worker would take it, as Admit says.
	}
	if command := job.Settings.VoiceCommand; command != "" && !slices.Contains(f.VoiceCommands, command) {
		return errors.New("the job's --voice-command is none that the worker was started with")
	}
	if err := confine(string(job.Library), f.Libraries, "--library"); err != nil && confine(job.folder(), f.Libraries, "") != nil {
		return err
	}
	if !exists(string(job.Library)) {
		return fmt.Errorf("the worker does not see %s; is it mounted there?", job.Library)
	}
	return confine(string(job.Output), f.Outputs, "--output")
}

// Admit refuses a job that names a place outside the fence, or whose output leads outside it.
// Links and playlists in the book's own folder are checked when it is built.
func (f *Fence) Admit(job Job) error {
	if err := job.validate(); err != nil || f == nil {
		return err
	}
	if err := cmp.Or(f.Suits(job), confine(job.folder(), f.Libraries, "--library")); err != nil {
		return err
	}
	for _, path := range []string{StateFolder(string(job.Output)), job.recordPath(), job.target(), job.report()} {
		if err := confine(path, f.Outputs, "--output"); err != nil {
			return err
		}
	}
	// A build works beside where its target really is.
	target, _ := resolve(job.target())
	report, _ := resolve(job.report())
	if errors.Join(confine(filepath.Dir(target), f.Outputs, ""), confine(filepath.Dir(report), f.Outputs, "")) != nil {
		return fmt.Errorf("%s leads to the worker's output folder itself", job.target())
	}
	if !exists(job.target()) {
		return nil
	}
	_, err := job.builtFiles(f)
	return err
}
