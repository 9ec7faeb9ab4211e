package bookmark

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"dtbkit/book"
	"dtbkit/dtbook"
	"dtbkit/smil"
)

// AtTime returns the place that plays at a book time, rounded to a millisecond.
func (l *Locator) AtTime(ctx context.Context, at time.Duration) (Place, error) {
	at = at.Round(time.Millisecond)
	p := l.book.ParAt(at)
	if l.book.Duration == 0 {
		return Place{}, errors.New("the book has no sound, so it has no times; name a phrase or a page")
	}
	if p == nil {
		return Place{}, fmt.Errorf("%s is beyond the book's end at %s", smil.FormatClock(at), smil.FormatClock(l.book.Duration))
	}
	return l.deriveChar(ctx, Place{Par: p, Time: at - p.Begin}, false)
}

// AtChar returns the place before a character of the text that p shows.
func (l *Locator) AtChar(ctx context.Context, p *book.Par, offset int) (Place, error) {
	place, err := l.byChar(p.Container, offset)
	if err != nil {
		return Place{}, err
	}
	return l.deriveTime(ctx, place)
}

// AtPage returns the start of the first page with this printed number, such as "12" or "iv".
func (l *Locator) AtPage(label string) (Place, error) {
	pages := l.book.Pages
	if len(pages) == 0 {
		return Place{}, errors.New("the book has no page numbers")
	}
	label = strings.TrimSpace(label)
	for _, matches := range []func(*book.Entry) bool{
		func(e *book.Entry) bool { return e.Label.Text == label },
		func(e *book.Entry) bool { return strings.EqualFold(e.Label.Text, label) },
		// A label may be "Page 12", or in other digits. The worth of a roman number is not its name.
		func(e *book.Entry) bool {
			return e.PageType != "front" && e.Value > 0 && strconv.Itoa(e.Value) == label
		},
	} {
		if i := slices.IndexFunc(pages, matches); i >= 0 {
			return Place{Par: l.book.Pars[pages[i].Par]}, nil
		}
	}
	return Place{}, fmt.Errorf("the book has no page %q; its pages run from %q to %q", label, pages[0].Label.Text, pages[len(pages)-1].Label.Text)
}

// Match is one occurrence of a phrase. Its places have no Time yet: AtChar gives it.
type Match struct{ Start, End Place }

// Find returns the occurrences of a phrase in reading order. Markup, line breaks, Unicode
// normal forms, and page numbers and note references within the phrase make no difference.
//
// It returns the closest kind of match that there is: whole words before parts of words, and
// the phrase as typed before one that differs in case, accents, quotes or dashes.
// Last come images whose description holds the phrase.
func (l *Locator) Find(phrase string) []Match {
	if phrase = strings.Join(strings.Fields(phrase), " "); strings.TrimSpace(loosen(phrase)) == "" {
		return nil
	}
	spoken := l.content.prose(span{0, len(l.content.chars)})
	var parts []Match
	for _, search := range []func() (whole, parts []Match){
		func() ([]Match, []Match) { return l.search(spoken, phrase, norm.NFC.String) },
		func() ([]Match, []Match) { return l.search(spoken, phrase, loosen) },
		func() ([]Match, []Match) { return l.search(l.content.printed(), phrase, loosen) },
	} {
		whole, inWords := search()
		if len(whole) > 0 {
			return whole
		}
		if len(parts) == 0 {
			parts = inWords
		}
	}
	if len(parts) > 0 {
		return parts
	}
	for _, p := range l.book.Pars {
		if name := p.Element.Local(); (name == "img" || name == "math") && l.units[p.Index].pars[0] == p &&
			strings.Contains(loosen(dtbook.Label(p.Element)), loosen(phrase)) {
			parts = append(parts, Match{Place{Par: p}, Place{Par: p, Char: l.units[p.Index].length()}})
		}
	}
	return parts
}

func (l *Locator) search(text prose, phrase string, fold func(string) string) (whole, parts []Match) {
	text, phrase = text.folded(fold), strings.Join(strings.Fields(fold(phrase)), " ")
	for from := 0; phrase != ""; {
		at := strings.Index(text.text[from:], phrase)
		if at < 0 {
			break
		}
		at, from = from+at, from+at+len(phrase)
		s := text.span(at, from)
		for s.end < len(l.content.chars) && unicode.IsMark(l.content.chars[s.end]) {
			s.end++
		}
		start, startOK := l.placeOfChar(s.start, false)
		end, endOK := l.placeOfChar(s.end, true)
		switch {
		case !startOK || !endOK:
		case splitsWord(text.text, at) || splitsWord(text.text, from):
			parts = append(parts, Match{start, end})
		default:
			whole = append(whole, Match{start, end})
		}
	}
	for _, matches := range [][]Match{whole, parts} {
		slices.SortStableFunc(matches, func(a, b Match) int { return a.Start.compare(b.Start) })
	}
	return whole, parts
}

// spaceless scripts show no edges of words.
var spaceless = []*unicode.RangeTable{unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar}

func splitsWord(text string, at int) bool {
	before, _ := utf8.DecodeLastRuneInString(text[:at])
	after, _ := utf8.DecodeRuneInString(text[at:])
	inWord := func(r rune) bool { return (isWordRune(r) || unicode.IsMark(r)) && !unicode.In(r, spaceless...) }
	return inWord(before) && inWord(after)
}

// folded applies fold to each character with its combining marks, and makes any run of spaces one.
func (p prose) folded(fold func(string) string) prose {
	text, at := make([]byte, 0, len(p.text)), make([]int32, 0, len(p.text))
	known := map[string]string{}
	for start := 0; start < len(p.text); {
		end := start + norm.NFC.NextBoundaryInString(p.text[start:], true)
		result, ok := known[p.text[start:end]]
		if !ok {
			if result = fold(p.text[start:end]); result != "" && strings.TrimSpace(result) == "" {
				result = " "
			}
			known[p.text[start:end]] = result
		}
		if result != " " || len(text) == 0 || text[len(text)-1] != ' ' {
			for text = append(text, result...); len(at) < len(text); {
				at = append(at, p.at[start])
			}
			if len(result) > 1 {
				at[len(at)-1] = p.at[end-1]
			}
		}
		start = end
	}
	return prose{string(text), at}
}

// loosen removes the differences that people do not type: case, accents and vowel points, invisible characters, and kinds of quote and dash.
func loosen(text string) string {
	return norm.NFC.String(strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Cf, r), unicode.Is(unicode.Mn, r) && unicode.In(r, unicode.Inherited, unicode.Hebrew):
			return -1
		case unicode.Is(unicode.Quotation_Mark, r):
			return '\''
		case unicode.Is(unicode.Pd, r):
			return '-'
		}
		return r
	}, cases.Fold().String(norm.NFKD.String(text))))
}
