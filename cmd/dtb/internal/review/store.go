package review

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"sync"

	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/internal/atomicfile"
	"dtbkit/internal/lockfile"
	"dtbkit/produce"
)

// maxUndo is how many changes can be taken back.
const maxUndo = 500

var errOutdated = web.Errorf(http.StatusConflict,
	"the fixes were changed in another tab or program, so this change was not saved; the page now shows them, and you can try again")

// store is the fixes file. The file is the only truth: it is read again for each change, and a
// change must name the revision that its author saw.
type store struct {
	path string

	mu           sync.Mutex
	done, undone []step
}

// step is a saved change, or the undoing of one, and what takes it back.
type step struct {
	what   string
	before []byte
	after  string // the revision that it left
}

// snapshot is the file at one moment.
type snapshot struct {
	fixes    *produce.Fixes
	content  []byte
	revision string
}

func revisionOf(content []byte) string { return fmt.Sprintf("%.12x", sha256.Sum256(content)) }

func encodeFixes(fixes *produce.Fixes) []byte {
	var content bytes.Buffer
	_ = fixes.Write(&content) // a buffer takes everything
	return content.Bytes()
}

// read takes an absent file for one without fixes.
func (s *store) read() (snapshot, error) {
	content, err := os.ReadFile(s.path)
	if errors.Is(err, fs.ErrNotExist) {
		content, err = encodeFixes(&produce.Fixes{}), nil
	}
	if err != nil {
		return snapshot{}, err
	}
	fixes, err := produce.ReadFixes(bytes.NewReader(content), s.path)
	return snapshot{fixes, content, revisionOf(content)}, err
}

// change saves what edit makes of the fixes. edit returns the change in words.
func (s *store) change(ctx context.Context, revision string, edit func(*produce.Fixes) (string, error)) (what string, err error) {
	err = s.locked(ctx, revision, func(now snapshot, path string) error {
		unchanged := encodeFixes(now.fixes)
		if what, err = edit(now.fixes); err != nil {
			return err
		}
		content := encodeFixes(now.fixes)
		if bytes.Equal(content, unchanged) {
			return nil
		}
		if err := atomicfile.WriteBytes(path, content); err != nil {
			return err
		}
		s.done, s.undone = append(s.done[max(0, len(s.done)+1-maxUndo):], step{what, now.content, revisionOf(content)}), nil
		return nil
	})
	return what, err
}

// retrace undoes the last change or redoes the last undone one, unless another program has written the file since.
func (s *store) retrace(ctx context.Context, revision string, way action) (what string, err error) {
	from, to, did := &s.done, &s.undone, "Undone: "
	if way == actionRedo {
		from, to, did = to, from, "Redone: "
	}
	err = s.locked(ctx, revision, func(now snapshot, path string) error {
		if !endsAt(*from, now.revision) {
			return web.Refusef("there is nothing to %s", way)
		}
		last := (*from)[len(*from)-1]
		if err := atomicfile.WriteBytes(path, last.before); err != nil {
			return err
		}
		what, *from, *to = did+last.what, (*from)[:len(*from)-1], append(*to, step{last.what, now.content, revisionOf(last.before)})
		return nil
	})
	return what, err
}

func endsAt(steps []step, revision string) bool {
	return len(steps) > 0 && steps[len(steps)-1].after == revision
}

func (s *store) canRetrace(revision string) (canUndo, canRedo bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return endsAt(s.done, revision), endsAt(s.undone, revision)
}

// locked runs write while no other request or dtb review can, if the file still has the revision.
func (s *store) locked(ctx context.Context, revision string, write func(now snapshot, path string) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	path := s.path
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target // a rename would replace the link
	}
	lock, err := lockfile.Wait(ctx, filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".lock"))
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", s.path, err)
	}
	defer lock.Release()
	now, err := s.read()
	if err != nil {
		return err
	}
	if now.revision != revision {
		return errOutdated
	}
	return write(now, path)
}
