package align

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"unicode"
	"unicode/utf8"

	"dtbkit/internal/kernel"
	"dtbkit/internal/prose"
	"dtbkit/internal/roman"

	"github.com/mozillazg/go-unidecode"
	"golang.org/x/text/unicode/norm"
)

// symbol is a letter of the model's alphabet.
type symbol uint8

const (
	// Symbols 0 to 25 are the letters a to z, which the starter model knows. The rest
	// sound different in every language, so each book teaches them from nothing.
	latinLetters symbol = 26
	// hiddenVowel is a vowel that the script leaves out.
	hiddenVowel = latinLetters
	// unknown stands for a character whose sound we cannot guess.
	unknown = hiddenVowel + 1
	// Each digit, and each letter that is called by its name, takes two symbols.
	firstDigit = unknown + 1
	firstName  = firstDigit + 2*10
	symbols    = firstName + 2*latinLetters
	// boundary is the context of a letter at a word's edge.
	boundary = symbols
)

// kind is a class of states that share their costs.
type kind = kernel.Kind

const (
	plain    kind = iota // half a letter
	elastic              // half a symbol of uncertain sound and length: it takes any speech at a modest cost
	guessed              // half a letter of a numeral's words, which may be said in other words
	optional             // a hidden vowel, which is passed over freely
	// The rest lie between words, and are passed over freely too.
	space   // a pause is possible
	comma   // a pause is likely
	sign    // something may be said, as for "+" or the dots of a web address
	preface // a word may be said at a unit's edge, as before a page number or a quotation
	kinds
)

func isGap(k kind) bool { return k >= space }

// letter is a symbol, or a gap between words.
type letter struct {
	symbol symbol
	kind   kind
	offset int // in the unit's text; -1 for a gap
}

// spell turns text into what is said for it, as far as can be told without knowing the language.
func spell(text string, numerals diction) []letter {
	s := speller{runes: make([]rune, 0, 32), offsets: make([]int, 0, 32), diction: numerals, letters: make([]letter, 0, len(text)+2), japanese: strings.ContainsFunc(text, isKana)}
	for s.offset < len(text) {
		rest := text[s.offset:]
		length := len(rest) - len(strings.TrimLeftFunc(rest, isInWord))
		if grouped := s.groupedNumber(rest); grouped > 0 {
			length = grouped
		} else if length > 0 {
			s.word(rest[:length])
		} else {
			length = len(rest) - len(strings.TrimLeftFunc(rest, func(r rune) bool { return !isInWord(r) }))
			s.between(rest[:length], s.offset > 0 && length < len(rest))
		}
		s.offset += length
	}
	for len(s.letters) > 0 && (s.last().kind == space || s.last().kind == comma) {
		s.letters = s.letters[:len(s.letters)-1]
	}
	return s.letters
}

func isInWord(r rune) bool {
	if r < utf8.RuneSelf {
		return 'a' <= r|0x20 && r|0x20 <= 'z' || '0' <= r && r <= '9'
	}
	return unicode.In(r, unicode.Letter, unicode.Number, unicode.Mark, unicode.Cf)
}

func isKana(r rune) bool { return r >= 'ぁ' && unicode.In(r, unicode.Hiragana, unicode.Katakana) }

type speller struct {
	diction
	letters  []letter
	offset   int
	japanese bool // the transliteration gives Han characters their Chinese sound, which is then no use

	// The word in hand, composed, and where each rune came from.
	runes   []rune
	offsets []int
}

func (s *speller) last() *letter { return &s.letters[len(s.letters)-1] }

func (s *speller) gap(k kind) {
	switch {
	case len(s.letters) > 0 && isGap(s.last().kind):
		s.last().kind = max(k, s.last().kind)
	case len(s.letters) > 0 || k == sign:
		s.letters = append(s.letters, letter{boundary, k, -1})
	}
}

func (s *speller) between(text string, inside bool) {
	joined := inside && !strings.ContainsFunc(text, unicode.IsSpace)
	switch {
	case strings.ContainsFunc(text, unicode.IsSymbol), strings.ContainsAny(text, `/\%&@#§`), joined && strings.ContainsAny(text, ".:_"):
		s.gap(sign)
	case joined && (text == "'" || text == "’"):
	case joined && text == "-", !strings.ContainsFunc(text, unicode.IsPunct):
		s.gap(space)
	default:
		s.gap(comma)
	}
}

func (s *speller) add(sym symbol, k kind, offset int) {
	if len(s.letters) == 0 || k != plain && k != guessed || s.last().symbol != sym { // a doubled letter is one sound
		s.letters = append(s.letters, letter{sym, k, s.offset + offset})
	}
}

func (s *speller) pair(first symbol, offset int) {
	s.add(first, elastic, offset)
	s.add(first+1, elastic, offset)
}

func (s *speller) word(word string) {
	if value := romanValue(word); value > 0 && s.number(strconv.Itoa(value), 0) {
		return
	}
	named, shortened := howSaid(word)
	s.compose(word)
	runes, offsets := s.runes, s.offsets
	for i := 0; i < len(runes); i++ {
		r, at := runes[i], offsets[i]
		if unicode.IsDigit(r) && (i == 0 || !unicode.IsDigit(runes[i-1])) {
			end := i + 1
			for end < len(runes) && unicode.IsDigit(runes[end]) {
				end++
			}
			if s.number(prose.ASCIIDigits(string(runes[i:end])), at) {
				i = end - 1
				continue
			}
		}
		if s.japanese && unicode.Is(unicode.Han, r) {
			s.add(unknown, elastic, at)
			s.add(unknown, elastic, at)
			s.gap(space)
			continue
		}
		sounds := transliterate(r)
		for _, c := range sounds {
			switch {
			case '0' <= c && c <= '9':
				s.pair(firstDigit+2*symbol(c-'0'), at)
				s.gap(space)
			case c == ' ':
				s.gap(space)
			case c == '?':
				s.add(unknown, elastic, at)
			case named:
				s.pair(firstName+2*symbol(c-'a'), at)
				s.gap(space)
			case shortened:
				s.add(symbol(c-'a'), elastic, at)
			default:
				s.add(symbol(c-'a'), plain, at)
			}
		}
		if sounds != "" && hidesVowel(r, runes[i+1:]) {
			s.add(hiddenVowel, optional, at)
		}
	}
}

func (s *speller) compose(word string) {
	s.runes, s.offsets = s.runes[:0], s.offsets[:0]
	const firstMark = 0x300
	if !strings.ContainsFunc(word, func(r rune) bool { return r >= firstMark }) {
		for at, r := range word {
			s.runes, s.offsets = append(s.runes, r), append(s.offsets, at)
		}
		return
	}
	var composed norm.Iter
	for composed.InitString(norm.NFC, word); !composed.Done(); {
		at := composed.Pos()
		for _, r := range string(composed.Next()) {
			s.runes, s.offsets = append(s.runes, r), append(s.offsets, at)
		}
	}
}

// number spells digits as words, if the diction has any for them.
func (s *speller) number(digits string, offset int) bool {
	words := s.say(digits)
	if words == "" {
		return false
	}
	for _, c := range " " + words + " " {
		if c < 'a' {
			s.gap(space)
		} else {
			s.add(symbol(c-'a'), guessed, offset)
		}
	}
	return true
}

var groupedDigits = regexp.MustCompile(`^[1-9]\d{0,2}([,.\x{A0}\x{202F}]\d{3})+\b`)

// groupedNumber spells a number such as 12,000 that text starts with, and returns its length or 0.
func (s *speller) groupedNumber(text string) int {
	if text[0] < '1' || text[0] > '9' {
		return 0
	}
	if grouped := groupedDigits.FindString(text); grouped != "" && s.number(strings.Map(keepDigit, grouped), 0) {
		return len(grouped)
	}
	return 0
}

func keepDigit(r rune) rune {
	if r < '0' || r > '9' {
		return -1
	}
	return r
}

// romanValue returns the worth of a roman numeral that is no word or abbreviation, or 0.
func romanValue(word string) int {
	if len(word) < 2 || strings.Trim(word, "IVXL") != "" {
		return 0
	}
	return roman.StandardValue(word)
}

func hasNumeral(text string) bool {
	return strings.ContainsFunc(text, unicode.IsDigit) ||
		slices.ContainsFunc(strings.FieldsFunc(text, func(r rune) bool { return !isInWord(r) }), func(word string) bool { return romanValue(word) > 0 })
}

// howSaid guesses whether a word in Latin letters is spelt out by name, as "F4" and "www" are,
// or stands for a longer one, as "Mr" and "Ctrl" do.
func howSaid(word string) (named, shortened bool) {
	letters := strings.TrimFunc(word, unicode.IsDigit)
	if letters == "" || strings.ContainsFunc(letters, func(r rune) bool { return r > 'z' || r < 'A' }) {
		return false, false
	}
	capitals, vowelless := letters == strings.ToUpper(letters), !strings.ContainsAny(letters, "aeiouyAEIOUY")
	if len(letters) == 1 {
		return capitals && vowelless, capitals
	}
	return vowelless && (capitals || letters == strings.ToLower(letters) && len(letters) > 2), vowelless || capitals && len(letters) <= 4
}

// abjads write consonants and leave most vowels to the reader.
var abjads = []*unicode.RangeTable{unicode.Arabic, unicode.Hebrew, unicode.Syriac}

// transliterations keeps what was worked out for the characters in common use.
var transliterations [1 << 16]atomic.Pointer[string]

// transliterate gives a character's sound in a-z, digits and spaces, with ? for a letter that has no known one.
func transliterate(r rune) string {
	if int(r) >= len(transliterations) {
		return soundsOf(r)
	}
	if transliterations[r].Load() == nil {
		transliterations[r].Store(new(soundsOf(r)))
	}
	return *transliterations[r].Load()
}

func soundsOf(r rune) string {
	sounds := strings.Map(func(c rune) rune {
		if c = unicode.ToLower(c); 'a' <= c && c <= 'z' || '0' <= c && c <= '9' || c == ' ' {
			return c
		}
		return -1
	}, unidecode.Unidecode(string(r)))
	switch {
	case strings.TrimSpace(sounds) != "":
		return sounds
	case unicode.IsNumber(r):
		return "??"
	case !unicode.Is(unicode.Lo, r):
		return ""
	case unicode.In(r, abjads...):
		return "a" // alef and ayin carry a vowel
	}
	return "?"
}

// hidesVowel reports whether an unwritten vowel may follow r: after any consonant of an abjad, and
// after one of the Indic and South-East Asian scripts that has no vowel sign or virama.
func hidesVowel(r rune, after []rune) bool {
	if r < 0x590 { // Hebrew comes first
		return false
	}
	indic := r >= 0x900 && r <= 0x109F || unicode.Is(unicode.Khmer, r)
	if !unicode.Is(unicode.Lo, r) || !indic && !unicode.In(r, abjads...) || strings.ContainsAny(transliterate(r), "aeiou") {
		return false
	}
	marks := after
	if end := slices.IndexFunc(after, func(m rune) bool { return !unicode.IsMark(m) }); end >= 0 {
		marks = after[:end]
	}
	const viramaClass = 9
	return !slices.ContainsFunc(marks, func(m rune) bool {
		return norm.NFD.PropertiesString(string(m)).CCC() == viramaClass || strings.ContainsAny(transliterate(m), "aeiou")
	})
}
