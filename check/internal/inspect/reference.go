package inspect

import (
	"fmt"
	"regexp"
	"strings"

	"dtbkit/book"
	"dtbkit/internal/locate"
	"dtbkit/internal/xmltree"
)

// Role says what a reference asks of the file that it names.
type Role uint8

// The roles, from the weakest.
const (
	Mention Role = iota // the file may be part of the book
	Need                // the file must be part of the book
	Pointer             // the same, but the reference has a rule of its own for when it is not
)

// Reference is the use that one file makes of another.
type Reference struct {
	URI     string // without a fragment
	Path    string // empty when it leads to the web or outside the book
	Outside bool   // it names a local file that is not in the book's folder
	Role    Role
	At      *Node // the first use
	Count   int
}

// WebScheme matches the start of a URI that leads to no local file.
var WebScheme = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9+.-]+:|//)`)

var escapedBackslash = strings.NewReplacer("%5C", "%00", "%5c", "%00")

// Resolve returns the path that a URI in the file at from names. It takes a raw backslash for a slash, as
// that has a rule of its own. An escaped one is part of a name, as it is to players.
func Resolve(from, uri string) (string, error) {
	name, _, err := book.Resolve(from, escapedBackslash.Replace(uri))
	return strings.ReplaceAll(name, "\x00", `\`), err
}

// Refer notes that f uses a URI at a node.
func (f *File) Refer(at *Node, uri string, role Role) {
	name, _, _ := strings.Cut(strings.TrimSpace(uri), "#")
	known := f.byURI[name]
	if known == nil {
		known = &Reference{URI: name, At: at}
		if !WebScheme.MatchString(name) || strings.HasPrefix(strings.ToLower(name), "file:") {
			var err error
			known.Path, err = Resolve(f.Path, name)
			known.Outside = err != nil
		}
		if f.byURI == nil {
			f.byURI = map[string]*Reference{}
		}
		f.byURI[name], f.References = known, append(f.References, known)
	}
	if known.Count++; role > known.Role {
		known.Role, known.At = role, at
	}
}

var stylesheetHref = regexp.MustCompile(`\bhref\s*=\s*(?:"([^"]*)"|'([^']*)')`)

// FindReferences notes the style sheets and DTDs in the prolog of an XML file, and each attribute that has a role.
func (f *File) FindReferences(roleOf func(n *Node, attribute string) (role Role, isReference bool)) {
	for _, n := range f.Doc.Prolog {
		if match := stylesheetHref.FindStringSubmatch(n.Data); n.Name == "xml-stylesheet" && match != nil {
			f.Refer(n, match[1]+match[2], Need)
		}
	}
	if doctype := f.Doc.Doctype; doctype != nil {
		f.Refer(f.Root(), doctype.SystemID, Mention)
		for _, d := range doctype.Declarations {
			f.Refer(f.Root(), d.SystemID, Mention)
		}
	}
	for _, n := range f.Elements {
		for _, a := range n.Attrs {
			if role, ok := roleOf(n, a.Name); ok {
				f.Refer(n, a.Value, role)
			}
		}
	}
}

func (f *File) findStyleReferences(sheet string) {
	line, counted := 1, 0
	for _, match := range locate.InCSS.FindAllStringSubmatchIndex(sheet, MaxFiles) {
		line, counted = line+strings.Count(sheet[counted:match[0]], "\n"), match[0]
		if uri := string(locate.InCSS.ExpandString(nil, "$2$4", sheet, match)); !strings.Contains(uri, "(") { // not url(attr(src))
			f.Refer(&Node{Kind: xmltree.Comment, Line: line}, uri, Need)
		}
	}
}

// Target is where a URI leads.
type Target struct {
	*Reference
	File     *File // nil when it is no file of the book
	Fragment string
	Element  *Node // nil when the fragment names none
	Place    int   // of Element in File.Elements
}

// Follow resolves a URI that was noted in from.
func (b *Book) Follow(from *File, uri string) Target {
	name, fragment, _ := strings.Cut(strings.TrimSpace(uri), "#")
	t := Target{Reference: from.byURI[name], Fragment: fragment}
	if t.Reference == nil {
		t.Reference = &Reference{URI: name}
	}
	if strings.Contains(fragment, "%") {
		_, t.Fragment, _ = book.Resolve(from.Path, "#"+fragment)
	}
	if t.File = b.ByPath[t.Path]; t.File != nil {
		if place, ok := t.File.IDs[t.Fragment]; ok {
			t.Element, t.Place = t.File.Elements[place], place
		}
	}
	return t
}

// Into returns where an attribute of n leads, and whether that is an element in a file of these kinds.
func (b *Book) Into(from *File, n *Node, attribute string, kinds Scope) (Target, bool) {
	uri, ok := n.Lookup(attribute)
	if !ok {
		return Target{}, false
	}
	t := b.Follow(from, uri)
	return t, t.Element != nil && t.File.Kind&kinds != 0
}

// Holds reports whether the element at place in f is t's element or lies within it.
func (t Target) Holds(f *File, place int) bool {
	return t.Element != nil && t.File == f && t.Place <= place && place < f.Ends[t.Place]
}

// Times says how often a file makes the reference, if that is more than once.
func (r *Reference) Times() string {
	if r.Count < 2 {
		return ""
	}
	return fmt.Sprintf(" (%d references in this file)", r.Count)
}

// ExpectID reports a target in a readable file that names no element there, and returns whether it names one.
func (p *Pass) ExpectID(n *Node, attribute string, t Target) bool {
	if t.Fragment == "" {
		p.Fault(n, "%s of <%s> is %q, expected a # and an id after the file's name", attribute, n.Name, n.Attr(attribute))
	} else if t.Element == nil {
		p.Fault(n, "%s of <%s> is %q, but %s has no element with the id %q", attribute, n.Name, n.Attr(attribute), t.Path, t.Fragment)
	}
	return t.Element != nil
}

// ExpectTarget reports an attribute that leads to no element in a file of these kinds, which wanted names.
// A file that is missing or cannot be read is left to other rules.
func (p *Pass) ExpectTarget(n *Node, attribute string, kinds Scope, wanted string) (Target, bool) {
	uri, ok := n.Lookup(attribute)
	switch t := p.book.Follow(p.File, uri); {
	case !ok:
		p.Fault(n, "<%s> lacks the attribute %s", n.Name, attribute)
	case t.Outside:
	case t.File == nil && t.Path != "":
		p.Skip(p.book.WhyNotRead())
	case t.File != nil && !t.File.Readable():
		p.SkipFile(t.File)
	case t.File != nil && t.File.Kind&kinds != 0:
		return t, p.ExpectID(n, attribute, t)
	case p.First(p.Path, t.URI, wanted):
		p.Fault(n, "%s of <%s> is %q, expected %s%s", attribute, n.Name, uri, wanted, t.Times())
	}
	return Target{}, false
}

// ExpectStored reports a reference to a file that is missing or has another name on disk, once for each
// name in the book, and returns whether the reference is right.
func (p *Pass) ExpectStored(r *Reference) bool {
	problem := ""
	switch f := p.book.ByPath[r.Path]; {
	case f == nil || r.Role == Mention || f == p.File && r.URI == "":
		return false
	case f.Elsewhere:
		p.SkipFile(f)
		return false
	case f.Missing:
		problem = "there is no such file"
	case strings.Contains(r.URI, `\`):
		problem = "a backslash separates folders only on Windows; write /"
	case f.Stored != r.Path:
		problem = "the file is named " + f.Stored + "; letter case matters on most players"
	default:
		return true
	}
	if p.First(r.Path, problem) {
		p.Fault(r.At, "%s is used here%s, but %s", r.URI, r.Times(), problem)
	}
	return false
}

// WhyNotRead returns the reason that a reference to a local file was not followed.
func (b *Book) WhyNotRead() string {
	if b.WhyAlone != "" {
		return b.WhyAlone
	}
	return fmt.Sprintf("the book has more than %d files", MaxFiles)
}
