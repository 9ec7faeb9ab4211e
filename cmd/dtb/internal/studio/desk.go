package studio

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"strings"
	"sync"

	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/cmd/dtb/internal/review"
	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/dtbook"
	"dtbkit/internal/atomicfile"
)

// What the studio keeps in a book's folder, beside the text, audio/ and pickups/.
const (
	metadataFile   = "metadata.json"
	fixesFile      = "fixes.json"
	workFolder     = "studio"
	recordFile     = workFolder + "/studio.json"
	draftFolder    = workFolder + "/draft"
	finishedFolder = workFolder + "/finished"
	asideFolder    = workFolder + "/set-aside"
)

const recordVersion = 1

// desk is one book of the folder, and the work that is going on with it.
type desk struct {
	*Server
	name string
	job  web.Job

	writing sync.Mutex // held while the book's files or its record change

	opening sync.Mutex // guards the rest
	draft   *review.Server
	pages   http.Handler
}

// record is what the studio remembers of a book. Each result has the fingerprint of what it was made from.
type record struct {
	Version  int      `json:"version"`
	Making   making   `json:"making"`
	Delivery delivery `json:"delivery"`
	// Confirmed tells that the producer has seen the details.
	Confirmed bool `json:"confirmed"`
	// Running is the task that has begun and not ended. After a kill, it tells what was cut short.
	Running  string        `json:"running,omitempty"`
	DraftOf  string        `json:"draftOf,omitempty"`
	Finished *finishedBook `json:"finished,omitempty"`
}

// making is the choices that the draft and the finished book share.
type making struct {
	Sync  dtbook.Granularity `json:"sync"`
	Voice bool               `json:"voice"`
}

// desk returns the desk of something in the folder. A link that leads out of the folder is nothing.
func (s *Server) desk(name string) (*desk, error) {
	if _, err := s.root.Stat(name); err != nil || name != filepath.Base(name) || !isVisible(name) {
		return nil, web.Errorf(http.StatusNotFound, "there is no book called %q in %s", name, s.folder)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.desks[name] == nil {
		s.desks[name] = &desk{Server: s, name: name}
	}
	return s.desks[name], nil
}

func (d *desk) close() {
	d.job.Close()
	d.opening.Lock()
	defer d.opening.Unlock()
	if d.draft != nil {
		d.draft.Close()
	}
}

// within returns the name that the server's root has for something of the book.
func (d *desk) within(elem ...string) string { return path.Join(d.name, path.Join(elem...)) }

func (d *desk) path(elem ...string) string {
	return filepath.Join(d.folder, filepath.FromSlash(d.within(elem...)))
}

func (d *desk) has(name string) bool {
	_, err := d.root.Stat(d.within(name))
	return err == nil
}

// writable returns the path of a file of the book that may be written, after making sure that no link leads it out of the folder.
func (d *desk) writable(name string) (string, error) {
	if d.isTalkingBook() {
		return "", web.Refusef("%s is a finished book, which the studio does not change", d.name)
	}
	if err := d.root.MkdirAll(d.within(path.Dir(name)), 0o777); err != nil {
		return "", fmt.Errorf("cannot write %s: %w", d.path(name), err)
	}
	if _, err := d.root.Stat(d.within(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", fmt.Errorf("cannot write %s: %w", d.path(name), err)
	}
	return d.path(name), nil
}

func writeJSON[T record | metadata](d *desk, name string, value T) error {
	target, err := d.writable(name)
	if err != nil {
		return err
	}
	content, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(target, append(content, '\n'))
}

func (d *desk) readRecord() (record, error) {
	r := record{Version: recordVersion, Making: making{Sync: dtbook.Sentence}, Delivery: usualDelivery}
	content, err := d.root.ReadFile(d.within(recordFile))
	if errors.Is(err, os.ErrNotExist) {
		return r, nil
	}
	if err == nil {
		err = json.Unmarshal(content, &r)
	}
	if err == nil && r.Version != recordVersion {
		err = fmt.Errorf("it has version %d, expected %d", r.Version, recordVersion)
	}
	if err != nil {
		return r, web.Refusef("cannot read %s: %w; it holds only your choices, so you may delete it", d.path(recordFile), err)
	}
	return r, nil
}

func (d *desk) changeRecord(change func(*record)) error {
	d.writing.Lock()
	defer d.writing.Unlock()
	r, err := d.readRecord()
	if err != nil {
		return err
	}
	change(&r)
	return writeJSON(d, recordFile, r)
}

// fixesPath returns the book's fixes file, which need not exist yet.
func (d *desk) fixesPath() string {
	inputs, _ := batch.Inputs(d.path())
	return cmp.Or(inputs.Fixes, d.path(fixesFile))
}

// openDraft returns the review of the draft, or of a book that was made elsewhere.
func (d *desk) openDraft() (*review.Server, http.Handler, error) {
	d.opening.Lock()
	defer d.opening.Unlock()
	if d.draft != nil {
		return d.draft, d.pages, nil
	}
	options := review.Options{Book: d.path(), Home: "../../../", Within: d.folder, Job: &d.job}
	if !d.isTalkingBook() {
		if !d.has(draftFolder) {
			return nil, nil, web.Errorf(http.StatusNotFound, "%s has not been built yet", d.name)
		}
		options.Book, options.Fixes, options.Rebuild = d.path(draftFolder), d.fixesPath(), d.buildDraft
		options.Home += "#" + url.PathEscape(d.name) + "/build"
	}
	draft, err := review.Open(options)
	if err != nil {
		return nil, nil, err
	}
	d.draft, d.pages = draft, draft.Handler()
	return d.draft, d.pages, nil
}

func (d *desk) serveReview(w http.ResponseWriter, r *http.Request) error {
	_, pages, err := d.openDraft()
	if err != nil {
		return err
	}
	// The name is cut from the decoded path only, as a browser may escape it in several ways.
	r = r.Clone(r.Context())
	r.URL.Path, r.URL.RawPath = strings.TrimPrefix(r.URL.Path, "/books/"+d.name+"/review"), ""
	pages.ServeHTTP(w, r)
	return nil
}
