// Package lockfile lets processes take turns. A lock ends with its process, however that ends,
// and its file is gone once it is released.
package lockfile

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"runtime"
	"time"

	"github.com/gofrs/flock"
)

// ErrBusy means that somebody else holds the lock.
var ErrBusy = errors.New("the lock is held by another process")

// Lock is a lock that is held.
type Lock struct{ file *flock.Flock }

// Enforced is false on a file system without locks, where everybody gets the lock at once.
func (l *Lock) Enforced() bool { return l.file.Locked() }

// Try takes the lock at path, or returns ErrBusy.
func Try(path string) (*Lock, error) {
	for {
		if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
			return nil, &fs.PathError{Op: "lock", Path: path, Err: errors.New("it is not a plain file")}
		}
		// NFS locks only files that are open for writing.
		file := flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
		locked, err := file.TryLock()
		if _, unopened := errors.AsType[*fs.PathError](err); unopened {
			return nil, err
		}
		if err != nil {
			return &Lock{file}, nil //nolint:nilerr // Work goes on without locks; see Enforced.
		}
		if !locked {
			return nil, ErrBusy
		}
		// The last holder may have removed the file between our opening and our locking it.
		if lock := (&Lock{file}); !lock.Broken() {
			return lock, nil
		}
		if err := file.Close(); err != nil {
			return nil, err
		}
	}
}

// Break takes the lock at path away from a holder that has stopped, which finds it Broken if it ever goes on.
// It fails on Windows, where a file that is open stays.
func Break(path string) error { return os.Remove(path) }

// Broken reports whether the lock's file has gone, so that somebody else can hold the lock too.
func (l *Lock) Broken() bool {
	if !l.Enforced() {
		return false
	}
	held, err := l.file.Stat()
	named, errNamed := os.Stat(l.file.Path())
	return err != nil || errNamed != nil || !os.SameFile(held, named)
}

// Wait takes the lock at path as soon as it is free.
func Wait(ctx context.Context, path string) (*Lock, error) {
	for pause := time.Millisecond; ; pause = min(2*pause, 250*time.Millisecond) {
		if lock, err := Try(path); !errors.Is(err, ErrBusy) {
			return lock, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(pause):
		}
	}
}

// Release frees the lock and removes its file. Call it once.
func (l *Lock) Release() {
	// Windows removes no file that anybody has open. Elsewhere only the holder may remove it.
	if runtime.GOOS == "windows" {
		_ = l.file.Close()
	}
	if !l.Broken() {
		os.Remove(l.file.Path())
	}
	_ = l.file.Close()
}
