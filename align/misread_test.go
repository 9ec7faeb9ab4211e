package align

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"
)

// misreading is an edit of the text, which makes the narration depart from it.
type misreading struct {
	kind  DepartureKind
	words int
	place Clip
}

// misread edits one unit in three of those that are ok, at words of five letters or more.
func misread(job Job, timed *Result, seed uint64) (Job, map[int]misreading) {
	random, edits := rand.New(rand.NewPCG(seed, uint64(len(job.Units)))), map[int]misreading{}
	wordsAt := func(u Unit, first, count int) (from, to int) {
		if to = len(u.Text); first+count < len(u.Words) {
			to = u.Words[first+count]
		}
		return u.Words[first], u.Words[first] + len(strings.TrimRightFunc(u.Text[u.Words[first]:to], func(r rune) bool { return !isInWord(r) }))
	}
	isPlain := func(text string) bool {
		return !strings.ContainsFunc(text, func(r rune) bool { return !unicode.In(r, unicode.Ll, unicode.Lo, unicode.Mark, unicode.Space) })
	}
	var vocabulary []string
	for _, u := range job.Units {
		for w := range u.Words {
			if from, to := wordsAt(u, w, 1); utf8.RuneCountInString(u.Text[from:to]) >= 5 && isPlain(u.Text[from:to]) {
				vocabulary = append(vocabulary, u.Text[from:to])
			}
		}
	}
	job.Units = slices.Clone(job.Units)
	for i, u := range job.Units {
		p := timed.Units[i]
		if len(u.Words) < 6 || len(p.Clips) != 1 || p.Doubtful() || len(vocabulary) == 0 || random.IntN(3) > 0 {
			continue
		}
		edit := misreading{kind: []DepartureKind{Changed, Skipped, Added}[random.IntN(3)], words: 1 + 2*(random.IntN(3)/2)}
		for range 10 {
			first := 1 + random.IntN(len(u.Words)-edit.words)
			from, to := wordsAt(u, first, edit.words)
			var others []string
			for range edit.words {
				others = append(others, vocabulary[random.IntN(len(vocabulary))])
			}
			other := strings.Join(others, " ")
			if old := u.Text[from:to]; !isPlain(old) || utf8.RuneCountInString(old) < 5*edit.words || old == other || len(p.Words[first]) == 0 || len(p.Words[first+edit.words-1]) == 0 {
				continue
			}
			edit.place = Clip{p.Clips[0].Sound, p.Words[first][0].Begin, p.Words[first+edit.words-1][0].End}
			switch edit.kind {
			case Skipped:
				other, to, edit.place.End = other+" ", from, edit.place.Begin
			case Added:
				other = ""
			}
			job.Units[i], edits[i] = Unit{Text: u.Text[:from] + other + u.Text[to:]}, edit
			break
		}
	}
	return job, edits
}

func (m misreading) isAt(c Clip) bool {
	return c.Sound == m.place.Sound && c.Begin < m.place.End+time.Second && c.End > m.place.Begin-time.Second
}

func TestMisreadWordsAreFound(t *testing.T) {
	found := map[int]*share{1: {}, 3: {}}
	var named share
	var notes, hours float64
	for _, name := range narrators(t) {
		b := loadBook(t, name, "clean")
		timed, length := timedBy(t, b), 0.0
		for _, sound := range b.job.Sounds {
			length += sound.duration.Hours()
		}
		own := float64(len(timed.Departures))
		if notes, hours = notes+own, hours+length; b.name == "moby-dick-en" && own/length > 11 {
			t.Errorf("%s has too many notes", b.name)
		}
		for seed := range *seeds {
			job, edits := misread(b.job, timed, 1+seed)
			result, err := Align(t.Context(), job)
			must(t, err)
			for unit, edit := range edits {
				at := slices.IndexFunc(result.Departures, func(d Departure) bool { return d.Unit == unit && edit.isAt(d.Clip) })
				if found[edit.words].count(at >= 0); at >= 0 {
					named.count(result.Departures[at].Kind == edit.kind)
				}
			}
		}
		t.Logf("%s: %.1f notes an hour on the unedited text", b.name, own/length)
	}
	found[1].expect(t, "one word found", 70)
	found[3].expect(t, "three words found", 92)
	named.expect(t, "of those found, given the right kind", 90)
	if t.Logf("%.1f notes an hour over all books", notes/hours); notes/hours > 20 {
		t.Error("that is more than 20")
	}
}
