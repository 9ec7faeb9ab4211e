package dtbook

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	uax "github.com/clipperhouse/uax29/v2/sentences"
)

func (s *splitter) sentences(e *Node) division {
	language, _, _ := strings.Cut(strings.ToLower(cmp.Or(e.Inherited("xml:lang"), s.language)), "-")
	return division{
		wrapper:    "sent",
		starts:     func(text string) []int { return sentenceStarts(text, language) },
		outside:    unicode.IsSpace,
		closed:     unbroken,
		keepsWhole: true,
		crossings:  1,
	}
}

// sentenceStarts applies Unicode's rules (UAX #29), adds the stops that they lack, and drops
// the breaks that a reader would not make. In doubt it does not break: a long clip is
// harmless, and half a sentence is not.
func sentenceStarts(text, language string) (starts []int) {
	candidates := otherStops(text)
	for segments := uax.FromString(text); segments.Next(); {
		candidates = append(candidates, settleQuotes(text, segments.End()))
	}
	slices.Sort(candidates)
	previous := 0
	for _, at := range candidates {
		if at > previous && endsSentence(text[previous:at], text[at:], language) {
			starts, previous = append(starts, at), at
		}
	}
	return starts
}

var (
	// An ellipsis, Greek's question mark, Tibetan's shad, and the bar that is typed for a danda.
	unlistedStop = regexp.MustCompile(`(?:…|\p{Greek}[;\x{037E}]|[\x{0F0D}\x{0F0E}]|[\p{Devanagari}\p{Bengali}\p{Gurmukhi}] ?\|)["'”’»)]* +`)
	// Thai and Lao end a sentence with a space, and also use one between clauses.
	spaceStop = regexp.MustCompile(`[\p{Thai}\p{Lao}] +[\p{Thai}\p{Lao}]`)
	// French sets a closing quotation mark off with a space.
	spacedCloser = regexp.MustCompile(`^[»›](?:[\s\x{A0}\x{202F}]+|$)`)
)

// minClause is the length, in bytes of three-byte letters, below which a Thai or Lao clause joins the next.
const minClause = 40 * 3

func otherStops(text string) (starts []int) {
	if !strings.ContainsFunc(text, func(r rune) bool { return r >= 0x370 && r < 0x2000 || r == '…' }) {
		return nil
	}
	for _, match := range unlistedStop.FindAllStringIndex(text, -1) {
		starts = append(starts, settleQuotes(text, match[1]))
	}
	previous := 0
	for _, match := range spaceStop.FindAllStringIndex(text, -1) {
		if at := match[1] - len("ก"); at-previous >= minClause {
			starts, previous = append(starts, at), at
		}
	}
	return starts
}

// settleQuotes moves a break so that each quotation mark stays with its own sentence.
func settleQuotes(text string, at int) int {
	at += len(spacedCloser.FindString(text[at:]))
	return len(strings.TrimRightFunc(text[:at], func(r rune) bool { return unicode.In(r, unicode.Ps, unicode.Pi) }))
}

func endsSentence(sentence, rest, language string) bool {
	wordAt := strings.IndexFunc(rest, isWordRune)
	if wordAt < 0 || !strings.ContainsFunc(sentence, unicode.IsLetter) {
		return false
	}
	next, _ := utf8.DecodeRuneInString(rest[wordAt:])
	// Georgian's letters count as lower case, but it starts no sentence with a capital.
	if unicode.IsLower(next) && !unicode.Is(unicode.Georgian, next) && !endsInCaselessStop(sentence) {
		return false
	}
	trimmed := strings.TrimRightFunc(sentence, unicode.IsSpace)
	if trimmed == sentence && next < 0x2E80 && !endsInCaselessStop(sentence) {
		return false // a stop inside a web address or a number
	}
	body, dotted := strings.CutSuffix(trimmed, ".")
	if !dotted {
		return true
	}
	token := body[len(strings.TrimRightFunc(body, func(r rune) bool { return isWordRune(r) || unicode.IsMark(r) || strings.ContainsRune(".'’", r) })):]
	if token == strings.TrimSpace(body) && enumerator.MatchString(token) {
		return false
	}
	return !isAbbreviation(token, rest[wordAt:], language)
}

var enumerator = regexp.MustCompile(`^(?:[IVXLC]+|[ivxlc]+|\pL)$`)

// endsInCaselessStop reports whether the sentence ends in a stop, such as 。or ।, that is never anything else.
func endsInCaselessStop(sentence string) bool {
	last, _ := utf8.DecodeLastRuneInString(strings.TrimRightFunc(sentence, func(r rune) bool { return !unicode.Is(unicode.STerm, r) && !isWordRune(r) }))
	return last >= utf8.RuneSelf && unicode.Is(unicode.STerm, last)
}
