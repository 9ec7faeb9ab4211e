package review

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"dtbkit/produce"
)

type itemKind string

const (
	doubtfulItem  itemKind = "doubtful"
	departureItem itemKind = "departure"
	movedItem     itemKind = "moved"
	unreadItem    itemKind = "unread"
	extraItem     itemKind = "extra"
	// These two are what the last build did, and want no verdict.
	changedItem itemKind = "changed"
	pickupItem  itemKind = "pickup"
)

// item is a place to listen to.
type item struct {
	Kind itemKind `json:"kind"`
	// Entries are its places in the timeline, one for each unit.
	Entries []int  `json:"entries"`
	Text    string `json:"text"`
	// Key is the same after a rebuild, if the place has the same text and sound.
	Key       string     `json:"key"`
	Departure *departure `json:"departure,omitempty"`

	units []int          // indexes in the report
	sound []produce.Clip // in the sources
	rank  float64        // the lowest of a kind comes first
}

// departure is a report's departure, with its sound as the page names it.
type departure struct {
	Kind       produce.DepartureKind `json:"kind"`
	Words      string                `json:"words"`
	Before     string                `json:"before"` // the unit's text up to Words
	Confidence float64               `json:"confidence"`
	Span       span                  `json:"span"`

	unit string
}

// rank lists the doubtful units, least confident first, the departures, surest first, and then moved passages,
// unread text and extra speech, longest first.
func (f *findings) rank(t *timeline) []item {
	has := func(status produce.Status) func(produce.ReportUnit) bool {
		return func(unit produce.ReportUnit) bool { return unit.Status == status }
	}
	doubts := f.runs(doubtfulItem, has(produce.Doubtful), func(a, b produce.ReportUnit) bool { return a.Sentence != "" && a.Sentence == b.Sentence })
	for i, it := range doubts {
		doubts[i].rank = 1
		for _, unit := range it.units {
			doubts[i].rank = min(doubts[i].rank, f.Units[unit].Confidence)
		}
	}
	items := []item{}
	for _, kind := range [][]item{doubts, f.departures(), f.moved(), f.runs(unreadItem, has(produce.Unread), always), f.extra(t)} {
		slices.SortStableFunc(kind, func(a, b item) int { return cmp.Compare(a.rank, b.rank) })
		items = append(items, kind...)
	}
	return items
}

func always(_, _ produce.ReportUnit) bool { return true }

// changes lists, in the text's order, the passages that the last build gave other sound.
func (f *findings) changes() []item {
	kinds := map[string]itemKind{}
	for _, id := range f.Changed {
		kinds[id] = changedItem
	}
	for _, pickup := range f.Pickups {
		for _, id := range slices.Concat(pickup.Replaced, pickup.Filled) {
			for _, unit := range f.unitsOf(id) {
				if id := f.Units[unit].ID; kinds[id] != "" {
					kinds[id] = pickupItem
				}
			}
		}
	}
	items := []item{}
	for _, kind := range []itemKind{changedItem, pickupItem} {
		items = append(items, f.runs(kind, func(unit produce.ReportUnit) bool { return kinds[unit.ID] == kind }, always)...)
	}
	slices.SortFunc(items, func(a, b item) int { return cmp.Compare(a.Entries[0], b.Entries[0]) })
	return items
}

// runs makes an item of each run of wanted units that belong together.
func (f *findings) runs(kind itemKind, wanted func(produce.ReportUnit) bool, together func(a, b produce.ReportUnit) bool) (items []item) {
	for i := 0; i < len(f.Units); i++ {
		if !wanted(f.Units[i]) {
			continue
		}
		units := []int{i}
		for ; i+1 < len(f.Units) && wanted(f.Units[i+1]) && together(f.Units[i], f.Units[i+1]); i++ {
			units = append(units, i+1)
		}
		items = append(items, f.itemOf(kind, units))
	}
	return items
}

func (f *findings) itemOf(kind itemKind, units []int) item {
	it := item{Kind: kind, units: units}
	for _, i := range units {
		unit := f.Units[i]
		it.Entries, it.sound, it.rank = append(it.Entries, f.entries[unit.ID]), append(it.sound, f.toSources(unit.Clips...)...), it.rank-float64(len(unit.Text))
		it.Text = shorten(strings.TrimSpace(it.Text + " " + unit.Text))
	}
	return it.keyed()
}

func (it item) keyed() item {
	it.Key = revisionOf(fmt.Append(nil, it.Kind, it.Text, it.sound))
	return it
}

func (f *findings) departures() (items []item) {
	for _, d := range f.Departures {
		units := f.unitsOf(d.Unit)
		if len(units) == 0 {
			continue
		}
		text := []rune(f.textOf(d.Unit))
		recording := slices.IndexFunc(f.Recordings, func(r produce.ReportRecording) bool { return r.Audio == d.Audio })
		it := f.itemOf(departureItem, units)
		it.Text, it.sound, it.rank = shorten(string(text)), f.toSources(produce.Clip{Audio: d.Audio, Begin: d.Begin, End: max(d.End, d.Begin+tick)}), -d.Confidence
		it.Departure = &departure{
			Kind: d.Kind, Words: d.Words, Before: string(text[:min(max(0, d.Offset), len(text))]), Confidence: d.Confidence,
			Span: span{recording, milliseconds(d.Begin), milliseconds(d.End)}, unit: d.Unit,
		}
		items = append(items, it.keyed())
	}
	return items
}

func (f *findings) moved() (items []item) {
	for _, passage := range f.Moved {
		first, last := f.unitsOf(passage.First), f.unitsOf(passage.Last)
		if len(first) == 0 || len(last) == 0 || first[0] > last[0] {
			continue
		}
		var units []int
		for i := first[0]; i <= last[len(last)-1]; i++ {
			units = append(units, i)
		}
		items = append(items, f.itemOf(movedItem, units))
	}
	return items
}

func (f *findings) extra(t *timeline) (items []item) {
	for i, anchor := range t.Anchor {
		if anchor != none || t.Audio[i] == none || t.Audio[i] >= len(f.Recordings) {
			continue
		}
		sound := f.toSources(produce.Clip{Audio: f.Recordings[t.Audio[i]].Audio, Begin: produce.Seconds(t.Begin[i]) * tick, End: produce.Seconds(t.End[i]) * tick})
		if len(sound) > 0 {
			items = append(items, item{Kind: extraItem, Entries: []int{i}, sound: sound, rank: float64(t.Begin[i] - t.End[i])}.keyed())
		}
	}
	return items
}
