package produce

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"dtbkit/align"
	"dtbkit/audio"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/cache"
	"dtbkit/smil"
)

// align finds each unit's clips. With no recordings, none has any.
func (p *plan) align(ctx context.Context, recordings []recording, decoder audio.Decoder, store *cache.Cache, o Options) (*align.Result, error) {
	if len(recordings) == 0 {
		return &align.Result{Units: make([]align.Placement, len(p.pieces))}, nil
	}
	job := p.job
	for _, r := range recordings {
		job.Sounds = append(job.Sounds, align.Deferred(r.sound, r.Digest, decoder))
	}
	if job.Listening, job.Progress = o.progress(Listening), o.progress(Aligning); store != nil {
		job.Memo = store
		defer store.Trim()
	}
	result, err := align.Align(ctx, job)
	if conflict, ok := errors.AsType[*align.PinError](err); ok {
		return nil, p.explainPins(conflict)
	}
	if errors.Is(err, align.ErrMismatch) {
		return nil, fmt.Errorf("%s: %w; are they another book's? No book was written from %s", o.Source, err, listNames(recordings[:len(recordings)-job.Pickups]))
	}
	return result, err
}

func listNames(recordings []recording) string {
	const most = 10
	var names []string
	for _, r := range recordings[:min(most, len(recordings))] {
		names = append(names, r.source)
	}
	if len(recordings) > most {
		names[most-1] += fmt.Sprintf(" and %d more", len(recordings)-most)
	}
	return strings.Join(names, ", ")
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
	count := 0
	for _, at := range p.pieces {
		count += max(1, len(at.words))
	}
	report.Units = slices.Grow(report.Units, count)
	last := make([]dtbook.Unit, len(p.pieces)) // the last sync unit of each piece
	for i, at := range p.pieces {
		placement := result.Units[i]
		if last[i] = *at.unit; len(at.words) == 0 {
			l.place(*at.unit, "", placement)
		}
		for w, word := range at.words {
			var own align.Placement
			if last[i] = word; w < len(placement.Words) {
				own = align.Placement{Clips: placement.Words[w], Confidence: placement.WordConfidence[w]}
			}
			l.place(word, at.unit.ID, own)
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

func (l layout) place(unit dtbook.Unit, sentence string, placement align.Placement) {
	entry := ReportUnit{ID: unit.ID, Text: unit.Text, Status: OK, Confidence: thousandths(placement.Confidence), Clips: []Clip{}, Sentence: sentence}
	switch {
	case len(l.names) == 0, len(placement.Clips) == 0 && !strings.ContainsFunc(unit.Text, isSaid):
		entry.Confidence = 1
	case len(placement.Clips) == 0:
		entry.Status, entry.Confidence = Unread, 0
	case placement.Doubtful():
		entry.Status = Doubtful
	}
	var played []smil.Clip
	for _, c := range placement.Clips {
		clip, reported := l.clip(c)
		played, entry.Clips = append(played, clip), append(entry.Clips, reported)
	}
	l.Clips[unit.Element] = played
	l.report.Units = append(l.report.Units, entry)
}

func thousandths(confidence float64) float64 { return math.Floor(confidence*1000) / 1000 }

// isSaid tells text that is missed when nobody reads it from ornaments, such as "* * *".
func isSaid(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) }

func explainFindings(p *plan, result *align.Result, recordings []recording, textFile string, log *log) {
	for _, moved := range result.Moved {
		if first, clips := p.pieces[moved.First].unit, result.Units[moved.First].Clips; len(clips) > 0 {
			log.warn(textFile, first.Element.Line, "the passage that starts %.40q is read out of order, in %s at %s; it plays in the text's order",
				first.Text, recordings[clips[0].Sound].source, smil.FormatClock(clips[0].Begin))
		}
	}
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
