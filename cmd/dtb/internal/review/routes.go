package review

import (
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"path"
	"strconv"
	"strings"
	"time"

	"dtbkit/audio"
)

//go:embed page
var page embed.FS

var (
	errOldEdition = errors.New("the book has been rebuilt since this page read it")
	errBadRequest = errors.New("the request is malformed")
)

// The media types are our own, as those of the system can be wrong: Windows often calls scripts plain text.
var (
	pageTypes = map[string]string{
		".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
	}
	bookTypes = map[string]string{
		".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".png": "image/png", ".gif": "image/gif", ".svg": "image/svg+xml",
		".mp3": "audio/mpeg", ".wav": "audio/wav", ".mp4": "audio/mp4", ".m4a": "audio/mp4", ".aac": "audio/aac",
	}
)

func (s *Server) handler() http.Handler {
	mux := http.NewServeMux()
	handle := func(pattern string, serve func(http.ResponseWriter, *http.Request, *edition) error) {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			e, err := s.current(), errOldEdition
			if asked := r.PathValue("edition"); asked == "" || asked == strconv.FormatInt(e.overview.Edition, 10) {
				err = serve(w, r, e)
			}
			if err != nil {
				http.Error(w, err.Error(), statusOf(err))
			}
		})
	}
	handle("GET /{$}", servePage)
	handle("GET /page/{name}", servePage)
	handle("GET /book", func(w http.ResponseWriter, _ *http.Request, e *edition) error { return sendJSON(w, e.overview) })
	handle("GET /status", s.serveStatus)
	handle("GET /book/{edition}/text/{index}", serveText)
	handle("GET /book/{edition}/sound/{index}", serveSound)
	handle("GET /book/{edition}/wave/{index}", serveWave)
	handle("GET /book/{edition}/file/{name...}", s.serveBookFile)
	handle("POST /book/{edition}/edit", s.serveEdit)
	handle("POST /book/{edition}/rebuild", s.serveRebuild)
	handle("DELETE /book/{edition}/rebuild", s.serveRebuild)
	return guard(s.options.Host, mux)
}

func statusOf(err error) int {
	_, refused := errors.AsType[refusal](err)
	_, damaged := errors.AsType[*audio.FormatError](err)
	_, unsupported := errors.AsType[*audio.UnsupportedError](err)
	switch {
	case refused || errors.Is(err, errNothingToUndo):
		return http.StatusUnprocessableEntity
	case damaged || unsupported:
		return http.StatusUnsupportedMediaType
	case errors.Is(err, errOutdated) || errors.Is(err, errRebuilding) || errors.Is(err, errOldEdition):
		return http.StatusConflict
	case errors.Is(err, errBadRequest):
		return http.StatusBadRequest
	case errors.Is(err, fs.ErrNotExist):
		return http.StatusNotFound
	}
	return http.StatusInternalServerError
}

func sendJSON[T *overview | *markup | wave | status](w http.ResponseWriter, value T) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(data) // a browser that has left needs no answer
	return nil
}

func servePage(w http.ResponseWriter, r *http.Request, _ *edition) error {
	name := r.PathValue("name")
	if name == "" {
		name = "index.html"
	}
	return serveFile(w, r, page, "page/"+name, pageTypes)
}

// serveBookFile serves images, and the recordings that only the browser can decode.
func (s *Server) serveBookFile(w http.ResponseWriter, r *http.Request, _ *edition) error {
	w.Header().Set("Content-Security-Policy", bookFilePolicy)
	return serveFile(w, r, s.files, r.PathValue("name"), bookTypes)
}

func serveFile(w http.ResponseWriter, r *http.Request, files fs.FS, name string, types map[string]string) error {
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

func pathIndex(r *http.Request, count int) (int, error) {
	index, err := strconv.Atoi(r.PathValue("index"))
	if err != nil || index < 0 || index >= count {
		return 0, fs.ErrNotExist
	}
	return index, nil
}

func serveText(w http.ResponseWriter, r *http.Request, e *edition) error {
	index, err := pathIndex(r, len(e.text.sections))
	if err != nil {
		return err
	}
	return sendJSON(w, e.text.render(index))
}

// askedStretch returns the recording that a request names, and its begin and end in milliseconds.
func askedStretch(r *http.Request, e *edition) (recording *audio.Recording, begin, end int64, err error) {
	index, err := pathIndex(r, len(e.recordings))
	if err != nil {
		return nil, 0, 0, err
	}
	begin, err = strconv.ParseInt(r.FormValue("begin"), 10, 32)
	end, endErr := strconv.ParseInt(r.FormValue("end"), 10, 32)
	if err != nil || endErr != nil || begin < 0 || end <= begin {
		return nil, 0, 0, fmt.Errorf("%w: expected a begin and a later end, in milliseconds", errBadRequest)
	}
	if recording, err = e.recordings[index](); errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%s: %w", e.overview.Recordings[index].Path, fs.ErrNotExist)
	}
	return recording, begin, end, err
}

func serveSound(w http.ResponseWriter, r *http.Request, e *edition) error {
	recording, begin, end, err := askedStretch(r, e)
	if err != nil {
		return err
	}
	file, err := newWAVFile(r.Context(), spanOf(recording, begin, end))
	if err != nil {
		return refusef("%s: %w", recording.Name, err)
	}
	w.Header().Set("Content-Type", "audio/wav")
	http.ServeContent(w, r, "", time.Time{}, file)
	return nil
}

func serveWave(w http.ResponseWriter, r *http.Request, e *edition) error {
	recording, begin, end, err := askedStretch(r, e)
	if err != nil {
		return err
	}
	if end-begin > maxWave || begin%waveStep != 0 {
		return fmt.Errorf("%w: expected at most %d ms, from a multiple of %d", errBadRequest, maxWave, waveStep)
	}
	outline, err := measureWave(r.Context(), recording, begin, end)
	if err != nil {
		return err
	}
	return sendJSON(w, outline)
}
