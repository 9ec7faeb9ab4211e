package daisy3

import (
	"fmt"
	"regexp"
	"strings"

	"dtbkit/book"
	"dtbkit/internal/locate"
	"dtbkit/internal/xmltree"
)

// role says what a reference asks of the file that it names.
type role uint8

const (
	mention role = iota // the file may be listed
	need                // the file must be listed, and opf-complete says so if it does not even exist
	pointer             // the same, but the reference has a rule of its own for that case
)

// reference is the use that one file makes of another.
type reference struct {
	uri     string // without a fragment
	path    string // empty when it leads to the web or outside the book
	outside bool   // it names a local file that is not in the book's folder
	role    role
	at      *node // the first use
	count   int
}

var webScheme = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9+.-]+:|//)`)

func (f *file) refer(at *node, uri string, r role) {
	name, _, _ := strings.Cut(strings.TrimSpace(uri), "#")
	known := f.byURI[name]
	if known == nil {
		known = &reference{uri: name, at: at}
		if !webScheme.MatchString(name) || strings.HasPrefix(strings.ToLower(name), "file:") {
			var err error
			known.path, _, err = book.Resolve(f.path, name)
			known.outside = err != nil
		}
		if f.byURI == nil {
			f.byURI = map[string]*reference{}
		}
		f.byURI[name], f.references = known, append(f.references, known)
	}
	if known.count++; r > known.role {
		known.role, known.at = r, at
	}
}

var stylesheetHref = regexp.MustCompile(`\bhref\s*=\s*(?:"([^"]*)"|'([^']*)')`)

func (f *file) findReferences() {
	for _, n := range f.doc.Prolog {
		if match := stylesheetHref.FindStringSubmatch(n.Data); n.Name == "xml-stylesheet" && match != nil {
			f.refer(n, match[1]+match[2], need)
		}
	}
	if doctype := f.doc.Doctype; doctype != nil {
		f.refer(f.root(), doctype.SystemID, mention)
		for _, d := range doctype.Declarations {
			f.refer(f.root(), d.SystemID, mention)
		}
	}
	for _, n := range f.elements {
		for _, a := range n.Attrs {
			if r, ok := f.roleOf(n, a.Name); ok {
				f.refer(n, a.Value, r)
			}
		}
	}
}

func (f *file) roleOf(n *node, attribute string) (r role, isReference bool) {
	if f.kind == xsltFile { // the rest of its attributes are templates
		return mention, attribute == "href" && (n.Local() == "import" || n.Local() == "include")
	}
	switch attribute {
	case "src":
		switch f.kind {
		case smilFile, ncxFile, resourceFile:
			return pointer, true
		case dtbookFile:
			return need, true
		}
	case "smilref", "dtbook:smilref":
		return pointer, true
	case "altimg":
		return need, true
	case "idref":
		return pointer, f.kind == dtbookFile
	case "href":
		switch external := n.Attr("external") == "true"; {
		case f.kind == smilFile && !external:
			return pointer, true
		case f.kind == dtbookFile && !external && (n.Local() == "a" || strings.Contains(strings.ToLower(n.Attr("rel")), "stylesheet")):
			return need, true
		case n.Local() == "item":
			return mention, false
		}
	case "longdesc", "cite", "profile":
	default:
		return mention, false
	}
	return mention, true
}

func (f *file) findStyleReferences(sheet string) {
	line, counted := 1, 0
	for _, match := range locate.InCSS.FindAllStringSubmatchIndex(sheet, maxFiles) {
		line, counted = line+strings.Count(sheet[counted:match[0]], "\n"), match[0]
		if uri := string(locate.InCSS.ExpandString(nil, "$2$4", sheet, match)); !strings.Contains(uri, "(") { // not url(attr(src))
			f.refer(&node{Kind: xmltree.Comment, Line: line}, uri, need)
		}
	}
}

// target is where a URI leads.
type target struct {
	*reference
	file     *file // nil when it is no file of the book
	fragment string
	element  *node // nil when the fragment names none
	place    int   // of element in file.elements
}

// follow resolves a URI that findReferences saw in from.
func (s *subject) follow(from *file, uri string) target {
	name, fragment, _ := strings.Cut(strings.TrimSpace(uri), "#")
	t := target{reference: from.byURI[name], fragment: fragment}
	if t.reference == nil {
		t.reference = &reference{uri: name}
	}
	if strings.Contains(fragment, "%") {
		_, t.fragment, _ = book.Resolve(from.path, "#"+fragment)
	}
	if t.file = s.byPath[t.path]; t.file != nil {
		if place, ok := t.file.ids[t.fragment]; ok {
			t.element, t.place = t.file.elements[place], place
		}
	}
	return t
}

// into returns where an attribute of n leads, and whether that is an element in a file of this kind.
func (s *subject) into(from *file, n *node, attribute string, kind scope) (target, bool) {
	uri, ok := n.Lookup(attribute)
	if !ok {
		return target{}, false
	}
	t := s.follow(from, uri)
	return t, t.element != nil && t.file.kind == kind
}

// holds reports whether the element at place in f is t's element or lies within it.
func (t target) holds(f *file, place int) bool {
	return t.element != nil && t.file == f && t.place <= place && place < f.ends[t.place]
}

// expectFile reports a reference that leads to no file of this kind, once for each file that it names.
// It returns whether the file can be looked into.
func (p *pass) expectFile(n *node, attribute string, kind scope, wanted string) (target, bool) {
	uri, ok := n.Lookup(attribute)
	t := p.follow(p.file, uri)
	problem := ""
	switch {
	case !ok || t.outside:
		return t, false
	case t.file == nil && t.path != "":
		p.skip(p.whyNotRead())
		return t, false
	case t.file == nil:
		problem = "is not a file of the book"
	case t.file.kind == 0 && t.file.stored != "":
		problem = fmt.Sprintf("is not in the book; %s differs in letter case", t.file.stored)
	case t.file.kind == 0:
		problem = "is neither in the manifest nor in the folder"
	case t.file.kind&kind == 0 && t.file.kind != unknownXML:
		problem = "is not " + wanted
	case !t.file.readable():
		if kind&anyXML != 0 {
			p.skipFile(t.file)
		}
		return t, false
	default:
		return t, true
	}
	if p.first(p.path, t.uri, wanted) {
		name := t.uri
		if name == "" {
			name = uri
		}
		p.fault(n, "%s of <%s> names %q, which %s%s", attribute, n.Name, name, problem, times(t.count))
	}
	return t, false
}

func (s *subject) whyNotRead() string {
	if s.pkg == nil {
		return s.whyAlone
	}
	return fmt.Sprintf("the book has more than %d files", maxFiles)
}

// expectElement is expectFile for a URI that must also name an id.
func (p *pass) expectElement(n *node, attribute string, kind scope, wanted string) (target, bool) {
	t, ok := p.expectFile(n, attribute, kind, wanted)
	switch {
	case ok && t.fragment == "":
		p.fault(n, "%s of <%s> is %q, expected a # and an id after the file's name", attribute, n.Name, n.Attr(attribute))
	case ok && t.element == nil:
		p.fault(n, "%s of <%s> is %q, but %s has no element with the id %q", attribute, n.Name, n.Attr(attribute), t.path, t.fragment)
	}
	return t, ok && t.element != nil
}

func times(count int) string {
	if count < 2 {
		return ""
	}
	return fmt.Sprintf(" (%d references in this file)", count)
}
