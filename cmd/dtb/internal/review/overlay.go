package review

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"dtbkit/produce"
)

// fixKind says what a fix does, and so what settled a place.
type fixKind string

const (
	pinFix       fixKind = "pin"
	unreadFix    fixKind = "unread"
	cutFix       fixKind = "cut"
	acceptedFix  fixKind = "accepted"
	keptFix      fixKind = "kept"
	dismissedFix fixKind = "dismissed"
	narratorFix  fixKind = "narrator"
)

// overlay is the fixes laid over an edition. Every count of open places comes from it.
type overlay struct {
	Fixes []laidFix `json:"fixes"`
	// Settled has, for each of the items, the kind of fix that settles it, or "".
	Settled []fixKind `json:"settled"`
	Open    int       `json:"open"`

	revision, effect string
}

// laidFix is a fix and its place on the page.
type laidFix struct {
	Kind  fixKind `json:"kind"`
	Index int     `json:"index"` // in its list of the file
	// Entry is that of its unit; none for a stretch of sound, and for text that the book no longer has.
	Entry int    `json:"entry"`
	Text  string `json:"text"`
	// Spans are where the book plays its sound. For a pin they are the moments of its begin, and of its end if it has one.
	Spans  []span `json:"spans"`
	Detail string `json:"detail"`
	// Lapsed tells of an acceptance that the unit plays something else now.
	Lapsed bool `json:"lapsed,omitempty"`
}

// lay returns the overlay of a fixes file, which it keeps until the file changes.
func (e *edition) lay(file snapshot) *overlay {
	if last := e.lastLaid.Load(); last != nil && last.revision == file.revision {
		return last
	}
	f, o := e.findings, &overlay{Settled: []fixKind{}, revision: file.revision, effect: effectOf(file.fixes)}
	fixes := f.follow(file.fixes)
	o.Fixes = f.layFixes(fixes)
	ofEntry := map[int]fixKind{}
	for _, fix := range slices.Backward(o.Fixes) {
		if fix.Kind == pinFix || fix.Kind == unreadFix || fix.Kind == acceptedFix && !fix.Lapsed {
			ofEntry[fix.Entry] = fix.Kind
		}
	}
	for _, it := range e.overview.Items {
		kind := it.settledBy(fixes, ofEntry)
		if o.Settled = append(o.Settled, kind); kind == "" {
			o.Open++
		}
	}
	e.lastLaid.Store(o)
	return o
}

// follow returns a copy of the fixes in which each has the id that its text has in this book.
func (f *findings) follow(fixes *produce.Fixes) *produce.Fixes {
	followed := *fixes
	followed.Pins, followed.Unread = slices.Clone(fixes.Pins), slices.Clone(fixes.Unread)
	followed.Accepted, followed.Departures = slices.Clone(fixes.Accepted), slices.Clone(fixes.Departures)
	// Following compares the whole text, which is slow in a long book and seldom needed.
	if slices.ContainsFunc(f.layFixes(fixes), func(fix laidFix) bool { return fix.Entry == none && fix.Text != "" }) {
		followed.Follow(f.Report)
	}
	return &followed
}

func (f *findings) layFixes(fixes *produce.Fixes) []laidFix {
	laid := []laidFix{}
	ofUnit := func(kind fixKind, index int, id, text string) laidFix {
		id = strings.TrimSpace(id)
		fix := laidFix{Kind: kind, Index: index, Entry: f.entryOf(id), Text: shorten(cmp.Or(text, f.textOf(id), id)), Spans: []span{}}
		if text != "" && fold(text) != fold(f.textOf(id)) {
			fix.Entry = none
		}
		return fix
	}
	for i, pin := range fixes.Pins {
		fix := ofUnit(pinFix, i, pin.ID, pin.Text)
		fix.Detail = fmt.Sprintf("%s in %s", clock(pin.Begin), pin.Audio)
		if fix.Spans = f.toBook(produce.Clip{Audio: pin.Audio, Begin: pin.Begin, End: pin.Begin + tick}); pin.End > 0 {
			fix.Detail = nameStretch(produce.Clip{Audio: pin.Audio, Begin: pin.Begin, End: pin.End})
		}
		if pin.End > 0 && len(fix.Spans) > 0 {
			fix.Spans = append(fix.Spans[:1], f.toBook(produce.Clip{Audio: pin.Audio, Begin: pin.End - tick, End: pin.End})...)
		}
		laid = append(laid, fix)
	}
	ofSound := func(kind fixKind, stretches []produce.Cut) {
		for i, stretch := range stretches {
			laid = append(laid, laidFix{Kind: kind, Index: i, Entry: none, Spans: f.toBook(stretch.Clip), Detail: nameStretch(stretch.Clip)})
		}
	}
	ofSound(cutFix, fixes.Cut)
	for i, fix := range fixes.Unread {
		laid = append(laid, ofUnit(unreadFix, i, fix.ID, fix.Text))
	}
	for i, verdict := range fixes.Departures {
		fix := ofUnit(kindOfVerdict(verdict.Verdict), i, verdict.ID, verdict.Text)
		fix.Detail = fmt.Sprintf("%s %s", verdict.Kind, quote(verdict.Words))
		laid = append(laid, fix)
	}
	ofSound(keptFix, fixes.Kept)
	for i, accepted := range fixes.Accepted {
		fix := ofUnit(acceptedFix, i, accepted.ID, accepted.Text)
		if unit, err := f.unit(strings.TrimSpace(accepted.ID)); err == nil {
			now := f.acceptanceOf(unit)
			fix.Lapsed = plainName(now.Audio) != plainName(accepted.Audio) || now.Begin != accepted.Begin || now.End != accepted.End
		}
		laid = append(laid, fix)
	}
	return laid
}

func kindOfVerdict(verdict produce.Verdict) fixKind {
	if verdict == produce.KeptForNarrator {
		return narratorFix
	}
	return dismissedFix
}

func (d *departure) isNamedBy(fix produce.DepartureFix) bool {
	return strings.TrimSpace(fix.ID) == d.unit && fix.Kind == d.Kind && fix.Words == d.Words
}

// settledBy returns the kind of fix that settles the item, or "". ofEntry has the kinds of the units' fixes.
func (it item) settledBy(fixes *produce.Fixes, ofEntry map[int]fixKind) fixKind {
	switch it.Kind {
	case departureItem:
		if i := slices.IndexFunc(fixes.Departures, it.Departure.isNamedBy); i >= 0 {
			return kindOfVerdict(fixes.Departures[i].Verdict)
		}
		return ""
	case extraItem:
		holdAll := func(stretches []produce.Cut) bool {
			return !slices.ContainsFunc(it.sound, func(clip produce.Clip) bool { return !isCovered(clip, stretches) })
		}
		if holdAll(fixes.Cut) {
			return cutFix
		} else if holdAll(slices.Concat(fixes.Cut, fixes.Kept)) {
			return keptFix
		}
		return ""
	}
	// One pin mends the doubtful words of a sentence. Of any other run, every unit wants a fix.
	if it.Kind == doubtfulItem && slices.ContainsFunc(it.Entries, func(entry int) bool { return ofEntry[entry] == pinFix }) {
		return pinFix
	}
	if slices.ContainsFunc(it.Entries, func(entry int) bool { return ofEntry[entry] == "" }) {
		return ""
	}
	return ofEntry[it.Entries[0]]
}
