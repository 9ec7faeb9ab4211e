package review

import (
	"fmt"
	"slices"
	"strings"

	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/internal/prose"
	"dtbkit/produce"
)

type action string

const (
	actionPin      action = "pin"      // the unit IDs[0] begins at Begin
	actionEnd      action = "end"      // it ends at End
	actionUnread   action = "unread"   // nobody reads the units
	actionAccept   action = "accept"   // the units are right as they play, or rightly unread
	actionClear    action = "clear"    // removes the units' pins, unread marks and acceptances
	actionCut      action = "cut"      // Begin to End does not play
	actionKeep     action = "keep"     // Begin to End has no text, and rightly plays
	actionUncut    action = "uncut"    // removes the cut from Begin to End
	actionDismiss  action = "dismiss"  // the departure that is the item Index does not matter
	actionNarrator action = "narrator" // the narrator is to mend it
	actionRemove   action = "remove"   // removes the fix of Kind at Index
	actionUndo     action = "undo"
	actionRedo     action = "redo"
)

// edit is a change that the page asks for. Audio is the page's name for a recording, and times are in milliseconds.
type edit struct {
	Revision string   `json:"revision"`
	Action   action   `json:"action"`
	IDs      []string `json:"ids"`
	Audio    string   `json:"audio"`
	Begin    int32    `json:"begin"`
	End      int32    `json:"end"`
	Kind     fixKind  `json:"kind"`
	Index    int      `json:"index"`
}

// apply makes the edit, and returns it in words. It refuses what the next build would not accept.
func (e *edition) apply(asked edit, fixes *produce.Fixes) (string, error) {
	f, ids := e.findings, asked.IDs
	*fixes = *f.follow(fixes)
	switch action := asked.Action; {
	case action == actionPin && len(ids) == 1:
		return f.pinBegin(fixes, asked)
	case action == actionEnd && len(ids) == 1:
		return f.pinEnd(fixes, asked)
	case action == actionUnread && len(ids) > 0:
		return "Marked " + f.nameUnits(ids) + " unread", f.markUnread(fixes, ids)
	case action == actionAccept && len(ids) > 0:
		return "Accepted " + f.nameUnits(ids), f.accept(fixes, ids)
	case action == actionClear && len(ids) > 0:
		f.clearUnits(fixes, ids)
		return "Removed the fix for " + f.nameUnits(ids), nil
	case action == actionCut || action == actionKeep:
		return f.cutOrKeep(fixes, asked)
	case action == actionUncut:
		stretch := produce.Clip{Audio: asked.Audio, Begin: seconds(asked.Begin), End: seconds(asked.End)}
		fixes.Cut = slices.DeleteFunc(fixes.Cut, func(cut produce.Cut) bool {
			return plainName(cut.Audio) == plainName(stretch.Audio) && cut.Begin == stretch.Begin && cut.End == stretch.End
		})
		return "Restored " + nameStretch(stretch), nil
	case action == actionDismiss || action == actionNarrator:
		return e.judgeDeparture(fixes, asked)
	case action == actionRemove:
		return f.remove(fixes, asked)
	}
	return "", web.Refusef("%q with %d units is not an edit", asked.Action, len(ids))
}

func (f *findings) nameUnits(ids []string) string {
	if len(ids) == 1 {
		return quote(f.textOf(ids[0]))
	}
	return fmt.Sprintf("%s from %s", prose.Plural(len(ids), "unit"), quote(f.textOf(ids[0])))
}

// naming returns a test of whether a fix is about one of the units. A fix whose text is gone is not, whatever its id.
func (f *findings) naming(ids []string) func(id, text string) bool {
	sorted := slices.Sorted(slices.Values(ids))
	return func(id, text string) bool {
		id = strings.TrimSpace(id)
		_, found := slices.BinarySearch(sorted, id)
		return found && (text == "" || f.unitsOf(id) == nil || fold(text) == fold(f.textOf(id)))
	}
}

func (f *findings) clearUnits(fixes *produce.Fixes, ids []string) {
	named := f.naming(ids)
	fixes.Pins = slices.DeleteFunc(fixes.Pins, func(pin produce.Pin) bool { return named(pin.ID, pin.Text) })
	fixes.Unread = slices.DeleteFunc(fixes.Unread, func(fix produce.UnreadFix) bool { return named(fix.ID, fix.Text) })
	fixes.Accepted = slices.DeleteFunc(fixes.Accepted, func(fix produce.Acceptance) bool { return named(fix.ID, fix.Text) })
}

func (f *findings) markUnread(fixes *produce.Fixes, ids []string) error {
	f.clearUnits(fixes, ids)
	for _, id := range ids {
		unit, err := f.unit(id)
		if err != nil {
			return err
		}
		fixes.Unread = append(fixes.Unread, produce.UnreadFix{ID: id, Text: unit.Text})
	}
	return nil
}

func (f *findings) accept(fixes *produce.Fixes, ids []string) error {
	named := f.naming(ids)
	fixes.Accepted = slices.DeleteFunc(fixes.Accepted, func(fix produce.Acceptance) bool { return named(fix.ID, fix.Text) })
	for _, id := range ids {
		unit, err := f.unit(id)
		if err != nil {
			return err
		}
		fixes.Accepted = append(fixes.Accepted, f.acceptanceOf(unit))
	}
	return nil
}

func (f *findings) cutOrKeep(fixes *produce.Fixes, asked edit) (string, error) {
	stretches, err := f.stretchOf(asked.Audio, asked.Begin, asked.End)
	if err != nil {
		return "", err
	}
	did, list, opposite := "Cut out ", &fixes.Cut, &fixes.Kept
	if asked.Action == actionKeep {
		did, list, opposite = "Kept ", opposite, list
	}
	for _, stretch := range stretches {
		for _, pin := range fixes.Pins {
			if asked.Action == actionCut && covers(stretch, pin.Audio, pin.Begin) {
				return "", web.Refusef("%s is pinned at %s, within that stretch; move or remove that pin first", f.namePin(pin), clock(pin.Begin))
			}
		}
		// The later verdict on the same speech holds. A cut of only a part of it stays.
		*opposite = slices.DeleteFunc(*opposite, func(other produce.Cut) bool {
			return plainName(other.Audio) == plainName(stretch.Audio) && other.Begin == stretch.Begin && other.End == stretch.End
		})
		if !isCovered(stretch, *list) {
			*list = append(*list, produce.Cut{Clip: stretch})
		}
	}
	return did + nameStretch(produce.Clip{Audio: asked.Audio, Begin: seconds(asked.Begin), End: seconds(asked.End)}), nil
}

func (e *edition) judgeDeparture(fixes *produce.Fixes, asked edit) (string, error) {
	items := e.overview.Items
	if asked.Index < 0 || asked.Index >= len(items) || items[asked.Index].Departure == nil {
		return "", web.Refusef("place %d is not a departure", asked.Index)
	}
	d := items[asked.Index].Departure
	fix := produce.DepartureFix{ID: d.unit, Text: e.findings.textOf(d.unit), Kind: d.Kind, Words: d.Words, Verdict: produce.Dismissed}
	did := "Dismissed the departure at " + quote(d.Words)
	if asked.Action == actionNarrator {
		fix.Verdict, did = produce.KeptForNarrator, "Kept "+quote(d.Words)+" for the narrator"
	}
	fixes.Departures = append(slices.DeleteFunc(fixes.Departures, d.isNamedBy), fix)
	return did, nil
}

func (f *findings) remove(fixes *produce.Fixes, asked edit) (string, error) {
	laid := f.layFixes(fixes)
	at := slices.IndexFunc(laid, func(fix laidFix) bool { return fix.Kind == asked.Kind && fix.Index == asked.Index })
	if at < 0 {
		return "", web.Refusef("there is no such fix")
	}
	did, i := "Removed the fix for "+quote(laid[at].Text), asked.Index
	switch asked.Kind {
	case pinFix:
		fixes.Pins = slices.Delete(fixes.Pins, i, i+1)
	case unreadFix:
		fixes.Unread = slices.Delete(fixes.Unread, i, i+1)
	case acceptedFix:
		fixes.Accepted = slices.Delete(fixes.Accepted, i, i+1)
	case dismissedFix, narratorFix:
		fixes.Departures = slices.Delete(fixes.Departures, i, i+1)
	case cutFix:
		fixes.Cut, did = slices.Delete(fixes.Cut, i, i+1), "Restored "+laid[at].Detail
	case keptFix:
		fixes.Kept, did = slices.Delete(fixes.Kept, i, i+1), "Opened "+laid[at].Detail+" for review again"
	}
	return did, nil
}
