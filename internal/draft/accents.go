package draft

import (
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"dtbkit/internal/xmltree"
)

// ComposeAccents joins letters with their separately stored accents, as some systems save them.
func ComposeAccents(tree *xmltree.Document) {
	var visit func(n *node)
	visit = func(n *node) {
		n.Data = Composed(n.Data)
		for i := range n.Attrs {
			n.Attrs[i].Value = Composed(n.Attrs[i].Value)
		}
		for _, child := range n.Children {
			visit(child)
		}
	}
	for _, n := range slices.Concat(tree.Prolog, []*node{tree.Root}, tree.Epilog) {
		visit(n)
	}
}

// Composed is normal form C only where that joins characters. The rest of that form would
// change what authors type: it takes some Devanagari letters apart and reorders Arabic vowels.
func Composed(s string) string {
	if norm.NFC.IsNormalString(s) {
		return s
	}
	var out strings.Builder
	for s != "" {
		letter := s[:norm.NFC.NextBoundaryInString(s, true)]
		if s = s[len(letter):]; utf8.RuneCountInString(norm.NFC.String(letter)) < utf8.RuneCountInString(letter) {
			letter = norm.NFC.String(letter)
		}
		out.WriteString(letter)
	}
	return out.String()
}
