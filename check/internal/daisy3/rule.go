package daisy3

import (
	"slices"
	"sync"

	"dtbkit/internal/finding"
)

// rule is a demand of the standard, with the function that looks for its breaches in one file.
type rule struct {
	finding.Rule
	scope scope
	// reads has the kinds of file that must all be readable for the rule to say anything.
	reads scope
	run   func(*pass)
}

// scope is a set of kinds of file, with the conditions under which a rule looks at them.
type scope uint32

const (
	packageFile scope = 1 << iota
	dtbookFile
	smilFile
	ncxFile
	resourceFile
	bookmarkFile
	distFile
	bookxFile
	unknownXML
	audioFile
	imageFile
	cssFile
	xsltFile
	otherFile

	inBook    // the rule needs the rest of the book
	since2005 // the 2002 edition has no such rule
	evenBad   // the rule looks at files that cannot be read too

	daisyXML = packageFile | dtbookFile | smilFile | ncxFile | resourceFile | bookmarkFile | distFile
	anyXML   = daisyXML | bookxFile | unknownXML
	anyFile  = inBook - 1
)

func must(name string, where scope, doc string, run func(*pass)) rule {
	return rule{Rule: finding.Must(name, doc), scope: where, run: run}
}

func should(name string, where scope, doc string, run func(*pass)) rule {
	return rule{Rule: finding.Should(name, doc), scope: where, run: run}
}

func (r rule) reading(kinds scope) rule {
	r.scope, r.reads = r.scope|inBook, kinds
	return r
}

func topic(name string, lists ...[]rule) []rule {
	rules := slices.Concat(lists...)
	for i := range rules {
		rules[i].Topic = name
	}
	return rules
}

// conformanceRules are the rules that look at the files of a book.
var conformanceRules = sync.OnceValue(func() []rule {
	return slices.Concat(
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
func Rules() (rules []finding.Rule) {
	for _, r := range conformanceRules() {
		rules = append(rules, r.Rule)
	}
	return rules
}
