// Package daisy3 holds the rules of ANSI/NISO Z39.86, in the editions of 2005 and 2002.
//
// Every file is read once, and as far as it can be. Each rule is then a value whose function
// looks at one file at a time. A rule keeps silent about a fault that another rule owns, and
// what it could not look at is reported as skipped.
package daisy3

import (
	"cmp"
	"context"
	"io/fs"
	"runtime"
	"slices"
	"time"

	"dtbkit/audio"
	"dtbkit/book"
	"dtbkit/bookmark"
	"dtbkit/check/internal/listen"
	"dtbkit/convert"
	"dtbkit/internal/finding"
)

const bookmarkProof = "bmk-proof"

// Options say how to check. Their meaning is that of package check's.
type Options struct {
	Tolerance               time.Duration
	Ignore                  []string
	Measured                map[string]*audio.Recording
	Trusted, Listen, Zipped bool
}

// Found is what checking learns of a book, beside its faults.
type Found struct {
	Title, Standard string
	// Audible is nil unless the options ask for listening, and there is a book.
	Audible *listen.Subject
}

// Check checks the book whose package file is name in fsys or, if alone is set, that file by itself.
func Check(ctx context.Context, fsys fs.FS, name string, alone bool, options Options, log *finding.Log) (Found, error) {
	s := &subject{Options: options, fsys: fsys, log: log}
	if alone {
		s.loadAlone(name)
	} else if err := s.loadBook(ctx, name); err != nil {
		return Found{}, err
	}
	if err := cmp.Or(s.runRules(ctx), ctx.Err()); err != nil {
		return Found{}, err
	}
	if s.pkg != nil {
		s.checkTimeline()
	} else if s.checkOtherFormats(); s.Listen {
		log.Skip(s.whyAlone, finding.Names(listen.Rules)...)
	}
	return s.found, nil
}

// checkTimeline reads the book afresh, as a player would, to prove its bookmarks and to hand it over for listening.
func (s *subject) checkTimeline() {
	proving := !slices.Contains(s.Ignore, bookmarkProof)
	// The proof would repeat the other rules' errors in other words.
	sound := !slices.ContainsFunc(s.log.Findings, func(f finding.Finding) bool { return f.Severity == finding.Error })
	var b *book.Book
	if s.Listen {
		s.found.Audible = s.audible()
	}
	if (s.Listen || proving && sound) && !slices.ContainsFunc(s.files, func(f *file) bool { return isRefusal(f.err) }) {
		packagePath := s.pkg.stored
		if s.files, s.byPath, s.spine, s.pkg = nil, nil, nil, nil; s.memory.Load() > maxTreeBytes/8 {
			runtime.GC() // the trees make room
		}
		b, _ = book.Open(s.fsys, packagePath) // its faults have been reported
	}
	if s.Listen {
		s.found.Audible.Book = b
	}
	if proving && (b == nil || !sound) {
		s.log.Skip("the book has errors that must be mended first", bookmarkProof)
	} else if proving {
		s.log.Ran(bookmarkProof)
		s.log.Findings = append(s.log.Findings, bookmark.Prove(b)...)
	}
}

func (s *subject) audible() *listen.Subject {
	audible := &listen.Subject{Recordings: map[string]*audio.Recording{}}
	for _, f := range s.all(audioFile) {
		audible.Recordings[f.path] = f.sound
	}
	for _, f := range s.all(ncxFile | resourceFile) {
		for _, c := range f.clips {
			// A heading's or page's label repeats speech that the book must play too.
			if c.sound() && c.recording != nil && enclosing(c.node, "navPoint") == nil && enclosing(c.node, "pageTarget") == nil {
				audible.Accounted = append(audible.Accounted, book.Clip{Path: c.recording.path, Begin: c.begin, End: c.end})
			}
		}
	}
	return audible
}

func (s *subject) checkOtherFormats() {
	switch f := s.files[0]; {
	case !f.readable():
	case f.kind == bookmarkFile:
		s.log.Skip("the marks are checked against their book by dtb bookmark verify", finding.Names(bookmark.Rules())...)
	case f.kind == bookxFile:
		s.log.Ran(finding.Names(convert.BookXRules())...)
		for _, p := range convert.CheckBookX(f.doc) {
			s.log.Add(finding.Finding{Rule: p.Rule, Severity: p.Severity, File: f.path, Line: p.Line, Message: p.Message})
		}
	}
}
