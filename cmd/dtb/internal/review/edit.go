package review

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"dtbkit/produce"
	"dtbkit/smil"
)

type action string

const (
	actionPin    action = "pin"    // the unit IDs[0] begins at Begin
	actionUnread action = "unread" // nobody reads the units
	actionCut    action = "cut"    // Begin to End does not play
	actionClear  action = "clear"  // removes the units' pins and unread marks
	actionUncut  action = "uncut"  // removes the cut from Begin to End
	actionUndo   action = "undo"
)

// edit is a change that the page asks for. Audio is a recording's source name, and times are in milliseconds.
type edit struct {
	Revision string   `json:"revision"`
	Action   action   `json:"action"`
	IDs      []string `json:"ids"`
	Audio    string   `json:"audio"`
	Begin    int32    `json:"begin"`
	End      int32    `json:"end"`
}

// refusal is an edit that the next build would not accept.
type refusal struct{ error }

func refusef(format string, args ...any) error { return refusal{fmt.Errorf(format, args...)} }

func seconds(milliseconds int32) produce.Seconds {
	return produce.Seconds(time.Duration(milliseconds) * time.Millisecond)
}

func milliseconds(s produce.Seconds) int64 { return time.Duration(s).Milliseconds() }

func clock(s produce.Seconds) string {
	return strings.TrimPrefix(smil.FormatClock(time.Duration(s)), "0:")
}

// plainName is a source name as the build compares it, whichever system it was typed on.
func plainName(name string) string {
	return strings.Join(strings.Fields(norm.NFC.String(strings.ReplaceAll(name, `\`, "/"))), " ")
}

func covers(cut produce.Cut, audio string, at produce.Seconds) bool {
	return plainName(cut.Audio) == plainName(audio) && cut.Begin <= at && at < cut.End
}

// apply makes the edit, and returns it in words.
func (f *findings) apply(e edit, fixes *produce.Fixes) (string, error) {
	stretch := produce.Clip{Audio: e.Audio, Begin: seconds(e.Begin), End: seconds(e.End)}
	switch {
	case e.Action == actionPin && len(e.IDs) == 1:
		return f.pin(fixes, e.IDs[0], stretch)
	case e.Action == actionUnread && len(e.IDs) > 0:
		return f.markUnread(fixes, e.IDs)
	case e.Action == actionCut:
		return f.cut(fixes, stretch)
	case e.Action == actionClear && len(e.IDs) > 0:
		clearUnits(fixes, e.IDs)
		return "Removed the fix for " + nameUnits(e.IDs), nil
	case e.Action == actionUncut:
		fixes.Cut = slices.DeleteFunc(fixes.Cut, func(cut produce.Cut) bool {
			return plainName(cut.Audio) == plainName(e.Audio) && cut.Begin == stretch.Begin && cut.End == stretch.End
		})
		return "Restored " + nameStretch(stretch), nil
	}
	return "", refusef("%q with %d units is not an edit", e.Action, len(e.IDs))
}

func nameUnits(ids []string) string {
	if len(ids) == 1 {
		return ids[0]
	}
	return fmt.Sprintf("%d units from %s", len(ids), ids[0])
}

func nameStretch(c produce.Clip) string {
	return fmt.Sprintf("%s to %s of %s", clock(c.Begin), clock(c.End), c.Audio)
}

func clearUnits(fixes *produce.Fixes, ids []string) {
	sorted := slices.Sorted(slices.Values(ids))
	named := func(id string) bool {
		_, found := slices.BinarySearch(sorted, strings.TrimSpace(id))
		return found
	}
	fixes.Pins = slices.DeleteFunc(fixes.Pins, func(pin produce.Pin) bool { return named(pin.ID) })
	fixes.Unread = slices.DeleteFunc(fixes.Unread, func(fix produce.UnreadFix) bool { return named(fix.ID) })
}

func (f *findings) unit(id string) (produce.ReportUnit, error) {
	index, ok := f.units[id]
	if !ok {
		return produce.ReportUnit{}, refusef("the report has no unit %q", id)
	}
	return f.Units[index], nil
}

// checkMoment refuses a stretch that does not begin within a recording of the book.
func (f *findings) checkMoment(at produce.Clip) error {
	i := slices.IndexFunc(f.Recordings, func(r produce.ReportRecording) bool { return plainName(r.Source) == plainName(at.Audio) })
	if i < 0 {
		return refusef("the book has no recording %q", at.Audio)
	}
	if length := f.Recordings[i].Duration; at.Begin < 0 || at.Begin >= length {
		return refusef("that time is not within %s, which is %s long", at.Audio, clock(length))
	}
	return nil
}

func (f *findings) pin(fixes *produce.Fixes, id string, at produce.Clip) (string, error) {
	unit, err := f.unit(id)
	if err != nil {
		return "", err
	}
	if err := f.checkMoment(at); err != nil {
		return "", err
	}
	if slices.ContainsFunc(fixes.Cut, func(cut produce.Cut) bool { return covers(cut, at.Audio, at.Begin) }) {
		return "", refusef("%s cannot start at %s, as that stretch is cut out", id, clock(at.Begin))
	}
	for _, other := range fixes.Pins {
		if f.contradicts(id, at, other) {
			return "", refusef("%s cannot pass %s, which is pinned at %s; move or remove that pin first", id, other.ID, clock(other.Begin))
		}
	}
	pin := produce.Pin{ID: id, Text: unit.Text, Audio: at.Audio, Begin: at.Begin}
	place := slices.IndexFunc(fixes.Pins, func(other produce.Pin) bool { return other.ID == id })
	if clearUnits(fixes, []string{id}); place < 0 {
		place = len(fixes.Pins)
	}
	fixes.Pins = slices.Insert(fixes.Pins, min(place, len(fixes.Pins)), pin)
	return fmt.Sprintf("Pinned %s at %s", id, clock(at.Begin)), nil
}

// contradicts reports whether two pins in one recording are against the order of the text.
// A note may be read in several places, so only the build can judge its pin.
func (f *findings) contradicts(id string, at produce.Clip, other produce.Pin) bool {
	otherID := strings.TrimSpace(other.ID)
	otherIndex, known := f.units[otherID]
	if !known || otherID == id || plainName(other.Audio) != plainName(at.Audio) {
		return false
	}
	return at.Begin == other.Begin || !f.inNote[id] && !f.inNote[otherID] && (f.units[id] < otherIndex) != (at.Begin < other.Begin)
}

func (f *findings) markUnread(fixes *produce.Fixes, ids []string) (string, error) {
	clearUnits(fixes, ids)
	for _, id := range ids {
		unit, err := f.unit(id)
		if err != nil {
			return "", err
		}
		fixes.Unread = append(fixes.Unread, produce.UnreadFix{ID: id, Text: unit.Text})
	}
	return "Marked " + nameUnits(ids) + " unread", nil
}

func (f *findings) cut(fixes *produce.Fixes, stretch produce.Clip) (string, error) {
	if err := f.checkMoment(stretch); err != nil {
		return "", err
	}
	if stretch.End <= stretch.Begin {
		return "", refusef("a stretch must end after it begins")
	}
	cut := produce.Cut{Clip: stretch}
	for _, pin := range fixes.Pins {
		if covers(cut, pin.Audio, pin.Begin) {
			return "", refusef("%s is pinned at %s, within that stretch; move or remove that pin first", pin.ID, clock(pin.Begin))
		}
	}
	if !slices.ContainsFunc(fixes.Cut, func(other produce.Cut) bool {
		return covers(other, cut.Audio, cut.Begin) && other.End >= cut.End
	}) {
		fixes.Cut = append(fixes.Cut, cut)
	}
	return "Cut out " + nameStretch(stretch), nil
}
