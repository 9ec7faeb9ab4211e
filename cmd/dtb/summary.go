package main

import (
	"fmt"
	"io"
	"path"
	"strings"
	"time"

	"dtbkit/internal/prose"
	"dtbkit/produce"
)

// The most lines of each kind that are printed; the report has them all.
const maxWarnings, maxPlaces = 20, 5

func printWarnings(w io.Writer, report *produce.Report, options produce.Options) {
	for i, warning := range report.Warnings {
		if i == maxWarnings {
			fmt.Fprintf(w, "warning: %d more are in %s\n", len(report.Warnings)-i, options.ReportPath())
			return
		}
		fmt.Fprintln(w, "warning:", warning)
	}
}

// summary tells what became of a book, in lines that read well aloud.
type summary struct {
	w io.Writer
	*produce.Report
	texts map[string]string // of the units, by id
}

func (s summary) say(format string, args ...any) {
	fmt.Fprintln(s.w, prose.Printable(fmt.Sprintf(format, args...)))
}

func printSummary(w io.Writer, report *produce.Report, options produce.Options) {
	s := summary{w, report, map[string]string{}}
	for _, unit := range report.Units {
		if s.texts[unit.ID] = unit.Text; unit.Sentence != "" {
			s.texts[unit.Sentence] = strings.TrimSpace(s.texts[unit.Sentence] + " " + unit.Text)
		}
	}
	narrated := len(options.Audio) > 0
	s.say("Built %q in %s: %s.", report.Title, options.Output, s.size())
	if narrated {
		s.placing()
	}
	s.delivery()
	if options.Fixes == "" && report.Inputs.Fixes != "" {
		s.say("Used the fixes that the replaced book was built with, %s; --no-fixes builds without them.", report.Options(options.ReportPath()).Fixes)
	}
	s.pickups()
	s.list(fmt.Sprintf("Read out of order, and played where the text has it: %s.", prose.Plural(len(s.Moved), "passage")), len(s.Moved), func(i int) string {
		return s.place(s.Moved[i].Clip, s.Moved[i].First)
	})
	s.list(fmt.Sprintf("Changed since the replaced book: the sound of %s.", prose.Plural(len(s.Changed), "unit")), len(s.Changed), func(i int) string {
		return fmt.Sprintf("%s: %.50q", s.Changed[i], s.texts[s.Changed[i]])
	})
	doubts := report.Doubts()
	s.list("Listen first to:", min(len(doubts), maxPlaces), func(i int) string { return s.place(doubts[i].Clips[0], doubts[i].ID) })
	if len(s.Departures) > 0 {
		s.say("The narrator may have left the text in %s; dtb proof lists them.", prose.Plural(len(s.Departures), "place"))
	}
	s.say("Report: %s", options.ReportPath())
	if narrated && report.NeedsReview() {
		s.say("To hear these places and fix them, open the book with dtb review.")
	}
}

func printConverted(w io.Writer, report *produce.Report, options produce.Options) {
	s := summary{w: w, Report: report}
	s.say("Converted %q to %s: %s.", report.Title, options.Output, s.size())
	s.delivery()
	s.say("Report: %s", options.ReportPath())
}

func (s summary) size() string {
	if len(s.Recordings) == 0 {
		return "text only, " + prose.Plural(len(s.Units), "unit")
	}
	return fmt.Sprintf("%s of narration in %s", spokenLength(time.Duration(s.Duration)), prose.Plural(len(s.Recordings), "recording"))
}

func (s summary) placing() {
	s.say("Of %s of text, %d placed well, %d doubtful and %d not read.", prose.Plural(len(s.Units), "unit"),
		s.Count(produce.OK), s.Count(produce.Doubtful), s.Count(produce.Unread))
	accepted := 0
	for _, unit := range s.Units {
		if unit.Accepted && unit.Status != produce.OK {
			accepted++
		}
	}
	if accepted > 0 {
		s.say("Of the doubtful and unread ones, you have accepted %d.", accepted)
	}
	var length time.Duration
	for _, extra := range s.Extra {
		length += time.Duration(extra.End - extra.Begin)
	}
	if len(s.Extra) > 0 {
		s.say("Speech with no text: %s in %s; it still plays.", spokenLength(length), prose.Plural(len(s.Extra), "place"))
	}
}

// delivery tells what was done to the sound.
func (s summary) delivery() {
	synthetic, mended := 0, 0
	for _, unit := range s.Units {
		if unit.Synthetic {
			synthetic++
		}
	}
	for _, recording := range s.Recordings {
		if recording.Mended != "" {
			mended++
		}
	}
	if s.Inputs.Voice+s.Inputs.VoiceCommand != "" {
		s.say("A synthetic voice reads %s of text, and any label that has no sound.", prose.Plural(synthetic, "unit"))
	}
	if s.Inputs.Profile != "" && len(s.Recordings) > 0 {
		s.say("The sound is mastered to the profile %s.", path.Base(s.Inputs.Profile))
	}
	if mended > 0 {
		s.say("Mended the headers of %s, which validators would reject; the sound is untouched.", prose.Plural(mended, "recording"))
	}
}

func (s summary) pickups() {
	var used, unmatched []produce.Pickup
	replaced, filled := 0, 0
	for _, pickup := range s.Pickups {
		if replaced, filled = replaced+len(pickup.Replaced), filled+len(pickup.Filled); len(pickup.Replaced)+len(pickup.Filled) > 0 {
			used = append(used, pickup)
		} else {
			unmatched = append(unmatched, pickup)
		}
	}
	s.list(fmt.Sprintf("Pick-ups replaced the earlier take of %s, and filled %d that nobody had read.", prose.Plural(replaced, "unit"), filled), len(used), func(i int) string {
		if len(used[i].Replaced) > 0 {
			return fmt.Sprintf("%s replaced %s: %.50q", used[i].Source, used[i].Replaced[0], s.texts[used[i].Replaced[0]])
		}
		return fmt.Sprintf("%s filled %s: %.50q", used[i].Source, used[i].Filled[0], s.texts[used[i].Filled[0]])
	})
	s.list(fmt.Sprintf("Pick-ups that matched nothing: %d.", len(unmatched)), len(unmatched), func(i int) string {
		return fmt.Sprintf("%s at %s, %s long", unmatched[i].Source, minutes(unmatched[i].Begin), spokenLength(time.Duration(unmatched[i].End-unmatched[i].Begin)))
	})
}

// list says a heading and the first of its items, if it has any.
func (s summary) list(heading string, count int, item func(i int) string) {
	if count > 0 {
		s.say("%s", heading)
	}
	for i := range min(count, maxPlaces) {
		s.say("  %s", item(i))
	}
	if count > maxPlaces {
		s.say("  and %d more, in the report", count-maxPlaces)
	}
}

func (s summary) place(clip produce.Clip, id string) string {
	return fmt.Sprintf("%s at %s, %s: %.50q", clip.Audio, minutes(clip.Begin), id, s.texts[id])
}

func minutes(at produce.Seconds) string {
	seconds := int(time.Duration(at).Seconds())
	return fmt.Sprintf("%d:%02d", seconds/60, seconds%60)
}

// spokenLength gives a length in words, which a screen reader says better than 1:02:03.
func spokenLength(d time.Duration) string {
	seconds := int(d.Round(time.Second).Seconds())
	switch {
	case seconds >= 3600:
		return prose.Plural(seconds/3600, "hour") + " " + prose.Plural(seconds/60%60, "minute")
	case seconds >= 60:
		return prose.Plural(seconds/60, "minute") + " " + prose.Plural(seconds%60, "second")
	}
	return prose.Plural(seconds, "second")
}
