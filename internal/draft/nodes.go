// Package draft has what every conversion to DTBook needs: it makes a loose tree of DTBook elements valid,
// spells ids, addresses, dates and languages as the standard does, and gathers warnings.
package draft

import (
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
)

type node = xmltree.Node

// NameSet is a set of names of elements or attributes.
type NameSet map[string]bool

// Names returns the set of the words in the lists.
func Names(lists ...string) NameSet {
	set := NameSet{}
	for name := range strings.FieldsSeq(strings.Join(lists, " ")) {
		set[name] = true
	}
	return set
}

// Element makes a DTBook element that has the line of what it stands for.
func Element(at *node, name string, pairs ...string) *node {
	e := xmltree.NewElement(name, pairs...)
	e.Line, e.Space = at.Line, dtbook.Namespace
	return e
}

// Text makes a text node.
func Text(s string) *node { return xmltree.NewText(s) }

// PlainText returns the text in e on one line. e may be nil.
func PlainText(e *node) string { return xmltree.Collapse(e.Text()) }

// AddClass adds the classes that e lacks, and returns e.
func AddClass(e *node, classes ...string) *node {
	all := strings.Fields(e.Attr("class"))
	for class := range strings.FieldsSeq(strings.Join(classes, " ")) {
		if !slices.Contains(all, class) {
			all = append(all, class)
		}
	}
	if len(all) > 0 {
		e.SetAttr("class", strings.Join(all, " "))
	}
	return e
}

// Rename makes e another element, and keeps its old name as a class.
func Rename(e *node, name string) {
	AddClass(e, e.Name)
	e.Name = name
}

// IsBlank reports whether n adds nothing to the book: white space, a comment or an instruction.
func IsBlank(n *node) bool {
	return n.Kind != xmltree.Element && (n.Kind != xmltree.Text || strings.TrimFunc(n.Data, xmltree.IsSpace) == "")
}

// AllBlank reports whether nodes add nothing to the book.
func AllBlank(nodes []*node) bool {
	return !slices.ContainsFunc(nodes, func(n *node) bool { return !IsBlank(n) })
}

// HasOwnText reports whether text stands directly in e.
func HasOwnText(e *node) bool {
	return slices.ContainsFunc(e.Children, func(n *node) bool { return n.Kind == xmltree.Text && !IsBlank(n) })
}

// ReplaceRuns hands each run of nodes that pass the test to replace. Blank nodes within a run are part of it.
func ReplaceRuns(nodes []*node, test func(*node) bool, replace func(run []*node) []*node) (out []*node) {
	for start := 0; start < len(nodes); {
		if IsBlank(nodes[start]) || !test(nodes[start]) {
			out, start = append(out, nodes[start]), start+1
			continue
		}
		end := start + 1
		for next := end; next < len(nodes) && (IsBlank(nodes[next]) || test(nodes[next])); next++ {
			if !IsBlank(nodes[next]) {
				end = next + 1
			}
		}
		out, start = append(out, replace(nodes[start:end:end])...), end
	}
	return out
}

// SetTOCTitle gives a level an entry in the table of contents that is not its heading.
func SetTOCTitle(level *node, title string) {
	if title = xmltree.Collapse(title); title != "" {
		AddClass(level, dtbook.ClassTOCTitle).SetAttr("title", title)
	}
}

// AddMeta adds metadata to a head. Qualifiers are name-value pairs; what is blank is left out.
func AddMeta(head, at *node, name, content string, qualifiers ...string) *node {
	meta := Element(at, "meta", "name", name, "content", xmltree.Collapse(content))
	if meta.Attr("content") != "" {
		head.Append(meta, Text("\n"))
		for pair := range slices.Chunk(qualifiers, 2) {
			AddMeta(head, at, pair[0], pair[1])
		}
	}
	return meta
}

// NewDTBook makes a valid document of a head and a book that is still loose.
func NewDTBook(source *xmltree.Document, language string, head, book *node) *xmltree.Document {
	root := Element(source.Root, "dtbook", "xmlns", dtbook.Namespace, "version", dtbook.LatestVersion, "xml:lang", language)
	FitBook(book)
	head.SetChildren(append([]*node{Text("\n")}, head.Children...))
	tree := xmltree.NewNISO(root.Append(Text("\n"), head, Text("\n"), book, Text("\n")), "dtbook", dtbook.LatestVersion)
	tree.Name = source.Name
	return tree
}
