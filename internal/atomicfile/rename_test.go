package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"testing"
	"time"
)

func TestARenameWaitsOnlyForAHeldFileAndNotForEver(t *testing.T) {
	for name, c := range map[string]struct {
		cause       error
		lasts       time.Duration
		want        error
		least, most time.Duration
	}{
		"held for a moment": {sharingViolation, 300 * time.Millisecond, nil, 300 * time.Millisecond, time.Second},
		"held for good":     {accessDenied, time.Hour, accessDenied, 2 * time.Second, 5 * time.Second},
		"missing":           {fs.ErrNotExist, time.Hour, fs.ErrNotExist, 0, 0},
	} {
		var slept time.Duration
		err := whileHeld(func() error {
			if slept < c.lasts {
				return &os.LinkError{Op: "rename", Err: c.cause}
			}
			return nil
		}, func(pause time.Duration) { slept += pause })
		if !errors.Is(err, c.want) || slept < c.least || slept > c.most {
			t.Errorf("%s: got %v after %v", name, err, slept)
		}
	}
}
