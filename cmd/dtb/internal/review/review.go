// Package review is the server behind dtb review. It plays any DAISY 3 book in the browser, and with
// the book's report it lets a producer hear the doubtful places, save fixes and build the book again.
//
// The page is plain JavaScript modules in page/, embedded as they are.
package review

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"time"

	"dtbkit/book"
	"dtbkit/produce"
)

// Options say what to review. Only Book is required.
type Options struct {
	// Book is a folder, a package file or a zip file.
	Book string
	// Report is by default the folder's name with ".report.json".
	Report string
	// Fixes is by default the file that the book was built with, or else the folder's name with ".fixes.json".
	Fixes string
	// Host is a name that browsers may use for this server, besides localhost and its address.
	Host string
}

// Server serves one book.
type Server struct {
	options     Options
	source      *book.Source // nil when the book is a folder, which is opened anew for each file
	files       fs.FS
	packageName string
	folder      string

	// work bounds a rebuild, which outlives the request that starts it.
	work     context.Context
	stopWork context.CancelFunc
	working  sync.WaitGroup

	loading sync.Mutex // held while an edition is read
	mu      sync.Mutex // guards the rest
	edition *edition
	rebuild rebuildState
}

// Summary is what the server has found to review.
type Summary struct {
	Title string
	// Places counts the doubtful units, the runs of unread text and the stretches of extra speech.
	Places int
	// Fixes is the path of the file that changes go to, unless PlayOnly says why there can be none.
	Fixes, PlayOnly string
}

// Open reads a book and its report. An input that cannot be opened is a *produce.UsageError.
func Open(options Options) (*Server, error) {
	source, err := book.OpenSource(options.Book)
	if err != nil {
		return nil, &produce.UsageError{Err: err}
	}
	// A rebuild replaces the book's folder, which may be the working directory.
	for _, path := range []*string{&options.Book, &options.Report, &options.Fixes} {
		if absolute, err := filepath.Abs(*path); err == nil && *path != "" {
			*path = absolute
		}
	}
	s := &Server{options: options, source: source, files: source.FS, packageName: source.Package}
	s.work, s.stopWork = context.WithCancel(context.Background())
	folder := options.Book
	if filepath.Base(folder) == source.Package {
		folder = filepath.Dir(folder)
	}
	if _, err := os.Stat(filepath.Join(folder, source.Package)); err == nil {
		_ = source.Close() // only read
		s.source, s.files, s.folder = nil, liveFolder(folder), folder
		s.options.Report = produce.Options{Output: folder, Report: options.Report}.ReportPath()
	}
	if s.edition, err = s.load(nil); err == nil && s.edition.findings == nil && cmp.Or(options.Report, options.Fixes) != "" {
		err = &produce.UsageError{Err: fmt.Errorf("nothing can be fixed: %s", s.edition.overview.PlayOnly)}
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Summary describes the book as it is now.
func (s *Server) Summary() Summary {
	e := s.current()
	summary := Summary{Title: e.overview.Title, Places: len(e.overview.Items), PlayOnly: e.overview.PlayOnly}
	if e.store != nil {
		summary.Fixes = e.store.path
	}
	return summary
}

// Serve answers browsers until ctx is done, which is no error.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	server := &http.Server{Handler: s.handler(), ReadHeaderTimeout: 10 * time.Second}
	// Every change is on disk before it is answered, and a playing sound would keep a graceful stop waiting.
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// Close stops a rebuild, which leaves the earlier book whole, and releases the book.
func (s *Server) Close() {
	s.mu.Lock()
	s.stopWork()
	s.mu.Unlock()
	s.working.Wait()
	if s.source != nil {
		_ = s.source.Close() // only read
	}
}

func (s *Server) current() *edition {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.edition
}

// liveFolder holds no handle on its folder: a rebuild replaces it, which a handle would miss, and on Windows prevent.
type liveFolder string

func (f liveFolder) Open(name string) (fs.File, error) {
	source, err := book.OpenFolder(string(f))
	if err != nil {
		return nil, err
	}
	defer func() { _ = source.Close() }()
	return source.FS.Open(name)
}
