// Package daisy3 holds the rules of ANSI/NISO Z39.86, in the editions of 2005 and 2002.
package daisy3

import (
	"context"
	"io/fs"
	"slices"

	"dtbkit/check/internal/inspect"

	"dtbkit/book"
	"dtbkit/bookmark"
	"dtbkit/check/internal/listen"
	"dtbkit/convert"
	"dtbkit/internal/finding"
)

const bookmarkProof = "bmk-proof"

// Check checks the book whose package file is name in fsys or, if alone is set, that file by itself.
func Check(ctx context.Context, fsys fs.FS, name string, alone bool, options inspect.Options, log *finding.Log) (inspect.Found, error) {
	s := &subject{Book: inspect.NewBook(fsys, options), log: log, shownBy: map[*file][]textLink{}}
	var err error
	if alone {
		err = s.loadAlone(name)
	} else {
		err = s.loadBook(ctx, name)
	}
	if err != nil {
		return inspect.Found{}, err
	}
	if err := inspect.Run(ctx, s.Book, s, conformanceRules(), log); err != nil {
		return inspect.Found{}, err
	}
	if s.pkg != nil {
		s.checkTimeline(ctx)
	} else if s.checkOtherFormats(); s.Listen {
		log.Skip(s.WhyAlone, finding.Names(listen.Rules)...)
	}
	return s.found, nil
}

// checkTimeline reads the book afresh, as a player would, to prove its bookmarks and to hand it over for listening.
func (s *subject) checkTimeline(ctx context.Context) {
	proving := !slices.Contains(s.Ignore, bookmarkProof)
	// The proof would repeat the other rules' errors in other words.
	sound := !slices.ContainsFunc(s.log.Findings, func(f finding.Finding) bool { return f.Severity == finding.Error })
	var b *book.Book
	if s.Listen {
		s.found.Audible = s.audible()
	}
	if files := inspect.Playable(ctx, s.Book); files != nil && (s.Listen || proving && sound) {
		packagePath := s.pkg.Stored
		s.spine, s.pkg, s.shownBy = nil, nil, nil
		s.Release()
		b, _ = book.Open(files, packagePath) // its faults have been reported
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
	audible := inspect.Audible(s.log, s.Book)
	for _, f := range s.All(ncxFile | resourceFile) {
		for _, c := range f.Clips {
			// A heading's or page's label repeats speech that the book must play too.
			if c.Plays() && c.Recording != nil && inspect.Enclosing(c.Node, "navPoint") == nil && inspect.Enclosing(c.Node, "pageTarget") == nil {
				audible.Accounted = append(audible.Accounted, book.Clip{Path: c.Recording.Path, Begin: c.Begin, End: c.End})
			}
		}
	}
	return audible
}

func (s *subject) checkOtherFormats() {
	switch f := s.Files[0]; {
	case !f.Readable():
	case f.Kind == bookmarkFile:
		s.log.Skip("the marks are checked against their book by dtb bookmark verify", finding.Names(bookmark.Rules())...)
	case f.Kind == bookxFile:
		s.log.Ran(finding.Names(convert.BookXRules())...)
		for _, p := range convert.CheckBookX(f.Doc) {
			s.log.Add(finding.Finding{Rule: p.Rule, Severity: p.Severity, File: f.Path, Line: p.Line, Message: p.Message})
		}
	}
}
