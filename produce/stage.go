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

	"dtbkit/edition"
	"dtbkit/internal/lockfile"
)

// stage is a hidden folder beside the target in which the book is written:
//
//	.NAME.dtb-RANDOM/lock      held while the build lives
//	.NAME.dtb-RANDOM/book/     renamed to NAME when whole
//	.NAME.dtb-RANDOM/work-*    files on their way into the book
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

func openStage(ctx context.Context, to target, inputs []string) (*stage, error) {
	s := &stage{target: realPath(to.output)}
	cannotWrite := func(err error) error { return fmt.Errorf("cannot write beside %s: %w", to.output, causeOf(err)) }
	if err := os.MkdirAll(filepath.Dir(s.target), 0o755); err != nil {
		return nil, cmp.Or(to.check(inputs), cannotWrite(err))
	}
	turn, err := takeTurn(ctx, s.target)
	if err != nil {
		return nil, cmp.Or(to.check(inputs), cannotWrite(err))
	}
	defer turn.Release()
	if err := to.check(inputs); err != nil {
		return nil, err
	}
	if s.folder, err = os.MkdirTemp(filepath.Dir(s.target), stagePrefix(s.target)); err != nil {
		return nil, cannotWrite(err)
	}
	if s.lock, err = lockfile.Try(filepath.Join(s.folder, "lock")); err != nil {
		s.discard()
		return nil, cannotWrite(err)
	}
	return s, nil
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
func (s *stage) scratch(name string) string { return filepath.Join(s.folder, "work-"+name) }
func (s *stage) earlier() string            { return filepath.Join(s.folder, "earlier") }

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

// explain names the book in place of a hidden file that cannot be written.
func (s *stage) explain(err error) error {
	if cause, ok := errors.AsType[*os.PathError](err); ok && strings.HasPrefix(cause.Path, s.folder) {
		return fmt.Errorf("cannot write the book %s: %w", s.target, cause.Err)
	}
	return err
}

func (s *stage) create(path string, fill func(*os.File) error) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return s.explain(err)
	}
	file, err := os.Create(path)
	if err != nil {
		return s.explain(err)
	}
	return s.explain(cmp.Or(fill(file), file.Close()))
}

// Write implements edition.Sink.
func (s *stage) Write(name string, fill func(io.Writer) error) error {
	return s.create(s.path(name), func(file *os.File) error { return fill(file) })
}

// Copy implements edition.Sink. A file that is in the stage already is linked, where the file system can.
func (s *stage) Copy(f edition.File) error {
	from, err := f.Open()
	if err != nil {
		return err
	}
	defer from.Close()
	if own, ok := from.(*os.File); ok && filepath.Dir(own.Name()) == s.folder &&
		os.MkdirAll(filepath.Dir(s.path(f.Name)), 0o755) == nil && os.Link(own.Name(), s.path(f.Name)) == nil {
		return nil
	}
	return s.Write(f.Name, func(to io.Writer) error {
		_, err := io.Copy(to, from)
		return err
	})
}

func fileAt(path, name, mediaType string) edition.File {
	return edition.File{Name: name, MediaType: mediaType, Open: func() (io.ReadCloser, error) { return os.Open(path) }}
}
