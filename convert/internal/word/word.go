// Package word reads a Word document (.docx, Transitional or Strict) as a page for package fromhtml.
// The page is loose DTBook, as Word's styles for DAISY name its elements.
package word

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"dtbkit/internal/draft"
	"dtbkit/internal/fromhtml"
	"dtbkit/internal/locate"
	"dtbkit/internal/xmltree"
)

type node = xmltree.Node

// ErrNotWord is the cause when a package of Office's holds something else.
var ErrNotWord = errors.New("it is an Office file but no Word document; copy its text into Word, and save it as .docx")

// Read reads the document whose zip file is files. name appears in messages. The page names its
// pictures by their paths in files, under the folder shelf.
func Read(files fs.FS, name, shelf string) (*fromhtml.Document, error) {
	r := &reader{files: files, shelf: shelf, Warner: draft.NewWarner(name), linked: map[string]bool{}, told: map[string]bool{}}
	top := r.open("")
	main := r.open(top.related("officeDocument"))
	if r.err != nil {
		return nil, fmt.Errorf("%s: %w", name, r.err)
	}
	body := main.root.Child("body")
	if body == nil {
		return nil, fmt.Errorf("%s: %w", name, ErrNotWord)
	}
	r.part = main
	r.styles = readStyles(r.open(main.related("styles")).root)
	r.numbering = readNumbering(r.open(main.related("numbering")).root, r.styles)
	r.readNotes(main, body)
	r.language = r.mainLanguage(body)
	r.matchFields(body)

	book := r.book(body)
	r.dropUnlinkedAnchors(book)
	r.tellOfMargins(main)
	document := &fromhtml.Document{Tree: &xmltree.Document{Name: name, Root: element("dtbook").Append(book)}}
	r.describe(document, r.open(top.related("core-properties")).root)
	if r.err != nil {
		return nil, fmt.Errorf("%s: %w", name, r.err)
	}
	document.Warnings = r.Summarise()
	return document, nil
}

type reader struct {
	draft.Warner
	files fs.FS
	shelf string
	err   error // the first part that could not be read

	part      part // the one whose text is being read
	styles    *styles
	numbering *numbering
	language  string // of most of the text
	notes     notes
	fields    fields
	title     string
	linked    map[string]bool // the bookmarks that links lead to
	told      map[string]bool
	nesting   int // of text boxes and notes
}

func element(name string, pairs ...string) *node { return xmltree.NewElement(name, pairs...) }

// once returns a warning for the first place where something is met, and nil for later ones.
func (r *reader) once(message string) *node {
	if r.told[message] {
		return nil
	}
	r.told[message] = true
	return fromhtml.Remark(message)
}

// part is an XML file of the package, with its relationships to others.
type part struct {
	path      string
	root      *node
	relations map[string]*node // by id
	list      *node
}

// open reads a part and its relationships. The empty path is the package itself, and "-" is no part.
func (r *reader) open(name string) part {
	p := part{path: name, relations: map[string]*node{}}
	if name == noPart {
		return p
	}
	if name != "" {
		p.root = r.parse(name)
	}
	folder, base := path.Split(name)
	p.list = r.parse(folder + "_rels/" + base + ".rels")
	for relation := range p.list.Elements() {
		p.relations[relation.Attr("Id")] = relation
	}
	return p
}

const noPart = "-"

// parse returns the root of an XML file, or nil if there is none.
func (r *reader) parse(name string) *node {
	name, err := locate.Find(r.files, ".", draft.PathURI(name))
	if err != nil {
		return nil
	}
	file, err := r.files.Open(name)
	if err != nil {
		r.err = cmp.Or(r.err, err)
		return nil
	}
	defer file.Close()
	tree, err := xmltree.Parse(file, name, nil)
	if err != nil {
		r.err = cmp.Or(r.err, err)
		return nil
	}
	chooseAlternatives(tree.Root)
	return tree.Root
}

// related returns the path of the first part that has this relationship to p.
func (p part) related(kind string) string {
	for relation := range p.list.Elements() {
		if path.Base(relation.Attr("Type")) == kind {
			return p.pathOf(relation)
		}
	}
	return noPart
}

func (p part) pathOf(relation *node) string {
	target := strings.ReplaceAll(relation.Attr("Target"), `\`, "/")
	switch {
	case target == "":
		return noPart
	case path.IsAbs(target):
		return path.Clean(target)[1:]
	}
	return path.Join(path.Dir(p.path), target)
}

var understood = draft.Names("wps wpg wpc wp14 a14 v")

// chooseAlternatives keeps one branch wherever the same content is given twice, for new and old programs.
func chooseAlternatives(e *node) {
	for child := range e.Elements() {
		chooseAlternatives(child)
	}
	if e.Child("AlternateContent") == nil {
		return
	}
	var children []*node
	for _, child := range e.Children {
		if child.Local() != "AlternateContent" {
			children = append(children, child)
			continue
		}
		branch := child.Child("Choice")
		if !understood[branch.Attr("Requires")] {
			branch = cmp.Or(child.Child("Fallback"), branch)
		}
		if branch != nil {
			children = append(children, branch.Children...)
		}
	}
	e.SetChildren(children)
}

// attr returns an attribute under any prefix. e may be nil.
func attr(e *node, local string) string {
	if e != nil {
		for _, a := range e.Attrs {
			if prefix, ok := strings.CutSuffix(a.Name, local); ok && (prefix == "" || prefix[len(prefix)-1] == ':' && prefix != "xmlns:") {
				return a.Value
			}
		}
	}
	return ""
}

// val returns the value of a property.
func val(properties *node, name string) string { return attr(properties.Child(name), "val") }

func isTrue(value string) bool { return value == "1" || value == "true" || value == "on" }

// isOn reports whether a property that is a switch is there and not turned off.
func isOn(property *node) bool {
	return property != nil && !slices.Contains([]string{"0", "false", "off"}, attr(property, "val"))
}

// find returns the first element of this name in e, or nil.
func find(e *node, local string) *node {
	for inner := range e.Walk() {
		if inner.Local() == local {
			return inner
		}
	}
	return nil
}

// tellOfMargins warns of the words that stand outside the text.
func (r *reader) tellOfMargins(main part) {
	for relation := range main.list.Elements() {
		kind := path.Base(relation.Attr("Type"))
		if kind != "header" && kind != "footer" && kind != "comments" {
			continue
		}
		for e := range r.parse(main.pathOf(relation)).Walk() {
			if e.Local() == "t" && strings.ContainsFunc(e.Text(), unicode.IsLetter) {
				r.WarnOnce(0, "the %s were left out", map[bool]string{true: "comments", false: "page headers and footers"}[kind == "comments"])
				break
			}
		}
	}
}

// nobody matches the names that programs and computers give for an author.
var nobody = regexp.MustCompile(`(?i)^(|unknown|author|owner|admin|administrator|python-docx|apache poi|.*(microsoft|майкрософт).*|(.* )?(user|utilisateur|usuario|benutzer)( .*)?)$`)

// describe gives the document its metadata. The title in the text wins, as that in the properties is often a template's.
func (r *reader) describe(document *fromhtml.Document, core *node) {
	property := func(name string) string { return draft.PlainText(core.Child(name)) }
	document.Title, document.Language = cmp.Or(r.title, property("title")), cmp.Or(r.language, property("language"))
	if creator := property("creator"); !nobody.MatchString(creator) {
		document.Add("dc:Creator", creator)
		r.Warn(0, "the author is taken to be %q, from the document's properties; that may be whoever typed it", creator)
	}
	document.Add("dc:Subject", property("subject"))
	document.Add("dc:Description", property("description"))
	document.Add("dc:Identifier", property("identifier"))
}
