package epub

import (
	"slices"
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"dtbkit/dtbook"
	"dtbkit/internal/ocf"
	"dtbkit/internal/xmltree"
)

// script is the characters of a book's documents, without spaces and invisible ones.
type script struct {
	chars    string
	texts    []textNode // in order
	extents  map[*node]extent
	homes    map[*node]*document
	elements map[ocf.Place]*node
}

// extent is a stretch of a script's characters, in bytes.
type extent struct{ from, to int }

// textNode is a text node that has characters.
type textNode struct {
	extent
	node *node
	run  int // the same for text that one span could hold
}

func isVisible(r rune) bool { return !unicode.IsSpace(r) && !unicode.Is(unicode.Cf, r) }

// visible returns the characters of text, with accents apart from their letters, since importing joins the two.
func visible(text string) string {
	var chars []byte
	for _, r := range text {
		chars = appendVisible(chars, r)
	}
	return string(chars)
}

func appendVisible(chars []byte, r rune) []byte {
	switch {
	case !isVisible(r):
		return chars
	case r < utf8.RuneSelf:
		return append(chars, byte(r))
	}
	return append(chars, norm.NFD.String(string(r))...)
}

// phrasing are the elements that a span may hold.
var phrasing = strings.Fields(`a abbr acronym b bdi bdo big br cite code data del dfn em font i img ins kbd mark q rb rp rt rtc ruby
	label s samp script small span strike strong sub sup time tt u var wbr math svg`)

func newScript(documents []*document) *script {
	s := &script{extents: map[*node]extent{}, homes: map[*node]*document{}, elements: map[ocf.Place]*node{}}
	var chars strings.Builder
	run := 0
	for _, d := range documents {
		index := 0
		var visit func(n *node, shown bool)
		visit = func(n *node, shown bool) {
			from := chars.Len()
			if n.Kind == xmltree.Text && shown {
				if chars.WriteString(visible(n.Data)); chars.Len() > from {
					s.texts = append(s.texts, textNode{extent{from, chars.Len()}, n, run})
				}
			}
			if n.Kind != xmltree.Element {
				return
			}
			s.elements[ocf.Place{Path: d.path, Index: index}], s.homes[n] = n, d
			index++
			breaks := 0
			if !slices.Contains(phrasing, n.Local()) && n.Space != dtbook.MathNamespace {
				breaks = 1
			}
			run += breaks
			for _, child := range n.Children {
				visit(child, shown && !slices.Contains([]string{"head", "script", "style"}, n.Local()))
			}
			run += breaks
			s.extents[n] = extent{from, chars.Len()}
		}
		visit(d.tree.Root, true)
	}
	s.chars = chars.String()
	return s
}

// textAt returns the index of the text node that has a character.
func (s *script) textAt(at int) int {
	return sort.Search(len(s.texts), func(i int) bool { return s.texts[i].to > at })
}

// find returns where the characters of wanted are, at or soon after the start of within.
// It passes over what only one of the two has, and fails if that is most of wanted.
func (s *script) find(wanted string, within extent) (found extent, ok bool) {
	at, matched, size := within.from, 0, len(wanted)
	for wanted != "" {
		rest := s.chars[at:within.to]
		skipWanted, skipScript, agree := agreement(wanted, rest)
		// What importing left out may stand nearer to the start than an anchor is long.
		if lead := commonPrefix(wanted, rest); (!agree || skipWanted > 0) && lead > 0 && s.texts[s.textAt(at)].to == at+lead {
			skipWanted, skipScript, agree = 0, 0, true
		}
		if !agree {
			break
		}
		if at += skipScript; matched == 0 {
			found.from = at
		}
		same := commonPrefix(wanted[skipWanted:], s.chars[at:within.to])
		wanted, at, matched = wanted[skipWanted+same:], at+same, matched+same
		found.to = at
	}
	return found, matched > 0 && 2*matched >= size
}

// agreement returns the fewest bytes of each text to pass over for the two to be in step.
func agreement(wanted, script string) (skipWanted, skipScript int, ok bool) {
	const (
		anchor = 12     // bytes that must agree; with fewer, chance agreements lead astray
		reach  = 20_000 // bytes of the script that may be passed over at once
	)
	limit := reach
	for i := range wanted {
		key := wanted[i:min(len(wanted), i+anchor)]
		if i > 4*anchor || i > limit || len(key) < anchor && (ok || 2*len(key) < len(wanted)) {
			break
		}
		if j := strings.Index(script[:min(len(script), limit-i+len(key))], key); j >= 0 {
			skipWanted, skipScript, ok, limit = i, j, true, i+j-1
		}
	}
	return skipWanted, skipScript, ok
}

// commonPrefix returns the bytes of the whole characters with which a and b both start.
func commonPrefix(a, b string) (length int) {
	for i, r := range a {
		if !strings.HasPrefix(b[i:], string(r)) {
			return i
		}
	}
	return len(a)
}

// longestRun returns the longest part of an extent that lies in one block.
func (s *script) longestRun(whole extent) (longest extent) {
	var current extent
	for i := s.textAt(whole.from); i < len(s.texts) && s.texts[i].from < whole.to; i++ {
		if current.to == 0 || s.texts[i].run != s.texts[i-1].run {
			current.from = max(whole.from, s.texts[i].from)
		}
		if current.to = min(whole.to, s.texts[i].to); current.to-current.from > longest.to-longest.from {
			longest = current
		}
	}
	return longest
}

// offset returns where in text so many bytes of visible characters have passed: at once, or at the next such character.
func offset(text string, count int, atOnce bool) int {
	for i, r := range text {
		if count <= 0 && (atOnce || isVisible(r)) {
			return i
		}
		count -= len(appendVisible(nil, r))
	}
	return len(text)
}
