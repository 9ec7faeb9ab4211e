package bookmark

import (
	"cmp"
	"slices"
)

// owner returns the unit that shows a character, or nil. Of nested units it is the innermost,
// and of those that show the same element, as with a note that plays twice, the first.
func (l *Locator) owner(at int) *unit {
	if l.owners == nil {
		units := slices.Compact(slices.Clone(l.units))
		slices.Reverse(units)
		slices.SortStableFunc(units, func(a, b *unit) int { return cmp.Compare(b.length(), a.length()) })
		l.owners = make([]int32, len(l.content.chars))
		for i, u := range units {
			if i+1 < len(units) && units[i+1].span == u.span {
				continue
			}
			for at := u.start; at < u.end; at++ {
				l.owners[at] = int32(u.pars[0].Index) + 1
			}
		}
	}
	if at < 0 || at >= len(l.owners) || l.owners[at] == 0 {
		return nil
	}
	return l.units[l.owners[at]-1]
}

// nextOwned returns the first character from at onward that a par shows or that is part of a word.
func (l *Locator) nextOwned(at int) int {
	for at < len(l.content.chars) && !isWordRune(l.content.chars[at]) && (l.owner(at) == nil || l.content.chars[at] == ' ') {
		at++
	}
	return at
}

// placeOfChar returns the place before the character at, without its Time. With closes, it
// belongs to the text that ends there, and otherwise to the text that begins there. Spaces, and
// stops that no par shows, are stepped over; words are not.
func (l *Locator) placeOfChar(at int, closes bool) (Place, bool) {
	for _, backward := range []bool{closes, !closes} {
		i, step := at, 1
		if backward {
			i, step = at-1, -1
		}
		for ; i >= 0 && i < len(l.content.chars); i += step {
			if u := l.owner(i); u != nil && l.content.chars[i] != ' ' { // two elements can share a space
				return Place{Par: u.pars[0], Char: min(max(at-u.start, 0), u.length())}, true
			}
			if isWordRune(l.content.chars[i]) {
				return Place{}, false
			}
		}
	}
	return Place{}, false
}
