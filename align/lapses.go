package align

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	// expectedShare of its usual gain must a step reach, or it counts toward a departure.
	expectedShare = 0.5
	// leastLapse is the shortfall, in nats, from which a stretch is judged.
	leastLapse = 12
)

// lapse is a stretch of a reading, in its own steps, that falls short of how the narrator's sounds usually fit.
type lapse struct {
	span
	shortfall float32
}

// shortfalls returns how far each step of a reading falls short. Speech for digits and signs can be anything.
func (a *aligner) shortfalls(r *reading) []float32 {
	at, short := a.text.slots[r.slot], make([]float32, len(r.states))
	for i, state := range r.states {
		cost, step := costOf(r.costs[i]), r.begin+i
		switch kind := a.text.kinds[at.first+int(state)]; {
		case i > 0 && state-r.states[i-1] > longestStride:
			short[i] = omitCost
		case isPause(a.tape.steps[step]):
			if kind == plain {
				short[i] = wordPause / 2
			}
		case kind == plain || kind == optional:
			short[i] = cost - expectedShare*a.habits.byID[a.text.rows[at.first+int(state)]/folds].cost
		case kind <= comma && isGap(kind) && a.tape.voicedIn(span{step, step + 1}) > 0:
			short[i] = cost + expectedShare*a.par
		case !isGap(kind) || kind > comma:
			short[i] = -0.3
		}
	}
	if r.states[0] > longestStride {
		short[0] = omitCost
	}
	if at.end-at.first-int(r.states[len(short)-1]) > longestStride {
		short[len(short)-1] = omitCost
	}
	return short
}

// lapsesIn returns the stretches within some steps whose sums are largest, in order and apart.
func lapsesIn(short []float32, within span) []lapse {
	var best, now lapse
	for i := within.begin; i < within.end; i++ {
		if now.shortfall <= 0 {
			now = lapse{span: span{i, i}}
		}
		if now.end, now.shortfall = i+1, now.shortfall+short[i]; now.shortfall > best.shortfall {
			best = now
		}
	}
	if best.shortfall < leastLapse {
		return nil
	}
	const apart = framesPerSecond / 2
	return slices.Concat(lapsesIn(short, span{within.begin, best.begin - apart}), []lapse{best}, lapsesIn(short, span{best.end + apart, within.end}))
}

// The signs by which a lapse is judged.
const (
	signShortfall = iota
	signLength
	signLoss
	signHurried
	signOmitted
	signBetweenWords
	signLongestStay
	signPace
	signLonger
	signShorter
	signWideLonger
	signWideShorter
	signUnitPace
	signBeforePause
	signAfterPause
	signMarked
	signVague
	signName
	signNames
	signTitle
	signLarge
	signAtEdge
	signRest
	signWordElsewhere
	signWordSeen
	signFamiliar
	signPar
	signPauses
	signLongestWord
	signWorstWord
	signPunctuated
	signWideGain
	lapseSigns
)

// scene is a lapse with what lies around it.
type scene struct {
	lapse
	states span         // that it takes or leaves out
	words  []spokenWord // that those touch
	main   uint64       // the hash of the word that it has most of
	signs  [lapseSigns]float32
}

func logOf[T int | float32](x T) float32 { return float32(math.Log1p(max(0, float64(x)))) }

func (a *aligner) sceneOf(r *reading, l lapse, words []spokenWord, offsets []int) scene {
	at, text := a.text.slots[r.slot], a.text.unitOf(r.slot).Text
	kinds := a.text.kinds[at.first:at.end]
	s := scene{lapse: l, states: r.statesOf(l.span, len(kinds))}
	var loss, familiarity float32
	var sound, hurried, omitted, between, stay, longestStay, pauses int
	for i := l.begin; i < l.end; i++ {
		state, before := int(r.states[i]), -1
		if i > 0 {
			before = int(r.states[i-1])
		}
		if isPause(a.tape.steps[r.begin+i]) {
			pauses++
			continue
		}
		if stay++; state != before {
			stay = 1
		}
		switch {
		case state-before > longestStride:
			omitted += state - before
		case state-before == longestStride && kinds[state-1] == plain:
			hurried++
		}
		if isGap(kinds[state]) {
			between += a.tape.voicedIn(span{r.begin + i, r.begin + i + 1})
		}
		sound, loss, longestStay = sound+1, loss+costOf(r.costs[i]), max(longestStay, stay)
	}
	if l.end == len(r.states) && len(kinds)-int(r.states[l.end-1]) > longestStride {
		omitted += len(kinds) - int(r.states[l.end-1])
	}
	const context = 12 // steps, and states
	wide := span{max(0, l.begin-context), min(len(r.states), l.end+context)}
	// excess is how many steps longer some states took than is the narrator's habit, over the spread that their number allows.
	excess := func(steps span) (longer, ratio float32) {
		states, expected := r.statesOf(steps, len(kinds)), float32(0)
		for state := states.begin; state < states.end; state++ {
			if !isGap(kinds[state]) {
				expected += a.habits.byID[a.text.rows[at.first+state]/folds].length
			}
		}
		took := float32(a.tape.soundIn(r.begin+steps.begin, r.begin+steps.end))
		return max(-6, min(6, (took-expected)/float32(math.Sqrt(float64(expected+10))))), logOf(took+1) - logOf(expected+1)
	}
	longer, pace := excess(l.span)
	wideLonger, _ := excess(wide)
	_, unitPace := excess(span{0, len(r.states)})
	pauseNear := func(steps span) float32 {
		return one(slices.ContainsFunc(a.tape.steps[max(0, r.begin+steps.begin):min(len(a.tape.steps), r.begin+steps.end)], isPause))
	}
	near, vague, punctuated, wideCost := kinds[max(0, s.states.begin-context/2):min(len(kinds), s.states.end+context/2)], 0, false, float32(0)
	for _, kind := range near {
		if punctuated = punctuated || kind == comma; kind == elastic || kind == guessed || kind > comma {
			vague++
		}
	}
	for _, cost := range r.costs[wide.begin:wide.end] {
		wideCost += costOf(cost)
	}
	for _, row := range a.text.rows[at.first+s.states.begin : at.first+s.states.end] {
		familiarity += a.habits.byID[row/folds].familiarity / float32(s.states.end-s.states.begin)
	}
	main, worstWord := mainWord(words, s.states), -a.par
	for _, w := range words {
		if w == main || 2*w.shares(s.states) >= w.states.end-w.states.begin {
			if s.words = append(s.words, w); w.states.end-w.states.begin >= 6 {
				worstWord = max(worstWord, w.cost)
			}
		}
	}
	elsewhere := a.habits.words[main.hash].plus(-main.cost, -1)
	elsewhere.count = max(0, elsewhere.count)
	var capitals float32
	for _, w := range s.words {
		capitals += one(a.habits.capitalsAreNames && w.states.begin > 1 && startsWithCapital(text[offsets[w.states.begin]:]))
	}
	s.main = main.hash
	s.signs = [lapseSigns]float32{
		signShortfall: logOf(l.shortfall), signLength: logOf(sound), signLoss: logOf(loss + 10), signHurried: logOf(hurried), signOmitted: logOf(omitted),
		signBetweenWords: logOf(between), signLongestStay: logOf(longestStay),
		signPace: pace, signLonger: max(0, longer), signShorter: max(0, -longer), signWideLonger: max(0, wideLonger), signWideShorter: max(0, -wideLonger),
		signUnitPace: unitPace, signBeforePause: pauseNear(span{l.end - 3, l.end + 8}), signAfterPause: pauseNear(span{l.begin - 4, l.begin + 3}),
		signMarked: one(isMarked(text, offsets, s.states)),
		signVague:  min(1, float32(vague)/6), signName: min(1, capitals), signNames: capitals / float32(len(s.words)),
		signTitle: a.habits.shareOfNames(text), signLarge: max(0, logOf(l.shortfall)-4),
		signAtEdge:        one(s.states.begin < 3 || s.states.end > len(kinds)-3),
		signRest:          min(1.5, (r.gain()+loss+20*a.par)/(a.par*float32(r.sound-sound+20))),
		signWordElsewhere: max(-2, min(1, elsewhere.toward(-a.par, 1)/a.par)), signWordSeen: min(3, logOf(elsewhere.count)),
		signFamiliar: familiarity, signPar: a.par, signPauses: logOf(pauses), signLongestWord: logOf(main.states.end - main.states.begin),
		signWorstWord: min(5, worstWord), signPunctuated: one(punctuated),
		signWideGain: max(-3, min(3, (wideCost-loss)/(a.par*float32(wide.end-wide.begin-sound+4)))),
	}
	return s
}

func (w spokenWord) shares(states span) int {
	return min(w.states.end, states.end) - max(w.states.begin, states.begin)
}

// mainWord returns the word that has most of some states.
func mainWord(words []spokenWord, states span) spokenWord {
	return slices.MaxFunc(words, func(x, y spokenWord) int { return x.shares(states) - y.shares(states) })
}

// textOf returns the bytes of a unit's text, in whole words, that some of its states spell. A gap alone stands for the word before it.
func textOf(text string, offsets []int, states span) (from, to int) {
	from, to = len(text), 0
	for state := states.end - 1; state >= 0 && (state >= states.begin || from > to); state-- {
		if offsets[state] >= 0 {
			from, to = offsets[state], max(to, offsets[state])
		}
	}
	if from > to {
		from = 0
	}
	inWord := func(r rune) bool { return (isInWord(r) || r == '\'' || r == '’') && !unicode.Is(unicode.Han, r) }
	first, _ := utf8.DecodeRuneInString(text[from:])
	if inWord(first) {
		from = len(strings.TrimRightFunc(text[:from], inWord))
	}
	last, size := utf8.DecodeRuneInString(text[to:])
	if to += size; inWord(last) {
		to = len(text) - len(strings.TrimLeftFunc(text[to:], inWord))
	}
	return from, to
}

// isMarked reports whether a quotation mark or bracket, which narrators of talking books may name, lies in or beside some states.
func isMarked(text string, offsets []int, states span) bool {
	const near = 3 // states
	from, to := textOf(text, offsets, span{max(0, states.begin-near), min(len(offsets), states.end+near)})
	notInWord := func(r rune) bool { return !isInWord(r) }
	from, to = len(strings.TrimRightFunc(text[:from], notInWord)), len(text)-len(strings.TrimLeftFunc(text[to:], notInWord))
	return strings.ContainsFunc(text[from:to], func(r rune) bool {
		return r == '"' || r != '’' && unicode.In(r, unicode.Ps, unicode.Pe, unicode.Pi, unicode.Pf)
	})
}

func one(holds bool) float32 {
	if holds {
		return 1
	}
	return 0
}

// statesOf returns the states that some of a reading's steps take or leave out, of so many.
func (r *reading) statesOf(steps span, count int) span {
	states := span{0, count}
	if steps.begin > 0 {
		states.begin = min(int(r.states[steps.begin-1])+1, int(r.states[steps.begin]))
	}
	if steps.end < len(r.states) {
		states.end = int(r.states[steps.end-1]) + 1
	}
	return states
}

func (a *aligner) lapsesOf(r *reading) []lapse {
	if r.states == nil || a.text.slots[r.slot].role.isOptional() {
		return nil
	}
	return lapsesIn(a.shortfalls(r), span{0, len(r.states)})
}

// scenes returns the lapses of a reading, with the offset in the text of each of its states.
func (a *aligner) scenes(r *reading) (scenes []scene, offsets []int) {
	lapses := a.lapsesOf(r)
	if len(lapses) == 0 {
		return nil, nil
	}
	words, offsets := a.text.spokenWords(r), stateOffsets(a.text.unitOf(r.slot))
	for _, l := range lapses {
		scenes = append(scenes, a.sceneOf(r, l, words, offsets))
	}
	return scenes, offsets
}
