package word

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

func baseOf(language string) string {
	base, _, _ := strings.Cut(strings.ToLower(language), "-")
	return base
}

// languageOf returns the language of a run's text. Word has one for each of three groups of scripts.
func (r *reader) languageOf(run *node, paragraphStyle, text string) string {
	at := strings.IndexFunc(text, unicode.IsLetter)
	if at < 0 {
		return r.language
	}
	group := "val"
	if first, _ := utf8.DecodeRuneInString(text[at:]); unicode.In(first, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul) {
		group = "eastAsia"
	} else if first >= 0x590 && first < 0xF00 || first >= 0xFB1D && first < 0xFF00 {
		group = "bidi"
	}
	own := run.Child("rPr")
	language := attr(own.Child("lang"), group)
	for _, style := range slices.Concat(r.styles.chain(val(own, "rStyle")), r.styles.chain(paragraphStyle)) {
		language = cmp.Or(language, attr(style.Child("rPr").Child("lang"), group))
	}
	if language = cmp.Or(language, attr(r.styles.defaults.Child("lang"), group)); language == "x-none" || group != "val" && baseOf(language) == "en" {
		return r.language
	}
	return cmp.Or(language, r.language)
}

// mainLanguage returns the language that most of the text is marked with.
func (r *reader) mainLanguage(body *node) (main string) {
	lengths, style := map[string]int{}, ""
	for e := range body.Walk() {
		switch e.Local() {
		case "p":
			style = cmp.Or(val(e.Child("pPr"), "pStyle"), r.styles.normal)
		case "t":
			if text := e.Text(); strings.ContainsFunc(text, unicode.IsLetter) {
				lengths[r.languageOf(e.Parent, style, text)] += len(text)
			}
		}
	}
	for _, language := range slices.Sorted(maps.Keys(lengths)) {
		if lengths[language] > lengths[main] {
			main = language
		}
	}
	return main
}
