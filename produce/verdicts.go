package produce

import (
	"path/filepath"
	"slices"
	"strings"

	"dtbkit/dtbook"
)

// takeVerdicts marks the units that the producer has accepted as they now play, and leaves out the dismissed departures.
func (r *Report) takeVerdicts(fixes *Fixes) {
	r.Departures = slices.DeleteFunc(r.Departures, func(d Departure) bool {
		return slices.ContainsFunc(fixes.Departures, func(v DepartureFix) bool {
			return v.Verdict == Dismissed && strings.TrimSpace(v.ID) == d.Unit && v.Kind == d.Kind && sameText(v.Words, d.Words)
		})
	})
	accepted, origins := map[string][]Acceptance{}, r.origins()
	for _, fix := range fixes.Accepted {
		accepted[strings.TrimSpace(fix.ID)] = append(accepted[strings.TrimSpace(fix.ID)], fix)
	}
	for i := range r.Units {
		r.Units[i].Accepted = slices.ContainsFunc(accepted[r.Units[i].ID], func(fix Acceptance) bool {
			clips := origins.of(r.Units[i].Clips)
			return len(clips) == 0 && fix.Audio == "" ||
				len(clips) > 0 && sameSource(clips[0].Audio, fix.Audio) && clips[0].Begin == fix.Begin && clips[len(clips)-1].End == fix.End
		})
	}
}

// placeWarnings gives each warning about a line of the text the first unit that is there or after it, so that the review can go to it.
func placeWarnings(warnings []Warning, text *dtbook.Document, units []dtbook.Unit) {
	lineOf := func(unit dtbook.Unit) int {
		e := unit.Element
		for e.Line == 0 && e.Parent != nil {
			e = e.Parent
		}
		return e.Line
	}
	for i := range warnings {
		w := &warnings[i]
		if w.Unit != "" || w.File != filepath.Base(text.Tree.Name) || w.Line == 0 || w.Line < text.Book().Line {
			continue
		}
		at, _ := slices.BinarySearchFunc(units, w.Line, func(unit dtbook.Unit, line int) int { return lineOf(unit) - line })
		if at == len(units) {
			at--
		}
		if w.Unit = units[at].ID; len(units[at].Words) > 0 {
			w.Unit = units[at].Words[0].ID
		}
	}
}
