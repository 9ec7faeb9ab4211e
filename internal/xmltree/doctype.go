package xmltree

import (
	"fmt"
	"slices"
	"strings"
)

// Doctype is a document type declaration. The external subset that it names is never read.
type Doctype struct {
	Name, PublicID, SystemID string
	Line                     int
	// Subset is the internal subset as written, except that modules read from the
	// document's folder stand in it in full, so that it needs no other local file.
	Subset       string
	Declarations []*Declaration
	// Modules are the external parameter entities that the subset includes and that
	// were not read because they are published grammars, such as MathML's.
	Modules []*Declaration
}

// IncludesMathML reports whether the subset pulls in the MathML DTD. d may be nil.
func (d *Doctype) IncludesMathML() bool {
	return d != nil && slices.ContainsFunc(d.Modules, (*Declaration).isMathML)
}

// DeclarationKind tells declarations apart.
type DeclarationKind uint8

// The kinds of declaration.
const (
	ElementDeclaration DeclarationKind = iota
	AttlistDeclaration
	NotationDeclaration
	GeneralEntity
	ParameterEntity
)

// Declaration is one declaration of the internal subset or of a module.
type Declaration struct {
	Kind DeclarationKind
	Name string
	// Body is an entity's replacement text, or what follows the name in any other
	// declaration, with parameter entities expanded.
	Body               string
	PublicID, SystemID string
	Line               int

	folder     string  // where the declaring file lies
	loadedFrom string  // where the entity's own file lies, once read
	loaded     *string // an external entity's text, once read
	unparsed   bool
}

// External reports whether an entity's text is in another file.
func (d *Declaration) External() bool { return d.SystemID != "" }

func (d *Declaration) isMathML() bool {
	return strings.Contains(d.PublicID, "DTD MathML") || strings.HasSuffix(d.SystemID, "mathml2.dtd")
}

func (d *Declaration) reference() string {
	if d.Kind == ParameterEntity {
		return "%" + d.Name + ";"
	}
	return "&" + d.Name + ";"
}

var (
	declarationKeywords = [...]string{"<!ELEMENT", "<!ATTLIST", "<!NOTATION", "<!ENTITY", "<!ENTITY %"}
	entityValueEscaper  = strings.NewReplacer("&", "&#38;", "%", "&#37;", `"`, "&#34;")
)

func (d *Declaration) String() string {
	body := d.Body
	if d.External() {
		body = externalID(d.PublicID, d.SystemID)
	} else if d.Kind >= GeneralEntity {
		body = `"` + entityValueEscaper.Replace(body) + `"`
	}
	return fmt.Sprintf("%s %s %s>", declarationKeywords[d.Kind], d.Name, body)
}

func externalID(public, system string) string {
	quote := func(s string) string {
		if strings.Contains(s, `"`) {
			return "'" + s + "'"
		}
		return `"` + s + `"`
	}
	if public == "" {
		return "SYSTEM " + quote(system)
	}
	return "PUBLIC " + quote(public) + " " + quote(system)
}

func (s *scanner) externalID() (public, system string, err error) {
	if s.takeKeyword("PUBLIC") {
		if public, err = s.quoted(); err != nil {
			return "", "", err
		}
		if !s.skipSpace() {
			return "", "", s.expected("a space and a system id in quotes after the public id")
		}
	} else if !s.takeKeyword("SYSTEM") {
		return "", "", nil
	}
	system, err = s.quoted()
	return Collapse(public), system, err
}

func (p *parser) doctype(s *scanner) (err error) {
	s.skipSpace()
	d := &Doctype{Line: s.currentLine(), Name: s.name()}
	if d.Name == "" {
		return s.expected("the root element's name after <!DOCTYPE")
	}
	p.doc.Doctype = d
	s.skipSpace()
	if d.PublicID, d.SystemID, err = s.externalID(); err != nil {
		return err
	}
	if s.skipSpace(); s.take("[") {
		if d.Subset, err = p.internalSubset(s); err != nil {
			return err
		}
	}
	if s.skipSpace(); !s.take(">") {
		return s.expected("> to end the DOCTYPE")
	}
	return nil
}
