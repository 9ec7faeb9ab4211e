package listen

import (
	"cmp"
	"slices"
	"time"

	"dtbkit/book"
	"dtbkit/dtbook"
	"dtbkit/internal/meter"
)

func (l *listener) speechOf(clips []book.Clip) (total time.Duration) {
	for _, c := range clips {
		total += l.meters[c.Path].SpeechIn(c.Begin, c.End)
	}
	return total
}

// checkSilentPassages gives one finding for each run of them.
func (l *listener) checkSilentPassages(passages []*passage) {
	for _, run := range runs(passages, 0, func(p *passage) bool { return p.letters > 0 && l.speechOf(p.clips) == 0 }) {
		if first := run[0]; !l.explained[first.pars[0]] {
			l.heard(listenSilent, first.pars[0], first.clips[0].Path, first.clips[0].Begin, "silence plays with %s", describe(run))
		}
		l.explain(run)
	}
}

// checkCuts leaves alone the cuts within a sentence, unless sound is left out there.
func (l *listener) checkCuts(b *book.Book) {
	type cut struct {
		path string
		at   time.Duration
	}
	// The edges at which one part of a sentence hands over to the next, and those that have been reported.
	settled := map[cut]bool{}
	var previous *book.Par
	for _, par := range b.Pars {
		for i, c := range par.Clips {
			if l.explained[par] {
				settled[cut{c.Path, c.Begin}], settled[cut{c.Path, c.End}] = true, true
			} else if i > 0 && par.Clips[i-1].End == c.Begin || i == 0 && handsOver(previous, par) {
				settled[cut{c.Path, c.Begin}] = true
			}
			previous = par
		}
	}
	for _, par := range b.Pars {
		for _, c := range par.Clips {
			for _, at := range []time.Duration{c.Begin, c.End} {
				if m := l.meters[c.Path]; m != nil && !settled[cut{c.Path, at}] && m.InsideSpeech(at) {
					settled[cut{c.Path, at}] = true
					l.heard(listenCut, par, c.Path, at, "this clip is cut in the middle of speech")
				}
			}
		}
	}
}

// handsOver reports whether next goes on where previous ends, in what may be one breath.
func handsOver(previous, next *book.Par) bool {
	if previous == nil {
		return false
	}
	last, first := previous.Clips[len(previous.Clips)-1], next.Clips[0]
	if last.Path != first.Path || last.End != first.Begin {
		return false
	}
	return previous.Element == nil || next.Element == nil || dtbook.SentenceOf(previous.Element) == dtbook.SentenceOf(next.Element) ||
		dtbook.IsMarker(previous.Element) || dtbook.IsMarker(next.Element) || next.Element.Local() == "line"
}

// stretch is a part of a recording that clips play without a gap.
type stretch struct {
	begin, end  time.Duration
	first, last *book.Par // nil for speech that is only accounted for
}

func (l *listener) checkCoverage(b *book.Book) {
	played := map[string][]stretch{}
	for _, par := range b.Pars {
		for _, c := range par.Clips {
			played[c.Path] = append(played[c.Path], stretch{c.Begin, c.End, par, par})
		}
	}
	for _, c := range l.Accounted {
		if played[c.Path] != nil {
			played[c.Path] = append(played[c.Path], stretch{begin: c.Begin, end: c.End})
		}
	}
	for _, levels := range l.levels {
		if m := l.meters[levels.File]; played[m.File] != nil {
			stretches := join(played[m.File])
			l.checkUnplayed(m, stretches)
			l.checkSilences(m, stretches, played[m.File])
		}
	}
}

// join sorts clips, and returns the stretches that they form.
func join(clips []stretch) (joined []stretch) {
	slices.SortStableFunc(clips, func(a, b stretch) int { return cmp.Compare(a.begin, b.begin) })
	for _, c := range clips {
		if last := len(joined) - 1; last < 0 || c.begin > joined[last].end {
			joined = append(joined, c)
		} else if c.end > joined[last].end {
			joined[last].end, joined[last].last = c.end, c.last
		}
	}
	return joined
}

func (l *listener) checkUnplayed(m *meter.Meter, stretches []stretch) {
	var before stretch
	for _, next := range append(stretches, stretch{begin: l.Recordings[m.File].Duration()}) {
		speech := m.SpeechIn(before.end, next.begin)
		if speech.Seconds() > l.Profile.UnplayedMax && !l.explained[before.last] && !l.explained[next.first] {
			start := before.end
			for m.SpeechIn(before.end, start+meter.Frame) == 0 {
				start += meter.Frame
			}
			l.heard(listenUnplayed, cmp.Or(before.last, next.first), m.File, start, "no clip plays the speech from %s to %s", clock(start), clock(next.begin))
		}
		before = next
	}
}

func (l *listener) checkSilences(m *meter.Meter, stretches, clips []stretch) {
	for _, s := range stretches {
		for begin, length := range m.Silences(s.begin, s.end) {
			if length.Seconds() > l.Profile.SilenceMax {
				at, _ := slices.BinarySearchFunc(clips, begin+length/2, func(c stretch, t time.Duration) int { return cmp.Compare(c.begin, t) })
				if par := clips[max(0, at-1)].first; !l.explained[par] {
					l.heard(listenSilence, par, m.File, begin, "%.1f seconds of silence are played, expected at most %g", length.Seconds(), l.Profile.SilenceMax)
				}
			}
		}
	}
}
