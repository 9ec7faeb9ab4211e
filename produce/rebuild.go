package produce

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/produce/internal/stage"
)

// readReplaced returns the report of the book that is to be replaced, if there is one and it is the same title.
func readReplaced(o Options, meta edition.Metadata, to *stage.Stage, log *log) *Report {
	if !to.Replaces() {
		return nil
	}
	replaced, err := ReadReport(o.ReportPath())
	if err != nil {
		if !errors.Is(err, fs.ErrNotExist) && o.Fixes == "" && !o.NoFixes {
			log.warn(o.ReportPath(), 0, "the replaced book's report cannot be read, so any fixes that it was built with were not used")
		}
		return nil
	}
	was := replaced.Options(o.ReportPath())
	if len(replaced.Recordings) > 0 && len(o.Audio) == 0 && o.Voice+o.VoiceCommand == "" {
		log.warn(o.Output, 0, "the replaced book had narration, and this one has none")
	}
	if replaced.UID != meta.UID && replaced.Title != meta.Title && !sameFile(was.Source, o.Source) {
		if was.Fixes != "" && o.Fixes == "" && !o.NoFixes {
			log.warn(was.Fixes, 0, "these fixes were not used, as the replaced book was another title, %q", replaced.Title)
		}
		return nil
	}
	if len(was.Pickups) > 0 && len(o.Pickups) == 0 {
		log.warn(was.Pickups[0], 0, "the replaced book was built with these pick-ups, and this one is not; give them with --pickups to keep them")
	}
	return replaced
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// inheritedFixes returns the path of the fixes that the replaced book was built with, unless the options name or decline some.
func inheritedFixes(o Options, replaced *Report, log *log) string {
	if o.Fixes != "" || o.NoFixes || replaced == nil || replaced.Inputs.Fixes == "" {
		return ""
	}
	path := replaced.Options(o.ReportPath()).Fixes
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		log.warn(path, 0, "the replaced book was built with these fixes, but the file is gone, so this one has none")
		return ""
	}
	return path
}

// explainInherited tells how fixes that the user did not name came to be refused.
func explainInherited(err error, inherited string) error {
	if inherited == "" || !strings.Contains(err.Error(), inherited) {
		return err
	}
	return fmt.Errorf("%w\nThe replaced book was built with these fixes. Mend them, or add --no-fixes", err)
}

// dropForOtherRecordings takes out the fixes of recordings that are not given. Inherited fixes must not
// stop a build, as the user did not ask for them. It also warns of fixes whose recording was replaced.
func dropForOtherRecordings(fixes *Fixes, file string, inherited bool, recordings []recording, replaced *Report, log *log) {
	warned := map[string]bool{}
	stray := func(line int, name string, begin Seconds) bool {
		at := slices.IndexFunc(recordings, func(r recording) bool { return sameSource(r.source, name) })
		if inherited && (at < 0 || time.Duration(begin) >= recordings[at].sound.Duration()) {
			log.warn(file, line, "this fix was not used: the book no longer has a recording %q that reaches %s; it stays in this file", name, clock(begin))
			return true
		}
		const slack = Seconds(200 * time.Millisecond) // an encoder's delay and padding
		if at >= 0 && replaced != nil && !warned[name] && slices.ContainsFunc(replaced.Recordings, func(r ReportRecording) bool {
			longer := Seconds(recordings[at].sound.Duration()) - r.Duration
			return r.Source == recordings[at].source && max(longer, -longer) > slack
		}) {
			warned[name] = true
			log.warnOf(recordings[at], "its length has changed since the last build, so its pins and cuts may now be in the wrong place")
		}
		return false
	}
	fixes.Pins = slices.DeleteFunc(fixes.Pins, func(pin Pin) bool { return stray(pin.Line, pin.Audio, pin.Begin) })
	fixes.Cut = slices.DeleteFunc(fixes.Cut, func(cut Cut) bool { return stray(cut.Line, cut.Audio, cut.Begin) })
}

// changedSince returns the ids of the units that play other stretches of the source recordings than in an earlier report.
func (r *Report) changedSince(earlier *Report) (ids []string) {
	if earlier == nil || len(earlier.Recordings) == 0 || cmp.Or(earlier.Inputs.Sync, dtbook.Sentence) != cmp.Or(r.Inputs.Sync, dtbook.Sentence) {
		return nil
	}
	was, now, before := earlier.origins(), r.origins(), earlier.wording()
	for i, twin := range r.wording().twins(before) {
		unit := r.Units[i]
		clips := now.of(unit.Clips)
		// A unit whose text was corrected has no twin, and may well play as it did.
		if at, ok := before.byID[unit.ID]; twin < 0 && ok && len(clips) > 0 {
			twin = at
		}
		if twin < 0 && len(clips) > 0 || twin >= 0 && !slices.Equal(clips, was.of(earlier.Units[twin].Clips)) {
			ids = append(ids, unit.ID)
		}
	}
	return ids
}
