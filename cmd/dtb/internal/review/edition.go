package review

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"dtbkit/audio"
	"dtbkit/book"
	"dtbkit/produce"
)

// edition is the book as one build left it. A request names its edition, so that a page never mixes two.
type edition struct {
	stamp    string
	overview *overview
	text     *bookText
	// recordings measure themselves when first heard: all of a long book's would take seconds.
	recordings []func() (*audio.Recording, error)

	// These are nil when the book can only be played.
	findings *findings
	store    *store
	// builtWith is the revision of the fixes that the book obeys, or "" if that is not known.
	builtWith string
}

// load reads the book and its report. earlier is the edition that it replaces, if any.
func (s *Server) load(earlier *edition) (*edition, error) {
	e := &edition{stamp: s.stamp()}
	readReport := sync.OnceValues(s.readReport)
	go func() { _, _ = readReport() }()
	b, err := book.Open(s.files, s.packageName)
	if err != nil {
		return nil, err
	}
	if len(b.Pars) == 0 {
		return nil, fmt.Errorf("%s: the book has nothing to play or show: its spine leads to no par", s.packageName)
	}
	report, whyNot := readReport()
	if whyNot == nil {
		if e.findings, err = matchReport(report, b); err != nil {
			whyNot = fmt.Errorf("the report %s does not belong to this book: %w", s.options.Report, err)
		} else if whyNot = s.openStore(e, earlier); whyNot != nil {
			e.findings, e.store = nil, nil
		}
	}
	e.text = divideText(b)
	e.overview = survey(b, e.text, e.findings)
	// The time tells this edition from those of an earlier server, whose page may still be open.
	if e.overview.Edition = time.Now().UnixMicro(); earlier != nil {
		e.overview.Edition = earlier.overview.Edition + 1
	}
	if whyNot != nil {
		e.overview.PlayOnly = whyNot.Error()
	}
	for _, r := range e.overview.Recordings {
		e.recordings = append(e.recordings, sync.OnceValues(func() (*audio.Recording, error) { return audio.Open(s.files, r.Path) }))
	}
	return e, nil
}

func (s *Server) readReport() (*produce.Report, error) {
	if s.folder == "" {
		return nil, errors.New("only a book's own folder can be rebuilt, not a zip file or a folder around it")
	}
	report, err := produce.ReadReport(s.options.Report)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("there is no report at %s", s.options.Report)
	case err == nil && len(report.Recordings) == 0:
		return nil, errors.New("the report lists no narration")
	}
	return report, err
}

func (s *Server) openStore(e, earlier *edition) error {
	used := e.findings.Options(s.options.Report).Fixes
	beside := strings.TrimSuffix(produce.Options{Output: s.folder}.ReportPath(), ".report.json") + ".fixes.json"
	e.store = &store{path: cmp.Or(s.options.Fixes, used, beside)}
	if isWithin(e.store.path, s.folder) {
		return fmt.Errorf("the fixes file %s lies in the book's folder, which a rebuild replaces; name another with --fixes", e.store.path)
	}
	if earlier != nil && earlier.store != nil && realPath(earlier.store.path) == realPath(e.store.path) {
		e.store = earlier.store
	}
	switch now, err := e.store.read(); {
	case used == "":
		e.builtWith = revisionOf(encodeFixes(&produce.Fixes{}))
	case err == nil && realPath(used) == realPath(e.store.path) && isNoNewer(used, s.options.Report):
		e.builtWith = now.revision
	}
	return nil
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

// stamp changes when a build replaces the book or its report.
func (s *Server) stamp() (stamp string) {
	if s.folder == "" {
		return ""
	}
	for _, path := range []string{filepath.Join(s.folder, s.packageName), s.options.Report} {
		if info, err := os.Stat(path); err == nil {
			stamp += fmt.Sprintln(info.ModTime().UnixNano(), info.Size())
		}
	}
	return stamp
}

// refresh reads the book again if a build has replaced it. builtWith is the revision of that build's fixes, if known.
func (s *Server) refresh(builtWith string) error {
	s.loading.Lock()
	defer s.loading.Unlock()
	earlier := s.current()
	if builtWith == "" && s.stamp() == earlier.stamp {
		return nil
	}
	e, err := s.load(earlier)
	if err != nil {
		return err
	}
	e.builtWith = cmp.Or(builtWith, e.builtWith)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.edition = e
	return nil
}
