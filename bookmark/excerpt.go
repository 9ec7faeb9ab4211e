package bookmark

import (
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
)

// context returns up to about limit characters from p onward. It stops where the text of p's par
// does, unless that is a single word or p is at its end.
func (l *Locator) context(p Place, limit int) string {
	u := l.unit(p)
	if u.element == nil {
		return ""
	}
	if u.length() == 0 {
		return shorten(dtbook.Label(u.element), limit)
	}
	s := span{u.start + p.Char, u.end}
	if s.length() == 0 || u.element.Local() == "w" {
		s.end = len(l.content.chars)
	}
	stop := s.end
	for s.end = s.start; s.end < stop && s.length() < 2*limit; s.end++ {
		beyond := s.end >= u.end && l.content.flags[s.end]&startsBlock != 0
		if beyond && slices.ContainsFunc(l.content.chars[s.start:s.end], func(r rune) bool { return r != ' ' }) {
			break
		}
	}
	text := l.content.display(s)
	if p.Char == 0 || p.Char == u.length() {
		text = strings.TrimPrefix(text, " ")
	}
	return shorten(strings.TrimSuffix(text, " "), limit)
}

// shorten cuts text to limit characters, at a space if there is one in the second half.
func shorten(text string, limit int) string {
	chars := []rune(text)
	if len(chars) <= limit {
		return text
	}
	for end := limit; end > limit/2; end-- {
		if chars[end] == ' ' {
			return string(chars[:end])
		}
	}
	return string(chars[:limit])
}

// Text returns the text between two places, in reading order and on one line.
func (l *Locator) Text(from, to Place) string {
	first, last := l.unit(from), l.unit(to)
	var pieces []span
	for _, u := range l.units[from.Par.Index:max(from.Par.Index, to.Par.Index+1)] {
		if u.element == nil {
			continue
		}
		s := u.span
		if u == first {
			s.start += from.Char
		}
		if u == last {
			s.end = max(s.start, u.start+to.Char)
		}
		if len(pieces) > 0 {
			// Take in what lies between two pars, such as the stops between words, and show nothing twice.
			previous := &pieces[len(pieces)-1]
			if previous.start <= s.start && s.start <= l.nextOwned(previous.end) {
				previous.end = max(previous.end, s.end)
				continue
			}
			previous.end = l.nextOwned(previous.end)
		}
		pieces = append(pieces, s)
	}
	var text strings.Builder
	for _, s := range pieces {
		text.WriteString(l.content.display(s) + " ")
	}
	return xmltree.Collapse(text.String())
}
