package review

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"dtbkit/book"
	"dtbkit/produce"
)

// place is where a book lies, and its files. It holds no handle on a book that may be rebuilt:
// a handle would miss the new book, and on Windows keep it out.
type place struct {
	path string // as it was named
	// output is the folder or file that a rebuild replaces, or "" if the book lies deeper than what was named.
	output string
	main   string // a file that every build writes anew
	report string
	held   *book.Source // a zip file without a report, which may be slow to open
}

func locate(path, report string) (*place, error) {
	source, err := book.OpenAny(path)
	if err != nil {
		return nil, err
	}
	p := &place{}
	p.path, _ = filepath.Abs(path)
	p.output, p.main = p.path, filepath.Join(p.path, source.Main)
	info, err := os.Stat(p.path)
	switch isFile := err == nil && !info.IsDir(); {
	case isFile && filepath.Base(p.path) == source.Main:
		p.output, p.main = filepath.Dir(p.path), p.path
	case isFile && !strings.EqualFold(filepath.Ext(p.path), ".opf"):
		p.main = p.path
	case !exists(p.main):
		p.output = ""
	}
	if p.output != "" {
		p.report = produce.Options{Output: p.output, Report: report}.ReportPath()
	}
	if p.main == p.output && !exists(p.report) {
		p.held = source
		return p, nil
	}
	return p, source.Close()
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func (p *place) close() {
	if p.held != nil {
		_ = p.held.Close() // only read
	}
}

// Open implements fs.FS.
func (p *place) Open(name string) (fs.File, error) {
	if p.held != nil {
		return p.held.FS.Open(name)
	}
	source, err := book.OpenAny(p.path)
	if err != nil {
		return nil, err
	}
	file, err := source.FS.Open(name)
	if err != nil {
		return nil, errors.Join(err, source.Close())
	}
	if seekable, ok := file.(seekableFile); ok && p.main == p.output {
		return zippedFile{seekable, source}, nil
	}
	return file, source.Close()
}

type seekableFile interface {
	fs.File
	io.Seeker
}

// zippedFile keeps its zip file open.
type zippedFile struct {
	seekableFile
	source *book.Source
}

func (f zippedFile) Close() error { return errors.Join(f.seekableFile.Close(), f.source.Close()) }

// stamp changes when a build replaces the book or its report.
func (p *place) stamp() string {
	if p.held != nil {
		return ""
	}
	return stampOf(p.main) + stampOf(p.report)
}

func stampOf(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return ""
	}
	return fmt.Sprint(info.ModTime().UnixNano(), "+", info.Size())
}

// realPath makes a path absolute, and follows the links in as much of it as exists.
func realPath(path string) string {
	path, _ = filepath.Abs(path)
	if resolved, err := filepath.EvalSymlinks(path); err == nil || filepath.Dir(path) == path {
		return resolved
	}
	return filepath.Join(realPath(filepath.Dir(path)), filepath.Base(path))
}

func isWithin(path, folder string) bool {
	inside, err := filepath.Rel(realPath(folder), realPath(path))
	return err == nil && filepath.IsLocal(inside)
}

func isNoNewer(path, than string) bool {
	first, err := os.Stat(path)
	second, otherErr := os.Stat(than)
	return err == nil && otherErr == nil && !first.ModTime().After(second.ModTime())
}
