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
	"regexp"
	"strings"

	"dtbkit/internal/lockfile"
)

// stage is a hidden folder beside the target in which the book is written:
//
//	.NAME.dtb-RANDOM/lock      held while the build lives
//	.NAME.dtb-RANDOM/book/     renamed to NAME when whole
//	.NAME.dtb-RANDOM/earlier/  the replaced book, for an instant, where folders cannot be swapped
//	.NAME.dtb-RANDOM/journal   tells how to put the report right after a kill
//	.NAME.dtb-turn             held for an instant by whoever opens, publishes or sweeps a stage of NAME
type stage struct {
	target string
	folder string
	lock   *lockfile.Lock
}

var leftoverName = regexp.MustCompile(`(?s)^\.(.+)\.dtb-(\d+|turn)$`)

func stagePrefix(target string) string { return "." + filepath.Base(target) + ".dtb-" }

func turnPath(target string) string {
	return filepath.Join(filepath.Dir(target), stagePrefix(target)+"turn")
}

// takeTurn keeps other builds of the target waiting, and sweeps what killed ones left.
func takeTurn(ctx context.Context, target string) (*lockfile.Lock, error) {
	turn, err := lockfile.Wait(ctx, turnPath(target))
	if err != nil {
		return nil, err
	}
	for _, name := range namesIn(filepath.Dir(target)) {
		if random, ok := strings.CutPrefix(name, stagePrefix(target)); ok && random != "" && strings.Trim(random, "0123456789") == "" {
			(&stage{target: target, folder: filepath.Join(filepath.Dir(target), name)}).sweep()
		}
	}
	return turn, nil
}

// namesIn does not sort, as a catalogue's folder holds thousands of books.
func namesIn(folder string) []string {
	file, err := os.Open(folder)
	if err != nil {
		return nil
	}
	defer file.Close()
	names, _ := file.Readdirnames(0)
	return names
}

// Sweep removes what killed builds left beside the books in folder, and puts back a book or a report that one
// was replacing. It leaves running builds alone. Build does the same for its own book.
func Sweep(ctx context.Context, folder string) {
	for _, name := range namesIn(folder) {
		if match := leftoverName.FindStringSubmatch(name); match != nil && match[1] != "." && match[1] != ".." {
			if turn, err := takeTurn(ctx, filepath.Join(realPath(folder), match[1])); err == nil {
				turn.Release()
			}
		}
	}
}

func (b *build) openStage(ctx context.Context) error {
	target := realPath(b.Output)
	cannotWrite := func(err error) error { return fmt.Errorf("cannot write beside %s: %w", b.Output, causeOf(err)) }
	if err := os.MkdirAll(filepath.Dir(target), 0o755); err != nil {
		return cmp.Or(b.checkTarget(), cannotWrite(err))
	}
	turn, err := takeTurn(ctx, target)
	if err != nil {
		return cmp.Or(b.checkTarget(), cannotWrite(err))
	}
	defer turn.Release()
	if err := b.checkTarget(); err != nil {
		return err
	}
	folder, err := os.MkdirTemp(filepath.Dir(target), stagePrefix(target))
	if err != nil {
		return cannotWrite(err)
	}
	b.stage = &stage{target: target, folder: folder}
	if b.stage.lock, err = lockfile.Try(filepath.Join(folder, "lock")); err != nil {
		return cannotWrite(err)
	}
	if err := os.Mkdir(b.stage.path(""), 0o755); err != nil {
		return cannotWrite(err)
	}
	return nil
}

// causeOf drops the names of hidden files from an error, as they mean nothing to the user.
func causeOf(err error) error {
	if cause, ok := errors.AsType[*os.PathError](err); ok {
		return cause.Err
	}
	if cause, ok := errors.AsType[*os.LinkError](err); ok {
		return cause.Err
	}
	return err
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

func (s *stage) path(name string) string {
	return filepath.Join(s.folder, "book", filepath.FromSlash(name))
}
func (s *stage) earlier() string { return filepath.Join(s.folder, "earlier") }

// sweep removes the stage if its build is dead. On a file system without locks nobody can tell, so it stays.
func (s *stage) sweep() {
	if info, err := os.Lstat(s.folder); err != nil || !info.IsDir() {
		return
	}
	var err error
	if s.lock, err = lockfile.Try(filepath.Join(s.folder, "lock")); err != nil {
		return
	}
	if s.lock.Enforced() {
		s.settle()
		s.discard()
	}
}

// discard removes the stage, but never the only copy of an earlier book. What it cannot remove, the next build sweeps.
func (s *stage) discard() {
	_ = os.RemoveAll(s.path(""))
	if s.lock != nil {
		s.lock.Release()
	}
	if !exists(s.earlier()) || exists(s.target) {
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
