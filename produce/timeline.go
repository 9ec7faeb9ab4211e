package produce

import (
	"context"
	"errors"
	"fmt"
	"math"

	"dtbkit/align"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/smil"
)

// align finds each unit's clips. With no sounds, none has any.
func (p *plan) align(ctx context.Context, sounds []*align.Sound, source string, progress func(float64)) (*align.Result, error) {
	if len(sounds) == 0 {
		return &align.Result{Units: make([]align.Placement, len(p.pieces))}, nil
	}
	job := p.job
	job.Sounds, job.Progress = sounds, progress
	result, err := align.Align(ctx, job)
	if conflict, ok := errors.AsType[*align.PinError](err); ok {
		return nil, p.explainPins(conflict)
	}
	if errors.Is(err, align.ErrMismatch) {
		return nil, fmt.Errorf("%s: %w; are they another book's? No book was written", source, err)
	}
	return result, err
}

func playedSounds(result *align.Result) []bool {
	played := make([]bool, len(result.Order))
	for _, placement := range result.Units {
		for _, clip := range placement.Clips {
			played[clip.Sound] = true
		}
	}
	for _, extra := range result.Extra {
		played[extra.Sound] = true
	}
	return played
}

// layout turns an alignment into a timeline, and into the report's account of it.
type layout struct {
	edition.Timeline
	names  []string // of the recordings, in the book
	report *Report
}

func layOut(p *plan, result *align.Result, names []string, report *Report) edition.Timeline {
	l := layout{edition.NewTimeline(), names, report}
	last := make([]dtbook.Unit, len(p.pieces)) // the last sync unit of each piece
	for i, at := range p.pieces {
		placement := result.Units[i]
		if last[i] = *at.unit; len(at.words) == 0 {
			l.place(*at.unit, "", placement, placement.Clips)
		}
		for w, word := range at.words {
			var clips []align.Clip
			if last[i] = word; w < len(placement.Words) {
				clips = placement.Words[w]
			}
			l.place(word, at.unit.ID, placement, clips)
		}
	}
	for _, extra := range result.Extra {
		var after dtbook.Unit
		if extra.After >= 0 {
			after = last[extra.After]
		}
		played, reported := l.clip(extra.Clip)
		l.Extra[after.Element] = append(l.Extra[after.Element], played)
		l.report.Extra = append(l.report.Extra, ReportExtra{reported, after.ID})
	}
	for aside, after := range result.ReadAfter {
		if after >= 0 {
			l.NotesAfter[last[after].Element] = append(l.NotesAfter[last[after].Element], p.notes[aside])
		}
	}
	return l.Timeline
}

// clip also counts the clip toward the book's length.
func (l layout) clip(c align.Clip) (smil.Clip, Clip) {
	clip := smil.Clip{Src: l.names[c.Sound], Begin: c.Begin, End: c.End}
	l.report.Duration += Seconds(clip.Duration())
	return clip, Clip{clip.Src, Seconds(c.Begin), Seconds(c.End)}
}

func (l layout) place(unit dtbook.Unit, sentence string, placement align.Placement, clips []align.Clip) {
	entry := ReportUnit{ID: unit.ID, Text: unit.Text, Status: OK, Confidence: math.Floor(placement.Confidence*1000) / 1000, Clips: []Clip{}, Sentence: sentence}
	switch {
	case len(l.names) == 0:
		entry.Confidence = 1
	case len(clips) == 0:
		entry.Status, entry.Confidence = Unread, 0
	case placement.Doubtful():
		entry.Status = Doubtful
	}
	var played []smil.Clip
	for _, c := range clips {
		clip, reported := l.clip(c)
		played, entry.Clips = append(played, clip), append(entry.Clips, reported)
	}
	l.Clips[unit.Element] = played
	l.report.Units = append(l.report.Units, entry)
}

func explainFindings(p *plan, result *align.Result, recordings []recording, textFile string, log *log) {
	for _, f := range result.Findings {
		if f.Kind == align.Foreign {
			log.warnOf(recordings[f.Sound], "this recording matches no text; it plays as extra speech")
			continue
		}
		first, last := p.pieces[f.First].unit, p.pieces[f.Last].unit
		text := fmt.Sprintf("%s (%.40q) to %s", first.ID, first.Text, last.ID)
		switch f.Kind {
		case align.Moved:
			log.warnOf(recordings[f.Sound], "this recording is named out of order; it was moved to its text, %s", text)
		case align.Misplaced:
			log.warnOf(recordings[f.Sound], "this recording may be out of order: it resembles %s, but was left where it is, as extra speech", text)
		case align.Doubled:
			log.warnOf(recordings[f.Sound], "this recording seems to be a duplicate: another one reads %s; it plays as extra speech until you remove or cut it", text)
		default:
			where := "before the first one"
			if f.Sound >= 0 {
				where = "after " + recordings[f.Sound].source
			}
			log.warn(textFile, first.Element.Line, "a recording may be missing %s: nobody reads %s", where, text)
		}
	}
}
