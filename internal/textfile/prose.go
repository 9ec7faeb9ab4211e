package textfile

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
)

// codePage is an encoding with the letters that make up much of any prose in it.
type codePage struct {
	name, common string
	// latin tells that most of its letters are ASCII, so that the others stand among those.
	latin bool
}

const (
	russian  = "оеаинтсрвлкмдпуіяыь"
	japanese = "のにはをたがでてとしれさいうかなるもっすまこらんあ、。"
	hanzi    = "的一是不了在人有我他中大上到也和子你要就出道得那她，。"
)

// codePages are tried in this order, and the first of equals wins.
var codePages = []codePage{
	{"windows-1252", "éèàçêôîùûâëïáíóúñäöüßåøæãõìòœðþ’‘“”–—…«»¿¡£°©§\u00a0", true},
	{"macintosh", "éèàçêôîùûâáíóúñäöüßåøæãõ’‘“”–—…«»", true},
	{"windows-1250", "áéíóúýčďěňřšťůžąćęłńśźżőűöüăâîşţľô„“”–…", true},
	{"iso-8859-2", "áéíóúýčďěňřšťůžąćęłńśźżőűöüăâîşţľô", true},
	{"windows-1254", "çğıöşüâİ’“”…", true},
	{"windows-1251", russian, false}, {"koi8-r", russian, false}, {"ibm866", russian, false},
	{"windows-1253", "αοιετνσςηυρπκμλάέίόή", false},
	{"windows-1255", "יוהלאמרבתשנםע", false},
	{"windows-1256", "اليمونهرتبعدفأةی", false},
	{"windows-874", "านรอกเงมยลวดท่้ัีิ", false},
	{"shift_jis", japanese, false}, {"euc-jp", japanese, false},
	{"gb18030", hanzi + "这们来说个为", false}, {"big5", hanzi + "這們來說個為", false},
	{"euc-kr", "이다는을의에가고하지은한그로서를도기나어었", false},
}

// DecodeProse is Decode for running text, whose code page can be told from its letters when nothing declares it.
// Mismatch says which was taken.
func DecodeProse(data []byte, declared string) (Text, error) {
	text, err := Decode(data, declared)
	if err == nil && !strings.Contains(text.Mismatch, "is not UTF-8") {
		return text, nil
	}
	const sampleBytes, leastShare = 256 << 10, 0.25
	best, bestShare := "", leastShare
	sample := data[:min(len(data), sampleBytes)]
	for _, page := range codePages {
		// Western text is by far the likeliest, so another must be clearly better.
		if share := page.share(sample); share > bestShare && (best != codePages[0].name || share > bestShare+0.03) {
			best, bestShare = page.name, share
		}
	}
	if best == "" || best == codePages[0].name || mostlyUTF8(sample) {
		return text, err
	}
	guess, guessErr := Decode(data, best)
	if guessErr != nil {
		return text, err
	}
	guess.Mismatch = fmt.Sprintf("the file is not UTF-8 and was read as %s; if its letters are wrong, save it as UTF-8", best)
	return guess, nil
}

// mostlyUTF8 reports whether data is UTF-8 with some damage, which no code page would read rightly.
func mostlyUTF8(data []byte) bool {
	good, bad := 0, 0
	for _, r := range string(data) {
		if r == utf8.RuneError {
			bad++
		} else if r >= utf8.RuneSelf {
			good++
		}
	}
	return good > 2*bad
}

// share returns how much of what is not ASCII in data would be common letters, standing as they do in the script.
func (p codePage) share(data []byte) float64 {
	encoding, _ := htmlindex.Get(p.name)
	decoded, _ := encoding.NewDecoder().Bytes(data) // what is not valid becomes U+FFFD
	runes := []rune(" " + string(decoded) + " ")
	isASCIILetter := func(r rune) bool { return r < utf8.RuneSelf && unicode.IsLetter(r) }
	score, total := 0, 0
	for i, r := range runes {
		if r < utf8.RuneSelf {
			continue
		}
		total++
		before, after := runes[i-1], runes[i+1]
		amongASCII := isASCIILetter(before) || isASCIILetter(after)
		alone := before < utf8.RuneSelf && after < utf8.RuneSelf
		switch {
		case r == utf8.RuneError || unicode.IsControl(r):
			score -= 3
		case unicode.IsUpper(r) && unicode.IsLower(before):
		case p.latin && (amongASCII || alone) && strings.ContainsRune(p.common, unicode.ToLower(r)):
			score++
		case !p.latin && !amongASCII && !alone && strings.ContainsRune(p.common, r):
			score++
		}
	}
	return float64(score) / float64(max(total, 1))
}

// Peek returns the start of a file as far as it can be read without knowing its code page, to tell what kind of file it is.
func Peek(start []byte) string {
	if wide := wideEncoding(start); wide != nil {
		start, _ = wide.NewDecoder().Bytes(start) // what is not valid becomes U+FFFD
	}
	return lineEnds.Replace(strings.TrimLeft(string(start), "\ufeff"))
}
