package bookmark

import (
	"cmp"
	"fmt"
	"sort"
	"time"

	"dtbkit/audio"
	"dtbkit/book"
	"dtbkit/dtbook"
	"dtbkit/ncx"
	"dtbkit/smil"
)

// Locator turns positions into places in one book, and places into positions.
// It is not safe for concurrent use.
type Locator struct {
	book    *book.Book
	content *content
	units   []*unit // of each par
	hrefs   map[*book.File]string
	ncxHref string

	// These are made when first needed.
	navigation map[string]navigationEntry
	parents    map[*ncx.Target]*ncx.Target
	timings    map[*unit]*timing
	recordings map[string]*audio.Recording
	owners     []int32 // for each character, 1 more than the index of its par
}

// unit is a run of pars that show the same element, as when a sentence spans two recordings.
// A par without text is a unit by itself.
type unit struct {
	pars    []*book.Par
	element *dtbook.Node
	span
	before      int           // the characters of all units before it
	from, until time.Duration // in book time
}

type navigationEntry struct {
	target    *ncx.Target
	isHeading bool
}

// NewLocator indexes the text of b.
func NewLocator(b *book.Book) *Locator { return newLocator(b, newContent(b)) }

func newLocator(b *book.Book, text *content) *Locator {
	l := &Locator{
		book: b, content: text, units: make([]*unit, len(b.Pars)), hrefs: map[*book.File]string{}, ncxHref: b.Href(b.NCXPath),
		timings: map[*unit]*timing{}, recordings: map[string]*audio.Recording{},
	}
	for _, file := range b.Files {
		l.hrefs[file] = b.Href(file.Path)
	}
	u := &unit{}
	for i, p := range b.Pars {
		if p.Element == nil || p.Element != u.element {
			u = &unit{pars: b.Pars[i:i], element: p.Element, span: l.content.spans[p.Element], before: u.before + u.length(), from: p.Begin}
		}
		u.pars, u.until, l.units[i] = u.pars[:len(u.pars)+1], p.Begin+p.Length, u
	}
	return l
}

// Place is a point in a book.
type Place struct {
	Par  *book.Par
	Time time.Duration // from the start of Par; 0 if it has no sound
	Char int           // in the content of Par.Element; 0 if it has none
	// Derived names the offset that was worked out from the other, and Method says how.
	// Both are empty when nothing was.
	Derived Offset
	Method  Method
}

// Offset is the element name of one of a position's two offsets.
type Offset string

// The offsets.
const (
	TimeOffset Offset = "timeOffset"
	CharOffset Offset = "charOffset"
)

// BookTime returns the time from the start of the book.
func (p Place) BookTime() time.Duration { return p.Par.Begin + p.Time }

func (p Place) compare(q Place) int {
	return cmp.Or(cmp.Compare(p.Par.Index, q.Par.Index), cmp.Compare(p.Time, q.Time), cmp.Compare(p.Char, q.Char))
}

func (l *Locator) unit(p Place) *unit { return l.units[p.Par.Index] }

// Position returns the position to write for a place: its innermost par, with each offset that the par can have.
// It fails if the book's ids give the place no name.
func (l *Locator) Position(p Place) (Position, error) {
	c := p.Par.Container
	for c != nil && (c.ID == "" || !c.IsTimeContainer()) {
		c = c.Parent
	}
	if c == nil {
		return Position{}, fmt.Errorf("this <%s> lies in no par or seq that has an id", p.Par.Kind)
	}
	uri := l.hrefs[c.File] + "#" + c.ID
	if named, err := l.book.Lookup(uri); err != nil {
		return Position{}, err
	} else if named != c {
		return Position{}, fmt.Errorf("%s leads to line %d, which has the same id", uri, named.Line)
	}
	position := Position{URI: uri, NCXRef: l.ncxHref, HasTime: p.Par.Length > 0 || p.Par.Element == nil, HasChar: p.Par.Element != nil}
	if heading := l.currentHeading(p.Par); heading != nil {
		position.NCXRef += "#" + heading.ID
	}
	if position.HasTime {
		position.Time = p.BookTime() - c.Begin
	}
	if u := l.unit(p); position.HasChar {
		position.Char = u.before + p.Char - l.units[c.First].before
		if whole, ok := l.ownText(c); ok {
			position.Char = max(0, u.start+p.Char-whole.start)
		}
	}
	return position, nil
}

// currentHeading returns what ncxRef names: before the first heading, that is the first.
func (l *Locator) currentHeading(p *book.Par) *book.Entry {
	if heading := l.book.HeadingAt(p); heading != nil || len(l.book.Headings) == 0 {
		return heading
	}
	return l.book.Headings[0]
}

// ownText returns the text of a par that holds further pars, such as a sentence with a par for each word.
func (l *Locator) ownText(c *book.Container) (whole span, ok bool) {
	if c.Kind != smil.Par || l.book.Pars[c.First].Container == c {
		return span{}, false
	}
	for _, child := range c.Children {
		name, id, _ := book.Resolve(c.File.Path, child.Src)
		if text := l.book.Pars[c.First].Text; child.Kind == smil.Text && text != nil && text.Path == name {
			whole, ok = l.content.spans[text.Element(id)]
		}
	}
	return whole, ok
}

// byTime returns the place at an offset into c, without its Char. c holds at least one par.
func (l *Locator) byTime(c *book.Container, offset time.Duration) (Place, error) {
	if offset = offset.Round(time.Millisecond); offset < 0 || offset > c.Length {
		if c.Length == 0 {
			return Place{}, fmt.Errorf("timeOffset is %s, but this %s has no sound", smil.FormatClock(offset), c.Kind)
		}
		return Place{}, fmt.Errorf("timeOffset is %s, but this %s lasts %s; the offset counts from its start, not from the recording's",
			smil.FormatClock(offset), c.Kind, smil.FormatClock(c.Length))
	}
	if c.Length == 0 {
		p := l.book.Pars[c.First]
		return Place{Par: p, Time: c.Begin - p.Begin}, nil
	}
	p := l.book.ParAt(c.Begin + min(offset, c.Length-1))
	return Place{Par: p, Time: c.Begin + offset - p.Begin}, nil
}

// byChar returns the place at an offset into c, without its Time. c holds at least one par.
// In a seq the count runs on from the text of one par to that of the next.
func (l *Locator) byChar(c *book.Container, offset int) (Place, error) {
	units := l.units[c.First:c.Limit]
	first, last := units[0], units[len(units)-1]
	length := last.before + last.length() - first.before
	whole, hasOwnText := l.ownText(c)
	if hasOwnText {
		length = whole.length()
	}
	if offset < 0 || offset > length {
		return Place{}, fmt.Errorf("charOffset is %d, but the text of this %s has %d characters", offset, c.Kind, length)
	}
	if hasOwnText {
		return placeAmong(units, whole.start+offset), nil
	}
	i := sort.Search(len(units), func(i int) bool { return units[i].before+units[i].length()-first.before > min(offset, length-1) })
	return Place{Par: l.book.Pars[c.First+i], Char: offset - (units[i].before - first.before)}, nil
}

// placeAmong returns the place of a character in the first of the units that does not end before it.
func placeAmong(units []*unit, at int) (p Place) {
	p.Par = units[0].pars[0]
	for _, u := range units {
		if u.element == nil {
			continue
		}
		if p = (Place{Par: u.pars[0], Char: min(max(at-u.start, 0), u.length())}); at < u.end {
			break
		}
	}
	return p
}

// atBookTime moves p, which keeps its Char, to the par of its unit that plays at a time.
func (l *Locator) atBookTime(p Place, at time.Duration) Place {
	if u := l.unit(p); u.until > u.from && (at < p.Par.Begin || at >= p.Par.Begin+p.Par.Length) {
		p.Par = l.book.ParAt(min(at, u.until-1))
	}
	p.Time = at - p.Par.Begin
	return p
}
