package edition

import (
	"slices"
	"strings"
	"unicode"

	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
)

// addUnread makes units of the text that is not played, so that it can be reached. In a unit, only markers count.
func (a *arranger) addUnread(t Timeline, e *dtbook.Node, inUnit bool) {
	_, isUnit := t.Clips[e]
	_, holdsPlayed := a.extent[e]
	name := dtbook.Name(e)
	if !isUnit && (dtbook.IsMarker(e) || name == "math" || !inUnit && !holdsPlayed && (name == "img" || isPlainText(e))) {
		t.Clips[e], isUnit = nil, true
	}
	for _, child := range inOrder(e) {
		a.addUnread(t, child, inUnit || isUnit)
	}
}

// isPlainText reports whether e has words, and no sentences or blocks that could each be a unit.
func isPlainText(e *dtbook.Node) bool {
	if dtbook.IsLevel(e) || StructureOf(e).Escapable && dtbook.Name(e) != "sidebar" && dtbook.Name(e) != "prodnote" {
		return false
	}
	hasWords := false
	for _, child := range e.Children {
		if child.Kind == xmltree.Element && !dtbook.IsInline(child) {
			return slices.ContainsFunc(e.Children, isWords)
		}
		hasWords = hasWords || !dtbook.IsMarker(child) && isWords(xmltree.NewText(child.Text()))
	}
	return hasWords
}

func isWords(n *dtbook.Node) bool {
	return n.Kind == xmltree.Text && strings.ContainsFunc(n.Data, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) })
}
