package bookmark

import (
	"errors"
	"slices"
)

// What counts as a light edit. Looser values carry more marks, and put some on the wrong words.
const (
	// nearLikeness is the share of words that a sentence must keep when it stays in its place,
	// among at most nearSentences that changed.
	nearLikeness, nearSentences = 0.6, 12
	// farLikeness and farWords are what it must keep to be recognised anywhere else.
	farLikeness, farWords = 0.8, 6
	// shortSentences is nearSentences for a match of fewer than distinctWords.
	shortSentences = 3
	// lead is how much better than any other a match must be.
	lead = 0.1
	// longestEdit is the most words in a row that may have been replaced where the mark stands.
	longestEdit = 4
	// mostJoined is the most sentences that one is split into, or that are joined into one.
	mostJoined = 3
	// largestTable bounds the memory for comparing two sentences, in pairs of words.
	largestTable = 16 << 20
)

var (
	errGone      = errors.New("its text is not in the new edition")
	errAmbiguous = errors.New("its text resembles more than one place in the new edition")
	errRewritten = errors.New("the words at the mark were rewritten")
)

// revision is a run of sentences in one edition, and what it became in another.
type revision struct {
	from, to span
	likeness float64
	// kept has, for each word of from, its index in the other edition's words, or -1.
	kept []int
}

// counterpart returns the word of next that the word i of old became. If the word itself was
// edited, it returns the first word of what replaced it or, with closes, the last.
func counterpart(old, next *edition, i int, closes bool) (j int, edited bool, err error) {
	index := old.sentenceOf(i)
	if s := old.sentences[index]; s.twin >= 0 {
		return next.sentences[s.twin].start + i - s.start, false, nil
	}
	r, err := revise(old, next, index)
	if err != nil {
		return 0, false, err
	}
	at, target := i-old.wordsOf(r.from).start, next.wordsOf(r.to)
	if j = r.kept[at]; j < 0 {
		change, replacement := span{at, at}, target
		for change.start > 0 && r.kept[change.start-1] < 0 {
			change.start--
		}
		for change.end < len(r.kept) && r.kept[change.end] < 0 {
			change.end++
		}
		if change.length() > longestEdit {
			return 0, false, errRewritten
		}
		if change.start > 0 {
			replacement.start = r.kept[change.start-1] + 1
		}
		if change.end < len(r.kept) {
			replacement.end = r.kept[change.end]
		}
		switch j = replacement.start; {
		case replacement.length() == change.length():
			j += at - change.start
		case closes:
			j = replacement.end - 1
		}
		j = min(max(j, target.start), target.end-1)
	}
	// The new sentence must not be the revision of another, as when one of two like sentences was deleted.
	if back, err := revise(next, old, next.sentenceOf(j)); errors.Is(err, errAmbiguous) || err == nil && !back.to.overlaps(r.from) {
		return 0, false, errGone
	}
	return j, true, nil
}

func (s span) overlaps(t span) bool { return s.start < t.end && t.start < s.end }

// revise finds what sentence i of a, which has no twin, became among the sentences of b that have none.
func revise(a, b *edition, i int) (revision, error) {
	own := map[string]bool{}
	for _, w := range a.words[a.sentences[i].start:a.sentences[i].end] {
		own[w.text] = true
	}
	shared := make([]int, len(b.sentences))
	for j, s := range b.sentences {
		for k := s.start; k < s.end && s.twin < 0; k++ {
			if own[b.words[k].text] {
				shared[j]++
			}
		}
	}
	var found []revision
	try := func(from, to span) {
		if r, ok := compare(a, b, i, from, to); ok {
			found = append(found, r)
		}
	}
	needed := nearLikeness * float64(a.sentences[i].length())
	for j := range b.sentences {
		for last, common := j, 0; last < j+mostJoined && b.isFree(last) && shared[last] > 0; last++ {
			if common += shared[last]; float64(common) >= needed {
				try(span{i, i + 1}, span{j, last + 1})
			}
		}
		for first := max(a.sentences[i].gap.start, i-mostJoined+1); first <= i && float64(shared[j]) >= needed; first++ {
			for end := max(i+1, first+2); end <= min(first+mostJoined, a.sentences[i].gap.end); end++ {
				try(span{first, end}, span{j, j + 1})
			}
		}
	}
	if len(found) == 0 {
		return revision{}, errGone
	}
	best := found[0]
	for _, r := range found {
		if r.likeness > best.likeness {
			best = r
		}
	}
	if slices.ContainsFunc(found, func(r revision) bool { return !r.to.overlaps(best.to) && r.likeness > best.likeness-lead }) {
		return revision{}, errAmbiguous
	}
	return best, nil
}

// compare reports whether the sentences from, which hold sentence i, are a light edit away from the sentences to.
func compare(a, b *edition, i int, from, to span) (revision, bool) {
	gapA, gapB := a.sentences[i].gap, b.sentences[to.start].gap
	inPlace := a.twinAt(gapA.start-1, b) == gapB.start-1 || a.twinAt(gapA.end, b) == gapB.end
	changed := max(gapA.length(), gapB.length())
	likeness, words := farLikeness, farWords
	if inPlace && changed <= nearSentences {
		if likeness, words = nearLikeness, distinctWords; changed <= shortSentences {
			words = 1
		}
	}
	x, y := a.wordsOf(from), b.wordsOf(to)
	total := float64(x.length() + y.length())
	if 2*float64(min(x.length(), y.length())) < likeness*total {
		return revision{}, false
	}
	r := revision{from: from, to: to, kept: commonWords(a.words[x.start:x.end], b.words[y.start:y.end])}
	common, own := 0, 0
	for k := range r.kept {
		if r.kept[k] < 0 {
			continue
		}
		r.kept[k] += y.start
		if common++; a.sentences[i].overlaps(span{x.start + k, x.start + k + 1}) {
			own++
		}
	}
	r.likeness = 2 * float64(common) / total
	return r, r.likeness >= likeness && common >= words && float64(own) >= nearLikeness*float64(a.sentences[i].length())
}

// twinAt is the twin of sentence i, where the starts of the editions are twins and so are their ends.
func (e *edition) twinAt(i int, other *edition) int {
	switch i {
	case -1:
		return -1
	case len(e.sentences):
		return len(other.sentences)
	}
	return e.sentences[i].twin
}

// commonWords returns, for each word of a, its index in b within a longest common subsequence, or -1.
func commonWords(a, b []word) []int {
	kept := slices.Repeat([]int{-1}, len(a))
	head := 0
	for ; head < min(len(a), len(b)) && a[head].text == b[head].text; head++ {
		kept[head] = head
	}
	for len(a) > head && len(b) > head && a[len(a)-1].text == b[len(b)-1].text {
		a, b = a[:len(a)-1], b[:len(b)-1]
		kept[len(a)] = len(b)
	}
	a, b = a[head:], b[head:]
	if len(a) > largestTable/(len(b)+1) {
		return kept
	}
	width := len(b) + 1
	longest := make([]int32, (len(a)+1)*width) // of a[i:] and b[j:]
	for i := len(a) - 1; i >= 0; i-- {
		for j := len(b) - 1; j >= 0; j-- {
			if longest[i*width+j] = max(longest[(i+1)*width+j], longest[i*width+j+1]); a[i].text == b[j].text {
				longest[i*width+j] = longest[(i+1)*width+j+1] + 1
			}
		}
	}
	for i, j := 0, 0; i < len(a) && j < len(b); {
		switch {
		case a[i].text == b[j].text:
			kept[head+i] = head + j
			i, j = i+1, j+1
		case longest[(i+1)*width+j] >= longest[i*width+j+1]:
			i++
		default:
			j++
		}
	}
	return kept
}
