// Package web is what the servers of dtb review and dtb studio share: their guard, their answers, and work in the background.
package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"path"
	"strings"
	"time"
)

// maxJSON leaves room to mark every word of a long book at once.
const maxJSON = 8 << 20

// PageTypes has our own media types, as those of the system can be wrong: Windows often calls scripts plain text.
var PageTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
}

// Serve answers browsers until ctx is done, which is no error.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second}
	// Every change is on disk before it is answered, and a playing sound would keep a graceful stop waiting.
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

type statusError struct {
	error
	code int
}

func (e statusError) Unwrap() error { return e.error }

// Errorf makes an error that is answered with an HTTP status.
func Errorf(code int, format string, args ...any) error {
	return statusError{fmt.Errorf(format, args...), code}
}

// Refusef makes the error for a well-formed request that cannot be granted.
func Refusef(format string, args ...any) error {
	return Errorf(http.StatusUnprocessableEntity, format, args...)
}

// Handler answers with its error as plain text, which a page shows as it is.
type Handler func(http.ResponseWriter, *http.Request) error

func (serve Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	err := serve(w, r)
	switch known, isKnown := errors.AsType[statusError](err); {
	case isKnown:
		http.Error(w, err.Error(), known.code)
	case errors.Is(err, fs.ErrNotExist):
		http.Error(w, err.Error(), http.StatusNotFound)
	case err != nil:
		http.Error(w, err.Error(), http.StatusInternalServerError)
	}
}

// ReadJSON reads the body of a request.
func ReadJSON[T any](w http.ResponseWriter, r *http.Request) (value T, err error) {
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxJSON)).Decode(&value); err != nil {
		return value, Errorf(http.StatusBadRequest, "the request is malformed: %w", err)
	}
	return value, nil
}

// SendJSON answers with a value.
func SendJSON[T any](w http.ResponseWriter, value T) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(data) // a browser that has left needs no answer
	return nil
}

// SendFile answers with a file, if types has a media type for its extension.
func SendFile(w http.ResponseWriter, r *http.Request, files fs.FS, name string, types map[string]string) error {
	mediaType := types[strings.ToLower(path.Ext(name))]
	if mediaType == "" || !fs.ValidPath(name) {
		return fs.ErrNotExist
	}
	file, err := files.Open(name)
	if err != nil {
		return fs.ErrNotExist
	}
	defer file.Close()
	content, seeks := file.(io.ReadSeeker)
	if info, err := file.Stat(); err != nil || info.IsDir() || !seeks {
		return fs.ErrNotExist
	}
	w.Header().Set("Content-Type", mediaType)
	http.ServeContent(w, r, "", time.Time{}, content)
	return nil
}
