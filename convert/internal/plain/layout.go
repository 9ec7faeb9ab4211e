package plain

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// line is a line that has text, without the space around it.
type line struct {
	text          string
	number        int
	indent, width int // in columns; the width includes the indent
}

// block is the lines between two empty ones.
type block struct {
	lines []line
	gap   int // the empty lines before it
}

func isWide(r rune) bool {
	return r >= 0x2E80 && r < 0xD7A4 || r >= 0xF900 && r < 0xFB00 || r >= 0xFF00 && r < 0xFF61
}

func columns(text string) (width int) {
	for _, r := range text {
		switch {
		case r == '\t':
			width += 4
		case isWide(r):
			width += 2
		case r < 0x300 || !unicode.Is(unicode.Mn, r):
			width++
		}
	}
	return width
}

func isBlank(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) || r == '\ufeff' }

func divide(text string) (blocks []block) {
	gap, number, inMark := 1, 0, false
	for raw := range strings.Lines(strings.NewReplacer("\u2028", "\n", "\u2029", "\n\n", "\u0085", "\n").Replace(text)) {
		number++
		raw = strings.TrimRightFunc(raw, isBlank)
		words := strings.TrimLeftFunc(raw, isBlank)
		if words == "" {
			gap, inMark = gap+1, false
			continue
		}
		opensMark := words[0] == '*' && gutenbergMark.MatchString(words)
		if gap > 0 || opensMark {
			blocks = append(blocks, block{gap: gap})
		}
		last := &blocks[len(blocks)-1]
		last.lines = append(last.lines, line{words, number, columns(raw[:len(raw)-len(words)]), columns(raw)})
		if gap, inMark = 0, inMark || opensMark; inMark && strings.HasSuffix(words, "*") {
			gap, inMark = 2, false
		}
	}
	return blocks
}

// closeUp takes single empty lines out of a text that has one after every line.
func closeUp(blocks []block) (closed []block) {
	for _, b := range blocks {
		switch {
		case len(b.lines) > 1:
			return nil
		case b.gap > 1 || closed == nil:
			closed = append(closed, block{lines: slices.Clone(b.lines)})
		default:
			closed[len(closed)-1].lines = append(closed[len(closed)-1].lines, b.lines...)
		}
	}
	return closed
}

// layout is how a text was typed.
type layout struct {
	width  int  // at which its lines wrap; 0 if they do not
	spaced bool // empty lines set its paragraphs apart
}

// The bounds of a width that anybody wraps at, and the longest line of verse, in columns.
const (
	narrowest, widest = 28, 135
	longestVerse      = 72
)

// measure finds the layout. Lines are wrapped if many of the long ones end in mid-sentence.
func measure(blocks []block) (l layout) {
	const longestBlock = 30 // lines, on average, in a text with an empty line after each paragraph
	var widths []int
	lines := 0
	for _, b := range blocks {
		lines += len(b.lines)
		for i := 1; i < len(b.lines); i++ {
			if before := b.lines[i-1]; breaksSentence(before.text, b.lines[i].text) {
				widths = append(widths, before.width)
			}
		}
	}
	l.spaced = len(blocks) > 1 && lines <= longestBlock*len(blocks)
	if len(widths) == 0 {
		return l
	}
	slices.Sort(widths)
	width, full, overlong := widths[len(widths)*9/10], 0, 0
	for _, b := range blocks {
		for i, each := range b.lines {
			if each.width > width*3/2 {
				overlong++
			} else if i+1 < len(b.lines) && each.width > width*3/4 {
				full++
			}
		}
	}
	if width >= narrowest && width <= widest && len(widths)*4 >= full && overlong*4 <= full {
		l.width = width
	}
	return l
}

func startsLower(text string) bool {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }))
	return unicode.IsLower(first)
}

func endsSentence(text string) bool {
	last, _ := utf8.DecodeLastRuneInString(strings.TrimRightFunc(text, func(r rune) bool {
		return unicode.In(r, unicode.Pe, unicode.Pf, unicode.Pi) || strings.ContainsRune(`"'_ `, r)
	}))
	return unicode.Is(unicode.STerm, last) || last == '…' || last == ':'
}

// breaksSentence reports whether a line plainly ends within a sentence.
func breaksSentence(text, next string) bool {
	first, _ := utf8.DecodeRuneInString(next)
	return unicode.IsLetter(first) && !unicode.IsUpper(first) && !endsSentence(text)
}

// isFull reports whether the first word of the next line would hardly have fitted on a line.
func (l layout) isFull(this, next line) bool {
	word, _, _ := strings.Cut(next.text, " ")
	if first, _ := utf8.DecodeRuneInString(word); isWide(first) && !unicode.Is(unicode.Hangul, first) {
		word = string(first)
	}
	return l.width > 0 && this.width > l.width/2 && this.width+1+columns(word) > l.width*7/8
}

func (l layout) isShort(this line) bool { return l.width == 0 || this.width < l.width*3/4 }

// wraps reports whether the next line goes on with the same paragraph.
func (l layout) wraps(this, next line) bool {
	switch {
	case l.width == 0:
		return false
	case endsSentence(this.text) && next.indent > this.indent:
		return false
	}
	return l.isFull(this, next) || startsLower(next.text) && !endsSentence(this.text) || l.spaced && this.width > l.width*2/3
}

// isVerse reports whether the lines of a block end where their author wanted them to.
func (l layout) isVerse(lines []line) bool {
	if len(lines) < 2 || !l.spaced {
		return false
	}
	full, broken, stops := 0, 0, 0
	for i, this := range lines[:len(lines)-1] {
		if this.width-this.indent > max(longestVerse, l.width) {
			return false
		}
		if l.isFull(this, lines[i+1]) {
			full++
		}
		if breaksSentence(this.text, lines[i+1].text) {
			broken++
		}
		if endsSentence(this.text) {
			stops++
		}
	}
	ends, last := len(lines)-1, lines[len(lines)-1]
	switch {
	case last.width-last.indent > max(longestVerse, l.width) || stops == ends && full == 0 && lines[0].indent == 0:
		return false
	case broken == 0 && ends >= 3 && stops < ends:
		return true // every line starts with a capital
	case broken*2 > ends && lines[0].width > l.width*2/3 && l.width > 0:
		return false // a quotation, wrapped narrower
	}
	return full*2 < ends
}

func needsSpace(text, next string) bool {
	last, size := utf8.DecodeLastRuneInString(text)
	before, _ := utf8.DecodeLastRuneInString(text[:len(text)-size])
	first, _ := utf8.DecodeRuneInString(next)
	if isWide(last) && isWide(first) && !unicode.Is(unicode.Hangul, first) {
		return false
	}
	return last != '\u00ad' && (last != '-' || !unicode.IsLetter(before) || !unicode.IsLetter(first))
}
