// Package stage writes a book beside its target and renames it into place, so that a failure
// at any point leaves no half book and harms no earlier one.
package stage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"dtbkit/internal/lockfile"
)

// Stage is a hidden folder beside the target in which the book is written:
//
//	.NAME.dtb-RANDOM/lock      held while the build lives
//	.NAME.dtb-RANDOM/book      a folder or a zip file, renamed to NAME when whole
//	.NAME.dtb-RANDOM/work-*    files on their way into the book
//	.NAME.dtb-RANDOM/earlier/  the replaced book, for an instant, where folders cannot be swapped
//	.NAME.dtb-RANDOM/journal   tells how to put the report right after a kill
//	.NAME.dtb-turn             held for an instant by whoever opens, publishes or sweeps a stage of NAME
type Stage struct {
	to     Target
	target string // its Output, as a real path
	folder string
	lock   *lockfile.Lock

	replaces     bool
	listing      sync.Once
	earlierFiles fs.FS // of the replaced book
	bySize       map[int64][]string

	changing  sync.Mutex
	discarded bool
	flushed   bool
}

var leftoverName = regexp.MustCompile(`(?s)^\.(.+)\.dtb-(\d+|turn)$`)

func stagePrefix(target string) string { return "." + filepath.Base(target) + ".dtb-" }

func turnPath(target string) string {
	return filepath.Join(filepath.Dir(target), stagePrefix(target)+"turn")
}

// takeTurn keeps other builds of the target waiting, and sweeps what killed ones left.
func takeTurn(ctx context.Context, target string) (*lockfile.Lock, error) {
	turn, err := lockfile.Wait(ctx, turnPath(target))
	if err != nil {
		return nil, err
	}
	for _, name := range namesIn(filepath.Dir(target)) {
		if random, ok := strings.CutPrefix(name, stagePrefix(target)); ok && random != "" && strings.Trim(random, "0123456789") == "" {
			(&Stage{target: target, folder: filepath.Join(filepath.Dir(target), name)}).sweep()
		}
	}
	return turn, nil
}

// namesIn does not sort, as a catalogue's folder holds thousands of books.
func namesIn(folder string) []string {
	file, err := os.Open(folder)
	if err != nil {
		return nil
	}
	defer file.Close()
	names, _ := file.Readdirnames(0)
	return names
}

// Sweep does for every book in folder what Open does for its own: it clears up after killed builds.
func Sweep(ctx context.Context, folder string) {
	for _, name := range namesIn(folder) {
		if match := leftoverName.FindStringSubmatch(name); match != nil && match[1] != "." && match[1] != ".." {
			if turn, err := takeTurn(ctx, filepath.Join(realPath(folder), match[1])); err == nil {
				turn.Release()
			}
		}
	}
}

// Open makes a stage, unless the target is or holds an input, or anything but an earlier book that may be replaced.
func Open(ctx context.Context, to Target, inputs []string) (*Stage, error) {
	s := &Stage{to: to, target: realPath(to.Output)}
	cannotWrite := func(err error) error { return fmt.Errorf("cannot write beside %s: %w", s.to.Output, causeOf(err)) }
	if err := os.MkdirAll(filepath.Dir(s.target), 0o755); err != nil {
		return nil, cmp.Or(s.to.check(inputs), cannotWrite(err))
	}
	turn, err := takeTurn(ctx, s.target)
	if err != nil {
		return nil, cmp.Or(s.to.check(inputs), cannotWrite(err))
	}
	defer turn.Release()
	if err := s.to.check(inputs); err != nil {
		return nil, err
	}
	if info, err := os.Stat(s.target); err == nil {
		s.replaces = info.Mode().IsRegular() && info.Size() > 0 || info.IsDir() && IsOurs(os.DirFS(s.target))
	}
	if s.folder, err = os.MkdirTemp(filepath.Dir(s.target), stagePrefix(s.target)); err != nil {
		return nil, cannotWrite(err)
	}
	if s.lock, err = lockfile.Try(filepath.Join(s.folder, "lock")); err != nil {
		s.Discard()
		return nil, cannotWrite(err)
	}
	return s, nil
}

// causeOf drops the names of hidden files from an error, as they mean nothing to the user.
func causeOf(err error) error {
	if cause, ok := errors.AsType[*os.PathError](err); ok {
		return cause.Err
	}
	if cause, ok := errors.AsType[*os.LinkError](err); ok {
		return cause.Err
	}
	return err
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

// Book returns the path of the book in the stage.
func (s *Stage) Book() string { return filepath.Join(s.folder, "book") }

func (s *Stage) earlier() string { return filepath.Join(s.folder, "earlier") }

// sweep removes the stage if its build is dead. On a file system without locks nobody can tell, so it stays.
func (s *Stage) sweep() {
	if info, err := os.Lstat(s.folder); err != nil || !info.IsDir() {
		return
	}
	var err error
	if s.lock, err = lockfile.Try(filepath.Join(s.folder, "lock")); err != nil {
		return
	}
	if s.lock.Enforced() {
		s.settle()
		s.Discard()
	}
}

// Discard removes the stage, but never the only copy of an earlier book. What it cannot remove, the next build sweeps.
func (s *Stage) Discard() {
	s.changing.Lock()
	defer s.changing.Unlock()
	s.discarded = true
	s.closeEarlier()
	_ = os.RemoveAll(s.Book())
	if s.lock != nil {
		s.lock.Release()
	}
	if !exists(s.earlier()) || exists(s.target) {
		_ = os.RemoveAll(s.folder)
	}
}
