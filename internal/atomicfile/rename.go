package atomicfile

import (
	"errors"
	"os"
	"runtime"
	"syscall"
	"time"
)

// Rename is os.Rename, but on Windows it tries again for a few seconds while something holds the file.
// Virus scanners and indexers open every new file for a moment, and a folder with an open file cannot be renamed.
func Rename(from, to string) error {
	if runtime.GOOS != "windows" {
		return os.Rename(from, to)
	}
	return whileHeld(func() error { return os.Rename(from, to) }, time.Sleep)
}

// Windows' errors for a file that is held.
const accessDenied, sharingViolation, lockViolation syscall.Errno = 5, 32, 33

func whileHeld(try func() error, sleep func(time.Duration)) error {
	const longestPause = 2 * time.Second
	for pause := 5 * time.Millisecond; ; pause *= 2 {
		err := try()
		if held := errors.Is(err, accessDenied) || errors.Is(err, sharingViolation) || errors.Is(err, lockViolation); !held || pause > longestPause {
			return err
		}
		sleep(pause)
	}
}
