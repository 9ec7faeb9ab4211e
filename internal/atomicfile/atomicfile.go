// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// Write fills a hidden file beside path, flushes it to disk and renames it to path.
// On any error, what was at path stays as it was.
func Write(path string, fill func(io.Writer) error) error {
	mode := os.FileMode(0o644)
	if info, err := os.Stat(path); err == nil {
		mode = info.Mode().Perm()
	}
	file, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".tmp-*")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	defer os.Remove(file.Name())
	if err := cmp.Or(fill(file), file.Chmod(mode), file.Sync(), file.Close()); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return Rename(file.Name(), path)
}

// WriteBytes is Write for content that is already in memory.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}
