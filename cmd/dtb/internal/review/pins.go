package review

import (
	"cmp"
	"fmt"
	"slices"

	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/produce"
)

func (f *findings) namePin(pin produce.Pin) string { return quote(cmp.Or(pin.Text, f.textOf(pin.ID))) }

// pinOf returns the unit's pin and its index; for a unit without one, a pin where it starts now and the length of the list.
func (f *findings) pinOf(fixes *produce.Fixes, id string) (produce.Pin, int, error) {
	unit, err := f.unit(id)
	named, now := f.naming([]string{id}), f.acceptanceOf(unit)
	pin := produce.Pin{Audio: now.Audio, Begin: now.Begin}
	index := slices.IndexFunc(fixes.Pins, func(other produce.Pin) bool { return named(other.ID, other.Text) })
	if index < 0 {
		index = len(fixes.Pins)
	} else {
		pin = fixes.Pins[index]
	}
	pin.ID, pin.Text = id, unit.Text
	return pin, index, err
}

func (f *findings) pinBegin(fixes *produce.Fixes, asked edit) (string, error) {
	pin, index, err := f.pinOf(fixes, asked.IDs[0])
	if err != nil {
		return "", err
	}
	at, err := f.stretchOf(asked.Audio, asked.Begin, asked.Begin+1)
	if err != nil {
		return "", err
	}
	if plainName(pin.Audio) != plainName(at[0].Audio) || pin.End <= at[0].Begin {
		pin.End = 0
	}
	pin.Audio, pin.Begin = at[0].Audio, at[0].Begin
	return fmt.Sprintf("Pinned %s at %s", quote(pin.Text), clock(seconds(asked.Begin))), f.setPin(fixes, pin, index)
}

func (f *findings) pinEnd(fixes *produce.Fixes, asked edit) (string, error) {
	pin, index, err := f.pinOf(fixes, asked.IDs[0])
	if err != nil {
		return "", err
	}
	at, err := f.stretchOf(asked.Audio, asked.End-1, asked.End)
	switch {
	case err != nil:
		return "", err
	case pin.Audio == "":
		return "", web.Refusef("%s has no start yet; set that first", quote(pin.Text))
	case plainName(pin.Audio) != plainName(at[0].Audio) || at[0].End <= pin.Begin:
		return "", web.Refusef("%s must end after its start, and in the same recording", quote(pin.Text))
	}
	pin.End = at[0].End
	return fmt.Sprintf("Ended %s at %s", quote(pin.Text), clock(seconds(asked.End))), f.setPin(fixes, pin, index)
}

// setPin puts a pin in place of its unit's fixes. Pins may cross the text's order, but no two may claim the same sound.
func (f *findings) setPin(fixes *produce.Fixes, pin produce.Pin, index int) error {
	if slices.ContainsFunc(fixes.Cut, func(cut produce.Cut) bool { return covers(cut.Clip, pin.Audio, pin.Begin) }) {
		return web.Refusef("%s cannot start at %s, as that stretch is cut out", quote(pin.Text), clock(pin.Begin))
	}
	f.clearUnits(fixes, []string{pin.ID})
	for _, other := range fixes.Pins {
		if covers(claimOf(other), pin.Audio, pin.Begin) || covers(claimOf(pin), other.Audio, other.Begin) {
			return web.Refusef("%s would overlap %s, which is pinned at %s; move or remove that pin first", quote(pin.Text), f.namePin(other), clock(other.Begin))
		}
	}
	fixes.Pins = slices.Insert(fixes.Pins, min(index, len(fixes.Pins)), pin)
	return nil
}

func claimOf(pin produce.Pin) produce.Clip {
	return produce.Clip{Audio: pin.Audio, Begin: pin.Begin, End: max(pin.End, pin.Begin+tick)}
}
