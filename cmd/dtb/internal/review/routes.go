package review

import (
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"strconv"
	"time"

	"dtbkit/audio"
	"dtbkit/cmd/dtb/internal/web"
)

// Page has the page's files, in the folder "page".
//
//go:embed page
var Page embed.FS

// bookFilePolicy keeps an SVG image inert even when it is opened in a tab of its own.
const bookFilePolicy = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"

var bookTypes = map[string]string{
	".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".png": "image/png", ".gif": "image/gif", ".svg": "image/svg+xml", ".webp": "image/webp",
	".mp3": "audio/mpeg", ".wav": "audio/wav", ".mp4": "audio/mp4", ".m4a": "audio/mp4", ".aac": "audio/aac", ".ogg": "audio/ogg", ".opus": "audio/ogg",
}

// Handler serves the page and what it asks for. All its addresses are relative, and it wants a web.Guard around it.
func (s *Server) Handler() http.Handler {
	mux := http.NewServeMux()
	handle := func(pattern string, serve func(http.ResponseWriter, *http.Request, *edition) error) {
		mux.Handle(pattern, web.Handler(func(w http.ResponseWriter, r *http.Request) error {
			e := s.current()
			if asked := r.PathValue("edition"); asked != "" && asked != strconv.FormatInt(e.overview.Edition, 10) {
				return web.Errorf(http.StatusConflict, "the book has been built again since this page read it")
			}
			return markUndecodable(serve(w, r, e))
		}))
	}
	handle("GET /{$}", servePage)
	handle("GET /page/{name}", servePage)
	handle("GET /book", func(w http.ResponseWriter, _ *http.Request, e *edition) error { return web.SendJSON(w, e.overview) })
	handle("GET /status", s.serveStatus)
	handle("GET /pick-ups.txt", serveNarratorsList)
	handle("DELETE /error", s.serveDismissal)
	handle("GET /book/{edition}/text/{index}", serveText)
	handle("GET /book/{edition}/search", serveSearch)
	handle("GET /book/{edition}/sound/{index}", serveSound)
	handle("GET /book/{edition}/wave/{index}", serveWave)
	handle("GET /book/{edition}/file/{name...}", s.serveBookFile)
	handle("GET /book/{edition}/heard", s.serveHeard)
	handle("POST /book/{edition}/heard/{key}", s.serveHeard)
	handle("POST /book/{edition}/edit", s.serveEdit)
	handle("POST /book/{edition}/rebuild", s.serveRebuild)
	handle("DELETE /book/{edition}/rebuild", s.serveRebuild)
	return mux
}

// markUndecodable tells the page to give a recording to the browser's own decoder.
func markUndecodable(err error) error {
	_, damaged := errors.AsType[*audio.FormatError](err)
	_, unsupported := errors.AsType[*audio.UnsupportedError](err)
	if damaged || unsupported {
		return web.Errorf(http.StatusUnsupportedMediaType, "%w", err)
	}
	return err
}

func servePage(w http.ResponseWriter, r *http.Request, _ *edition) error {
	return web.SendFile(w, r, Page, "page/"+cmp.Or(r.PathValue("name"), "index.html"), web.PageTypes)
}

// serveBookFile serves images, and the recordings that only the browser can decode.
func (s *Server) serveBookFile(w http.ResponseWriter, r *http.Request, _ *edition) error {
	w.Header().Set("Content-Security-Policy", bookFilePolicy)
	return web.SendFile(w, r, s.place, r.PathValue("name"), bookTypes)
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
	return web.SendJSON(w, e.text.render(index))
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
		return nil, 0, 0, web.Errorf(http.StatusBadRequest, "expected a begin and a later end, in milliseconds")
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
		return web.Refusef("%s: %w", recording.Name, err)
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
		return web.Errorf(http.StatusBadRequest, "expected at most %d ms, from a multiple of %d", maxWave, waveStep)
	}
	outline, err := measureWave(r.Context(), recording, begin, end)
	if err != nil {
		return err
	}
	return web.SendJSON(w, outline)
}
