// Package usage has the error that tells the caller's mistakes from faults in a book.
package usage

import (
	"errors"
	"fmt"
	"os"
)

// Error is a wrong option, or an input that cannot be opened.
type Error struct{ Err error }

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// Errorf formats an Error.
func Errorf(format string, args ...any) error { return &Error{fmt.Errorf(format, args...)} }

// CannotOpen names the path once, as the user gave it.
func CannotOpen(path string, err error) error {
	if cause, ok := errors.AsType[*os.PathError](err); ok {
		err = cause.Err
	}
	return Errorf("cannot open %s: %w", path, err)
}
