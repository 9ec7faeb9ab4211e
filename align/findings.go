package align

import (
	"cmp"
	"context"
	"slices"
)

// FindingKind says what is wrong with a recording.
type FindingKind uint8

// The kinds of finding.
const (
	// Moved is a recording that was named out of order, and now plays where its text is.
	Moved FindingKind = iota
	// Misplaced is a recording whose text stands elsewhere, and that was not moved.
	Misplaced
	// Doubled is a recording of text that another recording reads too.
	Doubled
	// Foreign is a recording that matches no text.
	Foreign
	// Missing is a long run of unread text at the edge of a recording.
	Missing
)

// Finding is something wrong with the set of recordings.
type Finding struct {
	Kind FindingKind
	// Sound is the recording; for Missing, the one before the gap, or -1.
	Sound int
	// First and Last are the units concerned; -1 for Foreign.
	First, Last int
}

// missingLetters is the least unread text at the edge of a recording that suggests a missing one.
const missingLetters = 60

// usage is what the search made of one recording.
type usage struct {
	sound, read int // steps of sound, and those of them in text that fits
	first, last int // the slots read in it; -1 if none
}

func (u usage) isStray() bool { return u.sound > 0 && 4*u.read < u.sound }

// usages returns the usage of each recording, in playing order.
func (a *aligner) usages(readings []reading) []usage {
	usages := make([]usage, len(a.tape.tracks))
	for place := range usages {
		usages[place] = usage{sound: a.tape.soundIn(a.tape.stepsOf(place)), first: -1, last: -1}
	}
	for _, r := range readings {
		for place := a.tape.placeAt(r.begin); r.slot >= 0 && r.total < r.asFiller && place <= a.tape.placeAt(r.end-1); place++ {
			u := &usages[place]
			begin, end := a.tape.stepsOf(place)
			u.read += a.tape.soundIn(max(begin, r.begin), min(end, r.end))
			if u.last = r.slot; u.first < 0 {
				u.first = r.slot
			}
		}
	}
	return usages
}

// gap is a run of slots that no recording reads, between two recordings.
type gap struct {
	first, end int
	after      int // the place of the recording before it, or -1
}

func (a *aligner) gaps(usages []usage) (gaps []gap) {
	next := gap{after: -1}
	for place, u := range usages {
		if u.first >= 0 && !u.isStray() {
			next.end = u.first
			gaps, next = append(gaps, next), gap{first: u.last + 1, after: place}
		}
	}
	next.end = len(a.text.slots)
	return slices.DeleteFunc(append(gaps, next), func(g gap) bool { return g.first >= g.end })
}

// review lists what is wrong with the set of recordings.
func (a *aligner) review(ctx context.Context, readings []reading) (findings []Finding, err error) {
	usages, isRead := a.usages(readings), make([]bool, len(a.text.slots))
	for _, r := range readings {
		if r.slot >= 0 {
			isRead[r.slot] = true
		}
	}
	add := func(kind FindingKind, sound, first, last int) {
		findings = append(findings, Finding{kind, sound, a.text.slots[first].unit, a.text.slots[last].unit})
	}
	claims, err := a.claims(ctx, func(place int) bool { return usages[place].isStray() })
	if err != nil {
		return nil, err
	}
	for place, u := range usages {
		sound, c := a.tape.order[place], claims[place]
		first, last := a.text.slotAt(c.first), a.text.slotAt(c.last)
		switch twin := a.twinOf(place, usages); {
		case !u.isStray():
			passed := slices.Max(a.tape.order[:place+1]) > sound || slices.Min(a.tape.order[place:]) < sound
			if a.moved[sound] && passed && u.first >= 0 {
				add(Moved, sound, u.first, u.last)
			}
		case twin >= 0:
			add(Doubled, sound, usages[twin].first, usages[twin].last)
		case c.weight == 0:
			findings = append(findings, Finding{Foreign, sound, -1, -1})
		case isRead[a.text.slotAt((c.first+c.last)/2)]:
			add(Doubled, sound, first, last)
		default:
			add(Misplaced, sound, first, last)
		}
	}
	return findings, nil
}

// standingFindings drops the findings that fixes have answered, and adds the recordings that seem to be missing.
func (a *aligner) standingFindings() []Finding {
	usages, read := a.usages(a.readings), a.text.unitsRead(a.readings)
	findings := slices.DeleteFunc(slices.Clone(a.findings), func(f Finding) bool {
		return f.Kind != Moved && !usages[slices.Index(a.tape.order, f.Sound)].isStray()
	})
	heard := make([]*reading, len(a.text.slots))
	for i, r := range a.readings {
		if r.slot >= 0 {
			heard[r.slot] = &a.readings[i]
		}
	}
	for _, run := range runsOf(len(heard), func(slot int) bool { return heard[slot] == nil }) {
		unread, letters, sound := []int(nil), 0, -1
		for slot := run.begin; slot < run.end; slot++ {
			if unit := a.text.slots[slot].unit; !read[unit] && !a.text.mayGoUnread(slot) {
				unread, letters = append(unread, unit), letters+a.text.letterStarts[slot+1]-a.text.letterStarts[slot]
			}
		}
		if run.begin > 0 {
			sound = a.tape.order[a.tape.placeAt(max(0, heard[run.begin-1].end-1))]
		}
		within := run.begin > 0 && run.end < len(heard) &&
			(sound == a.tape.order[a.tape.placeAt(heard[run.end].begin)] || a.isPickup(heard[run.begin-1]) || a.isPickup(heard[run.end]))
		if letters >= missingLetters && !within {
			findings = append(findings, Finding{Missing, sound, unread[0], unread[len(unread)-1]})
		}
	}
	slices.SortStableFunc(findings, func(x, y Finding) int { return cmp.Compare(x.Kind, y.Kind) })
	return findings
}

// twinOf returns the place of a recording in use that is a copy of this stray one, or -1.
func (a *aligner) twinOf(place int, usages []usage) int {
	for other := 0; other < len(usages) && usages[place].isStray(); other++ {
		if usages[other].first >= 0 && !usages[other].isStray() && a.tape.tracks[place].isCopyOf(a.tape.tracks[other]) {
			return other
		}
	}
	return -1
}
