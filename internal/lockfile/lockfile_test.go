package lockfile_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"dtbkit/internal/lockfile"
)

func TestOneHolderAtATimeAndNoFileLeft(t *testing.T) {
	path := filepath.Join(t.TempDir(), "lock")
	var holders, turns atomic.Int64
	var all sync.WaitGroup
	for range 8 {
		all.Go(func() {
			for range 2000 {
				lock, err := lockfile.Try(path)
				if errors.Is(err, lockfile.ErrBusy) {
					continue
				}
				if err != nil || holders.Add(1) != 1 {
					t.Errorf("%d holders, %v", holders.Load(), err)
					return
				}
				runtime.Gosched()
				turns.Add(1)
				holders.Add(-1)
				lock.Release()
			}
		})
	}
	all.Wait()
	if _, err := os.Lstat(path); err == nil || turns.Load() == 0 {
		t.Errorf("after %d turns, looking for the file gives %v", turns.Load(), err)
	}
}

func TestWaitEndsWithItsContext(t *testing.T) {
	path := filepath.Join(t.TempDir(), "lock")
	lock, err := lockfile.Wait(t.Context(), path)
	if err != nil || !lock.Enforced() {
		t.Fatal(lock, err)
	}
	defer lock.Release()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := lockfile.Wait(ctx, path); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestABrokenLockLeavesItsSuccessorAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "lock")
	first, err := lockfile.Try(path)
	if err != nil || first.Broken() {
		t.Fatal(first, err)
	}
	if lockfile.Break(path) != nil {
		first.Release()
		t.Skip("this system removes no open file")
	}
	second, err := lockfile.Try(path)
	if err != nil || !first.Broken() || second.Broken() {
		t.Fatal(second, err)
	}
	defer second.Release()
	first.Release()
	if _, err := lockfile.Try(path); !errors.Is(err, lockfile.ErrBusy) {
		t.Errorf("a third got %v", err)
	}
}
