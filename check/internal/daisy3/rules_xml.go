package daisy3

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"dtbkit/internal/grammar"
	"dtbkit/internal/xmltree"
	"dtbkit/smil"
)

var xmlRules = []rule{
	must("xml-valid", anyXML|evenBad, "An XML file is well-formed, has a DOCTYPE, and is valid to that grammar.", checkValidity),
	should("xml-encoding", daisyXML, "An XML file is in the encoding that it declares.", func(p *pass) {
		for _, fault := range p.doc.Faults {
			if fault.Kind == xmltree.WrongEncoding && !p.illEncoded(fault) {
				p.faultAt(p.path, fault.Line, nil, "%s, so other programs garble its accents; declare UTF-8", fault.Message)
			}
		}
	}),
	should("xml-public-id", daisyXML, "The DOCTYPE has the standard's public id, of the book's edition.", func(p *pass) {
		switch doctype := p.doc.Doctype; {
		case doctype == nil:
		case doctype.PublicID != p.grammar.PublicID:
			p.faultAt(p.path, doctype.Line, nil, "the public id is %q, expected %q", doctype.PublicID, p.grammar.PublicID)
		case p.pkg != nil && p.grammar.Edition != p.pkg.grammar.Edition:
			p.faultAt(p.path, doctype.Line, nil, "the public id is of the %d edition, but the package is of %d", p.grammar.Edition, p.pkg.grammar.Edition)
		}
	}),
	must("xml-namespace", daisyXML|since2005, "The root element writes out its `xmlns`.", func(p *pass) {
		p.expectWritten(p.root(), "xmlns", p.grammar.Namespace)
	}),
	must("xml-version", dtbookFile|ncxFile|resourceFile|since2005, "The root of a DTBook, NCX or resource file writes out the `version` of its DOCTYPE.", func(p *pass) {
		p.expectWritten(p.root(), "version", p.grammar.Version)
	}),
	must("xml-entities", daisyXML|evenBad, "Named entities other than XML's five are declared in the internal subset.", func(p *pass) {
		if bad, ok := undeclaredEntity(p.err); ok {
			p.faultAt(p.path, bad.Line, nil, "%s", bad.Cause)
		} else if !p.readable() {
			p.skipFile(p.file)
			return
		}
		for _, fault := range p.faults() {
			if fault.Kind == xmltree.UndeclaredEntity {
				p.faultAt(p.path, fault.Line, nil, "%s; write the character itself", fault.Message)
			}
		}
	}),
	must("xml-lang", daisyXML, "Each `xml:lang` is an RFC 3066 tag.", func(p *pass) {
		for _, n := range p.elements {
			if tag, ok := n.Lookup("xml:lang"); ok && !languageTag.MatchString(strings.TrimSpace(tag)) {
				p.fault(n, "xml:lang of <%s> is %q, expected a language tag such as en or pt-BR", n.Name, tag)
			}
		}
	}),
	must("uri-syntax", daisyXML, "Each `src`, `href`, `smilref`, `cite`, `longdesc` and `profile` is a legal URI.", func(p *pass) {
		for _, n := range p.elements {
			for _, a := range n.Attrs {
				switch a.Name {
				case "src", "href", "smilref", "dtbook:smilref", "cite", "longdesc", "profile":
					name, _, _ := strings.Cut(a.Value, "#")
					if at := illegalInURI(a.Value); at >= 0 && (at >= len(name) || p.first(p.path, name)) {
						p.fault(n, "%s of <%s> is %q, in which %q must be written %%%02X", a.Name, n.Name, a.Value, a.Value[at:at+1], a.Value[at])
					}
				}
			}
		}
	}),
	must("clock-syntax", daisyXML&^(dtbookFile|packageFile), "Times are SMIL clock values.", checkClocks),
}

var languageTag = regexp.MustCompile(`^([A-Za-z]{2,3}|[ixIX]-[A-Za-z0-9]{1,8})(-[A-Za-z0-9]{1,8})*$`)

// illegalInURI returns the offset of the first byte that a URI may not hold as it is, or -1.
// Letters beyond ASCII pass, as XML 1.0 has the reader escape them.
func illegalInURI(uri string) int {
	isHex := func(at int) bool { return at < len(uri) && strings.IndexByte("0123456789abcdefABCDEF", uri[at]) >= 0 }
	inFragment := false
	for at := range len(uri) {
		switch c := uri[at]; c {
		case '<', '>', '"', '{', '}', '|', '\\', '^', '`', ' ', '\t', '\n', '\r', 0x7f:
			return at
		case '%':
			if !isHex(at+1) || !isHex(at+2) {
				return at
			}
		case '#':
			if inFragment {
				return at
			}
			inFragment = true
		}
	}
	return -1
}

func (p *pass) expectWritten(n *node, attribute, wanted string) {
	if value, ok := n.Lookup(attribute); !ok {
		p.fault(n, "<%s> must write out %s=%q", n.Name, attribute, wanted)
	} else if value != wanted {
		p.fault(n, "%s of <%s> is %q, expected %q", attribute, n.Name, value, wanted)
	}
}

func (f *file) faults() []xmltree.Fault {
	if f.doc == nil {
		return nil
	}
	return f.doc.Faults
}

// illEncoded tells bytes that no XML parser accepts from ones that it only reads as other characters.
func (f *file) illEncoded(fault xmltree.Fault) bool {
	return !f.isUTF8 || strings.Contains(strings.ToLower(fault.Message), "declares u")
}

func undeclaredEntity(err error) (*xmltree.Error, bool) {
	bad, ok := errors.AsType[*xmltree.Error](err)
	return bad, ok && !bad.Refused && strings.HasPrefix(bad.Cause, "the entity &") && strings.Contains(bad.Cause, "is not declared")
}

func checkValidity(p *pass) {
	_, ownedElsewhere := undeclaredEntity(p.err)
	bad, malformed := errors.AsType[*xmltree.Error](p.err)
	foreign, isForeign := errors.AsType[*formatError](p.err)
	switch {
	case malformed && !bad.Refused && !ownedElsewhere:
		p.faultAt(p.path, bad.Line, nil, "%s", bad.Cause)
	case isForeign:
		p.fault(p.root(), "%s", foreign.cause)
	case !p.readable() && !malformed && p.pkg == nil && !p.missing:
		p.fault(nil, "the file cannot be read: %v", p.err)
	case !p.readable():
		p.skipFile(p.file)
	case p.kind != bookxFile:
		checkProlog(p)
		mathUndeclared := p.mathDoctypeFault() != ""
		for _, problem := range p.problems {
			if !p.hasOwnRule(problem) && (!mathUndeclared || !concernsMath(problem)) {
				p.faultAt(p.path, problem.Line, problem.Node, "%s", problem.Message)
			}
		}
		if len(p.problems) >= grammar.MaxProblems {
			p.skip(fmt.Sprintf("%s has more than %d faults of grammar", p.path, grammar.MaxProblems))
		}
	}
}

var prefixDeclaration = regexp.MustCompile(`xmlns:\S+`)

func checkProlog(p *pass) {
	doctype := p.doc.Doctype
	switch {
	case doctype == nil:
		p.fault(p.root(), "the file has no DOCTYPE; expected one with the public id %q", p.grammar.PublicID)
	case doctype.Name != p.root().Name:
		p.faultAt(p.path, doctype.Line, nil, "the DOCTYPE is for <%s>, but the root element is <%s>", doctype.Name, p.root().Name)
	case !p.declared:
		p.faultAt(p.path, doctype.Line, nil, "the DOCTYPE names no DTD of the standard; expected the public id %q", p.grammar.PublicID)
	}
	for _, fault := range p.doc.Faults {
		switch fault.Kind {
		case xmltree.UndeclaredEntity:
			continue
		case xmltree.WrongEncoding:
			if !p.illEncoded(fault) {
				continue
			}
		case xmltree.MissingEntity:
			if strings.Contains(fault.Message, "is on the web") {
				p.skip(p.path + ": " + fault.Message)
				continue
			}
		case xmltree.UndeclaredPrefix:
			// A DTD may bind a prefix by a fixed attribute.
			declaration := prefixDeclaration.FindString(fault.Message)
			if p.kind == packageFile && declaration == "xmlns:dc" || doctype != nil && strings.Contains(doctype.Subset, declaration) {
				continue
			}
		}
		p.faultAt(p.path, fault.Line, nil, "%s", fault.Message)
	}
}

// hasOwnRule reports whether a more telling rule reports this fault of grammar.
func (p *pass) hasOwnRule(problem grammar.Problem) bool {
	switch modern := p.editionOf(p.file) != 2002; problem.Kind {
	case grammar.DanglingReference:
		switch problem.Attribute {
		case "customTest", "imgref", "headers", "unique-identifier":
			return true
		}
		return problem.Node.Name == "itemref"
	case grammar.BadValue:
		switch problem.Attribute {
		case "xml:lang":
			return true
		case "xmlns":
			return modern && problem.Node == p.root()
		case "version":
			return modern && p.kind != distFile
		}
		return problem.Node.Name == "dc-metadata" && problem.Attribute != "id"
	case grammar.Incomplete:
		return problem.Node.Name == "dc-metadata"
	}
	return false
}

func checkClocks(p *pass) {
	expect := func(n *node, what, value string) {
		if _, err := smil.ParseClock(value); err != nil {
			p.fault(n, "%s: %v", what, err)
		}
	}
	for _, c := range p.clips {
		for _, attribute := range []string{"clipBegin", "clipEnd"} {
			if value, ok := c.Lookup(attribute); ok && !c.timed {
				expect(c.node, attribute, value)
			}
		}
	}
	for n, value := range p.having("dur", "seq") {
		expect(n, "dur", value)
	}
	for _, n := range p.each("timeOffset") {
		expect(n, "timeOffset", n.Text())
	}
}
