package align

import (
	"cmp"
	"math"
	"slices"

	"dtbkit/internal/kernel"
)

const (
	// windowSteps is the sound in a window: about a hundred letters. Shorter windows match
	// by chance; longer ones more often straddle a departure from the text.
	windowSteps = 384
	// shortestWindow is the least sound in a recording that is worth locating.
	shortestWindow = 100
	// costUnits is the number of integer steps in a nat; a window's cost must fit 16 bits.
	costUnits = 8
	// decoyLetters is the length of the wrong text that shows what chance can do.
	decoyLetters = 1500
	// maxMatches is how many places are kept for a window, for refrains and repeated passages.
	// Copies of the last one are kept too, up to maxCopies, as nothing but their order tells which is meant.
	maxMatches, maxCopies = 16, 256
	// matchSpacing is the distance in letters within which two matches are the same one.
	matchSpacing = 60

	// windowLimit bounds a frame's cost, as letterLimit does in the search.
	windowLimit = 6.5
	// advanceBonus, in nats for each state entered, does the work of stayCost. Higher, and slow readers match poorly.
	advanceBonus = 0.75
	// otherMargin is what a frame costs in a digit or the like, beyond typical text. Lower, and lists of numbers match anything.
	otherMargin = 2.2
	// chanceZ is about how far, in standard deviations, the best chance match in decoyLetters of text beats the mean.
	chanceZ = 4.0
	// leniency is how many standard deviations less a candidate needs.
	leniency = 1.2
)

// window is some seconds of one recording's sound, which is looked for in the text.
type window struct {
	begin, end int // steps
	place      int // of its recording on the tape
	// searched says that it has been looked for, and searchedAll that this was in the whole text.
	searched, searchedAll bool
	// lenient keeps matches that chance would give too, as they are only candidates.
	lenient bool
	matches []match
}

// match is a place in the text at which a window may end.
type match struct {
	letter int
	// clarity is by how many standard deviations it beats the best that chance would give.
	clarity float32
}

func (t *tape) windows() (windows []window) {
	var sound []int32
	for place := range t.tracks {
		sound = sound[:0]
		for step, end := t.stepsOf(place); step < end; step++ {
			if t.steps[step].pause == 0 {
				sound = append(sound, int32(step))
			}
		}
		if len(sound) < shortestWindow {
			continue
		}
		count := (len(sound) + windowSteps*2/3) / windowSteps
		for i := range max(1, count) {
			end := (i + 1) * len(sound) / max(1, count)
			windows = append(windows, window{begin: int(sound[max(0, end-windowSteps)]), end: int(sound[end-1]) + 1, place: place})
		}
	}
	return windows
}

// locator compares up to kernel.Lanes windows with a text at once, by letters without context.
type locator struct {
	// costs has a table for each half of each letter, and one that all other symbols share.
	costs [2*latinLetters + 2][windowSteps][kernel.Lanes]int8
}

func (l *locator) load(s *scorer, windows []*window) {
	s = s.fork(1)
	letters := rivals[noiseClasses:][:2*latinLetters]
	for lane, w := range windows {
		row := windowSteps - s.tape.soundIn(w.begin, w.end) // a short window starts with frames that cost nothing
		for step := w.begin; step < w.end; step++ {
			if s.load(step); s.isPause {
				continue
			}
			limit := int32(costUnits * min(windowLimit, s.pause+2)) // a breath costs no letter more than a little
			for base, distance := range s.measure(s.model.classes[:], letters) {
				l.costs[base][row][lane] = int8(min(limit, int32(costUnits*(distance-s.now.best))))
			}
			other := int8(min(limit, int32(costUnits*(s.model.typical+otherMargin))))
			l.costs[2*latinLetters][row][lane], l.costs[2*latinLetters+1][row][lane] = other, other
			row++
		}
	}
}

// scan calls visit with the cost, for each window, of ending at each letter.
func (l *locator) scan(letters []symbol, visit func(i int, costs *[kernel.Lanes]int16)) {
	var column [windowSteps + 1][kernel.Lanes]int16
	for t := 1; t < len(column); t++ {
		for lane := range column[t] {
			column[t][lane] = math.MaxInt16
		}
	}
	var between [kernel.Lanes]int16
	for i := 0; i < len(letters); i += 2 {
		first, second := min(letters[i], latinLetters), min(letters[min(i+1, len(letters)-1)], latinLetters)
		states := kernel.States{l.costs[2*first][:], l.costs[2*first+1][:], l.costs[2*second][:], l.costs[2*second+1][:]}
		kernel.Advance(column[:], &between, &states, int16(advanceBonus*costUnits))
		if visit(i, &between); i+1 < len(letters) {
			visit(i+1, &column[windowSteps])
		}
	}
}

// decoy returns text with the book's letters and none of its words: samples of it, backwards.
func (s *script) decoy() []symbol {
	const run = 30
	letters := make([]symbol, decoyLetters+windowSteps/2)
	for i := range letters {
		start := i / run * max(len(s.letters)/(len(letters)/run), 7*run+1)
		letters[i] = s.letters[(start+run-i%run)%len(s.letters)]
	}
	return letters
}

// locate sets the windows' matches among the letters from first to end.
func locate(s *scorer, windows []*window, first, end int) {
	l := &locator{}
	l.load(s, windows)
	var mean, deviation [kernel.Lanes]float64
	decoy := s.text.decoy()
	l.scan(decoy, func(i int, costs *[kernel.Lanes]int16) {
		for lane, cost := range costs {
			if i >= windowSteps/2 { // earlier, too little text has gone by to fill a window
				mean[lane] += float64(cost) / decoyLetters
				deviation[lane] += float64(cost) * float64(cost) / decoyLetters
			}
		}
	})
	// The more text there is, the better its best chance match.
	chance := float64(chanceZ) + 0.3*math.Log(max(1, float64(end-first)/decoyLetters))
	var bar [kernel.Lanes]int16
	for lane := range bar {
		if bar[lane] = math.MinInt16; lane < len(windows) {
			deviation[lane] = math.Sqrt(max(costUnits*costUnits, deviation[lane]-mean[lane]*mean[lane]))
			w, least := windows[lane], chance
			if w.lenient {
				least -= leniency
			}
			bar[lane] = int16(max(math.MinInt16, mean[lane]-least*deviation[lane]))
			w.searched, w.searchedAll, w.matches = true, end-first == len(s.text.letters), nil
		}
	}
	// The padding of a short window gains by running through letters, so it needs some before the first ones too.
	letters, lead := s.text.letters[first:end], 0
	if first == 0 {
		letters, lead = slices.Concat(decoy[:windowSteps/2], letters), windowSteps/2
	}
	l.scan(letters, func(i int, costs *[kernel.Lanes]int16) {
		for lane, cost := range costs {
			if cost < bar[lane] && i >= lead {
				windows[lane].note(match{first + i - lead, float32(float64(int(bar[lane])-int(cost)) / deviation[lane])})
			}
		}
	})
	for _, w := range windows {
		w.keepBest()
	}
}

func (w *window) note(m match) {
	last := len(w.matches) - 1
	switch {
	case last < 0 || m.letter-w.matches[last].letter > matchSpacing:
		w.matches = append(w.matches, m)
	case m.clarity > w.matches[last].clarity:
		w.matches[last] = m
	}
}

// keepBest orders the matches, clearest first, and drops those far behind it.
func (w *window) keepBest() {
	// A passage that differs in a word or two can score this much better than the true one.
	const farBehind, leastShare = 2.5, 0.5
	slices.SortStableFunc(w.matches, func(a, b match) int { return cmp.Compare(b.clarity, a.clarity) })
	for i, m := range w.matches {
		if i == maxCopies || i >= maxMatches && m.clarity < w.matches[i-1].clarity || m.clarity < min(w.matches[0].clarity-farBehind, leastShare*w.matches[0].clarity) {
			w.matches = slices.Clone(w.matches[:i])
			return
		}
	}
}
