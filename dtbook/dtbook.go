// Package dtbook reads and writes DTBook, the text of a DAISY 3 book (Z39.86-2005, chapter 4),
// and divides it into the units that are synchronised with sound.
//
// The text is the author's. This package adds ids, smilref attributes and wrapping sent, span
// and w elements, and mends the prolog; every character, comment and existing id stays.
package dtbook

import (
	"io"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"dtbkit/internal/finding"
	"dtbkit/internal/xmltree"
)

// The namespaces of DTBook and of its MathML extension.
const (
	Namespace     = "http://www.daisy.org/z3986/2005/dtbook/"
	MathNamespace = "http://www.w3.org/1998/Math/MathML"
)

// Node is an element, or other content, of a document.
type Node = xmltree.Node

// Document is a DTBook file of version 2005-1, 2005-2 or 2005-3.
type Document struct {
	Tree *xmltree.Document
	// Warnings tell what reading had to repair.
	Warnings []Warning

	ids      map[string]bool // lower-cased, as some players ignore case
	counters map[string]int
}

// Warning is a repaired fault. Line is 0 when it has no one place.
type Warning = finding.Remark

// Tree is any XML file, with its lines. [FromTree], convert.CheckBookX and smil.ReadClip take one.
type Tree = xmltree.Document

// ParseTree reads XML of any kind. Its arguments are those of [Read].
func ParseTree(r io.Reader, name string, folder fs.FS) (*Tree, error) {
	return xmltree.Parse(r, name, folder)
}

// Read reads a DTBook file. name appears in errors, with a line number. folder, which may be
// nil, is the file's own folder: entities and extension modules are read from there alone.
func Read(r io.Reader, name string, folder fs.FS) (*Document, error) {
	tree, err := xmltree.Parse(r, name, folder)
	if err != nil {
		return nil, err
	}
	return FromTree(tree)
}

// FromTree makes a Document of parsed or generated XML, which it takes over.
func FromTree(tree *Tree) (*Document, error) {
	if tree.Root.Local() != "dtbook" {
		return nil, tree.Errorf(tree.Root, "the root element is <%s>, expected <dtbook>", tree.Root.Name)
	}
	if tree.Root.Child("book") == nil {
		return nil, tree.Errorf(tree.Root, "<dtbook> has no <book>")
	}
	d := &Document{Tree: tree, ids: map[string]bool{}, counters: map[string]int{}}
	for _, fault := range tree.Faults {
		d.Warnings = append(d.Warnings, Warning{File: tree.Name, Line: fault.Line, Message: fault.Message})
	}
	if err := d.repairProlog(); err != nil {
		return nil, err
	}
	d.Reindex()
	return d, nil
}

// Reindex takes note of the ids in the tree. Call it after changing any, so that new ids differ from them.
func (d *Document) Reindex() {
	for e := range d.Tree.Root.Walk() {
		if id, ok := e.Lookup("id"); ok {
			d.ids[strings.ToLower(id)] = true
		}
	}
}

// Write writes the document as UTF-8.
func (d *Document) Write(w io.Writer) error { return d.Tree.Write(w) }

// Book returns the book element.
func (d *Document) Book() *Node { return d.Tree.Root.Child("book") }

// Head returns the head element.
func (d *Document) Head() *Node { return d.Tree.Root.Child("head") }

// Meta returns the first value in the head that has this name and is not blank.
func (d *Document) Meta(name string) string {
	for e := range d.Head().Elements() {
		if value := xmltree.Collapse(e.Attr("content")); e.Attr("name") == name && value != "" {
			return value
		}
	}
	return ""
}

// SetMeta makes value the only one in the head with this name.
func (d *Document) SetMeta(name, value string) {
	head := d.Head()
	named := func(e *Node) bool { return e.Local() == "meta" && e.Attr("name") == name }
	first := slices.IndexFunc(head.Children, named)
	if first < 0 {
		head.Append(xmltree.NewMeta(name, value), xmltree.NewText("\n"))
		return
	}
	kept := head.Children[first]
	kept.SetAttr("content", value)
	d.RemoveMeta(func(e *Node) bool { return e != kept && named(e) })
}

// ID returns the id of e, after giving it one if it had none.
func (d *Document) ID(e *Node) string { return d.identify(e, "e") }

func (d *Document) identify(e *Node, prefix string) string {
	if id := e.Attr("id"); id != "" {
		return id
	}
	for {
		d.counters[prefix]++ // it only rises, so a new id need not be noted
		if id := prefix + strconv.Itoa(d.counters[prefix]); !d.ids[id] {
			d.permit(e, "id", "ID")
			e.SetAttr("id", id)
			return id
		}
	}
}

// SetSmilref points e at its time container, "file.smil#id".
func (d *Document) SetSmilref(e *Node, target string) {
	if Name(e) == "math" {
		e.SetAttr("xmlns:dtbook", Namespace)
		e.SetAttr("dtbook:smilref", target)
		return
	}
	d.permit(e, "smilref", "CDATA")
	e.SetAttr("smilref", target)
}

// ClearSmilrefs removes the references to an earlier book's SMIL files.
func (d *Document) ClearSmilrefs() {
	for e := range d.Tree.Root.Walk() {
		e.Attrs = slices.DeleteFunc(e.Attrs, func(a xmltree.Attr) bool {
			return a.Name == "smilref" || strings.HasSuffix(a.Name, ":smilref")
		})
	}
}
