package daisy3

import (
	"slices"
	"sync"

	"dtbkit/check/internal/inspect"

	"dtbkit/internal/finding"
	opf "dtbkit/package"
)

type (
	rule  = inspect.Rule[*pass]
	scope = inspect.Scope
)

// The kinds of file.
const (
	packageFile scope = inspect.OwnKind << iota
	dtbookFile
	ncxFile
	resourceFile
	bookmarkFile
	distFile
	bookxFile
	unknownXML
	xsltFile

	smilFile, audioFile, imageFile, cssFile, otherFile = inspect.SMIL, inspect.Audio, inspect.Image, inspect.CSS, inspect.Other

	daisyXML = packageFile | dtbookFile | smilFile | ncxFile | resourceFile | bookmarkFile | distFile
	anyXML   = daisyXML | bookxFile | unknownXML
	anyFile  = inspect.AnyFile
)

// The conditions under which a rule looks at them.
const (
	inBook, evenBad = inspect.InBook, inspect.EvenBad
	since2005       = inspect.OwnCondition // the 2002 edition has no such rule
)

var must, should, topic = inspect.Must[*pass], inspect.Should[*pass], inspect.Topic[*pass]

// pass is the run of one rule over a book.
type pass struct {
	*inspect.Pass
	*subject
	packages map[string]*opf.Package // the last that a distInfo file named
}

// NewPass implements inspect.Format.
func (s *subject) NewPass(p *inspect.Pass) *pass { return &pass{Pass: p, subject: s} }

// Exempt implements inspect.Format. A second package file is no part of the book, and opf-no-extras says so.
func (s *subject) Exempt(where scope, f *file) bool {
	return where&since2005 != 0 && s.editionOf(f) == 2002 || where&anyFile == packageFile && s.pkg != nil && f != s.pkg
}

// conformanceRules are the rules that look at the files of a book.
var conformanceRules = sync.OnceValue(func() []rule {
	return slices.Concat(
		inspect.CommonRules[*pass](),
		topic("All files", fileRules, xmlRules),
		topic("Package", metadataRules, manifestRules),
		topic("DTBook", dtbookRules, smilrefRules),
		topic("SMIL", smilRules, structureRules),
		topic("NCX", ncxRules, orderRules),
		topic("Resource file", resourceRules),
		topic("Audio and images", mediaRules),
		topic("Across files", crossRules),
		topic("MathML", mathRules),
		topic("distInfo", distRules),
		topic("Players", playerRules),
	)
})

// Rules returns the rules for the files of a book.
func Rules() []finding.Rule { return inspect.Describe(conformanceRules()) }
