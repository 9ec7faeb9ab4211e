package check

import (
	"slices"
	"sync"
)

// Severity says how bad a finding is.
type Severity string

// The severities. An error breaks a requirement of the standard. A warning breaks a
// recommendation or an unconfirmed requirement, or is legal and fails in players.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
)

// Rule is one thing that a book must or should meet.
type Rule struct {
	Name     string   `json:"name"`
	Severity Severity `json:"severity"`
	Topic    string   `json:"topic"`
	Doc      string   `json:"doc"`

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

func must(name string, where scope, doc string, run func(*pass)) Rule {
	return Rule{Name: name, Severity: Error, Doc: doc, scope: where, run: run}
}

func should(name string, where scope, doc string, run func(*pass)) Rule {
	return Rule{Name: name, Severity: Warning, Doc: doc, scope: where, run: run}
}

func (r Rule) reading(kinds scope) Rule {
	r.scope, r.reads = r.scope|inBook, kinds
	return r
}

func topic(name string, lists ...[]Rule) []Rule {
	rules := slices.Concat(lists...)
	for i := range rules {
		rules[i].Topic = name
	}
	return rules
}

// conformanceRules are the rules that look at the files of a book.
var conformanceRules = sync.OnceValue(func() []Rule {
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

// Rules returns every rule, topic by topic.
func Rules() []Rule {
	return slices.Concat(conformanceRules(), topic("Listening", listeningRules), topic("Bookmarks", bookmarkRules()), topic("BookX", bookxRules()))
}

func ruleNames(rules []Rule) []string {
	names := make([]string, len(rules))
	for i, r := range rules {
		names[i] = r.Name
	}
	return names
}
