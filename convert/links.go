package convert

import (
	"errors"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

// linker makes every reference in a document lead somewhere. One that leads nowhere is
// taken off its text; one that could lead to two places is refused.
type linker struct {
	*reader
	free     draft.IDs
	indexes  []idIndex // one for each part
	refusals []error
}

func (r *reader) mendLinks() error {
	var roots []*node
	for _, part := range r.parts {
		roots = append(roots, part.Tree.Root)
	}
	l := &linker{reader: r, free: draft.NewIDs(roots...)}
	for _, part := range r.parts {
		r.turnTo(part)
		l.indexes = append(l.indexes, r.mendIDs(l.free, l.indexes))
	}
	r.byPath = map[string]idIndex{}
	for i, path := range r.paths {
		r.byPath[path] = l.indexes[i]
	}
	for _, part := range r.parts {
		r.turnTo(part)
		l.mend(part.Tree.Root)
	}
	return errors.Join(l.refusals[:min(len(l.refusals), refusalsShown)]...)
}

func (l *linker) mend(root *node) {
	for e := range root.Walk() {
		switch dtbook.Name(e) {
		case "noteref", "annoref":
			l.noteReference(e)
		case "a":
			l.address(e, "href")
		case "link":
			if !dtbook.IsStylesheetLink(e) {
				l.address(e, "href")
			}
		case "img":
			l.address(e, "longdesc")
		case "q", "blockquote":
			l.address(e, "cite")
		case "head":
			l.address(e, "profile")
		case "prodnote", "caption":
			l.idList(e, "imgref", "an image", func(target *node) bool { return target.Name == "img" })
		case "td", "th":
			l.idList(e, "headers", "a header cell of its table", func(target *node) bool { return target.Name == "th" && holdsCell(tableOf(target), e) })
		}
	}
}

// indexOf returns the ids of the part that a reference's file names, or nil. No file means the present part.
func (l *linker) indexOf(file string) idIndex {
	if decoded, err := url.PathUnescape(file); err == nil {
		file = decoded
	}
	for i, part := range l.parts {
		if file == "" && part == l.Document || strings.EqualFold(filepath.Join(filepath.Dir(l.File), file), draft.Composed(filepath.Clean(part.Tree.Name))) {
			return l.indexes[i]
		}
	}
	return nil
}

// splitReference returns the file and the id in a reference. Without a #, all of it is taken for an id.
func splitReference(reference string) (file, id string) {
	if file, id, divided := strings.Cut(strings.TrimSpace(reference), "#"); divided {
		return file, id
	}
	return "", strings.TrimSpace(reference)
}

// find returns the element that a reference leads to, if it passes the test, or nil.
func (l *linker) find(from *node, reference string, test func(*node) bool) *node {
	file, id := splitReference(reference)
	byID := l.indexOf(file)
	if decoded, err := url.PathUnescape(id); err == nil && byID[id] == nil {
		id = draft.Composed(decoded)
	}
	var found *node
	for _, e := range byID[id] {
		switch {
		case test != nil && !test(e):
		case found != nil:
			l.refusals = append(l.refusals, l.Document.Tree.Errorf(from,
				"<%s> leads to the id %.80q, which both line %d and line %d have; give each an id of its own", from.Name, id, found.Line, e.Line))
			return found
		default:
			found = e
		}
	}
	if found != nil && found.Attr("id") == "" {
		found.SetAttr("id", l.free.Like(found.Name, ""))
	}
	return found
}

func (l *linker) noteReference(e *node) {
	written := e.Attr("idref")
	reference := written
	if file, id := splitReference(written); l.indexOf(file) == nil {
		reference = id // the file has been renamed since
	}
	target := l.find(e, reference, func(target *node) bool { return target.Name == "note" || target.Name == "annotation" })
	if target == nil {
		l.Warn(e.Line, "<%s> leads to %.80q, which is not the id of a note; its text stays, as plain text", e.Name, written)
		e.RemoveAttr("idref")
		e.RemoveAttr("type")
		if draft.Rename(e, "span"); e.Parent.Name == "linegroup" {
			e.Name = "line"
		}
		return
	}
	if name := map[string]string{"note": "noteref", "annotation": "annoref"}[target.Name]; name != e.Name {
		l.Repaired(e.Line, "<%s> leads to <%s>, and is now <%s>", e.Name, target.Name, name)
		e.Name = name
	}
	l.respell(e, xmltree.Attr{Name: "idref", Value: written}, "#"+target.Attr("id"))
}

var (
	mailAddress = regexp.MustCompile(`^[\w.+-]+@[\w-]+(\.[\w-]+)+$`)
)

// address mends an attribute that holds a URI. It may lead into the text or out to the world, but not to a file that the book lacks.
func (l *linker) address(e *node, attribute string) {
	written, has := e.Lookup(attribute)
	if !has {
		return
	}
	reference := strings.TrimSpace(written)
	switch {
	case strings.HasPrefix(reference, "www."):
		reference = "http://" + reference
	case strings.HasPrefix(reference, "//"):
		reference = "http:" + reference
	case mailAddress.MatchString(reference):
		reference = "mailto:" + reference
	}
	value, fault := "", "is not in the book"
	if draft.HasScheme(reference) && !strings.HasPrefix(strings.ToLower(reference), "file:") {
		if value, fault = draft.LegalURI(reference), "is not a valid address"; value != "" && written != reference && e.Name == "a" {
			e.SetAttr("external", "true")
		}
	} else if target := l.find(e, reference, nil); target != nil {
		if value = "#" + target.Attr("id"); target == l.aliases[strings.TrimPrefix(reference, "#")] {
			e.SetAttr(attribute, value) // the source was not at fault
			return
		}
	}
	if value == "" && reference != "" && reference != "#" {
		l.Warn(e.Line, "%s of <%s> is %.200q, which %s; the link was left out", attribute, e.Name, written, fault)
		e.RemoveAttr(attribute)
		e.RemoveAttr("external")
		return
	}
	l.respell(e, xmltree.Attr{Name: attribute, Value: written}, value)
}

var idSeparators = strings.NewReplacer("#", "", ",", " ")

// idList keeps those ids in an attribute that name the right kind of element.
func (l *linker) idList(e *node, attribute, kind string, test func(*node) bool) {
	written, has := e.Lookup(attribute)
	if !has {
		return
	}
	var kept []string
	for id := range strings.FieldsSeq(idSeparators.Replace(written)) {
		if target := l.find(e, id, test); target != nil {
			kept = append(kept, target.Attr("id"))
		} else {
			l.Warn(e.Line, "%s of <%s> names %.80q, which is not the id of %s; it was left out", attribute, e.Name, id, kind)
		}
	}
	switch {
	case kept == nil:
		e.RemoveAttr(attribute)
	case !slices.Equal(kept, strings.Fields(written)):
		l.respell(e, xmltree.Attr{Name: attribute, Value: written}, strings.Join(kept, " "))
	}
}

func tableOf(e *node) *node {
	for e != nil && e.Name != "table" {
		e = e.Parent
	}
	return e
}

func holdsCell(table, cell *node) bool {
	for cell != nil && cell != table {
		cell = cell.Parent
	}
	return cell != nil
}
