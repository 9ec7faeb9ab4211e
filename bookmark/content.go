package bookmark

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/clipperhouse/uax29/v2/words"

	"dtbkit/book"
	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
)

// content is all the text of a book in document order, as charOffset counts it: without tags,
// and with each run of white space as one character. Every element's content is a span of it.
type content struct {
	chars   []rune
	flags   []flag // of each character
	spans   map[*dtbook.Node]span
	inserts []*dtbook.Node // in document order
	next    flag           // what the next character gets

	length    int  // of the text, whether or not it is kept in chars
	endsSpace bool // its last character is white space
	counting  bool // only spans are kept
}

// span is chars[start:end].
type span struct{ start, end int }

func (s span) length() int { return s.end - s.start }

// flag keeps what tags said about a character. No flag counts in an offset.
type flag uint8

const (
	startsBlock flag = 1 << iota // a paragraph, heading, cell or the like begins or ends before it
	startsLine                   // a br stands before it
	inInsert                     // it is part of an insert
)

// isInsert reports whether e stands in the text without being part of its sentences.
func isInsert(e *dtbook.Node) bool {
	switch dtbook.Name(e) {
	case "pagenum", "noteref", "annoref", "linenum", "img":
		return true
	}
	return false
}

// countContent is newContent without the characters, which take most of its memory. It serves to convert offsets.
func countContent(b *book.Book) *content { return (&content{counting: true}).addTexts(b) }

func newContent(b *book.Book) *content {
	size := 0
	for _, text := range b.Texts {
		for e := range text.Root.Walk() {
			for _, child := range e.Children {
				size += utf8.RuneCountInString(child.Data)
			}
		}
	}
	return (&content{chars: make([]rune, 0, size), flags: make([]flag, 0, size)}).addTexts(b)
}

func (c *content) addTexts(b *book.Book) *content {
	c.spans = make(map[*dtbook.Node]span, len(b.Pars))
	for _, text := range b.Texts {
		c.add(text.Root, 0)
	}
	return c
}

// add appends n, and reports whether its content is empty and whether it starts with white space.
func (c *content) add(n *dtbook.Node, inherited flag) (empty, spaced bool) {
	if n.Kind == xmltree.Text {
		c.addText(n.Data, inherited)
		return n.Data == "", n.Data != "" && xmltree.IsSpace(rune(n.Data[0]))
	}
	var edge flag
	switch name := dtbook.Name(n); {
	case isInsert(n):
		inherited, c.inserts = inInsert, append(c.inserts, n)
	case name == "br":
		edge = startsLine
	case name != "" && name != "sent" && !dtbook.IsInline(n):
		edge = startsBlock
	}
	start, afterSpace := c.length, c.endsSpace
	empty, c.next = true, c.next|edge
	for _, child := range n.Children {
		if childEmpty, childSpaced := c.add(child, inherited); empty {
			empty, spaced = childEmpty, childSpaced
		}
	}
	if spaced && afterSpace {
		start-- // a leading run counts, though it has merged with the run before the element
	}
	if c.next |= edge; isInsert(n) || n.Attr("id") != "" {
		c.spans[n] = span{start, c.length}
	}
	return empty, spaced
}

func (c *content) addText(text string, inherited flag) {
	for _, r := range text {
		if xmltree.IsSpace(r) {
			if r = ' '; c.endsSpace {
				continue
			}
		}
		if c.length, c.endsSpace = c.length+1, r == ' '; !c.counting {
			c.chars, c.flags, c.next = append(c.chars, r), append(c.flags, c.next|inherited), 0
		}
	}
}

// display returns a span for people to read, with a space where only a tag divides two blocks or lines.
func (c *content) display(s span) string {
	var out strings.Builder
	for i := s.start; i < s.end; i++ {
		if i > s.start && c.flags[i]&(startsBlock|startsLine) != 0 && c.chars[i] != ' ' && c.chars[i-1] != ' ' {
			out.WriteByte(' ')
		}
		out.WriteRune(c.chars[i])
	}
	return out.String()
}

// prose is a span as it is read aloud: without inserts, and with a space between blocks and lines.
type prose struct {
	text string
	at   []int32 // for each byte, the index in chars that it came from
}

func (c *content) prose(s span) prose { return c.proseWithout(inInsert, s) }

// printed returns all the content as prose, with its inserts left in.
func (c *content) printed() prose { return c.proseWithout(0, span{0, len(c.chars)}) }

func (c *content) proseWithout(omitted flag, s span) prose {
	var text strings.Builder
	at := make([]int32, 0, s.length())
	spaced := true
	put := func(r rune, i int) {
		if r == ' ' && spaced {
			return
		}
		spaced = r == ' '
		for text.WriteRune(r); len(at) < text.Len(); {
			at = append(at, int32(i))
		}
	}
	for i := s.start; i < s.end; i++ {
		r := c.chars[i]
		if c.flags[i]&(startsBlock|startsLine) != 0 || r == ' ' {
			put(' ', i)
		}
		if c.flags[i]&omitted == 0 {
			put(r, i)
		}
	}
	return prose{text.String(), at}
}

// span returns the characters that text[start:end], which is not empty, came from.
func (p prose) span(start, end int) span { return span{int(p.at[start]), int(p.at[end-1]) + 1} }

// word is text[offset:] of some prose, and its place in the content.
type word struct {
	span
	text   string
	offset int
}

// words returns the words of text[start:end].
func (p prose) words(start, end int) (found []word) {
	for segments := words.FromString(p.text[start:end]); segments.Next(); {
		if strings.ContainsFunc(segments.Value(), isWordRune) {
			found = append(found, word{p.span(start+segments.Start(), start+segments.End()), segments.Value(), start + segments.Start()})
		}
	}
	return found
}

func isWordRune(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) }
