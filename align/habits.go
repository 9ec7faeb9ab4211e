package align

import (
	"context"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"dtbkit/internal/parallel"
)

// habits is how well this narrator's sounds usually fit, against which a misreading stands out.
// A silent letter, or a name that is always said in its own way, fits badly everywhere.
type habits struct {
	phones map[phone]tallyOfCosts
	bases  [bases]tallyOfCosts
	all    tallyOfCosts
	words  map[uint64]tallyOfCosts // of each word's mean cost
	// capitalsAreNames is false for a text that writes many words with a capital, as German does.
	capitalsAreNames bool
	// lapses counts, for each word, those that lie mainly in it.
	lapses map[uint64]int
	// byID has the habit of each phone of the script in use.
	byID []habit
	// pace is the steps of sound that a state of a letter takes.
	pace float32
	// lengths has the steps that each phone took, and how often it was said.
	lengths     map[phone]tallyOfCosts
	baseLengths [bases]tallyOfCosts
}

type tallyOfCosts struct{ sum, count float32 }

func (t tallyOfCosts) plus(sum, count float32) tallyOfCosts {
	return tallyOfCosts{t.sum + sum, t.count + count}
}

// toward returns the mean, drawn to a prior of some weight.
func (t tallyOfCosts) toward(prior, weight float32) float32 {
	return (t.sum + prior*weight) / (t.count + weight)
}

type habit struct {
	cost float32 // of a step
	// familiarity is the logarithm of how many steps that rests on.
	familiarity float32
	length      float32 // in steps
}

// spokenWord is a run of letters, and the steps of a reading that they take.
type spokenWord struct {
	states, steps span
	hash          uint64
	cost          float32 // of a step
}

func (s *script) spokenWords(r *reading) (words []spokenWord) {
	at, step := s.slots[r.slot], 0
	kinds, rows := s.kinds[at.first:at.end], s.rows[at.first:at.end]
	for _, states := range runsOf(len(kinds), func(state int) bool { return !isGap(kinds[state]) }) {
		w := spokenWord{states: states}
		for _, row := range rows[states.begin:states.end] {
			const prime = 1099511628211
			w.hash = (w.hash + 1 + uint64(s.phones[row/folds].symbol)) * prime
		}
		for step < len(r.states) && int(r.states[step]) < states.begin {
			step++
		}
		for w.steps.begin = step; step < len(r.states) && int(r.states[step]) < states.end; step++ {
			w.cost += costOf(r.costs[step])
		}
		w.steps.end, w.cost = step, w.cost/float32(max(1, step-w.steps.begin))
		words = append(words, w)
	}
	return words
}

func (a *aligner) learnHabits(ctx context.Context) error {
	h := &habits{phones: map[phone]tallyOfCosts{}, lengths: map[phone]tallyOfCosts{}, words: map[uint64]tallyOfCosts{}}
	byID, said, states := make([]tallyOfCosts, len(a.text.phones)), make([]float32, len(a.text.phones)), 0
	for i := range a.readings {
		r := &a.readings[i]
		if r.states == nil {
			continue
		}
		at := a.text.slots[r.slot]
		for k, state := range r.states {
			if a.text.kinds[at.first+int(state)] == plain && !isPause(a.tape.steps[r.begin+k]) {
				id := a.text.rows[at.first+int(state)] / folds
				byID[id] = byID[id].plus(costOf(r.costs[k]), 1)
			}
		}
		for state := at.first; state < at.end; state++ {
			if a.text.kinds[state] == plain {
				said[a.text.rows[state]/folds]++
				states++
			}
		}
		for _, w := range a.text.spokenWords(r) {
			h.words[w.hash] = h.words[w.hash].plus(w.cost, 1)
		}
	}
	for id, t := range byID {
		p := a.text.phones[id]
		h.lengths[p], h.baseLengths[p.base()] = h.lengths[p].plus(t.count, said[id]), h.baseLengths[p.base()].plus(t.count, said[id])
		h.phones[p], h.bases[p.base()], h.all = h.phones[p].plus(t.sum, t.count), h.bases[p.base()].plus(t.sum, t.count), h.all.plus(t.sum, t.count)
	}
	h.pace, a.habits = max(1, h.all.count/float32(max(1, states))), h
	h.capitalsAreNames, h.lapses = true, map[uint64]int{}
	var shares float32
	for _, unit := range a.text.units {
		shares += h.shareOfNames(unit.Text) * float32(len(unit.Text))
	}
	const mostNames = 0.22
	h.capitalsAreNames = shares < mostNames*float32(len(a.text.letters))*1.2
	h.adopt(a.text)
	mains, err := parallel.Map(ctx, len(a.readings), func(i int) (mains []uint64) {
		r := &a.readings[i]
		for _, l := range a.lapsesOf(r) {
			if at := a.text.slots[r.slot]; l.shortfall > 2*leastLapse {
				mains = append(mains, mainWord(a.text.spokenWords(r), r.statesOf(l.span, at.end-at.first)).hash)
			}
		}
		return mains
	})
	for _, main := range slices.Concat(mains...) {
		h.lapses[main]++
	}
	return err
}

func (h *habits) adopt(text *script) {
	const weight = 30 // steps
	h.byID = make([]habit, len(text.phones))
	for id, p := range text.phones {
		own := h.phones[p]
		h.byID[id] = habit{own.toward(h.bases[p.base()].toward(h.all.toward(0, 1), weight), weight), logOf(own.count),
			h.lengths[p].toward(h.baseLengths[p.base()].toward(h.pace, 5), 5)}
	}
}

// isHabit reports whether a word lapses so often that this is just how the narrator says it.
func (h *habits) isHabit(word uint64) bool {
	return h.lapses[word] >= 4 && float32(h.lapses[word]) > 0.3*h.words[word].count
}

// shareOfNames returns how many of a text's words, after the first, look like names.
func (h *habits) shareOfNames(text string) float32 {
	words, names := 0, 0
	for word := range strings.FieldsSeq(text) {
		if words++; words > 1 && h.capitalsAreNames && startsWithCapital(word) {
			names++
		}
	}
	return float32(names) / float32(words+1)
}

func startsWithCapital(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return unicode.IsUpper(first)
}
