// Package parallel spreads independent pieces of work over the cores.
package parallel

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Each calls work for 0 to count-1, and starts no more after an error or once ctx is done.
// It returns the error of the lowest index, so that the core count never changes the outcome.
func Each(ctx context.Context, count int, work func(i int) error) error {
	errs := make([]error, count)
	var next atomic.Int64
	var failed atomic.Bool
	var workers sync.WaitGroup
	for range min(count, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for !failed.Load() && ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= count {
					return
				}
				if errs[i] = work(i); errs[i] != nil {
					failed.Store(true)
				}
			}
		})
	}
	workers.Wait()
	return cmp.Or(ctx.Err(), cmp.Or(errs...))
}

// Map returns what work gives for 0 to count-1, in order. It fails only when ctx is done.
func Map[T any](ctx context.Context, count int, work func(i int) T) ([]T, error) {
	results := make([]T, count)
	return results, Each(ctx, count, func(i int) error {
		results[i] = work(i)
		return nil
	})
}
