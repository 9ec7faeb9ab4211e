package review

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"sync"
	"sync/atomic"
	"time"

	"dtbkit/audio"
	"dtbkit/book"
	"dtbkit/produce"
	"dtbkit/shelf"
)

// edition is the book as one build left it. A request names its edition, so that a page never mixes two.
type edition struct {
	stamp    string
	overview *overview
	text     *bookText
	index    func() *textIndex
	// recordings measure themselves when first heard: all of a long book's would take seconds.
	recordings []func() (*audio.Recording, error)

	// These are nil when the book can only be played.
	findings *findings
	store    *store
	// builtWith is the effect of the fixes that the book obeys, or "" if that is not known.
	builtWith   string
	reportStamp string
	lastLaid    atomic.Pointer[overlay]
}

// load reads the book and its report. earlier is the edition that it replaces, if any.
func (s *Server) load(earlier *edition) (*edition, error) {
	e := &edition{stamp: s.place.stamp(), reportStamp: stampOf(s.place.report)}
	readReport := sync.OnceValues(s.readReport)
	go func() { _, _ = readReport() }()
	b, err := s.readBook()
	if err != nil {
		return nil, err
	}
	if len(b.Pars) == 0 {
		return nil, fmt.Errorf("%s: the book has nothing to play or show: its spine leads to no par", s.options.Book)
	}
	report, whyNot := readReport()
	if whyNot == nil {
		if e.findings, err = matchReport(report, b); err != nil {
			whyNot = fmt.Errorf("the report %s does not belong to this book: %w", s.place.report, err)
		} else if whyNot = s.openStore(e, earlier); whyNot != nil {
			e.findings, e.store = nil, nil
		}
	}
	e.text = divideText(b)
	e.overview = survey(b, e.text, e.findings)
	e.index = sync.OnceValue(func() *textIndex { return indexText(e.text) })
	e.overview.Warnings, e.overview.Home = e.placeWarnings(b), s.options.Home
	// The time tells this edition from those of an earlier server, whose page may still be open.
	if e.overview.Edition = time.Now().UnixMicro(); earlier != nil {
		e.overview.Edition = earlier.overview.Edition + 1
	}
	if whyNot != nil {
		e.overview.PlayOnly = whyNot.Error()
	} else if s.options.Rebuild == nil {
		e.overview.Command = report.Inputs.VoiceCommand
	}
	for _, r := range e.overview.Recordings {
		e.recordings = append(e.recordings, sync.OnceValues(func() (*audio.Recording, error) { return audio.Open(s.place, r.Path) }))
	}
	return e, nil
}

func (s *Server) readBook() (*book.Book, error) {
	opened, err := shelf.Open(s.place.path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = opened.Close() }()
	return opened.Timeline()
}

func (s *Server) readReport() (*produce.Report, error) {
	if s.place.output == "" {
		return nil, errors.New("only a book's own folder can be rebuilt, not a folder around it")
	}
	report, err := produce.ReadReport(s.place.report)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("there is no report at %s", s.place.report)
	case err != nil:
		return nil, err
	case len(report.Recordings) == 0:
		return nil, errors.New("the report lists no narration")
	case report.Inputs.Source == "":
		return nil, errors.New("the book was converted from another, and has no source to be built from again")
	case report.Inputs.AudioOnly:
		return nil, errors.New("the book was built without its text; review a build that has it, and give the fixes to this one")
	}
	return report, nil
}

func (s *Server) openStore(e, earlier *edition) error {
	used := e.findings.Options(s.place.report).Fixes
	e.store = &store{path: cmp.Or(s.options.Fixes, used, s.place.output+".fixes.json")}
	if isWithin(e.store.path, s.place.output) {
		return fmt.Errorf("the fixes file %s lies in the book's folder, which a rebuild replaces; name another with --fixes", e.store.path)
	}
	if s.options.Within != "" && !isWithin(e.store.path, s.options.Within) {
		return fmt.Errorf("the fixes file %s lies outside %s; dtb review can change it", e.store.path, s.options.Within)
	}
	if earlier != nil && earlier.store != nil && realPath(earlier.store.path) == realPath(e.store.path) {
		e.store = earlier.store
	}
	noted := s.notes.read()
	switch now, err := e.store.read(); {
	case noted.Report == e.reportStamp && noted.BuiltWith != "":
		e.builtWith = noted.BuiltWith
	case used == "":
		e.builtWith = effectOf(&produce.Fixes{})
	case err == nil && realPath(used) == realPath(e.store.path) && isNoNewer(used, s.place.report):
		e.builtWith = effectOf(now.fixes)
	}
	return nil
}

// refresh reads the book again if a build has replaced it.
func (s *Server) refresh() error {
	s.loading.Lock()
	defer s.loading.Unlock()
	earlier := s.current()
	if s.place.stamp() == earlier.stamp {
		return nil
	}
	e, err := s.load(earlier)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.edition = e
	return nil
}

// lookAgain notices a build by another program. A book that is just being replaced can be read at the next look.
func (s *Server) lookAgain() {
	if !s.options.Job.State().Running {
		_ = s.refresh()
	}
}
