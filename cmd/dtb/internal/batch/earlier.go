package batch

import (
	"fmt"
	"path"
	"slices"

	"dtbkit/internal/prose"
	"dtbkit/produce"
)

// earlierReport returns the report of the book that the job would replace, or nil.
func (s *survey) earlierReport() *produce.Report {
	if !s.isBuilt() || readable(s.report()) != nil {
		return nil
	}
	report, _ := produce.ReadReport(s.report())
	return report
}

// options returns how to build the job's book, and notes on what its folder holds in vain.
func (s *survey) options() (o produce.Options, notes []string, err error) {
	if o, notes, err = inputs(s.folder()); err != nil {
		return o, nil, err
	}
	o.Output = s.target()
	if s.Settings.applyTo(&o); s.Settings.ProfileText != "" {
		if o.Profile, err = s.keepProfile(); err != nil {
			return o, nil, err
		}
	}
	o.Fixes, err = s.fixes(o.Fixes)
	o.NoFixes = o.Fixes == "" // the build is not to follow the earlier report past the fence and the record
	return o, notes, err
}

// fixes chooses between the book's own fixes, those that a review saved beside it, and those that it was last built with.
func (s *survey) fixes(own string) (string, error) {
	switch {
	case s.Settings.NoFixes:
		return own, nil
	case exists(s.reviewFixes()):
		return atMostOne("fixes files", slices.DeleteFunc([]string{own, s.reviewFixes()}, func(path string) bool { return path == "" }))
	case own != "" || s.takenBy() != "":
		return own, nil
	}
	if report := s.earlierReport(); report != nil {
		if used := report.Options(s.report()).Fixes; used != "" && exists(used) {
			return used, nil
		}
	}
	return "", nil
}

// earlierRecordings returns those of the book that the job would replace.
func (s *survey) earlierRecordings() (names []Path) {
	if !s.isBuilt() || s.earlier == nil {
		return nil // without a record, nothing is replaced unless by force
	}
	if len(s.earlier.Recordings) > 0 {
		return s.earlier.Recordings
	}
	// The record is damaged, or from a version that did not list them.
	report := s.earlierReport()
	if report == nil && s.earlier.Outcome.Aligned != nil {
		return []Path{"its narration"}
	}
	if report == nil || len(report.Inputs.Audio) == 0 {
		return nil
	}
	for _, r := range report.Recordings {
		if r.Source != "" {
			names = append(names, Path(r.Source))
		}
	}
	if len(names) == 0 {
		return []Path{Path(report.Inputs.Audio[0])}
	}
	return names
}

// keepsNarration refuses to replace a book by one from fewer recordings, as when a disk is absent or a folder was cleared.
func (s *survey) keepsNarration(now []Path) error {
	before := s.earlierRecordings()
	if s.Force || len(now) >= len(before) {
		return nil
	}
	gone := slices.IndexFunc(before, func(name Path) bool {
		return !slices.ContainsFunc(now, func(other Path) bool { return path.Base(string(name)) == path.Base(string(other)) })
	})
	if gone < 0 {
		gone = max(0, slices.IndexFunc(before, func(name Path) bool { return !slices.Contains(now, name) }))
	}
	return fmt.Errorf("building it again would drop narration: it was built from %s, now has %d, and lacks %s; put them back, or add --force",
		prose.Plural(len(before), "recording"), len(now), before[gone])
}
