package daisy3

import (
	"strings"

	"dtbkit/check/internal/inspect"

	"dtbkit/internal/finding"
	"dtbkit/internal/grammar"
	"dtbkit/smil"
)

type (
	node   = inspect.Node
	file   = inspect.File
	target = inspect.Target
)

var clock = smil.FormatClock

// subject is what is being checked: a book, or files by themselves. Rules only read it.
type subject struct {
	*inspect.Book
	log   *finding.Log
	found inspect.Found

	pkg     *file // nil when files are checked by themselves
	spine   []*file
	shownBy map[*file][]textLink // for each DTBook
}

// dtbookName is the name by which an element of a DTBook is indexed. MathML has a list and an annotation of its own.
func dtbookName(root, n *node) string {
	switch {
	case isMath(n):
		return "m:" + n.Local()
	case n.Space != root.Space:
		return "foreign"
	}
	return n.Local()
}

// isMath allows for a prefix that only the DTD binds.
func isMath(n *node) bool {
	return n.Space == grammar.MathNamespace || n.Space == "" && strings.HasPrefix(n.Name, "m:")
}

// editionOf returns the edition of the standard that f is written to.
func (s *subject) editionOf(f *file) int {
	switch {
	case f.Grammar != nil && (f.Declared || s.pkg == nil):
		return f.Grammar.Edition
	case s.pkg != nil:
		return s.pkg.Grammar.Edition
	}
	return 2005
}

// multimediaType returns the type that a package file states.
func multimediaType(f *file) string {
	_, value := f.Meta("dtb:multimediaType")
	return value
}

// uidOf returns the element of a package file that holds the book's uid, or nil.
func uidOf(f *file) *node {
	if n := f.ByID(strings.TrimSpace(f.Root().Attr("unique-identifier"))); n.Local() == "Identifier" {
		return n
	}
	return nil
}
