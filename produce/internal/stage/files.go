package stage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"dtbkit/edition"
)

// Scratch returns a path for a file on its way into the book.
func (s *Stage) Scratch(name string) string { return filepath.Join(s.folder, "work-"+name) }

// ScratchFolder makes a folder for such files.
func (s *Stage) ScratchFolder(name string) (string, error) {
	return s.Scratch(name), s.explain(os.Mkdir(s.Scratch(name), 0o755))
}

// explain names the book in place of a hidden file that cannot be written.
func (s *Stage) explain(err error) error {
	if cause, ok := errors.AsType[*os.PathError](err); ok && strings.HasPrefix(cause.Path, s.folder) {
		if call, ok := errors.AsType[*os.SyscallError](cause); ok {
			cause.Err = call.Err
		}
		return fmt.Errorf("cannot write the book %s: %w", s.target, cause.Err)
	}
	return err
}

// Create writes a file in the stage.
func (s *Stage) Create(path string, fill func(*os.File) error) error {
	var file *os.File
	err := s.makeName(path, func() (err error) {
		file, err = os.Create(path)
		return err
	})
	if err != nil {
		return s.explain(err)
	}
	return s.explain(cmp.Or(fill(file), file.Close()))
}

// makeName keeps work that an interrupted build left running from making a discarded stage anew.
func (s *Stage) makeName(path string, create func() error) error {
	s.changing.Lock()
	defer s.changing.Unlock()
	if s.discarded {
		return os.ErrClosed
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return create()
}

// WriteBook has a format write its files, to a folder or to a zip file as the target is.
func (s *Stage) WriteBook(ctx context.Context, write func(edition.Sink) error) error {
	if !s.to.Zipped {
		return write(folderSink{ctx, s})
	}
	return s.Create(s.Book(), func(file *os.File) error { return writeZip(ctx, file, write) })
}

type folderSink struct {
	ctx   context.Context
	stage *Stage
}

func (f folderSink) path(name string) (string, error) {
	if !filepath.IsLocal(filepath.FromSlash(name)) {
		return "", fmt.Errorf("the book's file %q would lie outside its folder, or has a name that this system does not allow", name)
	}
	return filepath.Join(f.stage.Book(), filepath.FromSlash(name)), f.ctx.Err()
}

// Write implements edition.Sink.
func (f folderSink) Write(name string, fill func(io.Writer) error) error {
	path, err := f.path(name)
	if err != nil {
		return err
	}
	return f.stage.Create(path, func(file *os.File) error { return fill(file) })
}

// Copy implements edition.Sink. A file that is in the stage already is linked, where the file system can.
func (f folderSink) Copy(file edition.File) error {
	path, err := f.path(file.Name)
	if err != nil {
		return err
	}
	from, err := file.Open()
	if err != nil {
		return err
	}
	defer from.Close()
	if own, ok := from.(*os.File); ok && strings.HasPrefix(own.Name(), f.stage.Scratch("")) &&
		f.stage.makeName(path, func() error { return os.Link(own.Name(), path) }) == nil {
		return nil
	}
	return f.stage.Create(path, func(to *os.File) error {
		_, err := Copy(f.ctx, to, from)
		return err
	})
}

// Copy is io.Copy, but stops when ctx is done.
func Copy(ctx context.Context, to io.Writer, from io.Reader) (written int64, err error) {
	const between = 16 << 20 // bytes between looks at ctx
	for ctx.Err() == nil {
		n, err := io.CopyN(to, from, between)
		if written += n; errors.Is(err, io.EOF) {
			return written, nil
		} else if err != nil {
			return written, err
		}
	}
	return written, ctx.Err()
}

func copyFile(ctx context.Context, to io.Writer, f edition.File) error {
	from, err := f.Open()
	if err != nil {
		return err
	}
	defer from.Close()
	_, err = Copy(ctx, to, from)
	return err
}
