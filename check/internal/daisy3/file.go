package daisy3

import (
	"io/fs"
	"iter"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/finding"
	"dtbkit/internal/grammar"
	"dtbkit/internal/xmltree"
)

type node = xmltree.Node

// subject is what is being checked: a book, or files by themselves. Rules only read it.
type subject struct {
	Options
	fsys  fs.FS
	log   *finding.Log
	found Found

	files    []*file
	byPath   map[string]*file
	folders  map[string]*folder
	pkg      *file  // nil when files are checked by themselves
	whyAlone string // the reason for that
	spine    []*file
	memory   atomic.Int64 // taken by the trees, in bytes

	parsingLarge sync.Mutex
}

// file is one file that the book lists or refers to.
type file struct {
	path string
	kind scope
	item *node // its entry in the manifest, or nil

	missing   bool
	elsewhere bool   // missing, as it is on another unit of a book that spans several
	stored    string // its path on disk, which may differ in letter case
	err       error  // why it cannot be read
	actual    string // the media type that its content shows, if it shows one
	isUTF8    bool

	doc      *xmltree.Document
	grammar  *grammar.Grammar
	declared bool // the DOCTYPE names the grammar
	problems []grammar.Problem
	elements []*node // in document order
	ends     []int   // elements[i+1:ends[i]] lie within elements[i]
	ids      map[string]int
	byName   map[string][]int

	references []*reference          // to other files, in order of their first use
	byURI      map[string]*reference // by a URI without its fragment
	clips      []clip
	shownBy    []textLink // of a DTBook

	sound  *audio.Recording
	length time.Duration // of a recording; 0 when unknown
	damage error         // of a recording that plays up to length
}

func (f *file) readable() bool { return !f.missing && f.err == nil }
func (f *file) root() *node    { return f.doc.Root }

func (f *file) index() {
	f.ids, f.byName = map[string]int{}, map[string][]int{}
	var visit func(*node)
	visit = func(n *node) {
		at := len(f.elements)
		f.elements, f.ends = append(f.elements, n), append(f.ends, 0)
		if id := strings.TrimSpace(n.Attr("id")); id != "" {
			if _, taken := f.ids[id]; !taken {
				f.ids[id] = at
			}
		}
		// MathML has a list and an annotation of its own.
		name := n.Local()
		if f.kind == dtbookFile && isMath(n) {
			name = "m:" + name
		} else if f.kind == dtbookFile && n.Space != f.root().Space {
			name = "foreign"
		}
		f.byName[name] = append(f.byName[name], at)
		for child := range n.Elements() {
			visit(child)
		}
		f.ends[at] = len(f.elements)
	}
	visit(f.root())
}

// isMath allows for a prefix that only the DTD binds.
func isMath(n *node) bool {
	return n.Space == grammar.MathNamespace || n.Space == "" && strings.HasPrefix(n.Name, "m:")
}

// each yields the elements with these local names, name by name, with their places in f.elements.
func (f *file) each(names ...string) iter.Seq2[int, *node] {
	return func(yield func(int, *node) bool) {
		for _, name := range names {
			for _, at := range f.byName[name] {
				if !yield(at, f.elements[at]) {
					return
				}
			}
		}
	}
}

// having yields the elements with these local names that have an attribute, with its value trimmed.
func (f *file) having(attribute string, names ...string) iter.Seq2[*node, string] {
	return func(yield func(*node, string) bool) {
		for _, n := range f.each(names...) {
			if value, ok := n.Lookup(attribute); ok && !yield(n, strings.TrimSpace(value)) {
				return
			}
		}
	}
}

// firstOr returns the first element with this local name, or else the root.
func (f *file) firstOr(name string) *node {
	for _, n := range f.each(name) {
		return n
	}
	return f.root()
}

func (f *file) byID(id string) *node {
	if at, ok := f.ids[id]; ok {
		return f.elements[at]
	}
	return nil
}

func (f *file) metas(name string) (found []*node) {
	for n, written := range f.having("name", "meta") {
		if written == name {
			found = append(found, n)
		}
	}
	return found
}

// meta returns the first meta element with this name and its content, or nil and "".
func (f *file) meta(name string) (*node, string) {
	for _, n := range f.metas(name) {
		return n, strings.TrimSpace(n.Attr("content"))
	}
	return nil, ""
}

func textOf(n *node) string { return xmltree.Collapse(n.Text()) }

// all returns the files of these kinds.
func (s *subject) all(kinds scope) (found []*file) {
	for _, f := range s.files {
		if f.kind&kinds != 0 {
			found = append(found, f)
		}
	}
	return found
}

func (s *subject) has(kinds scope) bool {
	return slices.ContainsFunc(s.files, func(f *file) bool { return f.kind&kinds != 0 })
}

// editionOf returns the edition of the standard that f is written to.
func (s *subject) editionOf(f *file) int {
	switch {
	case f.grammar != nil && (f.declared || s.pkg == nil):
		return f.grammar.Edition
	case s.pkg != nil:
		return s.pkg.grammar.Edition
	}
	return 2005
}

// multimediaType returns the type that a package file states.
func (f *file) multimediaType() string {
	_, value := f.meta("dtb:multimediaType")
	return value
}

// uid returns the element of a package file that holds the book's uid, or nil.
func (f *file) uid() *node {
	if n := f.byID(strings.TrimSpace(f.root().Attr("unique-identifier"))); n.Local() == "Identifier" {
		return n
	}
	return nil
}
