package daisy3

import (
	"fmt"
	"strings"

	"dtbkit/check/internal/inspect"
)

// In this format opf-complete reports a file that is needed and not listed.
const mention, need, pointer = inspect.Mention, inspect.Need, inspect.Pointer

func roleOf(f *file, n *node, attribute string) (r inspect.Role, isReference bool) {
	if f.Kind == xsltFile { // the rest of its attributes are templates
		return mention, attribute == "href" && (n.Local() == "import" || n.Local() == "include")
	}
	switch attribute {
	case "src":
		switch f.Kind {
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
		return pointer, f.Kind == dtbookFile
	case "href":
		switch external := n.Attr("external") == "true"; {
		case f.Kind == smilFile && !external:
			return pointer, true
		case f.Kind == dtbookFile && !external && (n.Local() == "a" || strings.Contains(strings.ToLower(n.Attr("rel")), "stylesheet")):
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

// expectFile reports a reference that leads to no file of this kind, once for each file that it names.
// It returns whether the file can be looked into.
func (p *pass) expectFile(n *node, attribute string, kind scope, wanted string) (target, bool) {
	uri, ok := n.Lookup(attribute)
	t := p.Follow(p.File, uri)
	problem := ""
	switch {
	case !ok || t.Outside:
		return t, false
	case t.File == nil && t.Path != "":
		p.Skip(p.WhyNotRead())
		return t, false
	case t.File == nil:
		problem = "is not a file of the book"
	case t.File.Kind == 0 && t.File.Stored != "":
		problem = fmt.Sprintf("is not in the book; %s differs in letter case", t.File.Stored)
	case t.File.Kind == 0:
		problem = "is neither in the manifest nor in the folder"
	case t.File.Kind&kind == 0 && t.File.Kind != unknownXML:
		problem = "is not " + wanted
	case !t.File.Readable():
		if kind&anyXML != 0 {
			p.SkipFile(t.File)
		}
		return t, false
	default:
		return t, true
	}
	if p.First(p.Path, t.URI, wanted) {
		name := t.URI
		if name == "" {
			name = uri
		}
		p.Fault(n, "%s of <%s> names %q, which %s%s", attribute, n.Name, name, problem, t.Times())
	}
	return t, false
}

// expectElement is expectFile for a URI that must also name an id.
func (p *pass) expectElement(n *node, attribute string, kind scope, wanted string) (target, bool) {
	t, ok := p.expectFile(n, attribute, kind, wanted)
	return t, ok && p.ExpectID(n, attribute, t)
}
