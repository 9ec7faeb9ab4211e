package produce

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/prose"
)

// Followed tells that a fix for the id From, with this Text, was applied to the unit To, as the source was edited.
type Followed struct {
	From string `json:"from"`
	To   string `json:"to"`
	Text string `json:"text"`
}

// mention is where a fix names a unit.
type mention struct {
	what     string
	id, text *string
	line     int
	// obeyed tells whether a unit with these clips is one that the fix was made for.
	obeyed func(clips []Clip) bool
}

func (f *Fixes) mentions() (all []mention) {
	startsAt := func(audio string, begin Seconds) func([]Clip) bool {
		return func(clips []Clip) bool {
			return len(clips) == 0 && audio == "" || len(clips) > 0 && clips[0].Begin == begin && sameSource(clips[0].Audio, audio)
		}
	}
	for i := range f.Pins {
		fix := &f.Pins[i]
		all = append(all, mention{"the pin", &fix.ID, &fix.Text, fix.Line, startsAt(fix.Audio, fix.Begin)})
	}
	for i := range f.Unread {
		fix := &f.Unread[i]
		all = append(all, mention{"the unread mark", &fix.ID, &fix.Text, fix.Line, startsAt("", 0)})
	}
	for i := range f.Accepted {
		fix := &f.Accepted[i]
		all = append(all, mention{"the acceptance", &fix.ID, &fix.Text, fix.Line, startsAt(fix.Audio, fix.Begin)})
	}
	for i := range f.Departures {
		fix := &f.Departures[i]
		all = append(all, mention{"the verdict", &fix.ID, &fix.Text, fix.Line, func([]Clip) bool { return true }})
	}
	return all
}

// follower finds the units of fixes in a text that may have been edited since they were made.
type follower struct {
	now *wording
	// sentences are those whose words are the units of now; otherwise, the same units.
	sentences *wording

	// The report of a book built before, if there is one, tells which of several equal texts is meant.
	report  *Report
	origins origins
	earlier *wording
	twins   []int
	old     map[int]bool // the units of now that have a twin
	// led has where that build found a unit, by the id and text in the fix.
	led map[[2]string]string
}

// follow returns the unit's place in its wording, or -1. expected is the id that the fixes around it lead to.
func (f *follower) follow(m mention, id, text, expected string) (*wording, int) {
	if f.sentences != f.now && (len(f.now.byText[text]) == 0 || f.sentences.has(id, text)) {
		return f.sentences, f.sentences.find(expected, text, func(int) bool { return true })
	}
	if f.report == nil {
		return f.now, f.now.find(expected, text, func(int) bool { return true })
	}
	obeyed := func(at int) bool { return m.obeyed(f.origins.of(f.report.Units[at].Clips)) }
	was, led := f.earlier.byID[f.led[[2]string{id, text}]]
	switch {
	case led && obeyed(was):
	case f.earlier.has(expected, text) && obeyed(f.earlier.byID[expected]):
		was = f.earlier.byID[expected]
	case f.earlier.has(id, text):
		was = f.earlier.byID[id]
	case f.now.has(id, text):
		return f.now, f.now.byID[id]
	default:
		was = f.earlier.find(expected, text, obeyed)
	}
	if was >= 0 && f.twins[was] >= 0 {
		return f.now, f.twins[was]
	}
	// A unit that the earlier text had as well is not the one that is looked for, unless nothing else ever had these words.
	sole := was < 0 && len(f.earlier.byText[text]) == 1 && strings.Contains(text, " ")
	return f.now, f.now.find(expected, text, func(at int) bool { return sole || !f.old[at] })
}

// shift is how far the id of a fix has moved whose text leaves no doubt.
type shift struct{ from, by int }

func (f *follower) shifts(mentions []mention) map[string][]shift {
	shifts := map[string][]shift{}
	for _, m := range mentions {
		if same := f.sentences.byText[plain(*m.text)]; len(same) == 1 && strings.Contains(*m.text, " ") {
			series, from := serial(strings.TrimSpace(*m.id))
			if now, to := serial(f.sentences.ids[same[0]]); now == series {
				shifts[series] = append(shifts[series], shift{from, to - from})
			}
		}
	}
	return shifts
}

// expect moves an id as the nearest of the shifts does, if a unit there has its text.
func (f *follower) expect(id, text string, shifts map[string][]shift) string {
	series, number := serial(id)
	if len(shifts[series]) == 0 {
		return id
	}
	away := func(s shift) int { return max(s.from-number, number-s.from) }
	nearest := slices.MinFunc(shifts[series], func(a, b shift) int { return cmp.Compare(away(a), away(b)) })
	if moved := series + strconv.Itoa(number+nearest.by); f.sentences.has(moved, text) || !f.sentences.has(id, text) {
		return moved
	}
	return id
}

// apply rewrites the mentions that have moved, and returns their moves, and the ones whose text is not to be found.
func (f *follower) apply(mentions []mention) (moved []Followed, lost []mention) {
	shifts := f.shifts(mentions)
	for _, m := range mentions {
		id, text := strings.TrimSpace(*m.id), plain(*m.text)
		if text == "" {
			continue
		}
		if in, at := f.follow(m, id, text, f.expect(id, text, shifts)); at < 0 {
			lost = append(lost, m)
		} else if in.ids[at] != id || in.texts[at] != text {
			*m.id, *m.text, moved = in.ids[at], in.texts[at], append(moved, Followed{id, in.ids[at], text})
		}
	}
	return moved, lost
}

func (f *follower) compareWith(report *Report, mentions []mention) *follower {
	if report != nil {
		f.report, f.origins, f.earlier = report, report.origins(), report.wording()
		f.twins, f.led = f.earlier.twins(f.now), map[[2]string]string{}
		f.old = make(map[int]bool, len(f.twins))
		for _, twin := range f.twins {
			f.old[twin] = true
		}
		for _, move := range report.Followed {
			// Once the fixes have been saved with the new id, the old one is free for another unit.
			if !slices.ContainsFunc(mentions, func(m mention) bool { return *m.id == move.To && sameText(*m.text, move.Text) }) {
				f.led[[2]string{move.From, move.Text}] = move.To
			}
		}
	}
	return f
}

// Follow gives each fix the id and the text that its unit has in a report, as a build does after the source was edited.
// A fix whose text is not there stays as it is.
func (f *Fixes) Follow(report *Report) {
	units, mentions := report.wording(), f.mentions()
	(&follower{now: units, sentences: units}).compareWith(report, mentions).apply(mentions)
}

// followText points the fixes at the units that now have their text, and takes out those whose text is gone.
// Their file is not changed, so they apply again if it comes back.
func followText(fixes *Fixes, file string, units []dtbook.Unit, replaced *Report, log *log) []Followed {
	mentions := fixes.mentions()
	if len(mentions) == 0 {
		return nil
	}
	f := &follower{now: wordingOf(units, false)}
	if f.sentences = f.now; slices.ContainsFunc(units, func(u dtbook.Unit) bool { return len(u.Words) > 0 }) {
		f.sentences = wordingOf(units, true)
	}
	moved, lost := f.compareWith(replaced, mentions).apply(mentions)
	if len(moved) > 0 {
		log.warn(file, 0, "the source was edited, so %s followed the text to its new place", prose.Plural(len(moved), "correction"))
	}
	const gone = "\x00"
	for _, m := range lost {
		why := "is no longer in the book"
		if len(f.now.byText[plain(*m.text)]) > 0 {
			why = "is gone from there, and which other place is meant cannot be told"
		}
		log.warn(file, m.line, "%s for %s was not used: its text, %.60q, %s; it stays in this file", m.what, *m.id, *m.text, why)
		*m.id = gone
	}
	fixes.Pins = slices.DeleteFunc(fixes.Pins, func(fix Pin) bool { return fix.ID == gone })
	fixes.Unread = slices.DeleteFunc(fixes.Unread, func(fix UnreadFix) bool { return fix.ID == gone })
	fixes.Accepted = slices.DeleteFunc(fixes.Accepted, func(fix Acceptance) bool { return fix.ID == gone })
	fixes.Departures = slices.DeleteFunc(fixes.Departures, func(fix DepartureFix) bool { return fix.ID == gone })
	return moved
}
