package word

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"unicode"

	"dtbkit/internal/draft"
)

// look is what matters of a run's formatting. Neighbours that look alike are one stretch of text, wherever Word divided them.
type look struct {
	href, role, language, shift string
	italic, bold, struck        bool
}

// line gathers the content of a paragraph.
type line struct {
	style  string // the paragraph's
	href   string
	pieces []piece
	after  []*node // the text boxes that are anchored in it
	// ranks has the heading ranks of the styles of its runs that have text; 0 for any other style.
	ranks  map[int]bool
	matter string
}

// piece is text or an element, with its look.
type piece struct {
	look
	text    []byte
	element *node
}

func (l *line) write(as look, text string) {
	if last := len(l.pieces) - 1; last >= 0 && l.pieces[last].element == nil {
		if !strings.ContainsFunc(text, unicode.IsLetter) {
			as.language = l.pieces[last].language
		}
		if l.pieces[last].look == as {
			l.pieces[last].text = append(l.pieces[last].text, text...)
			return
		}
	}
	l.pieces = append(l.pieces, piece{look: as, text: []byte(text)})
}

func (l *line) add(e *node) {
	if e != nil {
		l.pieces = append(l.pieces, piece{look: look{href: l.href}, element: e})
	}
}

// takeLanguage returns the language that all the words have, if they have one, and takes it off them.
func (l *line) takeLanguage() string {
	languages := map[string]bool{}
	for _, p := range l.pieces {
		if bytes.ContainsFunc(p.text, unicode.IsLetter) {
			languages[p.language] = true
		}
	}
	if len(languages) != 1 {
		return ""
	}
	for i := range l.pieces {
		l.pieces[i].language = ""
	}
	return slices.Collect(maps.Keys(languages))[0]
}

// nodes returns the content as elements.
func (l *line) nodes() (out []*node) {
	var link *node
	for _, p := range l.pieces {
		n := p.element
		if n == nil {
			n = p.wrap(draft.Text(string(p.text)))
		}
		switch {
		case p.href == "" || n.Name == "noteref":
			out, link = append(out, n), nil
		case link.Attr("href") == p.href:
			link.Append(n)
		default:
			link = element("a", "href", p.href).Append(n)
			out = append(out, link)
		}
	}
	return out
}

func (as look) wrap(n *node) *node {
	if as.role == "pagenum" || as.role == "linenum" {
		return element(as.role).Append(n)
	}
	in := func(name string, wanted bool, pairs ...string) {
		if wanted {
			n = element(name, pairs...).Append(n)
		}
	}
	in("sup", as.shift == "superscript")
	in("sub", as.shift == "subscript")
	in("em", as.italic)
	in("strong", as.bold)
	in("s", as.struck)
	in(as.role, as.role != "")
	in("span", as.language != "", "xml:lang", as.language)
	return n
}
