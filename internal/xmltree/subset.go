package xmltree

import (
	"fmt"
	"strings"
)

// internalSubset reads declarations up to the closing ], and returns them as self-contained text.
func (p *parser) internalSubset(s *scanner) (string, error) {
	var text strings.Builder
	d := p.doc.Doctype
	for !s.take("]") {
		start, declared, modules := s.pos, len(d.Declarations), len(d.Modules)
		isReference := s.at("%")
		if !s.skipSpace() {
			if err := p.subsetItem(s, "."); err != nil {
				return "", err
			}
		}
		if !isReference {
			text.WriteString(s.src[start:s.pos])
			continue
		}
		for _, declaration := range d.Declarations[declared:] {
			text.WriteString(declaration.String() + "\n")
		}
		for _, module := range d.Modules[modules:] {
			text.WriteString(module.reference())
		}
	}
	return text.String(), nil
}

// declarations reads a module's text, or a conditional section up to its ]]>.
func (p *parser) declarations(s *scanner, folder string, inSection bool) error {
	for s.skipSpace(); inSection || !s.done(); s.skipSpace() {
		if inSection && s.take("]]>") {
			break
		}
		if err := p.subsetItem(s, folder); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) subsetItem(s *scanner, folder string) error {
	switch {
	case s.at("<!--") || s.at("<?"):
		_, err := p.remark(s)
		return err
	case s.take("%"):
		return p.include(s, folder)
	case s.frozen && len(p.expanding) < maxEntityDepth && s.take("<!["):
		return p.conditionalSection(s, folder)
	case s.takeKeyword("<!ENTITY"):
		return p.entityDeclaration(s, folder)
	}
	for kind := ElementDeclaration; kind < GeneralEntity; kind++ {
		if s.takeKeyword(declarationKeywords[kind]) {
			return p.grammarDeclaration(s, kind)
		}
	}
	return s.expected("a declaration, or ] to end the internal subset")
}

// parameter reads from just after a %.
func (p *parser) parameter(s *scanner) (*Declaration, error) {
	name := s.name()
	if name == "" || !s.take(";") {
		return nil, s.expected("a parameter entity's name and ; after %")
	}
	if p.parameters[name] == nil {
		return nil, s.errorf("the parameter entity %%%s; is used before it is declared", name)
	}
	return p.parameters[name], nil
}

func (p *parser) include(s *scanner, folder string) error {
	entity, err := p.parameter(s)
	if err != nil {
		return err
	}
	if entity.isMathML() {
		p.doc.Doctype.Modules = append(p.doc.Doctype.Modules, entity)
		return nil
	}
	return p.expand(s, entity, func(inner *scanner) error {
		if entity.loadedFrom != "" {
			folder = entity.loadedFrom
		}
		return p.declarations(inner, folder, false)
	})
}

func (p *parser) conditionalSection(s *scanner, folder string) error {
	raw, err := s.until("[", "this conditional section")
	if err != nil {
		return err
	}
	var keyword strings.Builder
	if err := p.expandParameters(s.within(raw), &keyword, false); err != nil {
		return err
	}
	if strings.TrimSpace(keyword.String()) == "INCLUDE" {
		// Sections count as entities, so that one limit bounds the recursion.
		p.expanding = append(p.expanding, "<![")
		defer func() { p.expanding = p.expanding[:len(p.expanding)-1] }()
		return p.declarations(s, folder, true)
	}
	for open := 1; open > 0; open-- {
		ignored, err := s.until("]]>", "this conditional section")
		if err != nil {
			return err
		}
		open += strings.Count(ignored, "<![")
	}
	return nil
}

// declarationText reads up to a declaration's >, expanding parameter entities outside quotes.
func (p *parser) declarationText(s *scanner) (*scanner, error) {
	var text strings.Builder
	at := s.within("")
	for !s.take(">") {
		start := s.pos
		switch {
		case s.done():
			return nil, at.errorf("this declaration is never closed with >")
		case s.atQuote():
			if _, err := s.quoted(); err != nil {
				return nil, err
			}
		case s.take("%") && !s.skipSpace():
			if err := p.expandParameter(s, &text, false); err != nil {
				return nil, err
			}
			continue
		case s.pos == start:
			s.pos++
		}
		text.WriteString(s.src[start:s.pos])
	}
	return at.within(strings.TrimSpace(text.String())), p.count(s, 1)
}

func (p *parser) expandParameter(s *scanner, out *strings.Builder, inValue bool) error {
	entity, err := p.parameter(s)
	if err != nil {
		return err
	}
	return p.expand(s, entity, func(inner *scanner) error {
		if !entity.External() { // expanded when it was declared
			out.WriteString(inner.src)
			return nil
		}
		return p.expandParameters(inner, out, inValue)
	})
}

// expandParameters copies s to out with parameter entities, and in an entity's value character references, replaced.
func (p *parser) expandParameters(s *scanner, out *strings.Builder, inValue bool) error {
	for !s.done() {
		var err error
		switch {
		case s.take("%"):
			err = p.expandParameter(s, out, inValue)
		case inValue && s.take("&#"):
			err = characterReference(s, out)
		case inValue && s.take("&"):
			name := s.name()
			if name == "" || !s.take(";") {
				return s.errorf("a bare & must be written &amp;")
			}
			out.WriteString("&" + name + ";")
		default:
			out.WriteByte(s.src[s.pos])
			s.pos++
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) grammarDeclaration(outer *scanner, kind DeclarationKind) error {
	s, err := p.declarationText(outer)
	if err != nil {
		return err
	}
	d := &Declaration{Kind: kind, Line: s.line, Name: s.name(), Body: strings.TrimSpace(s.rest())}
	if d.Name == "" {
		return s.expected("a name after " + declarationKeywords[kind])
	}
	p.doc.Doctype.Declarations = append(p.doc.Doctype.Declarations, d)
	return nil
}

func (p *parser) entityDeclaration(outer *scanner, folder string) error {
	s, err := p.declarationText(outer)
	if err != nil {
		return err
	}
	d, table := &Declaration{Kind: GeneralEntity, Line: s.line, folder: folder}, p.general
	if s.take("%") {
		d.Kind, table = ParameterEntity, p.parameters
	}
	s.skipSpace()
	d.Name = s.name()
	if !s.skipSpace() || d.Name == "" {
		return s.expected("an entity's name and a space")
	}
	if d.PublicID, d.SystemID, err = s.externalID(); err != nil {
		return err
	}
	if !d.External() {
		raw, err := s.quoted()
		if err != nil {
			return err
		}
		var value strings.Builder
		if err := p.expandParameters(s.within(raw), &value, true); err != nil {
			return err
		}
		d.Body = value.String()
	}
	s.skipSpace()
	if d.unparsed = d.External() && s.takeKeyword("NDATA"); !s.done() && !d.unparsed {
		return s.expected(fmt.Sprintf("> to end the declaration of %s", d.reference()))
	}
	if table[d.Name] == nil { // the first declaration binds
		table[d.Name] = d
		p.doc.Doctype.Declarations = append(p.doc.Doctype.Declarations, d)
	}
	return nil
}
