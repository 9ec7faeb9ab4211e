package produce

import (
	"path"
	"slices"
	"time"

	"dtbkit/audio"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/produce/internal/master"
	"dtbkit/smil"
)

// This file keeps a report true of the book that ships, through the stages that come after aligning.

func reported(clip smil.Clip) Clip { return Clip{clip.Src, Seconds(clip.Begin), Seconds(clip.End)} }

func elementsByID(book *edition.Edition) map[string]*dtbook.Node {
	elements := make(map[string]*dtbook.Node, len(book.Clips))
	for element := range book.Clips {
		elements[element.Attr("id")] = element
	}
	return elements
}

// takeSound gives the report the recordings, clips and length that the book now has.
func (r *Report) takeSound(book *edition.Edition) {
	known := map[string]ReportRecording{}
	for _, recording := range r.Recordings {
		known[recording.Audio] = recording
	}
	r.Recordings, r.Extra, r.Duration = nil, nil, 0
	for _, file := range book.Files {
		if recording := known[file.Name]; isRecording(file) {
			if recording.Audio = file.Name; file.Sound != nil {
				recording.Duration = Seconds(file.Sound.Duration())
			}
			r.Recordings = append(r.Recordings, recording)
		}
	}
	takeExtra := func(after *dtbook.Node, id string) {
		for _, clip := range book.Extra[after] {
			r.Extra, r.Duration = append(r.Extra, ReportExtra{Clip: reported(clip), After: id}), r.Duration+Seconds(clip.Duration())
		}
	}
	takeExtra(nil, "")
	elements := elementsByID(book)
	for i := range r.Units {
		unit := &r.Units[i]
		unit.Clips = []Clip{}
		for _, clip := range book.Clips[elements[unit.ID]] {
			unit.Clips, r.Duration = append(unit.Clips, reported(clip)), r.Duration+Seconds(clip.Duration())
		}
		if element := elements[unit.ID]; element != nil {
			takeExtra(element, unit.ID)
		}
	}
}

// takeMastered moves every place in the report to the mastered recordings, and notes where their sound came from.
func (r *Report) takeMastered(mastered *master.Result) {
	sources := map[string]string{}
	for _, recording := range r.Recordings {
		sources[recording.Audio] = recording.Source
	}
	for _, piece := range mastered.Pieces {
		if source := sources[piece.Source.Src]; source != "" {
			r.Origins = append(r.Origins, Origin{reported(piece.Mastered), source, Seconds(piece.Source.Begin)})
		}
	}
	r.Recordings = nil
	r.takeSound(mastered.Edition)

	// A place that no longer plays becomes the start of its unit, or stays in its source.
	move := func(clip *Clip, unit string) {
		if found, ok := mastered.Find(smil.Clip{Src: clip.Audio, Begin: time.Duration(clip.Begin), End: time.Duration(clip.End)}); ok {
			*clip = reported(found)
		} else if at := slices.IndexFunc(r.Units, func(u ReportUnit) bool { return unit != "" && (u.ID == unit || u.Sentence == unit) && len(u.Clips) > 0 }); at >= 0 {
			*clip = r.Units[at].Clips[0]
		} else {
			clip.Audio = ""
		}
	}
	for i := range r.Departures {
		move(&r.Departures[i].Clip, r.Departures[i].Unit)
	}
	for i := range r.Moved {
		move(&r.Moved[i].Clip, r.Moved[i].First)
	}
	for i := range r.Pickups {
		move(&r.Pickups[i].Clip, "")
	}
}

// takeNames follows a format that has renamed a recording, or left out one that holds only labels.
func (r *Report) takeNames(files []edition.File, written map[string]*audio.Recording) {
	nameOf, names := map[*audio.Recording]string{}, map[string]string{}
	for name, sound := range written {
		nameOf[sound] = path.Base(name)
	}
	for _, file := range files {
		if file.Sound != nil && nameOf[file.Sound] != file.Name {
			names[file.Name] = nameOf[file.Sound]
		}
	}
	if len(names) == 0 {
		return
	}
	rename := func(name *string) {
		if now, changed := names[*name]; changed {
			*name = now
		}
	}
	for i := range r.Recordings {
		rename(&r.Recordings[i].Audio)
	}
	r.Recordings = slices.DeleteFunc(r.Recordings, func(recording ReportRecording) bool { return recording.Audio == "" })
	for _, unit := range r.Units {
		for i := range unit.Clips {
			rename(&unit.Clips[i].Audio)
		}
	}
	for i := range r.Extra {
		rename(&r.Extra[i].Audio)
	}
	for i := range r.Departures {
		rename(&r.Departures[i].Audio)
	}
	for i := range r.Moved {
		rename(&r.Moved[i].Audio)
	}
	for i := range r.Pickups {
		rename(&r.Pickups[i].Audio)
	}
	for i := range r.Origins {
		rename(&r.Origins[i].Audio)
	}
}
