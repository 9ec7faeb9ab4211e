package xmltree

import (
	"errors"
	"fmt"
	"html"
	"io/fs"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

var predefined = map[string]string{"lt": "<", "gt": ">", "amp": "&", "quot": `"`, "apos": "'"}

// reference reads from just after an &. Characters go to out; a declared entity's text goes to read.
func (p *parser) reference(s *scanner, out *strings.Builder, allowExternal bool, read func(*scanner) error) error {
	if s.take("#") {
		return characterReference(s, out)
	}
	name := s.name()
	if name == "" || !s.take(";") {
		return s.errorf("a bare & must be written &amp;")
	}
	if text, ok := predefined[name]; ok {
		out.WriteString(text)
		return nil
	}
	entity := p.general[name]
	if entity == nil && htmlCharacter(name) == "" {
		entity = p.declaredElsewhere(s, name)
	}
	if entity == nil {
		return p.namedCharacter(s, name, out)
	}
	if entity.unparsed {
		return s.errorf("the entity &%s; is not text (it is declared with NDATA), and cannot be referred to", name)
	}
	if entity.External() && !allowExternal {
		return s.errorf("an attribute may not refer to the external entity &%s;", name)
	}
	return p.expand(s, entity, read)
}

func characterReference(s *scanner, out *strings.Builder) error {
	base := 10
	if s.take("x") {
		base = 16
	}
	digits, _, closed := strings.Cut(s.rest(), ";")
	code, err := strconv.ParseUint(digits, base, 31)
	if !closed || err != nil || !isChar(rune(code)) {
		return s.expected("the number of a character that XML allows, then ;")
	}
	s.pos += len(digits) + 1
	out.WriteRune(rune(code))
	return nil
}

// declaredElsewhere finds an entity that the internal subset lacks, as far as the options allow.
func (p *parser) declaredElsewhere(s *scanner, name string) *Declaration {
	if p.LocalDTD && p.doc.Doctype != nil {
		p.LocalDTD = false
		p.readLocalEntities(s)
	}
	if p.general[name] == nil && p.Implied != nil {
		if file := p.Implied(name); file != "" {
			p.general[name] = &Declaration{Kind: GeneralEntity, Name: name, SystemID: file}
		}
	}
	return p.general[name]
}

// readLocalEntities takes the general entities from the external subset and nothing
// else, so that a DTD with errors, or one that cannot be read, does no harm.
func (p *parser) readLocalEntities(s *scanner) {
	faults, doctype := p.doc.Faults, p.doc.Doctype
	declarations := doctype.Declarations
	defer func() { p.doc.Faults, doctype.Declarations = faults, declarations }()
	dtd := &Declaration{Kind: ParameterEntity, Name: doctype.Name, SystemID: doctype.SystemID}
	text, err := p.load(s, dtd)
	for in := s.within(text); err == nil && !in.done(); {
		switch {
		case in.take("<!--"):
			_, err = in.until("-->", "this comment")
		case in.takeKeyword("<!ENTITY"):
			_ = p.entityDeclaration(in, dtd.loadedFrom)
		default:
			in.pos++
		}
	}
}

// htmlCharacter returns what a name that HTML and MathML share stands for, or "".
func htmlCharacter(name string) string {
	// A longer result is the name unchanged, or HTML's reading of a prefix such as "&not".
	if text := html.UnescapeString("&" + name + ";"); utf8.RuneCountInString(text) <= 2 {
		return text
	}
	return ""
}

// namedCharacter resolves the named characters of HTML and MathML, without their DTDs.
func (p *parser) namedCharacter(s *scanner, name string, out *strings.Builder) error {
	text := htmlCharacter(name)
	if text == "" {
		if slices.ContainsFunc(p.doc.Faults, func(f Fault) bool { return f.Kind == MissingEntity }) {
			return s.errorf("the entity &%s; is not declared; it may be in a file that the DOCTYPE names and that is missing", name)
		}
		return s.errorf("the entity &%s; is not declared; declare it in the DOCTYPE or write the character itself", name)
	}
	if !p.doc.Doctype.IncludesMathML() {
		p.fault(UndeclaredEntity, s.currentLine(), fmt.Sprintf("the entity &%s; is not declared, and was read as HTML's %+q", name, text))
	}
	out.WriteString(text)
	return nil
}

// expand hands an entity's replacement text to read, within the limits.
func (p *parser) expand(s *scanner, entity *Declaration, read func(*scanner) error) error {
	key := entity.reference()
	if slices.Contains(p.expanding, key) {
		return s.refusef("the entity %s refers to itself", key)
	}
	if len(p.expanding) >= maxEntityDepth {
		return s.refusef("entities nest deeper than the limit of %d", maxEntityDepth)
	}
	text := entity.Body
	if entity.External() {
		if entity.loaded == nil {
			content, err := p.load(s, entity)
			if err != nil {
				return err
			}
			entity.loaded = &content
		}
		text = *entity.loaded
	}
	// Empty entities cost time too.
	if p.growth += len(text) + len(key); p.growth > MaxEntityGrowth {
		return s.refusef("entities expand beyond the limit of %d MiB", MaxEntityGrowth>>20)
	}
	p.expanding = append(p.expanding, key)
	defer func() { p.expanding = p.expanding[:len(p.expanding)-1] }()
	return read(s.within(text))
}

// load reads an external entity from the document's folder. One that is absent or on the web is empty.
func (p *parser) load(s *scanner, entity *Declaration) (string, error) {
	missing := func(why string) (string, error) {
		p.fault(MissingEntity, s.currentLine(), fmt.Sprintf("the entity %s was left out: %s %s", entity.reference(), entity.SystemID, why))
		return "", nil
	}
	location, err := url.Parse(strings.ReplaceAll(entity.SystemID, `\`, "/"))
	if err != nil {
		return missing("is not a valid address")
	}
	if location.Scheme == "http" || location.Scheme == "https" {
		return missing("is on the web, and nothing is fetched")
	}
	name := path.Join(entity.folder, location.Path)
	if location.Scheme != "" || path.IsAbs(location.Path) || !fs.ValidPath(name) {
		return "", s.refusef("the entity %s leads outside the document's folder, to %s", entity.reference(), entity.SystemID)
	}
	if p.Folder == nil {
		return missing("cannot be read from here")
	}
	info, err := fs.Stat(p.Folder, name)
	if errors.Is(err, fs.ErrNotExist) || err == nil && !info.Mode().IsRegular() {
		return missing("is missing")
	}
	file, err := p.Folder.Open(name)
	if err != nil {
		return "", s.refusef("the entity %s cannot be read: %v", entity.reference(), err)
	}
	defer file.Close()
	text, err := readText(file, name)
	entity.loadedFrom = path.Dir(name)
	return strings.TrimPrefix(text.Content, textDeclaration.FindString(text.Content)), err
}

// attributeValue normalises an attribute's text into out (XML 1.0, section 3.3.3).
func (p *parser) attributeValue(s *scanner, out *strings.Builder) error {
	for !s.done() {
		c := s.src[s.pos]
		s.pos++
		switch {
		case c == '<':
			return s.errorf("an attribute's value may not contain <; write &lt;, or close its quotes")
		case c == '&':
			err := p.reference(s, out, false, func(inner *scanner) error { return p.attributeValue(inner, out) })
			if err != nil {
				return err
			}
		case IsSpace(rune(c)):
			out.WriteByte(' ')
		default:
			out.WriteByte(c)
		}
	}
	return nil
}
