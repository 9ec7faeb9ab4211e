package bookmark

import (
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"io/fs"
	"slices"
	"sort"

	"dtbkit/book"
	"dtbkit/dtbook"
)

// carrier takes places from one edition of a book to another.
type carrier struct{ old, next *side }

type side struct {
	*Locator
	*edition
	digests map[string]*[sha256.Size]byte // nil for a recording that cannot be read
}

func newCarrier(old, next *Locator) carrier {
	open := func(l *Locator) *side { return &side{l, newEdition(l.content), map[string]*[sha256.Size]byte{}} }
	c := carrier{open(old), open(next)}
	pair(c.old.edition, c.next.edition)
	return c
}

var (
	errNoText    = errors.New("it lies in sound that has no text, and the new edition does not play that recording")
	errNotPlayed = errors.New("its text is in the new edition, but no par shows it")
)

// carry returns what p became. With closes, p belongs to the text before it.
// edited says that the sentence there has changed.
func (c carrier) carry(ctx context.Context, p Place, closes bool) (moved Place, edited bool, err error) {
	u := c.old.unit(p)
	if u.element == nil || len(c.next.book.Texts) == 0 {
		moved, ok := c.sameSound(p, c.next.book.Pars)
		if !ok && u.element != nil {
			return Place{}, false, errGone
		} else if !ok {
			return Place{}, false, errNoText
		}
		moved, err = c.next.deriveChar(ctx, moved, closes)
		return moved, false, err
	}
	if isInsert(u.element) {
		moved, edited, err = c.carryInsert(p)
	} else {
		moved, edited, err = c.carryChar(u, u.start+p.Char, closes)
	}
	if err != nil {
		return Place{}, false, err
	}
	moved.Par = c.sameShowing(u, c.next.unit(moved)).pars[0]
	// In a book that was only rebuilt, the reader's own instant is better than one derived from words.
	if p.Derived != TimeOffset && u.from < p.BookTime() && p.BookTime() < u.until {
		if heard, ok := c.sameSound(p, c.next.unit(moved).pars); ok {
			heard.Char = moved.Char
			return heard, edited, nil
		}
	}
	moved, err = c.next.deriveTime(ctx, moved)
	return moved, edited, err
}

// carryChar carries the place before the character at, in u, by the word that it belongs to.
func (c carrier) carryChar(u *unit, at int, closes bool) (Place, bool, error) {
	words := c.old.words
	following := sort.Search(len(words), func(i int) bool { return words[i].end > at })
	preceding := sort.Search(len(words), func(i int) bool { return words[i].start >= at }) - 1
	inUnit := func(i int) bool { return i >= 0 && i < len(words) && words[i].overlaps(u.span) }
	if inUnit(following) != inUnit(preceding) {
		closes = inUnit(preceding)
	}
	i := following
	if closes {
		i = preceding
	}
	if i < 0 || i == len(words) {
		return Place{}, false, errGone
	}
	j, edited, err := counterpart(c.old.edition, c.next.edition, i, closes)
	if err != nil {
		return Place{}, false, err
	}
	moved, ok := c.next.placeOfChar(c.besideWord(at, words[i], c.next.words[j], closes), closes)
	if !ok {
		return Place{}, false, errNotPlayed
	}
	return moved, edited, nil
}

// besideWord returns the character that stands to the word to as at does to the word from.
// Outside the word it goes only as far as the spaces and stops are the same.
func (c carrier) besideWord(at int, from, to word, closes bool) int {
	old, next := c.old.content.chars, c.next.content.chars
	switch {
	case at <= from.start:
		n := 0
		for n < min(from.start-at, to.start) && alike(old[from.start-n-1], next[to.start-n-1]) {
			n++
		}
		return to.start - n
	case at >= from.end:
		n := 0
		for n < min(at-from.end, len(next)-to.end) && alike(old[from.end+n], next[to.end+n]) {
			n++
		}
		return to.end + n
	case from.text == to.text && from.length() == to.length():
		return to.start + at - from.start
	case closes:
		return to.end
	}
	return to.start
}

func alike(a, b rune) bool { return a == b || loosen(string(a)) == loosen(string(b)) }

// carryInsert carries a place in a page number, note reference or image by the words beside it.
// References are often renumbered, and pages fall elsewhere in a new edition.
func (c carrier) carryInsert(p Place) (Place, bool, error) {
	u := c.old.unit(p)
	name, label := u.element.Local(), dtbook.Label(u.element)
	like := func(e *dtbook.Node) bool {
		return e.Local() == name && (name != "img" && name != "pagenum" || dtbook.Label(e) == label)
	}
	following := sort.Search(len(c.old.words), func(i int) bool { return c.old.words[i].end > u.start })
	own := c.old.insertsBefore(following, like)
	var match *dtbook.Node
	for _, distance := range []int{1, 0} { // from the word before it, then from the word after
		if i := following - distance; match == nil && i >= 0 && i < len(c.old.words) && slices.Contains(own, u.element) {
			if j, _, err := counterpart(c.old.edition, c.next.edition, i, distance == 1); err == nil {
				if theirs := c.next.insertsBefore(j+distance, like); len(theirs) == len(own) {
					match = theirs[slices.Index(own, u.element)]
				}
			}
		}
	}
	if match == nil && name == "img" && label != "" && len(filter(c.old.content.inserts, like)) == 1 {
		if theirs := filter(c.next.content.inserts, like); len(theirs) == 1 {
			match = theirs[0]
		}
	}
	if i := slices.IndexFunc(c.next.units, func(u *unit) bool { return u.element == match }); match != nil && i >= 0 {
		moved := Place{Par: c.next.book.Pars[i]}
		if p.Char > 0 {
			moved.Char = c.next.units[i].length()
		}
		return moved, false, nil
	}
	if name == "img" || following == len(c.old.words) {
		return Place{}, false, errGone
	}
	// The number itself is gone, or has no par now: the place is where the words after it begin.
	word := c.old.words[following]
	moved, edited, err := c.carryChar(&unit{span: word.span}, word.start, false)
	return moved, edited || match == nil, err
}

// insertsBefore returns the inserts that pass a test and stand between word i and the word before it.
func (s *side) insertsBefore(i int, test func(*dtbook.Node) bool) []*dtbook.Node {
	return filter(s.content.inserts, func(e *dtbook.Node) bool {
		at := s.content.spans[e].start
		return (i == 0 || at >= s.words[i-1].end) && (i == len(s.words) || at < s.words[i].end) && test(e)
	})
}

func filter[T any](list []T, test func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(list), func(item T) bool { return !test(item) })
}

// sameShowing tells apart the showings of a note that plays after each of its references.
func (c carrier) sameShowing(old, next *unit) *unit {
	showings := func(s *side, of *unit) (units []*unit) {
		for _, u := range s.units {
			if u.element == of.element && !slices.Contains(units, u) {
				units = append(units, u)
			}
		}
		return units
	}
	if ours, theirs := showings(c.old, old), showings(c.next, next); len(ours) == len(theirs) {
		return theirs[slices.Index(ours, old)]
	}
	return next
}

// sameSound returns the place among pars that plays the instant p from a recording with the same bytes.
func (c carrier) sameSound(p Place, pars []*book.Par) (Place, bool) {
	clip, at, ok := p.Par.ClipAt(p.Time)
	if !ok {
		return Place{}, false
	}
	same := func(path string) bool {
		ours, errOurs := fs.Stat(c.old.book.FS, clip.Path)
		theirs, errTheirs := fs.Stat(c.next.book.FS, path)
		if errOurs != nil || errTheirs != nil || ours.Size() != theirs.Size() {
			return false
		}
		a, b := c.old.digest(clip.Path), c.next.digest(path)
		return a != nil && b != nil && *a == *b
	}
	if at == clip.End { // the end of a par stays an end
		heard, ok := placeOfSound(pars, at-1, same)
		heard.Time++
		return heard, ok
	}
	return placeOfSound(pars, at, same)
}

func (s *side) digest(path string) *[sha256.Size]byte {
	if _, tried := s.digests[path]; !tried {
		s.digests[path] = nil
		if file, err := s.book.FS.Open(path); err == nil {
			defer file.Close()
			hash := sha256.New()
			if _, err := io.Copy(hash, file); err == nil {
				s.digests[path] = (*[sha256.Size]byte)(hash.Sum(nil))
			}
		}
	}
	return s.digests[path]
}
