package parallel

import "context"

// UnlessStopped returns as soon as ctx is done, from long work that cannot look at ctx itself.
// The work then runs to its end unheeded, so it must touch nothing that the caller goes on using.
func UnlessStopped[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var result, none T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
