package ocf

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"dtbkit/internal/xmltree"
)

// Meta is a piece of metadata under its name in DAISY 3, such as dc:Title or dtb:narrator.
type Meta struct {
	Name, Value, Language       string
	Scheme, Role, FileAs, Event string
}

var (
	dublinCoreTerms = strings.Fields("Title Creator Subject Description Publisher Contributor Date Type Identifier Source Language Relation Coverage Rights")
	leadingDate     = regexp.MustCompile(`^\d{4}(-\d\d){0,2}`)
)

// DublinCoreTerm returns the term that an element of the metadata stands for, such as "Title", or "".
func DublinCoreTerm(e *xmltree.Node) string {
	at := slices.IndexFunc(dublinCoreTerms, func(term string) bool { return strings.EqualFold(term, e.Local()) })
	if at < 0 {
		return ""
	}
	return dublinCoreTerms[at]
}

// Identifier returns the dc:identifier that the package calls unique, or failing that the first, or nil.
func (b *Book) Identifier() (found *xmltree.Node) {
	for e := range b.Tree.Root.Child("metadata").Walk() {
		if DublinCoreTerm(e) == "Identifier" && (found == nil || e.Attr("id") == b.Tree.Root.Attr("unique-identifier") && e.Attr("id") != "") {
			found = e
		}
	}
	return found
}

// Property returns the values of the meta elements that have this property and speak of the whole book.
func (b *Book) Property(name string) (values []string) {
	for e := range b.Tree.Root.Child("metadata").Walk() {
		if value := xmltree.Collapse(e.Text()); e.Attr("property") == name && e.Attr("refines") == "" && value != "" {
			values = append(values, value)
		}
	}
	return values
}

// Metadata returns what the package says of the book that holds for it in any format, with the main title first.
// It leaves out what is said of this file: its format, layout, accessibility and conformance.
func (b *Book) Metadata() (list []Meta) {
	metadata := b.Tree.Root.Child("metadata")
	refinements := map[[2]string]string{}
	for e := range metadata.Walk() {
		key := [2]string{e.Attr("refines"), e.Attr("property")}
		refinements[key] = cmp.Or(refinements[key], xmltree.Collapse(e.Text()))
	}
	for e := range metadata.Walk() {
		said := func(attribute, property string) string {
			return xmltree.Collapse(cmp.Or(Attr(e, PackageNamespace, "opf", attribute), e.Attr(attribute), refinements[[2]string{"#" + e.Attr("id"), property}]))
		}
		term := DublinCoreTerm(e)
		m := Meta{Name: "dc:" + term, Value: xmltree.Collapse(e.Text()), Language: e.Attr("xml:lang")}
		switch term {
		case "":
			m.Name, m.Value = otherMeta(e)
		case "Creator", "Contributor":
			m.Role, m.FileAs = said("role", "role"), said("file-as", "file-as")
		case "Identifier":
			m.Scheme = said("scheme", "identifier-type")
		case "Date":
			m.Value, m.Event = cmp.Or(leadingDate.FindString(m.Value), m.Value), said("event", "event")
		}
		switch {
		case m.Name == "" || m.Value == "":
		case term == "Title" && said("title-type", "title-type") == "main":
			list = slices.Insert(list, 0, m)
		default:
			list = append(list, m)
		}
	}
	return list
}

func otherMeta(e *xmltree.Node) (name, value string) {
	switch name = e.Attr("name"); {
	case e.Local() != "meta":
	case e.Attr("property") == "media:narrator":
		return "dtb:narrator", xmltree.Collapse(e.Text())
	case strings.HasPrefix(name, "dtb:source") || strings.HasPrefix(name, "dtb:produce") || strings.HasPrefix(name, "dtb:revision"):
		return name, xmltree.Collapse(e.Attr("content"))
	}
	return "", ""
}

// Head returns the metadata as the meta elements of a DTBook's head.
func (b *Book) Head() (head []*xmltree.Node) {
	add := func(name, content string, attributes ...string) {
		if content != "" {
			head = append(head, xmltree.NewElement("meta", append([]string{"name", name, "content", content}, attributes...)...))
		}
	}
	add("dtb:uid", b.UID)
	for _, m := range b.Metadata() {
		add(m.Name, m.Value, "scheme", m.Scheme, "xml:lang", m.Language)
		add("opf:role", m.Role)
		add("opf:file-as", m.FileAs)
		add("opf:event", m.Event)
	}
	return head
}
