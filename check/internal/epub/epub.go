// Package epub holds the rules for an EPUB's container, references and Media Overlays.
// It does not validate XHTML, CSS or the package's whole vocabulary: that is EPUBCheck's work.
package epub

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"strings"
	"sync"

	"dtbkit/check/internal/inspect"
	"dtbkit/internal/finding"
	"dtbkit/internal/ocf"
	"dtbkit/smil"
)

// Note goes with every report on an EPUB.
const Note = "This checks an EPUB's container, references and Media Overlays. It does not replace EPUBCheck."

type (
	node = inspect.Node
	file = inspect.File
	rule = inspect.Rule[*pass]
)

// The kinds of file.
const (
	containerFile inspect.Scope = inspect.OwnKind << iota
	packageFile
	contentFile // XHTML, SVG or DTBook
	ncxFile

	overlayFile = inspect.SMIL
	xmlFiles    = containerFile | packageFile | contentFile | ncxFile | overlayFile
)

// since3 marks a rule that EPUB 2 does not have.
const since3 = inspect.OwnCondition

var must, should, clock = inspect.Must[*pass], inspect.Should[*pass], smil.FormatClock

var ownRules = sync.OnceValue(func() []rule {
	return slices.Concat(
		inspect.Topic("EPUB: container and package", containerRules, packageRules),
		inspect.Topic("EPUB: references and navigation", referenceRules),
		inspect.Topic("EPUB: Media Overlays", overlayRules, overlayMetaRules),
	)
})

// Rules returns the rules that only this format has.
func Rules() []finding.Rule { return inspect.Describe(ownRules()) }

// pass is the run of one rule over a book.
type pass struct {
	*inspect.Pass
	*subject
}

// NewPass implements inspect.Format.
func (s *subject) NewPass(p *inspect.Pass) *pass { return &pass{p, s} }

// Exempt implements inspect.Format.
func (s *subject) Exempt(where inspect.Scope, _ *file) bool { return where&since3 != 0 && s.old() }

// Check checks the EPUB whose container is fsys. One with DRM gives an *ocf.ProtectedError.
func Check(ctx context.Context, fsys fs.FS, options inspect.Options, log *finding.Log) (found inspect.Found, err error) {
	if _, err := ocf.Open(fsys); errors.As(err, new(*ocf.ProtectedError)) { // its other faults are for the rules
		return found, err
	}
	s := &subject{Book: inspect.NewBook(fsys, options), spine: map[*file]bool{}, played: map[*file]bool{}}
	if err := s.load(ctx); err != nil {
		return found, err
	}
	if err := inspect.Run(ctx, s.Book, s, slices.Concat(inspect.CommonRules[*pass](), ownRules()), log); err != nil {
		return found, err
	}
	found = inspect.Found{Standard: "EPUB", Note: Note}
	if s.pkg == nil {
		log.Skip(s.WhyAlone, slices.DeleteFunc(finding.Names(Rules()), func(name string) bool { return slices.Contains(log.Passed, name) })...)
	} else {
		major, _, _ := strings.Cut(s.version, ".")
		found.Standard = strings.TrimSpace("EPUB " + finding.Shorten(major))
		found.Title = finding.Shorten(inspect.TextOf(s.pkg.FirstOr("metadata").Child("title")))
		if !s.Has(overlayFile) {
			log.Skip("the EPUB has no Media Overlays", finding.Names(inspect.Describe(overlayRules))...)
		}
	}
	if options.Listen {
		found.Audible, found.Playable = inspect.Audible(log, s.Book), inspect.Playable(ctx, s.Book)
	}
	return found, nil
}
