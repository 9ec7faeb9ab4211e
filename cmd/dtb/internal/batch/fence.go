package batch

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Fence keeps jobs that come from elsewhere within given folders. A nil Fence allows everything.
type Fence struct {
	// Libraries may be read, and Outputs also written. Their links are resolved.
	Libraries, Outputs []Path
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
	return &Fence{all[:len(libraries)], all[len(libraries):]}, nil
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

// Admit refuses a job that names a place outside the fence, or whose output leads outside it.
// Links and playlists in the book's own folder are checked when it is built.
func (f *Fence) Admit(job Job) error {
	if err := job.validate(); err != nil || f == nil {
		return err
	}
	if err := confine(job.folder(), f.Libraries, "--library"); err != nil {
		return err
	}
	for _, path := range []string{string(job.Output), StateFolder(string(job.Output)), job.recordPath(), job.target(), job.report()} {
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
	_, err := listFiles(job.target(), f)
	return err
}
