package dtbook

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"dtbkit/internal/xmltree"
)

// LatestVersion is the newest version of DTBook.
const LatestVersion = "2005-3"

var versionPattern = regexp.MustCompile(`2005-[123]`)

// Version returns the document's version, such as "2005-3".
func (d *Document) Version() string { return d.Tree.Root.Attr("version") }

func (d *Document) warn(line int, format string, args ...any) {
	d.Warnings = append(d.Warnings, Warning{File: d.Tree.Name, Line: line, Message: fmt.Sprintf(format, args...)})
}

// repairProlog makes the DOCTYPE, the version and the namespace agree.
func (d *Document) repairProlog() error {
	root := d.Tree.Root
	written, declared := root.Attr("version"), ""
	if doctype := d.Tree.Doctype; doctype != nil {
		declared = versionPattern.FindString(doctype.PublicID + doctype.SystemID)
	}
	if declared == "" && written != "" && !versionPattern.MatchString(written) {
		return d.Tree.Errorf(root, "the DTBook version is %q, expected 2005-1, 2005-2 or 2005-3", written)
	}
	version := cmp.Or(declared, versionPattern.FindString(written), LatestVersion)
	if declared == "" {
		d.warn(root.Line, "the file has no DTBook DOCTYPE; that of version %s was added", version)
	} else if written != "" && written != declared {
		d.warn(root.Line, "version is %q but the DOCTYPE says %s, which was followed", written, declared)
	}
	if root.Space != Namespace {
		d.warn(root.Line, "<dtbook> does not declare DTBook's namespace, which was added")
	}
	d.setVersion(version)
	d.adoptNamespace()
	d.recogniseMath()
	if d.Head() == nil {
		root.SetChildren(append([]*Node{newElement("head")}, root.Children...))
	}
	if version != LatestVersion && holds(root, needsLatest) && (version == "2005-2" || d.fitsLatest()) {
		d.setVersion(LatestVersion)
	}
	return d.declareMath()
}

// UseLatestVersion declares the document to be of the latest version. It changes no content,
// so the caller must first remove what only 2005-1 allows.
func (d *Document) UseLatestVersion() { d.setVersion(LatestVersion) }

func (d *Document) setVersion(version string) {
	wanted := xmltree.NewNISO(newElement("dtbook"), "dtbook", version).Doctype
	if d.Tree.Doctype == nil {
		d.Tree.Doctype = wanted
	}
	d.Tree.Doctype.Name, d.Tree.Doctype.PublicID, d.Tree.Doctype.SystemID = wanted.Name, wanted.PublicID, wanted.SystemID
	d.Tree.Root.SetAttr("version", version)
}

// adoptNamespace writes DTBook's elements as its DTD wants them: unprefixed, in a namespace declared once.
func (d *Document) adoptNamespace() {
	root := d.Tree.Root
	space := root.Space
	for e := range root.Walk() {
		if e.Space == space && (space != "" || e.Name == e.Local()) {
			e.Name, e.Space = e.Local(), Namespace
			e.Attrs = slices.DeleteFunc(e.Attrs, func(a xmltree.Attr) bool {
				return e != root && a.Name == "xmlns" || strings.HasPrefix(a.Name, "xmlns:") && a.Value == Namespace
			})
		}
	}
	root.SetAttr("xmlns", Namespace)
}

// needsLatest reports whether e can be synchronised only in version 2005-3.
func needsLatest(e *Node) bool { return Name(e) == "title" || Name(e) == "math" }

var latestFrontmatter = regexp.MustCompile(`^(doctitle (covertitle )?(docauthor )*(level1? )*)?$`)

// fitsLatest reports whether a 2005-1 document is free of what later versions took away.
func (d *Document) fitsLatest() bool {
	order := ""
	for e := range d.Book().Child("frontmatter").Elements() {
		order += e.Name + " "
	}
	return latestFrontmatter.MatchString(order) && !holds(d.Tree.Root, func(e *Node) bool {
		_, styled := e.Lookup("style")
		_, hasLang := e.Lookup("lang")
		return e.Space == Namespace && (styled || hasLang)
	})
}

// permit declares an attribute in the internal subset where the grammar lacks it:
// on the elements of extension modules, and on title and bdo before 2005-3.
func (d *Document) permit(e *Node, attribute, kind string) {
	name := Name(e)
	if name != "" && (name != "title" && name != "bdo" || d.Version() == LatestVersion) {
		return
	}
	if attribute == "id" && (name == "bdo" || name == "title" && d.Version() != "2005-1") {
		return
	}
	d.DeclareAttribute(e, attribute, kind)
}

// DeclareAttribute lets all elements with the name of e have an attribute of a kind, such as
// CDATA, by a declaration in the internal subset, unless that has one already.
func (d *Document) DeclareAttribute(e *Node, attribute, kind string) {
	doctype := d.Tree.Doctype
	for _, declared := range doctype.Declarations {
		if declared.Kind == xmltree.AttlistDeclaration && declared.Name == e.Name && slices.Contains(strings.Fields(declared.Body), attribute) {
			return
		}
	}
	added := &xmltree.Declaration{Kind: xmltree.AttlistDeclaration, Name: e.Name, Body: attribute + " " + kind + " #IMPLIED"}
	doctype.Declarations = append(doctype.Declarations, added)
	doctype.Subset += "\n" + added.String() + "\n"
}

// admits reports whether the grammar lets a wrapper element stand directly in e.
func (d *Document) admits(e *Node, wrapper string) bool {
	if !isForeign(e) {
		return Name(e) != "title" || d.Version() == LatestVersion
	}
	for _, declared := range d.Tree.Doctype.Declarations {
		if declared.Kind == xmltree.ElementDeclaration && declared.Name == e.Name {
			parts := strings.FieldsFunc(declared.Body, func(r rune) bool { return strings.ContainsRune("()|* \t\n", r) })
			return declared.Body == "ANY" || slices.Contains(parts, "#PCDATA") && slices.Contains(parts, wrapper)
		}
	}
	return false
}
