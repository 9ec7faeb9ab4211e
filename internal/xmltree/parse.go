package xmltree

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"regexp"
	"strings"

	"dtbkit/internal/textfile"
)

// Parse reads a document. name appears in messages. folder, which may be nil, is the
// document's own folder: external entities are read from there and from nowhere else.
// A fault in the document is an *Error.
func Parse(r io.Reader, name string, folder fs.FS) (*Document, error) {
	return ParseWith(r, name, Options{Folder: folder})
}

// Options say where a document's entities come from.
type Options struct {
	// Folder is the document's own folder, or nil.
	Folder fs.FS
	// LocalDTD looks for an undeclared entity in the DTD that the DOCTYPE names, if that lies in Folder.
	LocalDTD bool
	// Implied, if set, returns the file that a still undeclared entity stands for, or "".
	Implied func(entity string) string
}

// ParseWith is Parse for formats whose entities are declared outside the document.
func ParseWith(r io.Reader, name string, options Options) (*Document, error) {
	data, err := ReadAll(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return ParseBytes(data, name, options)
}

// ReadAll reads up to one byte more than the size limit. A file is read in one piece, without the copies that growing takes.
func ReadAll(r io.Reader) ([]byte, error) {
	size := int64(0)
	switch sized := r.(type) {
	case interface{ Len() int }:
		size = int64(sized.Len())
	case fs.File:
		if info, err := sized.Stat(); err == nil {
			size = info.Size()
		}
	}
	data := bytes.NewBuffer(make([]byte, 0, min(max(size, 0), MaxBytes+1)+bytes.MinRead))
	_, err := data.ReadFrom(io.LimitReader(r, MaxBytes+1))
	return data.Bytes(), err
}

// ParseBytes is ParseWith for a file that has been read.
func ParseBytes(data []byte, name string, options Options) (*Document, error) {
	text, err := decode(data, name)
	if err != nil {
		return nil, err
	}
	p := &parser{
		doc: &Document{Name: name}, Options: options,
		general: map[string]*Declaration{}, parameters: map[string]*Declaration{}, reported: map[string]bool{},
		namespaces: map[string][]string{"xml": {"http://www.w3.org/XML/1998/namespace"}},
	}
	p.doc.Encoding = declaredIn([]byte(text.Content[:min(len(text.Content), declarationBytes)]))
	if text.Mismatch != "" {
		p.fault(WrongEncoding, 1, text.Mismatch)
	}
	if err := p.document(&scanner{file: name, src: text.Content, line: 1}); err != nil {
		return nil, err
	}
	return p.doc, nil
}

var declaredEncoding = regexp.MustCompile(`^<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)`)

// declarationBytes is how far into a file its encoding is looked for.
const declarationBytes = 1024

func declaredIn(start []byte) string {
	if match := declaredEncoding.FindSubmatch(narrow(start)); match != nil {
		return string(match[1])
	}
	return ""
}

func readText(r io.Reader, name string) (textfile.Text, error) {
	data, err := ReadAll(r)
	if err != nil {
		return textfile.Text{}, fmt.Errorf("%s: %w", name, err)
	}
	return decode(data, name)
}

func decode(data []byte, name string) (textfile.Text, error) {
	if len(data) > MaxBytes {
		return textfile.Text{}, &Error{File: name, Cause: fmt.Sprintf("the file exceeds the size limit of %d MiB for XML", MaxBytes>>20), Refused: true}
	}
	text, err := textfile.Decode(data, declaredIn(data[:min(len(data), declarationBytes)]))
	if bad, ok := errors.AsType[*textfile.Error](err); ok {
		return text, &Error{File: name, Line: bad.Line, Cause: bad.Cause}
	}
	for at, r := range text.Content {
		if !isChar(r) {
			s := scanner{file: name, src: text.Content, pos: at, line: 1}
			return text, s.errorf("character U+%04X is not allowed in XML; remove it", r)
		}
	}
	return text, err
}

type parser struct {
	Options
	doc        *Document
	general    map[string]*Declaration
	parameters map[string]*Declaration
	namespaces map[string][]string // for each prefix, the stack of its bindings
	expanding  []string            // the entities being read, outermost first
	reported   map[string]bool
	growth     int
	nodes      int
	text       strings.Builder // character data not yet made a node
	textLine   int
}

func (p *parser) fault(kind FaultKind, line int, message string) {
	if !p.reported[message] {
		p.reported[message] = true
		p.doc.Faults = append(p.doc.Faults, Fault{kind, line, message})
	}
}

var (
	// textDeclaration may open an external entity. A document's own declaration is stricter.
	textDeclaration = regexp.MustCompile(`^<\?xml\s[^>]*\?>`)
	xmlDeclaration  = regexp.MustCompile(`^<\?xml` + pseudoAttribute("version", `1\.\d+`) +
		pseudoAttribute("encoding", `[A-Za-z][\w.-]*`) + "?" + pseudoAttribute("standalone", "(yes|no)") + `?\s*\?>`)
)

func pseudoAttribute(name, value string) string {
	return `(\s+` + name + `\s*=\s*("` + value + `"|'` + value + `'))`
}

func (p *parser) document(s *scanner) error {
	late := s.skipSpace()
	if declaration := xmlDeclaration.FindString(s.rest()); s.take(declaration) && declaration != "" && late {
		p.fault(LateDeclaration, s.currentLine(), "white space stands before the XML declaration")
	}
	for s.skipSpace(); !s.done(); s.skipSpace() {
		var err error
		switch {
		case s.at("<!--") || s.at("<?"):
			err = p.outsideRoot(s)
		case p.doc.Root != nil:
			err = s.expected(fmt.Sprintf("nothing after </%s>", p.doc.Root.Name))
		case p.doc.Doctype == nil && s.take("<!DOCTYPE"):
			err = p.doctype(s)
		case s.take("<"):
			p.doc.Root, err = p.element(s, 1)
		default:
			err = s.expected("XML, which starts with <")
		}
		if err != nil {
			return err
		}
	}
	if p.doc.Root == nil {
		return s.errorf("the file holds no XML element")
	}
	return nil
}

func (p *parser) outsideRoot(s *scanner) error {
	n, err := p.remark(s)
	if p.doc.Root == nil {
		p.doc.Prolog = append(p.doc.Prolog, n)
	} else {
		p.doc.Epilog = append(p.doc.Epilog, n)
	}
	return err
}

// remark reads a comment or a processing instruction.
func (p *parser) remark(s *scanner) (n *Node, err error) {
	if err := p.count(s, 1); err != nil {
		return nil, err
	}
	n = &Node{Kind: Comment, Line: s.currentLine()}
	if s.take("<!--") {
		if n.Data, err = s.until("--", "this comment"); err == nil && !s.take(">") {
			err = s.errorf("a comment may not contain --")
		}
		return n, err
	}
	s.take("<?")
	n.Kind, n.Name = ProcInst, s.name()
	if strings.EqualFold(n.Name, "xml") {
		return nil, s.errorf("the XML declaration is malformed, or is not the first thing in the file; expected " + `<?xml version="1.0" encoding="UTF-8"?>`)
	}
	if n.Name == "" || !s.skipSpace() && !s.at("?>") {
		return nil, s.expected("a name after <?")
	}
	n.Data, err = s.until("?>", "this processing instruction")
	return n, err
}

func (p *parser) count(s *scanner, nodes int) error {
	if p.nodes += nodes; p.nodes > MaxNodes {
		return s.refusef("the document exceeds the limit of %d nodes", MaxNodes)
	}
	return nil
}

// element reads from just after a start tag's <.
func (p *parser) element(s *scanner, depth int) (*Node, error) {
	if depth > MaxDepth {
		return nil, s.refusef("elements nest deeper than the limit of %d", MaxDepth)
	}
	n := &Node{Line: s.currentLine(), Name: s.name()}
	if n.Name == "" {
		return nil, s.expected("an element's name after < (in text, write &lt;)")
	}
	if err := p.attributes(s, n); err != nil {
		return nil, err
	}
	if err := p.count(s, 1+len(n.Attrs)); err != nil {
		return nil, err
	}
	p.bind(n)
	defer p.unbind(n)
	if s.take("/>") {
		return n, nil
	}
	s.take(">")
	if err := p.content(s, n, depth); err != nil {
		return nil, err
	}
	p.flushText(n)
	if n.EndLine = s.currentLine(); !s.take("</") {
		return nil, s.expected(fmt.Sprintf("</%s> to close the element from line %d", n.Name, n.Line))
	}
	if name := s.name(); name != n.Name {
		return nil, s.errorf("found </%s>, but <%s> from line %d is still open", name, n.Name, n.Line)
	}
	if s.skipSpace(); !s.take(">") {
		return nil, s.expected("> to end </" + n.Name)
	}
	return n, nil
}

func (p *parser) attributes(s *scanner, n *Node) error {
	for {
		spaced := s.skipSpace()
		if s.at(">") || s.at("/>") {
			return nil
		}
		name := ""
		if spaced {
			name = s.name()
		}
		if name == "" {
			return s.expected(fmt.Sprintf("an attribute or > in <%s>", n.Name))
		}
		if _, twice := n.Lookup(name); twice {
			return s.errorf("<%s> has the attribute %s twice", n.Name, name)
		}
		if len(n.Attrs) == maxAttrs {
			return s.refusef("<%s> exceeds the limit of %d attributes", n.Name, maxAttrs)
		}
		if s.skipSpace(); !s.take("=") {
			return s.expected("= after the attribute " + name)
		}
		s.skipSpace()
		s.currentLine()
		raw, err := s.quoted()
		if err != nil {
			return err
		}
		if strings.ContainsAny(raw, "<&\n\t") {
			var value strings.Builder
			if err := p.attributeValue(&scanner{file: s.file, src: raw, line: s.line, frozen: s.frozen}, &value); err != nil {
				return err
			}
			raw = value.String()
		}
		n.Attrs = append(n.Attrs, Attr{name, raw})
	}
}

// content reads children up to an end tag or the end of s.
func (p *parser) content(s *scanner, parent *Node, depth int) error {
	for !s.done() && !s.at("</") {
		if p.text.Len() == 0 {
			p.textLine = s.currentLine()
		}
		var child *Node
		var err error
		switch {
		case s.take("&"):
			err = p.reference(s, &p.text, true, func(inner *scanner) error {
				if err := p.content(inner, parent, depth); err != nil || inner.done() {
					return err
				}
				return inner.errorf("an entity closes an element that it did not open")
			})
		case !s.at("<"):
			err = p.characters(s, parent)
		case s.take("<![CDATA["):
			var data string
			data, err = s.until("]]>", "this CDATA section")
			p.text.WriteString(data)
		case s.at("<!--") || s.at("<?"):
			p.flushText(parent)
			child, err = p.remark(s)
		default:
			p.flushText(parent)
			s.pos++
			child, err = p.element(s, depth+1)
		}
		if err != nil {
			return err
		}
		parent.Append(child)
	}
	return nil
}

func (p *parser) characters(s *scanner, parent *Node) error {
	text := s.rest()
	if end := strings.IndexAny(text, "<&"); end >= 0 {
		text = text[:end]
	}
	if at := strings.Index(text, "]]>"); at >= 0 {
		s.pos += at
		return s.errorf("text may not contain ]]>; write ]]&gt;")
	}
	// Most text runs from tag to tag, and can share the file's memory.
	if s.pos += len(text); p.text.Len() == 0 && s.at("<") && !s.at("<![CDATA[") {
		p.nodes++
		parent.Append(&Node{Kind: Text, Line: p.textLine, Data: text})
	} else {
		p.text.WriteString(text)
	}
	return nil
}

func (p *parser) flushText(parent *Node) {
	if p.text.Len() > 0 {
		p.nodes++
		parent.Append(&Node{Kind: Text, Line: p.textLine, Data: p.text.String()})
		p.text.Reset()
	}
}
