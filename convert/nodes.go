package convert

import (
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
)

type node = xmltree.Node

// nameSet is a set of names of elements or attributes.
type nameSet map[string]bool

func names(lists ...string) nameSet {
	set := nameSet{}
	for name := range strings.FieldsSeq(strings.Join(lists, " ")) {
		set[name] = true
	}
	return set
}

// element makes a DTBook element that has the line of what it stands for.
func element(at *node, name string, pairs ...string) *node {
	e := xmltree.NewElement(name, pairs...)
	e.Line, e.Space = at.Line, dtbook.Namespace
	return e
}

func text(s string) *node { return xmltree.NewText(s) }

// plainText returns the text in e on one line. e may be nil.
func plainText(e *node) string { return xmltree.Collapse(e.Text()) }

func addClass(e *node, classes ...string) *node {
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

// rename makes e another element, and keeps its old name as a class.
func rename(e *node, name string) {
	addClass(e, e.Name)
	e.Name = name
}

// isBlank reports whether n adds nothing to the book: white space, a comment or an instruction.
func isBlank(n *node) bool {
	return n.Kind != xmltree.Element && (n.Kind != xmltree.Text || strings.TrimFunc(n.Data, xmltree.IsSpace) == "")
}

func allBlank(nodes []*node) bool {
	return !slices.ContainsFunc(nodes, func(n *node) bool { return !isBlank(n) })
}

func hasOwnText(e *node) bool {
	return slices.ContainsFunc(e.Children, func(n *node) bool { return n.Kind == xmltree.Text && !isBlank(n) })
}

// replaceRuns hands each run of nodes that pass the test to replace. Blank nodes within a run are part of it.
func replaceRuns(nodes []*node, test func(*node) bool, replace func(run []*node) []*node) (out []*node) {
	for start := 0; start < len(nodes); {
		if isBlank(nodes[start]) || !test(nodes[start]) {
			out, start = append(out, nodes[start]), start+1
			continue
		}
		end := start + 1
		for next := end; next < len(nodes) && (isBlank(nodes[next]) || test(nodes[next])); next++ {
			if !isBlank(nodes[next]) {
				end = next + 1
			}
		}
		out, start = append(out, replace(nodes[start:end:end])...), end
	}
	return out
}

// setTOCTitle gives a level an entry in the table of contents that is not its heading.
func setTOCTitle(level *node, title string) {
	if title = xmltree.Collapse(title); title != "" {
		addClass(level, dtbook.ClassTOCTitle).SetAttr("title", title)
	}
}

// addMeta adds metadata to a head. Qualifiers are name-value pairs; what is blank is left out.
func addMeta(head, at *node, name, content string, qualifiers ...string) *node {
	meta := element(at, "meta", "name", name, "content", xmltree.Collapse(content))
	if meta.Attr("content") != "" {
		head.Append(meta, text("\n"))
		for pair := range slices.Chunk(qualifiers, 2) {
			addMeta(head, at, pair[0], pair[1])
		}
	}
	return meta
}

// newDTBook makes a valid document of a head and a book that is still loose.
func newDTBook(source *xmltree.Document, language string, head, book *node) *xmltree.Document {
	root := element(source.Root, "dtbook", "xmlns", dtbook.Namespace, "version", dtbook.LatestVersion, "xml:lang", language)
	fitBook(book)
	head.SetChildren(append([]*node{text("\n")}, head.Children...))
	tree := xmltree.NewNISO(root.Append(text("\n"), head, text("\n"), book, text("\n")), "dtbook", dtbook.LatestVersion)
	tree.Name = source.Name
	return tree
}
