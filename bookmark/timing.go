package bookmark

import (
	"context"
	"sort"
	"time"
)

// Method says how one offset was derived from the other.
type Method string

// The methods. All but Edge work in whole words: a time gives the first character of the word
// that is being said, and a character gives the time at which its word begins.
const (
	// WordTimings is exact: the book has a clip for this word alone.
	WordTimings Method = "words"
	// Edge is exact: the mark lies at the very start or end of its text and sound.
	Edge Method = "edge"
	// Alignment found the words in the recording.
	Alignment Method = "alignment"
	// Proportion supposes that every character takes the same time. It serves when the recording cannot be used.
	Proportion Method = "proportion"
)

// timing tells when each word of a unit begins.
type timing struct {
	method Method
	// Word i is words[i], counted from the unit's start, and is said from times[i] to times[i+1] in book time.
	words []span
	times []time.Duration
}

// timing returns how the words of u, which has text and sound, divide its time. It fails only when ctx is done.
func (l *Locator) timing(ctx context.Context, u *unit) (*timing, error) {
	if t := l.timings[u]; t != nil {
		return t, nil
	}
	t := &timing{method: WordTimings, words: []span{{0, max(1, u.length())}}, times: []time.Duration{u.from, u.until}}
	if !l.isOneWord(u) {
		t = l.timeWords(ctx, u)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	l.timings[u] = t
	return t, nil
}

func (l *Locator) timeWords(ctx context.Context, u *unit) *timing {
	text, length := l.content.prose(u.span), u.until-u.from
	words := text.words(0, len(text.text))
	t := &timing{method: Alignment}
	var starts []time.Duration
	if u.element.Local() != "math" { // a formula is not read as it is written
		starts = l.listen(ctx, u, text.text, words)
	}
	if starts == nil {
		t.method = Proportion
		for _, w := range words {
			starts = append(starts, time.Duration(float64(length)*float64(w.start-u.start)/float64(u.length())))
		}
	}
	// The first word takes in the quotes and the pause before it.
	t.words, t.times = []span{{0, words[0].end - u.start}}, []time.Duration{u.from}
	for i, w := range words[1:] {
		t.words = append(t.words, span{w.start - u.start, w.end - u.start})
		t.times = append(t.times, min(max(u.from+starts[i+1].Round(time.Millisecond), t.times[i]), u.until))
	}
	t.times = append(t.times, u.until)
	return t
}

// isOneWord reports whether the sound of u is that of a single word, or of something that has no words to divide it by.
func (l *Locator) isOneWord(u *unit) bool {
	if u.element.Local() == "w" {
		return true
	}
	text := l.content.prose(u.span)
	return len(text.words(0, len(text.text))) < 2
}

// said returns when the word at a character is said. What stands between two words goes with the next.
func (t *timing) said(char int) (begin, end time.Duration) {
	i := sort.Search(len(t.words), func(i int) bool { return t.words[i].end > char })
	return t.times[i], t.times[min(i+1, len(t.words))]
}

// spoken returns the first character of the word that is being said at a book time.
// A mark that closes a highlight takes in a word that is more than half said.
func (t *timing) spoken(at time.Duration, closes bool) int {
	i := max(0, sort.Search(len(t.words), func(i int) bool { return t.times[i] > at })-1)
	if closes && at-t.times[i] > t.times[i+1]-at {
		return t.words[i].end
	}
	return t.words[i].start
}

func (u *unit) hasTextAndSound() bool { return u.element != nil && u.until > u.from }

func (l *Locator) edgeMethod(u *unit) Method {
	if u.length() > 0 && !isInsert(u.element) && l.isOneWord(u) {
		return WordTimings
	}
	return Edge
}

// deriveChar completes a place that was found by time.
func (l *Locator) deriveChar(ctx context.Context, p Place, closes bool) (Place, error) {
	u := l.unit(p)
	if !u.hasTextAndSound() {
		return p, nil
	}
	p.Derived, p.Method = CharOffset, l.edgeMethod(u)
	switch p.BookTime() {
	case u.from:
		p.Char = 0
	case u.until:
		p.Char = u.length()
	default:
		t, err := l.timing(ctx, u)
		if err != nil {
			return Place{}, err
		}
		p.Char, p.Method = min(t.spoken(p.BookTime(), closes), u.length()), t.method
	}
	return p, nil
}

// deriveTime completes a place that was found by character.
func (l *Locator) deriveTime(ctx context.Context, p Place) (Place, error) {
	u := l.unit(p)
	if !u.hasTextAndSound() {
		return p, nil
	}
	p.Derived, p.Method = TimeOffset, l.edgeMethod(u)
	switch p.Char {
	case 0:
		return l.atBookTime(p, u.from), nil
	case u.length():
		return l.atBookTime(p, u.until), nil
	}
	t, err := l.timing(ctx, u)
	if err != nil {
		return Place{}, err
	}
	begin, _ := t.said(p.Char)
	p.Method = t.method
	return l.atBookTime(p, begin), nil
}

const (
	// alignmentSlack is how far from its word a time may lie and still agree. It covers the aligner's
	// errors and those of the player that made the mark; lower gives false warnings.
	alignmentSlack = time.Second
	// proportionSlack is the share of a unit's length that is added when the words' times are only supposed.
	proportionSlack = 0.2
)

// agrees reports whether the word at a place that was found by character is said at about this book time.
func (l *Locator) agrees(ctx context.Context, p Place, at time.Duration) (bool, error) {
	u := l.unit(p)
	if !u.hasTextAndSound() {
		return at == u.from, nil
	}
	if p.Char == 0 && at == u.from || p.Char == u.length() && at == u.until {
		return true, nil
	}
	t, err := l.timing(ctx, u)
	if err != nil {
		return false, err
	}
	begin, end := t.said(p.Char)
	slack := alignmentSlack
	if t.method == Proportion {
		slack += time.Duration(proportionSlack * float64(u.until-u.from))
	} else if t.method == WordTimings && (at < u.from || at > u.until) {
		slack = 0
	}
	return begin-slack <= at && at <= end+slack, nil
}
