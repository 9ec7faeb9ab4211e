package word

import (
	"strings"

	"dtbkit/internal/fromhtml"
	"dtbkit/internal/xmltree"
)

// The characters of the font Symbol, from 0x20 and from 0xA0, and the common ones of Wingdings.
var (
	symbolLow  = []rune(" !∀#∃%&∋()∗+,−./0123456789:;<=>?≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_‾αβχδεφγηιϕκλμνοπθρστυϖωξψζ{|}∼")
	symbolHigh = []rune("€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…⏐⎯↵ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓◊〈®©™∑")
	wingdings  = map[rune]rune{
		' ': ' ', 0x28: '☎', 0x4A: '☺', 0x4C: '☹', 0x6C: '●', 0x6E: '■', 0x6F: '□', 0x71: '□', 0x9F: '•', 0xA7: '▪', 0xA8: '☐', 0xD8: '➢',
		0xDF: '←', 0xE0: '→', 0xE1: '↑', 0xE2: '↓', 0xE7: '←', 0xE8: '→', 0xFB: '✗', 0xFC: '✓', 0xFD: '☒', 0xFE: '☑',
	}
)

// symbols writes text in a font that has symbols in the places of letters.
func (r *reader) symbols(text, font string, as look, l *line) {
	for _, char := range text {
		code := char
		if char >= 0xF000 && char <= 0xF0FF {
			code -= 0xF000
		}
		switch {
		case code > 0xFF || font != "Symbol" && !strings.Contains(font, "dings") && code == char:
		case font == "Symbol" && code >= 0x20 && int(code-0x20) < len(symbolLow):
			char = symbolLow[code-0x20]
		case font == "Symbol" && code >= 0xA0 && int(code-0xA0) < len(symbolHigh):
			char = symbolHigh[code-0xA0]
		case font == "Wingdings" && wingdings[code] != 0:
			char = wingdings[code]
		default:
			char = ' '
			l.add(fromhtml.Remark("a symbol of the font " + xmltree.Collapse(font) + " was left out; type its Unicode character instead"))
		}
		l.write(as, string(char))
	}
}
