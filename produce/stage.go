package produce

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"golang.org/x/sync/errgroup"

	"dtbkit/internal/atomicfile"
)

// stage is a hidden folder beside the target in which the book is written:
//
//	.NAME.dtb-RANDOM/lock      held while the build lives
//	.NAME.dtb-RANDOM/book/     renamed to NAME when whole
//	.NAME.dtb-RANDOM/earlier/  the replaced book, for an instant, where folders cannot be swapped
type stage struct {
	target string
	folder string
	lock   *flock.Flock
}

func stagePrefix(target string) string { return "." + filepath.Base(target) + ".dtb-" }

func (b *build) openStage(context.Context) error {
	target := realPath(b.Output)
	sweepStages(target)
	if err := b.checkTarget(); err != nil {
		return err
	}
	err := os.MkdirAll(filepath.Dir(target), 0o755)
	var folder string
	if err == nil {
		folder, err = os.MkdirTemp(filepath.Dir(target), stagePrefix(target))
	}
	if err == nil {
		b.stage = &stage{target, folder, flock.New(filepath.Join(folder, "lock"))}
		// On a file system without locks the build still works; only its leftovers stay after a kill.
		_, _ = b.stage.lock.TryLock()
		err = os.Mkdir(b.stage.path(""), 0o755)
	}
	if err != nil {
		return fmt.Errorf("cannot write beside %s: %w", b.Output, err)
	}
	return nil
}

// sweepStages removes what killed builds of the same target left, and puts back a book that one was replacing.
func sweepStages(target string) {
	entries, _ := os.ReadDir(filepath.Dir(target))
	for _, entry := range entries {
		if random, ok := strings.CutPrefix(entry.Name(), stagePrefix(target)); !ok || strings.Trim(random, "0123456789") != "" {
			continue
		}
		left := &stage{target: target, folder: filepath.Join(filepath.Dir(target), entry.Name())}
		// A build locks its stage before it makes the book's folder, so a young stage without one may be alive.
		if info, err := entry.Info(); err != nil || !exists(left.path("")) && time.Since(info.ModTime()) < 10*time.Second && !exists(left.earlier()) {
			continue
		}
		left.lock = flock.New(filepath.Join(left.folder, "lock"))
		if locked, _ := left.lock.TryLock(); locked {
			left.discard()
		}
	}
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

func (s *stage) path(name string) string {
	return filepath.Join(s.folder, "book", filepath.FromSlash(name))
}
func (s *stage) earlier() string { return filepath.Join(s.folder, "earlier") }

// discard removes the stage, but never the only copy of an earlier book. What it cannot remove, the next build sweeps.
func (s *stage) discard() {
	rescued := !exists(s.earlier()) || exists(s.target) || os.Rename(s.earlier(), s.target) == nil
	if rescued {
		_ = os.RemoveAll(s.path(""))
	}
	_ = s.lock.Close()
	if rescued {
		_ = os.RemoveAll(s.folder)
	}
}

func (s *stage) create(name string, fill func(*os.File) error) error {
	err := os.MkdirAll(filepath.Dir(s.path(name)), 0o755)
	var file *os.File
	if err == nil {
		file, err = os.Create(s.path(name))
	}
	if err == nil {
		err = cmp.Or(fill(file), file.Close())
	}
	if cause, ok := errors.AsType[*os.PathError](err); ok && strings.HasPrefix(cause.Path, s.folder) {
		return fmt.Errorf("cannot write the book %s: %w", s.target, cause.Err)
	}
	return err
}

func (s *stage) write(name string, fill func(io.Writer) error) error {
	return s.create(name, func(file *os.File) error { return fill(file) })
}

func (s *stage) writeBytes(name string, data []byte) error {
	return s.write(name, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// commit makes the staged book the target.
func (s *stage) commit() error {
	if !exists(s.target) {
		return os.Rename(s.path(""), s.target)
	}
	if swapFolders(s.path(""), s.target) == nil {
		return nil
	}
	if err := os.Rename(s.target, s.earlier()); err != nil {
		return err
	}
	return os.Rename(s.path(""), s.target)
}

// publish puts the book and its report in place. All that can fail for lack of space is done before the first rename.
func (b *build) publish(ctx context.Context) error {
	if err := b.checkTarget(); err != nil { // again, as the images are known now and time has passed
		return err
	}
	report := realPath(b.ReportPath())
	inBook, _ := filepath.Rel(b.stage.target, report)
	if filepath.IsLocal(inBook) {
		if err := b.stage.write(inBook, b.report.Write); err != nil {
			return err
		}
	}
	commit := func() error {
		if err := cmp.Or(flushFolder(b.stage.path("")), ctx.Err()); err != nil {
			return err
		}
		defer b.progress(Writing)(1)
		return b.stage.commit()
	}
	if filepath.IsLocal(inBook) {
		return commit()
	}
	if err := os.MkdirAll(filepath.Dir(report), 0o755); err != nil {
		return fmt.Errorf("cannot write the report: %w", err)
	}
	return atomicfile.WriteThen(report, b.report.Write, commit)
}

// flushFolder forces a folder's files to disk, so that a power cut cannot leave them empty under their final names.
func flushFolder(folder string) error {
	var files []string
	err := filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files = append(files, path)
		}
		return err
	})
	// The waits overlap, and the file system joins them into a few commits.
	var flushes errgroup.Group
	flushes.SetLimit(32)
	for _, path := range files {
		flushes.Go(func() error {
			file, err := os.OpenFile(path, os.O_WRONLY, 0)
			if err != nil {
				return err
			}
			return cmp.Or(file.Sync(), file.Close())
		})
	}
	return cmp.Or(flushes.Wait(), err)
}
