package review

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/dtbook"
)

// maxHits is the most places that a search lists.
const maxHits = 200

// unspacedScripts are written without spaces, so that those between their units mean nothing.
var unspacedScripts = []*unicode.RangeTable{unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar}

// folder writes text as a search compares it: without case, accents and punctuation, and with one space between words.
type folder struct {
	strings.Builder
	last    rune
	isApart bool
}

func (f *folder) add(text string) {
	for _, letter := range norm.NFKD.String(cases.Fold().String(text)) {
		switch {
		case unicode.Is(unicode.Cf, letter) || unicode.Is(unicode.Mn, letter) && unicode.In(letter, unicode.Inherited, unicode.Hebrew):
		case unicode.In(letter, unicode.L, unicode.N, unicode.M):
			if f.isApart && f.last != 0 && !unicode.In(letter, unspacedScripts...) && !unicode.In(f.last, unspacedScripts...) {
				f.WriteByte(' ')
			}
			f.WriteRune(letter)
			f.last, f.isApart = letter, false
		default:
			f.isApart = true
		}
	}
	f.isApart = true
}

func fold(text string) string {
	var f folder
	f.add(text)
	return f.String()
}

// textIndex is the folded text of the whole book, and the unit at each place in it.
type textIndex struct {
	text  string
	units []indexedUnit
}

type indexedUnit struct {
	element    *dtbook.Node
	entry, end int
}

func indexText(t *bookText) *textIndex {
	index := &textIndex{}
	for element, entry := range t.anchors {
		index.units = append(index.units, indexedUnit{element: element, entry: entry})
	}
	slices.SortFunc(index.units, func(a, b indexedUnit) int { return cmp.Compare(a.entry, b.entry) })
	var all folder
	for i, unit := range index.units {
		all.add(dtbook.Label(unit.element))
		index.units[i].end = all.Len()
	}
	index.text = all.String()
	return index
}

// hits is what a search found: Count units in which the words begin, and the first of them.
type hits struct {
	Count  int     `json:"count"`
	Places []label `json:"places"`
}

// label is words that lead to an entry, or to none.
type label struct {
	Text  string `json:"text"`
	Entry int    `json:"entry"`
}

func (index *textIndex) find(words string) hits {
	found, sought := hits{Places: []label{}}, fold(words)
	for from := 0; sought != ""; found.Count++ {
		at := strings.Index(index.text[from:], sought)
		if at < 0 {
			break
		}
		i, _ := slices.BinarySearchFunc(index.units, from+at+1, func(unit indexedUnit, end int) int { return cmp.Compare(unit.end, end) })
		unit := index.units[i]
		if from = unit.end; found.Count >= maxHits {
			continue
		}
		if dtbook.Name(unit.element) == "w" {
			unit.element = dtbook.SentenceOf(unit.element.Parent)
		}
		found.Places = append(found.Places, label{shorten(dtbook.Label(unit.element)), unit.entry})
	}
	return found
}

func serveSearch(w http.ResponseWriter, r *http.Request, e *edition) error {
	return web.SendJSON(w, e.index().find(r.FormValue("for")))
}
