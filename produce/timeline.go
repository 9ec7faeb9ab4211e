package produce

import (
	"context"
	"errors"
	"fmt"
	"math"

	"dtbkit/align"
	"dtbkit/dtbook"
	"dtbkit/smil"
)

// timeline is what plays with each element of the text.
type timeline struct {
	// clips has every sync unit; one that is not read has none.
	clips map[*dtbook.Node][]smil.Clip
	// extra is the speech with no text that follows a unit; under nil, what opens the book.
	extra map[*dtbook.Node][]smil.Clip
	// notesAfter has the notes that are read after a unit, and displaced all those notes.
	notesAfter map[*dtbook.Node][]*dtbook.Node
	displaced  map[*dtbook.Node]bool
}

// synchronise splits the text into units and finds each one's clips.
func (b *build) synchronise(ctx context.Context) error {
	units := b.doc.Split(b.Sync)
	if len(units) == 0 {
		return b.doc.Tree.Errorf(b.doc.Book(), "the book holds no text")
	}
	p := newPlan(units, b.fixes)
	if err := b.applyFixes(p); err != nil {
		return err
	}
	result := &align.Result{Units: make([]align.Placement, len(p.pieces))}
	if len(b.recordings) > 0 {
		var err error
		if result, err = b.align(ctx, p); err != nil {
			return err
		}
		if err := b.nameRecordings(result.Order, playedSounds(result)); err != nil {
			return err
		}
		b.explainFindings(p, result)
	}
	b.layOut(p, result)
	return nil
}

func (b *build) align(ctx context.Context, p *plan) (result *align.Result, err error) {
	job := p.job
	if job.Sounds, err = b.listen(ctx); err != nil {
		return nil, err
	}
	job.Progress = b.progress(Aligning)
	result, err = align.Align(ctx, job)
	if conflict, ok := errors.AsType[*align.PinError](err); ok {
		return nil, b.explainPins(p, conflict)
	}
	if errors.Is(err, align.ErrMismatch) {
		return nil, fmt.Errorf("%s: %w; are they another book's? No book was written", b.Source, err)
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

// layOut fills the timeline and the report from an alignment.
func (b *build) layOut(p *plan, result *align.Result) {
	t := timeline{map[*dtbook.Node][]smil.Clip{}, map[*dtbook.Node][]smil.Clip{}, map[*dtbook.Node][]*dtbook.Node{}, map[*dtbook.Node]bool{}}
	b.timeline = t
	last := make([]dtbook.Unit, len(p.pieces)) // the last sync unit of each piece
	for i, at := range p.pieces {
		placement := result.Units[i]
		if last[i] = *at.unit; len(at.words) == 0 {
			b.place(*at.unit, "", placement, placement.Clips)
		}
		for w, word := range at.words {
			var clips []align.Clip
			if last[i] = word; w < len(placement.Words) {
				clips = placement.Words[w]
			}
			b.place(word, at.unit.ID, placement, clips)
		}
	}
	for _, extra := range result.Extra {
		var after dtbook.Unit
		if extra.After >= 0 {
			after = last[extra.After]
		}
		played, reported := b.clip(extra.Clip)
		t.extra[after.Element] = append(t.extra[after.Element], played)
		b.report.Extra = append(b.report.Extra, ReportExtra{reported, after.ID})
	}
	for aside, after := range result.ReadAfter {
		if after >= 0 {
			t.notesAfter[last[after].Element] = append(t.notesAfter[last[after].Element], p.notes[aside])
			t.displaced[p.notes[aside]] = true
		}
	}
}

func (b *build) clip(c align.Clip) (smil.Clip, Clip) {
	name := b.recordings[c.Sound].name
	return smil.Clip{Src: name, Begin: c.Begin, End: c.End}, Clip{name, Seconds(c.Begin), Seconds(c.End)}
}

func (b *build) place(unit dtbook.Unit, sentence string, placement align.Placement, clips []align.Clip) {
	entry := ReportUnit{ID: unit.ID, Text: unit.Text, Status: OK, Confidence: math.Floor(placement.Confidence*1000) / 1000, Clips: []Clip{}, Sentence: sentence}
	switch {
	case len(b.recordings) == 0:
		entry.Confidence = 1
	case len(clips) == 0:
		entry.Status, entry.Confidence = Unread, 0
	case placement.Doubtful():
		entry.Status = Doubtful
	}
	var played []smil.Clip
	for _, c := range clips {
		clip, reported := b.clip(c)
		played, entry.Clips = append(played, clip), append(entry.Clips, reported)
	}
	b.timeline.clips[unit.Element] = played
	b.report.Units = append(b.report.Units, entry)
}

func (b *build) explainFindings(p *plan, result *align.Result) {
	for _, f := range result.Findings {
		if f.Kind == align.Foreign {
			b.warnOf(b.recordings[f.Sound], "this recording matches no text; it plays as extra speech")
			continue
		}
		first, last := p.pieces[f.First].unit, p.pieces[f.Last].unit
		text := fmt.Sprintf("%s (%.40q) to %s", first.ID, first.Text, last.ID)
		switch f.Kind {
		case align.Moved:
			b.warnOf(b.recordings[f.Sound], "this recording is named out of order; it was moved to its text, %s", text)
		case align.Misplaced:
			b.warnOf(b.recordings[f.Sound], "this recording may be out of order: it resembles %s, but was left where it is, as extra speech", text)
		case align.Doubled:
			b.warnOf(b.recordings[f.Sound], "this recording seems to be a duplicate: another one reads %s; it plays as extra speech until you remove or cut it", text)
		default:
			where := "before the first one"
			if f.Sound >= 0 {
				where = "after " + b.recordings[f.Sound].source
			}
			b.warn(b.doc.Tree.Name, first.Element.Line, "a recording may be missing %s: nobody reads %s", where, text)
		}
	}
}
