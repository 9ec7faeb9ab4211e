package xmltree

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// scanner is a cursor over a file or over an entity's replacement text.
type scanner struct {
	file string
	src  string
	pos  int

	line    int
	counted int  // the offset up to which line is right
	frozen  bool // in an entity, every place has the line of the reference
}

func (s *scanner) within(text string) *scanner {
	return &scanner{file: s.file, src: text, line: s.currentLine(), frozen: true}
}

func (s *scanner) currentLine() int {
	if !s.frozen && s.pos > s.counted {
		s.line += strings.Count(s.src[s.counted:s.pos], "\n")
		s.counted = s.pos
	}
	return s.line
}

func (s *scanner) errorf(format string, args ...any) *Error {
	return &Error{File: s.file, Line: s.currentLine(), Cause: fmt.Sprintf(format, args...)}
}

func (s *scanner) refusef(format string, args ...any) *Error {
	err := s.errorf(format, args...)
	err.Refused = true
	return err
}

func (s *scanner) expected(what string) *Error {
	if s.done() {
		return s.errorf("expected %s, but the file ends; was it cut short?", what)
	}
	found, _, _ := strings.Cut(s.rest(), "\n")
	return s.errorf("expected %s, found %.20q", what, found)
}

func (s *scanner) done() bool            { return s.pos >= len(s.src) }
func (s *scanner) rest() string          { return s.src[s.pos:] }
func (s *scanner) at(prefix string) bool { return strings.HasPrefix(s.rest(), prefix) }
func (s *scanner) atQuote() bool         { return s.at(`"`) || s.at("'") }

func (s *scanner) take(prefix string) bool {
	found := s.at(prefix)
	if found {
		s.pos += len(prefix)
	}
	return found
}

// takeKeyword is take for a word that white space must follow, which it skips.
func (s *scanner) takeKeyword(word string) bool {
	start := s.pos
	if s.take(word) && s.skipSpace() {
		return true
	}
	s.pos = start
	return false
}

func (s *scanner) skipSpace() bool {
	start := s.pos
	for !s.done() && IsSpace(rune(s.src[s.pos])) {
		s.pos++
	}
	return s.pos > start
}

// until returns the text before end, and moves past end.
func (s *scanner) until(end, what string) (string, error) {
	text, _, found := strings.Cut(s.rest(), end)
	if !found {
		return "", s.errorf("%s is never closed with %s", what, end)
	}
	s.pos += len(text) + len(end)
	return text, nil
}

func (s *scanner) quoted() (string, error) {
	if !s.atQuote() {
		return "", s.expected("a value in quotes")
	}
	s.pos++
	return s.until(s.src[s.pos-1:s.pos], "this value")
}

func (s *scanner) name() string {
	start := s.pos
	for !s.done() {
		r, size := utf8.DecodeRuneInString(s.rest())
		if !isNameStart(r) && (s.pos == start || !isNameRest(r)) {
			break
		}
		s.pos += size
	}
	return s.src[start:s.pos]
}

// IsName reports whether s is an XML name, as an id must be.
func IsName(s string) bool {
	return s != "" && (&scanner{src: s}).name() == s
}

// IsToken reports whether s is an XML name token.
func IsToken(s string) bool { return s != "" && IsName("_"+s) }

// The ranges of XML 1.0 (fifth edition), production 4.
var nameStart = &unicode.RangeTable{
	R16: []unicode.Range16{
		{Lo: 0xC0, Hi: 0xD6, Stride: 1}, {Lo: 0xD8, Hi: 0xF6, Stride: 1}, {Lo: 0xF8, Hi: 0x2FF, Stride: 1}, {Lo: 0x370, Hi: 0x37D, Stride: 1}, {Lo: 0x37F, Hi: 0x1FFF, Stride: 1},
		{Lo: 0x200C, Hi: 0x200D, Stride: 1}, {Lo: 0x2070, Hi: 0x218F, Stride: 1}, {Lo: 0x2C00, Hi: 0x2FEF, Stride: 1}, {Lo: 0x3001, Hi: 0xD7FF, Stride: 1},
		{Lo: 0xF900, Hi: 0xFDCF, Stride: 1}, {Lo: 0xFDF0, Hi: 0xFFFD, Stride: 1},
	},
	R32: []unicode.Range32{{Lo: 0x10000, Hi: 0xEFFFF, Stride: 1}},
}

func isNameStart(r rune) bool {
	if r < utf8.RuneSelf {
		return 'a' <= r|0x20 && r|0x20 <= 'z' || r == '_' || r == ':'
	}
	return unicode.Is(nameStart, r)
}

func isNameRest(r rune) bool {
	return '0' <= r && r <= '9' || r == '-' || r == '.' || r == 0xB7 || 0x300 <= r && r <= 0x36F || r == 0x203F || r == 0x2040
}

func isChar(r rune) bool {
	return r >= 0x20 && r <= 0xD7FF || IsSpace(r) || r >= 0xE000 && r <= 0xFFFD || r >= 0x10000 && r <= unicode.MaxRune
}
