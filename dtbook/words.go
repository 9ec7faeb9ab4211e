package dtbook

import (
	"unicode"
	"unicode/utf8"

	uax "github.com/clipperhouse/uax29/v2/words"
)

var words = division{
	wrapper: "w",
	starts:  wordStarts,
	outside: func(r rune) bool { return !isWordRune(r) && !unicode.IsMark(r) },
	closed:  names("w"),
}

// spaceless scripts need a dictionary to find their words, so a phrase between spaces counts as one.
var spaceless = []*unicode.RangeTable{unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar, unicode.Hiragana}

func wordStarts(text string) (starts []int) {
	continues := false
	for segments := uax.FromString(text); segments.Next(); {
		first, _ := utf8.DecodeRuneInString(segments.Value())
		joins := unicode.In(first, spaceless...)
		if segments.Start() > 0 && hasWord(segments.Value()) && (!joins || !continues) {
			starts = append(starts, segments.Start())
		}
		continues = joins
	}
	return starts
}
