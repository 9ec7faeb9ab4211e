package listen

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"dtbkit/align"
	"dtbkit/book"
	"dtbkit/dtbook"
	"dtbkit/internal/prose"
)

// passage is a piece of text with the clips that the book gives it: one par's, or the words of a sentence together.
type passage struct {
	pars    []*book.Par
	clips   []book.Clip
	text    string
	letters int
	role    align.Role

	// What the aligner made of it.
	found []book.Clip
	sure  bool
}

func (p *passage) element() *dtbook.Node { return p.pars[0].Element }

// weight counts what takes about a letter's time to say. A Chinese character or a Korean block is a whole syllable.
func weight(text string) (letters int) {
	for _, r := range text {
		if unicode.In(r, unicode.Han, unicode.Hangul, unicode.Hiragana, unicode.Katakana) {
			letters += 3
		} else if unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit) {
			letters++
		}
	}
	return letters
}

// passages returns the narrated text in the order in which the recordings should read it.
func (l *listener) passages(b *book.Book) []*passage {
	var all []*passage
	played := map[book.Clip]*dtbook.Node{}
	for _, par := range b.Pars {
		clips := slices.DeleteFunc(slices.Clone(par.Clips), func(c book.Clip) bool { return !l.canHear(c.Path) || c.End <= c.Begin })
		if par.Element == nil || len(clips) == 0 || played[clips[0]] == par.Element {
			continue // a note may be played again after each reference
		}
		played[clips[0]] = par.Element
		p := &passage{}
		if len(all) > 0 && continues(all[len(all)-1], par) {
			p = all[len(all)-1]
		} else {
			all = append(all, p)
		}
		p.pars, p.clips = append(p.pars, par), append(p.clips, clips...)
	}
	for i, p := range all {
		p.text = textOf(p.pars)
		switch p.letters = weight(p.text); {
		case dtbook.IsMarker(p.element()):
			p.role = align.Marker
		case p.element().Local() == "img":
			p.role = align.Description
		case i > 0 && dtbook.SentenceOf(p.element()) == dtbook.SentenceOf(all[i-1].element()):
			p.role = align.Continuation
		}
	}
	return placeNotes(all)
}

// canHear reports whether a recording opened and, if levels were measured, decoded.
func (l *listener) canHear(path string) bool {
	return l.Recordings[path] != nil && (l.meters == nil || l.meters[path] != nil)
}

// textOf returns the text of pars that show one element, or the words of one sentence.
func textOf(pars []*book.Par) string {
	var words []string
	for k, par := range pars {
		if k == 0 || par.Element != pars[k-1].Element {
			words = append(words, dtbook.Label(par.Element))
		}
	}
	// The sentence has the stops and quotation marks that lie between its words.
	if sentence := dtbook.SentenceOf(pars[0].Element); len(words) > 1 && weight(dtbook.Label(sentence)) == weight(strings.Join(words, "")) {
		return dtbook.Label(sentence)
	}
	return strings.Join(words, " ")
}

func continues(p *passage, next *book.Par) bool {
	last := p.pars[len(p.pars)-1].Element
	return last == next.Element || last.Local() == "w" && next.Element.Local() == "w" && dtbook.SentenceOf(last) == dtbook.SentenceOf(next.Element)
}

// placeNotes moves each note and other skippable structure to where the book says it was recorded,
// which need not be where it plays.
func placeNotes(all []*passage) []*passage {
	type key struct {
		anchor int // the place of the passage that it is, or follows
		begin  time.Duration
	}
	byBegin := func(i int, begin time.Duration) int { return cmp.Compare(all[i].clips[0].Begin, begin) }
	main, keys := map[string][]int{}, make(map[*passage]key, len(all))
	isAside := func(p *passage) bool { return len(p.pars[0].Tests()) > 0 }
	for i, p := range all {
		if keys[p] = (key{i, -1}); !isAside(p) {
			main[p.clips[0].Path] = append(main[p.clips[0].Path], i)
		}
	}
	for _, places := range main {
		slices.SortStableFunc(places, func(a, b int) int { return byBegin(a, all[b].clips[0].Begin) })
	}
	firstUse := map[string]int{}
	for i, p := range all {
		if !isAside(p) {
			continue
		}
		c := p.clips[0]
		switch at, _ := slices.BinarySearchFunc(main[c.Path], c.Begin, byBegin); {
		case at > 0:
			keys[p] = key{main[c.Path][at-1], c.Begin}
		case len(main[c.Path]) > 0:
			keys[p] = key{main[c.Path][0], c.Begin - maxLength}
		default: // a recording of nothing but notes
			if _, seen := firstUse[c.Path]; !seen {
				firstUse[c.Path] = i
			}
			keys[p] = key{len(all) + firstUse[c.Path], c.Begin}
		}
	}
	slices.SortStableFunc(all, func(a, b *passage) int {
		return cmp.Or(cmp.Compare(keys[a].anchor, keys[b].anchor), cmp.Compare(keys[a].begin, keys[b].begin))
	})
	return all
}

// maxLength is beyond any time in a recording.
const maxLength = 1_000_000 * time.Hour

// runs returns the runs of passages that pass a test, bridging up to gap passages in a row that do not.
func runs(passages []*passage, gap int, test func(*passage) bool) (found [][]*passage) {
	first, last := -1, -1
	for i, p := range passages {
		if !test(p) {
			continue
		}
		if first >= 0 && (i-last > gap+1 || p.clips[0].Path != passages[first].clips[0].Path) {
			found, first = append(found, passages[first:last+1]), -1
		}
		if last = i; first < 0 {
			first = i
		}
	}
	if first >= 0 {
		found = append(found, passages[first:last+1])
	}
	return found
}

func describe(run []*passage) string {
	if len(run) == 1 {
		return fmt.Sprintf("%.50q", run[0].text)
	}
	return fmt.Sprintf("%.50q and the next %s", run[0].text, prose.Plural(len(run)-1, "passage"))
}

// explain marks passages as reported, and their true speech as accounted for.
func (l *listener) explain(run []*passage) {
	for _, p := range run {
		l.Accounted = append(l.Accounted, p.found...)
		for _, par := range p.pars {
			l.explained[par] = true
		}
	}
}
