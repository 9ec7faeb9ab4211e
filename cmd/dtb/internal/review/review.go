// Package review is the server behind dtb review. It plays any talking book in the browser, and with
// the book's report it lets a producer hear the doubtful places, save fixes and build the book again.
//
// The page is plain JavaScript modules in page/, embedded as they are.
package review

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"path/filepath"
	"sync"

	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/produce"
)

// Options say what to review. Only Book is required.
type Options struct {
	// Book is a folder, a book's main file, a zip file or an EPUB.
	Book string
	// Report is by default the book's name with ".report.json".
	Report string
	// Fixes is by default the file that the book was built with, or else the book's name with ".fixes.json".
	Fixes string
	// Host is a name that browsers may use for this server, besides localhost and its address.
	Host string

	// The rest is for a server that shows the page as one of its own.

	// Home is the address that the page leads back to.
	Home string
	// Within is a folder outside which no fixes are written.
	Within string
	// Job runs rebuilds.
	Job *web.Job
	// Rebuild builds the book again, in place of the build that the report describes.
	Rebuild func(context.Context, web.Progress) error
}

// Server serves one book.
type Server struct {
	options Options
	place   *place
	notes   *notebook

	loading sync.Mutex // held while an edition is read
	mu      sync.Mutex // guards edition
	edition *edition
}

// Summary is what the server has found to review.
type Summary struct {
	Title string `json:"title"`
	// Length is in milliseconds.
	Length int64 `json:"length"`
	// Places counts the places to review that are still open, and Settled the others.
	Places  int `json:"places"`
	Settled int `json:"settled"`
	// ForNarrator counts the lines of the narrator's list.
	ForNarrator int `json:"forNarrator"`
	// Changed counts the passages that the last build gave other sound.
	Changed  int      `json:"changed"`
	Warnings []string `json:"warnings"`
	// Fixes is the path of the file that changes go to, unless PlayOnly says why there can be none.
	Fixes    string `json:"-"`
	PlayOnly string `json:"playOnly"`
}

// Open reads a book and its report. An input that cannot be opened is a *produce.UsageError.
func Open(options Options) (*Server, error) {
	// A rebuild replaces the book's folder, which may be the working directory.
	for _, path := range []*string{&options.Report, &options.Fixes} {
		if absolute, err := filepath.Abs(*path); err == nil && *path != "" {
			*path = absolute
		}
	}
	place, err := locate(options.Book, options.Report)
	if err != nil {
		return nil, &produce.UsageError{Err: err}
	}
	options.Job = cmp.Or(options.Job, new(web.Job))
	s := &Server{options: options, place: place, notes: notebookOf(place.report)}
	s.edition, err = s.load(nil)
	if err == nil && s.edition.findings == nil && options.Home == "" && cmp.Or(options.Report, options.Fixes) != "" {
		err = &produce.UsageError{Err: fmt.Errorf("nothing can be fixed: %s", s.edition.overview.PlayOnly)}
	}
	if err != nil {
		place.close()
		return nil, err
	}
	return s, nil
}

// Summary describes the book as it is now.
func (s *Server) Summary() Summary {
	s.lookAgain()
	e := s.current()
	o := e.overview
	summary := Summary{Title: o.Title, Places: len(o.Items), Changed: len(o.Changes), Warnings: []string{}, PlayOnly: o.PlayOnly}
	for i, end := range o.Timeline.End {
		summary.Length += end - o.Timeline.Begin[i]
	}
	for _, warning := range o.Warnings {
		summary.Warnings = append(summary.Warnings, warning.Text)
	}
	if e.store == nil {
		return summary
	}
	summary.Fixes = e.store.path
	if file, err := e.store.read(); err == nil {
		laid := e.lay(file)
		summary.Places, summary.Settled, summary.ForNarrator = laid.Open, len(o.Items)-laid.Open, len(e.forNarrator(laid))
	}
	return summary
}

// Serve answers browsers until ctx is done, which is no error.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	return web.Serve(ctx, listener, web.Guard(s.options.Host, s.Handler()))
}

// Close stops a rebuild, which leaves the earlier book whole, and releases the book.
func (s *Server) Close() {
	s.options.Job.Close()
	s.place.close()
}

func (s *Server) current() *edition {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.edition
}
