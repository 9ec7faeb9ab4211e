// Package studio is the server behind dtb studio, in which a producer takes a book from its text and
// recordings to delivery. It keeps nothing but plain files, in a folder that dtb batch reads as a library.
//
// The page is plain JavaScript modules in page/, which use those of package review too.
package studio

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"embed"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"dtbkit/cmd/dtb/internal/review"
	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/produce"
)

//go:embed page
var page embed.FS

// Server serves the books in one folder.
type Server struct {
	folder string
	root   *os.Root
	// token starts every address. A cookie would also go to any other server on this machine.
	token     string
	maxUpload int64
	quit      context.CancelFunc

	mu    sync.Mutex
	desks map[string]*desk
}

// Open makes the folder if need be. One that cannot be used is a *produce.UsageError.
func Open(folder string) (*Server, error) {
	s := &Server{token: rand.Text(), maxUpload: maxUpload, quit: func() {}, desks: map[string]*desk{}}
	var err error
	if s.folder, err = filepath.Abs(folder); err == nil {
		err = os.MkdirAll(s.folder, 0o777)
	}
	if err == nil {
		s.root, err = os.OpenRoot(s.folder)
	}
	if err != nil {
		return nil, &produce.UsageError{Err: fmt.Errorf("cannot keep books in %s: %w", folder, cmp.Or(errors.Unwrap(err), err))}
	}
	return s, nil
}

// Folder returns the absolute path of the books' folder.
func (s *Server) Folder() string { return s.folder }

// Address returns what a browser must open to reach the server at a listener. It holds the token.
func (s *Server) Address(listener net.Listener) string {
	return fmt.Sprintf("http://%s/%s/", listener.Addr(), s.token)
}

// Serve answers browsers until ctx is done or the producer quits, which is no error.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	ctx, s.quit = context.WithCancel(ctx)
	defer s.quit()
	return web.Serve(ctx, listener, s.handler())
}

// Close stops every build, which leaves the earlier books whole.
func (s *Server) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, d := range s.desks {
		d.close()
	}
	_ = s.root.Close() // it holds no data
}

func (s *Server) handler() http.Handler {
	mux := http.NewServeMux()
	handle := func(pattern string, serve web.Handler) { mux.Handle(pattern, serve) }
	ofBook := func(pattern string, serve func(*desk, http.ResponseWriter, *http.Request) error) {
		handle(pattern, func(w http.ResponseWriter, r *http.Request) error {
			d, err := s.desk(r.PathValue("book"))
			if err != nil {
				return err
			}
			return serve(d, w, r)
		})
	}
	handle("GET /{$}", servePage)
	handle("GET /studio/{name}", servePage)
	handle("GET /page/{name}", func(w http.ResponseWriter, r *http.Request) error {
		return web.SendFile(w, r, review.Page, "page/"+r.PathValue("name"), web.PageTypes)
	})
	handle("GET /books", s.serveShelf)
	handle("POST /books", s.serveNewBook)
	handle("POST /quit", s.serveQuit)
	ofBook("GET /books/{book}", (*desk).serveState)
	ofBook("PUT /books/{book}/files/{part}/{path...}", (*desk).serveUpload)
	ofBook("DELETE /books/{book}/files/{path...}", (*desk).serveRemoval)
	ofBook("GET /books/{book}/details", (*desk).serveDetails)
	ofBook("PUT /books/{book}/details", (*desk).saveDetails)
	ofBook("POST /books/{book}/build", (*desk).serveBuild)
	ofBook("POST /books/{book}/finish", (*desk).serveFinish)
	ofBook("GET /books/{book}/job", (*desk).serveJob)
	ofBook("DELETE /books/{book}/job", (*desk).serveJob)
	ofBook("GET /books/{book}/finished/{name}", (*desk).serveFinished)
	ofBook("/books/{book}/review/", (*desk).serveReview)

	guarded := web.Guard("", mux)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		token, _, hasSlash := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
		switch {
		case subtle.ConstantTimeCompare([]byte(token), []byte(s.token)) == 0:
			http.Error(w, "Open the whole address that dtb studio printed. It is new each time the studio starts.", http.StatusForbidden)
		case !hasSlash:
			http.Redirect(w, r, "/"+s.token+"/", http.StatusFound)
		default:
			http.StripPrefix("/"+s.token, guarded).ServeHTTP(w, r)
		}
	})
}

func servePage(w http.ResponseWriter, r *http.Request) error {
	return web.SendFile(w, r, page, "page/"+cmp.Or(r.PathValue("name"), "index.html"), web.PageTypes)
}

func (s *Server) serveQuit(w http.ResponseWriter, _ *http.Request) error {
	defer s.quit()
	w.WriteHeader(http.StatusNoContent)
	return http.NewResponseController(w).Flush()
}
