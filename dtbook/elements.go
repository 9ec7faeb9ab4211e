package dtbook

import (
	"slices"
	"strings"

	"dtbkit/internal/xmltree"
)

// Name returns the local name of a DTBook element, "math" for a MathML formula, and "" for anything else.
func Name(e *Node) string {
	switch local := e.Local(); {
	case local == "":
		return ""
	case e.Space == Namespace || e.Space == "" && local == e.Name, e.Space == MathNamespace && local == "math":
		return local
	}
	return ""
}

func isForeign(e *Node) bool { return e.Kind == xmltree.Element && Name(e) == "" }

func newElement(name string) *Node { return &Node{Name: name, Space: Namespace} }

type nameSet map[string]bool

func names(list string) nameSet {
	set := nameSet{}
	for name := range strings.FieldsSeq(list) {
		set[name] = true
	}
	return set
}

func (s nameSet) has(e *Node) bool { return s[Name(e)] }

var (
	// atoms are units wherever they stand, even inside a sentence.
	atoms = names("pagenum noteref annoref linenum img math")
	// phrases may be part of a sentence. Every other element of DTBook ends one.
	phrases = names("a abbr acronym bdo br cite code dfn em kbd q samp span strong sub sup w")
	// textless elements hold other elements only.
	textless = names(`book frontmatter bodymatter rearmatter level level1 level2 level3 level4 level5 level6
		div note annotation linegroup poem imggroup blockquote dl list table thead tfoot tbody colgroup col tr`)
	// unbroken elements are not divided into sentences, whatever stops they hold.
	unbroken = names(`h1 h2 h3 h4 h5 h6 hd bridgehead doctitle docauthor covertitle title author byline dateline
		line dt lic sent w abbr acronym code samp kbd sub sup`)
	markers  = names("pagenum noteref annoref linenum")
	headings = names("h1 h2 h3 h4 h5 h6 hd")
	levels   = names("level level1 level2 level3 level4 level5 level6")
)

// IsLevel reports whether e is a division of the book: level, or level1 to level6.
func IsLevel(e *Node) bool { return levels.has(e) }

// Heading returns the heading among the children of e, or nil.
func Heading(e *Node) *Node {
	for child := range e.Elements() {
		if headings.has(child) {
			return child
		}
	}
	return nil
}

func isBlock(e *Node) bool {
	name := Name(e)
	return name != "" && name != "sent" && !atoms[name] && !phrases[name]
}

// holds reports whether e or an element in it passes the test.
func holds(e *Node, test func(*Node) bool) bool {
	if e == nil || e.Kind != xmltree.Element {
		return false
	}
	return test(e) || slices.ContainsFunc(e.Children, func(child *Node) bool { return holds(child, test) })
}

// IsInline reports whether e can be part of a sentence.
func IsInline(e *Node) bool { return phrases.has(e) || atoms.has(e) }

// SentenceOf returns the sentence, or failing that the heading, line or paragraph, that e is part of.
func SentenceOf(e *Node) *Node {
	for IsInline(e) && e.Parent != nil {
		e = e.Parent
	}
	return e
}

// IsMarker reports whether e is a page or line number, or a reference to a note.
func IsMarker(e *Node) bool { return markers[e.Local()] }

// IsNote reports whether e is a note or an annotation.
func IsNote(e *Node) bool { return Name(e) == "note" || Name(e) == "annotation" }

// NoteID returns the id that a noteref or annoref leads to in this document, or "".
func NoteID(e *Node) string {
	if name := Name(e); name != "noteref" && name != "annoref" {
		return ""
	}
	target := e.Attr("idref")
	return target[strings.IndexByte(target, '#')+1:]
}
