package daisy3

import (
	"errors"
	"regexp"
	"strings"

	"dtbkit/check/internal/inspect"

	"dtbkit/internal/grammar"
	"dtbkit/internal/xmltree"
	"dtbkit/smil"
)

var xmlRules = []rule{
	must("xml-valid", anyXML|evenBad, "An XML file is well-formed, has a DOCTYPE, and is valid to that grammar.", checkValidity),
	should("xml-encoding", daisyXML, "An XML file is in the encoding that it declares.", func(p *pass) {
		for _, fault := range p.Doc.Faults {
			if fault.Kind == xmltree.WrongEncoding && !p.IllEncoded(fault) {
				p.FaultAt(p.Path, fault.Line, nil, "%s, so other programs garble its accents; declare UTF-8", fault.Message)
			}
		}
	}),
	should("xml-public-id", daisyXML, "The DOCTYPE has the standard's public id, of the book's edition.", func(p *pass) {
		switch doctype := p.Doc.Doctype; {
		case doctype == nil:
		case doctype.PublicID != p.Grammar.PublicID:
			p.FaultAt(p.Path, doctype.Line, nil, "the public id is %q, expected %q", doctype.PublicID, p.Grammar.PublicID)
		case p.pkg != nil && p.Grammar.Edition != p.pkg.Grammar.Edition:
			p.FaultAt(p.Path, doctype.Line, nil, "the public id is of the %d edition, but the package is of %d", p.Grammar.Edition, p.pkg.Grammar.Edition)
		}
	}),
	must("xml-namespace", daisyXML|since2005, "The root element writes out its `xmlns`.", func(p *pass) {
		p.expectWritten(p.Root(), "xmlns", p.Grammar.Namespace)
	}),
	must("xml-version", dtbookFile|ncxFile|resourceFile|since2005, "The root of a DTBook, NCX or resource file writes out the `version` of its DOCTYPE.", func(p *pass) {
		p.expectWritten(p.Root(), "version", p.Grammar.Version)
	}),
	must("xml-entities", daisyXML|evenBad, "Named entities other than XML's five are declared in the internal subset. A package may use those of HTML 4, which its DTD declares.", func(p *pass) {
		if bad, ok := undeclaredEntity(p.Err); ok {
			p.FaultAt(p.Path, bad.Line, nil, "%s", bad.Cause)
		} else if !p.Readable() {
			p.SkipFile(p.File)
			return
		}
		for _, fault := range p.Faults() {
			if fault.Kind == xmltree.UndeclaredEntity && (p.Kind != packageFile || !p.Declared || !inspect.IsHTMLEntity(fault)) {
				p.FaultAt(p.Path, fault.Line, nil, "%s; write the character itself", fault.Message)
			}
		}
	}),
	should("xml-instruction", daisyXML, "The only processing instruction is `xml-stylesheet`, as DAISY's validator rejects those that editors leave.", func(p *pass) {
		for _, n := range p.Instructions {
			if n.Name != "xml-stylesheet" && p.First(p.Path, n.Name) {
				p.Fault(n, "<?%s?> is an editor's processing instruction, which DAISY's validator rejects; remove each one", n.Name)
			}
		}
	}),
	must("xml-lang", daisyXML, "Each `xml:lang` is an RFC 3066 tag.", func(p *pass) {
		for _, n := range p.Elements {
			if tag, ok := n.Lookup("xml:lang"); ok && !inspect.LanguageTag.MatchString(strings.TrimSpace(tag)) {
				p.Fault(n, "xml:lang of <%s> is %q, expected a language tag such as en or pt-BR", n.Name, tag)
			}
		}
	}),
	must("uri-syntax", daisyXML|cssFile, "Each `src`, `href`, `smilref`, `cite`, `longdesc`, `profile` and `altimg` is a legal URI, and no reference has a backslash.", checkURIs),
	must("clock-syntax", daisyXML&^(dtbookFile|packageFile), "Times are SMIL clock values.", checkClocks),
}

func checkURIs(p *pass) {
	const backslash = "%s is %q, but a backslash separates folders only on Windows; write /"
	for _, n := range p.Elements {
		for _, a := range n.Attrs {
			switch a.Name {
			case "src", "href", "smilref", "dtbook:smilref", "cite", "longdesc", "profile", "altimg":
				name, _, _ := strings.Cut(a.Value, "#")
				switch at := illegalInURI(a.Value); {
				case at < 0 || at < len(name) && !p.First(p.Path, name):
				case strings.Contains(name, `\`):
					p.Fault(n, backslash, a.Name+" of <"+n.Name+">", a.Value)
				default:
					p.Fault(n, "%s of <%s> is %q, in which %q must be written %%%02X", a.Name, n.Name, a.Value, a.Value[at:at+1], a.Value[at])
				}
			}
		}
	}
	for _, r := range p.References {
		if r.At.Kind != xmltree.Element && r.Path != "" && strings.Contains(r.URI, `\`) {
			p.Fault(r.At, backslash, "the reference", r.URI)
		}
	}
}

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
		p.Fault(n, "<%s> must write out %s=%q", n.Name, attribute, wanted)
	} else if value != wanted {
		p.Fault(n, "%s of <%s> is %q, expected %q", attribute, n.Name, value, wanted)
	}
}

func undeclaredEntity(err error) (*xmltree.Error, bool) {
	bad, ok := errors.AsType[*xmltree.Error](err)
	return bad, ok && !bad.Refused && strings.HasPrefix(bad.Cause, "the entity &") && strings.Contains(bad.Cause, "is not declared")
}

func checkValidity(p *pass) {
	switch _, ownedElsewhere := undeclaredEntity(p.Err); {
	case ownedElsewhere:
		p.SkipFile(p.File)
	case p.pkg == nil && p.Unopened() != nil:
		p.Fault(nil, "the file cannot be read: %v", p.Err)
	case p.ExpectXML() && p.Kind != bookxFile:
		checkProlog(p)
		mathUndeclared := mathDoctypeFault(p.File) != ""
		p.CheckGrammar(func(problem grammar.Problem) bool {
			return p.hasOwnRule(problem) || mathUndeclared && concernsMath(problem)
		})
	}
}

var prefixDeclaration = regexp.MustCompile(`xmlns:\S+`)

func checkProlog(p *pass) {
	doctype := p.Doc.Doctype
	p.CheckDoctype()
	for _, fault := range p.Doc.Faults {
		switch fault.Kind {
		case xmltree.UndeclaredEntity:
			continue
		case xmltree.WrongEncoding:
			if !p.IllEncoded(fault) {
				continue
			}
		case xmltree.MissingEntity:
			if strings.Contains(fault.Message, "is on the web") {
				p.Skip(p.Path + ": " + fault.Message)
				continue
			}
		case xmltree.UndeclaredPrefix:
			// A DTD may bind a prefix by a fixed attribute.
			declaration := prefixDeclaration.FindString(fault.Message)
			if p.Kind == packageFile && declaration == "xmlns:dc" || doctype != nil && strings.Contains(doctype.Subset, declaration) {
				continue
			}
		}
		p.FaultAt(p.Path, fault.Line, nil, "%s", fault.Message)
	}
}

// hasOwnRule reports whether a more telling rule reports this fault of grammar.
func (p *pass) hasOwnRule(problem grammar.Problem) bool {
	switch modern := p.editionOf(p.File) != 2002; problem.Kind {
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
			return modern && problem.Node == p.Root()
		case "version":
			return modern && p.Kind != distFile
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
			p.Fault(n, "%s: %v", what, err)
		}
	}
	for _, c := range p.Clips {
		for _, attribute := range []string{"clipBegin", "clipEnd"} {
			if value, ok := c.Lookup(attribute); ok && !c.Timed {
				expect(c.Node, attribute, value)
			}
		}
	}
	for n, value := range p.Having("dur", "seq") {
		expect(n, "dur", value)
	}
	for _, n := range p.Each("timeOffset") {
		expect(n, "timeOffset", n.Text())
	}
}
