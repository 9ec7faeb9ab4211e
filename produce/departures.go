package produce

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"dtbkit/align"
)

// reportPlaces lists the departures, the passages that are read out of order, and what the pick-ups did.
func reportPlaces(p *plan, result *align.Result, recordings []recording, names []string, report *Report) {
	clipOf := func(c align.Clip) Clip { return Clip{names[c.Sound], Seconds(c.Begin), Seconds(c.End)} }
	for _, d := range result.Departures {
		at := p.pieces[d.Unit]
		said := cmp.Or(at.unit.Spoken, at.unit).Text
		words, before := said[at.from+d.From:at.from+d.To], said[:at.from+d.From]
		if at.unit.Spoken != nil { // the printed words are not the spoken ones, so take their first place, or the unit's start
			before, _, _ = strings.Cut(at.unit.Text, words)
			if before == at.unit.Text {
				words, before = at.unit.Text, ""
			}
		}
		report.Departures = append(report.Departures, Departure{
			Kind: DepartureKind(d.Kind), Unit: at.unit.ID, Words: words, Offset: utf8.RuneCountInString(before), Clip: clipOf(d.Clip), Confidence: thousandths(d.Confidence),
		})
	}
	for _, moved := range result.Moved {
		first, last := result.Units[moved.First].Clips, result.Units[moved.Last].Clips
		if len(first) == 0 {
			continue
		}
		heard := first[0]
		if len(last) > 0 && last[len(last)-1].Sound == heard.Sound {
			heard.End = last[len(last)-1].End
		}
		report.Moved = append(report.Moved, Moved{First: p.pieces[moved.First].firstID(), Last: p.pieces[moved.Last].lastID(), Clip: clipOf(heard)})
	}
	for sound := len(recordings) - p.job.Pickups; sound < len(recordings); sound++ {
		var own []Pickup
		for i, placement := range result.Units {
			if len(placement.Clips) == 0 || placement.Clips[0].Sound != sound {
				continue
			}
			taken := Pickup{Clip: clipOf(placement.Clips[0]), Source: recordings[sound].source, Filled: []string{p.pieces[i].unit.ID}}
			if slices.Contains(result.Replaced, i) {
				taken.Replaced, taken.Filled = taken.Filled, nil
			}
			own = append(own, taken)
		}
		for _, extra := range result.Extra {
			if extra.Sound == sound {
				own = append(own, Pickup{Clip: clipOf(extra.Clip), Source: recordings[sound].source})
			}
		}
		slices.SortFunc(own, func(a, b Pickup) int { return cmp.Compare(a.Begin, b.Begin) })
		report.Pickups = append(report.Pickups, own...)
	}
}

// firstID and lastID return the ids of the sync units with which a piece starts and ends.
func (p piece) firstID() string {
	if len(p.words) > 0 {
		return p.words[0].ID
	}
	return p.unit.ID
}

func (p piece) lastID() string {
	if len(p.words) > 0 {
		return p.words[len(p.words)-1].ID
	}
	return p.unit.ID
}
