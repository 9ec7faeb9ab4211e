package review

import (
	"cmp"
	"fmt"
	"path"
	"slices"

	"dtbkit/book"
	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
	"dtbkit/produce"
)

// findings is a report that is known to describe the open book.
type findings struct {
	*produce.Report
	sources
	units map[string]int // an id's index in Units
	// sentences has each sentence whose words are units.
	sentences map[string]*sentence
	// paths has the path in the book of each recording's name.
	paths map[string]string
	// entries has the first entry of the timeline for each unit's id.
	entries map[string]int
}

type sentence struct {
	element *dtbook.Node
	words   []int // indexes in Units
}

// matchReport checks every time in the report against the book: a fix made from another build's report would be wrong.
func matchReport(report *produce.Report, b *book.Book) (*findings, error) {
	if report.UID != b.UID() {
		return nil, fmt.Errorf("it is about the book %q, and this is %q", report.UID, b.UID())
	}
	f := &findings{
		Report: report, sources: traceSources(report),
		units: make(map[string]int, len(report.Units)), sentences: map[string]*sentence{}, paths: map[string]string{},
	}
	played := make(map[string][]produce.Clip, len(report.Units))
	for _, par := range b.Pars {
		id := par.Element.Attr("id")
		clips := played[id]
		for _, clip := range par.Clips {
			name := path.Base(clip.Path)
			f.paths[name], clips = clip.Path, append(clips, produce.Clip{Audio: name, Begin: produce.Seconds(clip.Begin), End: produce.Seconds(clip.End)})
		}
		played[id] = clips
	}
	for i, unit := range report.Units {
		if clips, ok := played[unit.ID]; !ok || unit.ID == "" || !slices.Equal(joined(clips), joined(unit.Clips)) {
			return nil, fmt.Errorf("it is from another build, as it disagrees with the book about %s", quote(unit.Text))
		}
		if f.units[unit.ID] = i; unit.Sentence == "" {
			continue
		}
		if f.sentences[unit.Sentence] == nil {
			f.sentences[unit.Sentence] = &sentence{element: b.Texts[0].Element(unit.Sentence)}
		}
		f.sentences[unit.Sentence].words = append(f.sentences[unit.Sentence].words, i)
	}
	return f, nil
}

// unitsOf returns the indexes of the units that an id stands for: its own, or those of a sentence's words.
func (f *findings) unitsOf(id string) []int {
	if index, ok := f.units[id]; ok {
		return []int{index}
	}
	if s := f.sentences[id]; s != nil {
		return s.words
	}
	return nil
}

// textOf returns the text of a unit, or of a sentence of words.
func (f *findings) textOf(id string) string {
	if index, ok := f.units[id]; ok {
		return f.Units[index].Text
	}
	if s := f.sentences[id]; s != nil && s.element != nil {
		return xmltree.Collapse(s.element.Text())
	}
	return ""
}

// entryOf returns where a unit or a sentence starts in the timeline, or none.
func (f *findings) entryOf(id string) int {
	if units := f.unitsOf(id); len(units) > 0 {
		return f.entries[f.Units[units[0]].ID]
	}
	return none
}

func (f *findings) unit(id string) (produce.ReportUnit, error) {
	index, ok := f.units[id]
	if !ok {
		return produce.ReportUnit{}, web.Refusef("the report has no unit %q", id)
	}
	return f.Units[index], nil
}

// acceptanceOf returns the fix that says that a unit is right as it plays now.
func (f *findings) acceptanceOf(unit produce.ReportUnit) produce.Acceptance {
	fix := produce.Acceptance{ID: unit.ID, Text: unit.Text}
	if clips := f.toSources(unit.Clips...); len(clips) > 0 {
		fix.Audio, fix.Begin, fix.End = clips[0].Audio, clips[0].Begin, clips[len(clips)-1].End
	}
	return fix
}

// quote names text by its first words, for a message.
func quote(text string) string {
	const mostQuoted = 40
	return "“" + cmp.Or(shortenTo(text, mostQuoted), "no words") + "”"
}
