package inspect

import (
	"encoding/xml"
	"errors"
	"fmt"
	"strings"

	"dtbkit/internal/grammar"
	"dtbkit/internal/xmltree"
)

// ExpectXML reports a file that is not well-formed or has the wrong root, and returns whether it has a tree.
func (p *Pass) ExpectXML() bool {
	bad, malformed := errors.AsType[*xmltree.Error](p.Err)
	foreign, isForeign := errors.AsType[*FormatError](p.Err)
	switch {
	case malformed && !bad.Refused:
		p.FaultAt(p.Path, bad.Line, nil, "%s", bad.Cause)
	case isForeign:
		p.Fault(p.Root(), "%s", foreign.Cause)
	case !p.Readable():
		p.SkipFile(p.File)
	}
	return p.Readable()
}

// IsHTMLEntity reports whether a fault is only the use of one of HTML 4's entities, which the DTDs of XHTML and OEB declare.
func IsHTMLEntity(fault xmltree.Fault) bool {
	_, name, _ := strings.Cut(fault.Message, "&")
	name, _, _ = strings.Cut(name, ";")
	return fault.Kind == xmltree.UndeclaredEntity && xml.HTMLEntity[name] != ""
}

// CheckDoctype reports a DOCTYPE that is absent, or does not name the file's grammar.
func (p *Pass) CheckDoctype() {
	switch doctype := p.Doc.Doctype; {
	case doctype == nil:
		p.Fault(p.Root(), "the file has no DOCTYPE; expected one with the public id %q", p.Grammar.PublicID)
	case doctype.Name != p.Root().Name:
		p.FaultAt(p.Path, doctype.Line, nil, "the DOCTYPE is for <%s>, but the root element is <%s>", doctype.Name, p.Root().Name)
	case !p.Declared:
		p.FaultAt(p.Path, doctype.Line, nil, "the DOCTYPE names no DTD of the standard; expected the public id %q", p.Grammar.PublicID)
	}
}

// CheckGrammar reports the file's faults of grammar, apart from those that a more telling rule reports.
func (p *Pass) CheckGrammar(hasOwnRule func(grammar.Problem) bool) {
	for _, problem := range p.Problems {
		if !hasOwnRule(problem) {
			p.FaultAt(p.Path, problem.Line, problem.Node, "%s", problem.Message)
		}
	}
	if len(p.Problems) >= grammar.MaxProblems {
		p.Skip(fmt.Sprintf("%s has more than %d faults of grammar", p.Path, grammar.MaxProblems))
	}
}
