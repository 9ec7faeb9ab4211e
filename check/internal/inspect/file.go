package inspect

import (
	"iter"
	"strings"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/grammar"
	"dtbkit/internal/xmltree"
)

// Node is an element, or another part of a file's tree.
type Node = xmltree.Node

// File is one file that the book lists or refers to.
type File struct {
	Path string
	Kind Scope
	Item *Node // its entry in the manifest, or nil

	Missing   bool
	Elsewhere bool   // missing, as it is on another unit of a book that spans several
	Stored    string // its path on disk, which may differ in letter case
	Err       error  // why it cannot be read
	Actual    string // the media type that its content shows, if it shows one
	IsUTF8    bool

	Doc       *xmltree.Document
	Malformed error // why it is not XML, if its tree was read leniently
	Grammar   *grammar.Grammar
	Declared  bool // the DOCTYPE names the grammar
	Problems  []grammar.Problem
	Elements  []*Node          // in document order; an element's index is its place
	Ends      []int            // Elements[i+1:Ends[i]] lie within Elements[i]
	IDs       map[string]int   // places by id
	ByName    map[string][]int // places by name

	Instructions []*Node // processing instructions, wherever they stand

	References []*Reference          // to other files, in order of their first use
	byURI      map[string]*Reference // by a URI without its fragment
	Clips      []Clip

	Sound  *audio.Recording
	Length time.Duration // of a recording; 0 when unknown
	Damage error         // of a recording that plays up to Length
}

// Readable reports whether the file is there, and could be read.
func (f *File) Readable() bool { return !f.Missing && f.Err == nil }

// Root returns the root element of a readable XML file.
func (f *File) Root() *Node { return f.Doc.Root }

// index lists the elements in order, by id, and by the name that nameOf gives them.
func (f *File) index(nameOf func(*Node) string) {
	count, ids := 0, 0
	for n := range f.Root().Walk() {
		if count++; n.Attr("id") != "" {
			ids++
		}
	}
	f.Elements, f.Ends, f.IDs, f.ByName = make([]*Node, 0, count), make([]int, count), make(map[string]int, ids), map[string][]int{}
	var visit func(*Node)
	visit = func(n *Node) {
		at := len(f.Elements)
		f.Elements = append(f.Elements, n)
		if id := strings.TrimSpace(n.Attr("id")); id != "" {
			if _, taken := f.IDs[id]; !taken {
				f.IDs[id] = at
			}
		}
		name := nameOf(n)
		f.ByName[name] = append(f.ByName[name], at)
		for child := range n.Elements() {
			visit(child)
		}
		f.Ends[at] = len(f.Elements)
	}
	visit(f.Root())
}

// Each yields the elements with these local names, name by name, with their places.
func (f *File) Each(names ...string) iter.Seq2[int, *Node] {
	return func(yield func(int, *Node) bool) {
		for _, name := range names {
			for _, at := range f.ByName[name] {
				if !yield(at, f.Elements[at]) {
					return
				}
			}
		}
	}
}

// Having yields the elements with these local names that have an attribute, with its value trimmed.
func (f *File) Having(attribute string, names ...string) iter.Seq2[*Node, string] {
	return func(yield func(*Node, string) bool) {
		for _, n := range f.Each(names...) {
			if value, ok := n.Lookup(attribute); ok && !yield(n, strings.TrimSpace(value)) {
				return
			}
		}
	}
}

// FirstOr returns the first element with this local name, or else the root.
func (f *File) FirstOr(name string) *Node {
	for _, n := range f.Each(name) {
		return n
	}
	return f.Root()
}

// ByID returns the first element with this id, or nil.
func (f *File) ByID(id string) *Node {
	if at, ok := f.IDs[id]; ok {
		return f.Elements[at]
	}
	return nil
}

// Metas returns the meta elements with this name.
func (f *File) Metas(name string) (found []*Node) {
	for n, written := range f.Having("name", "meta") {
		if written == name {
			found = append(found, n)
		}
	}
	return found
}

// Meta returns the first meta element with this name and its content, or nil and "".
func (f *File) Meta(name string) (*Node, string) {
	for _, n := range f.Metas(name) {
		return n, strings.TrimSpace(n.Attr("content"))
	}
	return nil, ""
}

// Faults returns the departures from XML that reading put right.
func (f *File) Faults() []xmltree.Fault {
	if f.Doc == nil {
		return nil
	}
	return f.Doc.Faults
}

// IllEncoded tells bytes that no XML parser accepts from ones that it only reads as other characters.
func (f *File) IllEncoded(fault xmltree.Fault) bool {
	return !f.IsUTF8 || strings.Contains(strings.ToLower(fault.Message), "declares u")
}
