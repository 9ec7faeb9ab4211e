package bookmark

import (
	"slices"
	"sort"
	"strings"

	"github.com/clipperhouse/uax29/v2/sentences"
)

// edition is a book's text as sentences of words. It depends on the text alone, and not on how a
// producer divided it into pars.
type edition struct {
	words     []word // with loosened text
	sentences []sentence
	blocks    []span // of sentences
}

type sentence struct {
	span  // of words
	block int
	key   string // equal for sentences that have the same words
	twin  int    // the same sentence in the other edition, or -1
	gap   span   // the run of sentences without twins that it is in
}

func newEdition(c *content) *edition {
	e := &edition{}
	loosened := map[string]string{}
	for start, end := 0, 0; start < len(c.chars); start = end {
		for end++; end < len(c.chars) && c.flags[end]&startsBlock == 0; {
			end++
		}
		text, first := c.prose(span{start, end}), len(e.sentences)
		for segments := sentences.FromString(text.text); segments.Next(); {
			var key strings.Builder
			firstWord := len(e.words)
			for _, w := range text.words(segments.Start(), segments.End()) {
				if _, known := loosened[w.text]; !known {
					loosened[w.text] = loosen(w.text)
				}
				w.text = loosened[w.text]
				e.words = append(e.words, w)
				key.WriteString(w.text)
				key.WriteByte(' ')
			}
			if len(e.words) > firstWord {
				e.sentences = append(e.sentences, sentence{span: span{firstWord, len(e.words)}, block: len(e.blocks), key: key.String(), twin: -1})
			}
		}
		if len(e.sentences) > first {
			e.blocks = append(e.blocks, span{first, len(e.sentences)})
		}
	}
	return e
}

func (e *edition) sentenceOf(word int) int {
	return sort.Search(len(e.sentences), func(i int) bool { return e.sentences[i].end > word })
}

// wordsOf returns the words of a run of sentences, as a span of e.words.
func (e *edition) wordsOf(run span) span {
	return span{e.sentences[run.start].start, e.sentences[run.end-1].end}
}

func (e *edition) isFree(i int) bool {
	return i >= 0 && i < len(e.sentences) && e.sentences[i].twin < 0
}

// distinctWords is the fewest words that are taken for the same passage wherever they stand.
// With fewer, a "Yes." or a "Chapter 2" would pair off with a stranger.
const distinctWords = 4

// pair sets the twins of the unchanged sentences, after Heckel: what occurs once in each edition
// is the same, wherever it has moved, and so are equal neighbours of what is the same.
func pair(old, next *edition) {
	link := func(i, j int) bool {
		if !old.isFree(i) || !next.isFree(j) || old.sentences[i].key != next.sentences[j].key {
			return false
		}
		old.sentences[i].twin, next.sentences[j].twin = j, i
		return true
	}
	linkUnique := func(a, b map[string]span) {
		for key, run := range a {
			if other := b[key]; run.length() > 0 && other.length() == run.length() && old.wordsOf(run).length() >= distinctWords {
				for k := range run.length() {
					link(run.start+k, other.start+k)
				}
			}
		}
	}
	spread := func(acrossBlocks bool) {
		for _, step := range []int{1, -1} {
			for k := range old.sentences {
				i := k
				if step < 0 {
					i = len(old.sentences) - 1 - k
				}
				if j := old.sentences[i].twin; j >= 0 && old.isFree(i+step) && next.isFree(j+step) && (acrossBlocks ||
					old.sentences[i+step].block == old.sentences[i].block && next.sentences[j+step].block == next.sentences[j].block) {
					link(i+step, j+step)
				}
			}
		}
	}
	if slices.EqualFunc(old.sentences, next.sentences, func(a, b sentence) bool { return a.key == b.key }) {
		for i := range old.sentences {
			link(i, i)
		}
		return
	}
	linkUnique(old.unique(old.blocks), next.unique(next.blocks))
	linkUnique(old.unique(old.runs(1)), next.unique(next.runs(1)))
	spread(false)
	linkUnique(old.unique(old.runs(3)), next.unique(next.runs(3))) // dialogue and verse, where no one line is distinct
	spread(true)
	old.markGaps()
	next.markGaps()
}

func (e *edition) markGaps() {
	for start := 0; start < len(e.sentences); start++ {
		gap := span{start, start}
		for e.isFree(gap.end) {
			gap.end++
		}
		for ; start < gap.end; start++ {
			e.sentences[start].gap = gap
		}
	}
}

// runs returns every run of this many sentences.
func (e *edition) runs(length int) (runs []span) {
	for i := 0; i+length <= len(e.sentences); i++ {
		runs = append(runs, span{i, i + length})
	}
	return runs
}

// unique returns the runs by their words. Words that several runs share have the empty span.
func (e *edition) unique(runs []span) map[string]span {
	found := make(map[string]span, len(runs))
	for _, run := range runs {
		key := e.sentences[run.start].key
		if run.length() > 1 {
			var joined strings.Builder
			for _, s := range e.sentences[run.start:run.end] {
				joined.WriteString(s.key)
			}
			key = joined.String()
		}
		if _, twice := found[key]; twice {
			run = span{}
		}
		found[key] = run
	}
	return found
}
