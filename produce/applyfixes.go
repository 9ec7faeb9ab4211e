package produce

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"dtbkit/align"
	"dtbkit/smil"
)

// fixer checks the fixes against the book and hands them to the aligner. It gathers every refusal.
type fixer struct {
	recordings []recording
	plan       *plan
	refusals   []error
}

func (p *plan) applyFixes(fixes *Fixes, recordings []recording) error {
	f := &fixer{recordings: recordings, plan: p}
	for _, cut := range fixes.Cut {
		f.cut(cut)
	}
	for _, fix := range fixes.Unread {
		if unit, ok := f.unit(fix.Line, "the unread mark", fix.ID); ok {
			for i := unit.first; i < unit.end; i++ {
				p.job.Units[i].Unread = true
			}
		}
	}
	for _, pin := range fixes.Pins {
		f.pin(pin)
	}
	for _, fix := range fixes.Departures {
		if fix.Verdict != Dismissed && fix.Verdict != KeptForNarrator {
			f.refuse(fix.Line, "the verdict on the departure in %s is %q, expected dismissed or kept", fix.ID, string(fix.Verdict))
		} else if !slices.Contains([]DepartureKind{WordsSkipped, WordsAdded, WordsChanged, WordsRepeated}, fix.Kind) {
			f.refuse(fix.Line, "the departure in %s has the kind %q, expected skipped, added, changed or repeated", fix.ID, string(fix.Kind))
		}
	}
	return errors.Join(f.refusals...)
}

func (f *fixer) refuse(line int, format string, args ...any) {
	f.refusals = append(f.refusals, fmt.Errorf("%s:%d: %s", f.plan.fixesFile, line, fmt.Sprintf(format, args...)))
}

func sameText(a, b string) bool { return a == b || plain(a) == plain(b) }

// sameSource compares the names of recordings, which Windows users type with backslashes.
func sameSource(a, b string) bool {
	return sameText(strings.ReplaceAll(a, `\`, "/"), strings.ReplaceAll(b, `\`, "/"))
}

// unit finds an id. One that came with its text has been followed to it by now.
func (f *fixer) unit(line int, what, id string) (fixTarget, bool) {
	target, ok := f.plan.targets[strings.TrimSpace(id)]
	if !ok {
		f.refuse(line, "%s for %q is stale: the book has no unit with that id, and the fix has no text to look for", what, id)
	}
	return target, ok
}

// moment checks that a recording exists and reaches a time.
func (f *fixer) moment(line int, what, name string, at Seconds) (sound int, ok bool) {
	sound = slices.IndexFunc(f.recordings, func(r recording) bool { return sameSource(r.source, name) })
	switch {
	case sound < 0:
		f.refuse(line, "%s names the recording %q, which is not among this book's; use its source file name", what, name)
	case at < 0:
		f.refuse(line, "%s needs a begin of 0 seconds or more", what)
	case time.Duration(at) >= f.recordings[sound].sound.Duration():
		f.refuse(line, "%s begins at %s, but %s is only %s long", what, clock(at), name, smil.FormatClock(f.recordings[sound].sound.Duration()))
	default:
		return sound, true
	}
	return 0, false
}

func clock(s Seconds) string { return smil.FormatClock(time.Duration(s)) }

func (f *fixer) cut(cut Cut) {
	if sound, ok := f.moment(cut.Line, "the cut", cut.Audio, cut.Begin); ok && cut.End <= cut.Begin {
		f.refuse(cut.Line, "the cut in %s at %s needs an end after its begin", cut.Audio, clock(cut.Begin))
	} else if ok {
		f.plan.job.Cuts = append(f.plan.job.Cuts, align.Clip{Sound: sound, Begin: time.Duration(cut.Begin), End: time.Duration(cut.End)})
	}
}

func (f *fixer) pin(pin Pin) {
	unit, known := f.unit(pin.Line, "the pin", pin.ID)
	sound, exists := f.moment(pin.Line, "the pin for "+pin.ID, pin.Audio, pin.Begin)
	if !known || !exists {
		return
	}
	job, wanted := &f.plan.job, align.Pin{Unit: unit.first, Sound: sound, Begin: time.Duration(pin.Begin), End: time.Duration(pin.End)}
	other, twice := f.plan.pins[unit.first]
	switch {
	case slices.Contains(job.Pins, wanted):
	case pin.End != 0 && pin.End <= pin.Begin:
		f.refuse(pin.Line, "the pin for %s at %s needs an end after its begin, or none", pin.ID, clock(pin.Begin))
	case time.Duration(pin.End) > f.recordings[sound].sound.Duration():
		f.refuse(pin.Line, "the pin for %s ends at %s, but %s is only %s long", pin.ID, clock(pin.End), pin.Audio, clock(Seconds(f.recordings[sound].sound.Duration())))
	case twice:
		f.refuse(pin.Line, "the pin for %s contradicts the pin for %s on line %d", pin.ID, other.ID, other.Line)
	case job.Units[unit.first].Unread:
		f.refuse(pin.Line, "%s is both pinned and marked unread", pin.ID)
	case slices.ContainsFunc(job.Cuts, func(c align.Clip) bool { return c.Sound == sound && c.Begin <= wanted.Begin && wanted.Begin < c.End }):
		f.refuse(pin.Line, "the pin for %s, at %s in %s, lies in a stretch that is cut", pin.ID, clock(pin.Begin), pin.Audio)
	default:
		job.Pins, f.plan.pins[unit.first] = append(job.Pins, wanted), pin
	}
}

func (p *plan) explainPins(conflict *align.PinError) error {
	earlier, later := p.pins[conflict.Earlier.Unit], p.pins[conflict.Later.Unit]
	return fmt.Errorf("%s:%d: the pins for %s and %s contradict each other: both are at %s in %s (line %d)",
		p.fixesFile, earlier.Line, earlier.ID, later.ID, clock(later.Begin), later.Audio, later.Line)
}
