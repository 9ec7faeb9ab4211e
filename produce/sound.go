package produce

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"

	"dtbkit/audio"
	"dtbkit/dtbook"
	"dtbkit/edition"
	opf "dtbkit/package"
	"dtbkit/produce/internal/master"
	"dtbkit/produce/internal/recordings"
	"dtbkit/produce/internal/stage"
	"dtbkit/produce/internal/voice"
	"dtbkit/smil"
)

func isRecording(file edition.File) bool { return strings.HasPrefix(file.MediaType, "audio/") }

// markedUnread returns the elements that the fixes say are not to be read.
func markedUnread(fixes *Fixes, units []dtbook.Unit) map[*dtbook.Node]bool {
	ids, marked := map[string]bool{}, map[*dtbook.Node]bool{}
	for _, fix := range fixes.Unread {
		ids[strings.TrimSpace(fix.ID)] = true
	}
	for _, unit := range units {
		for _, part := range append([]dtbook.Unit{unit}, unit.Words...) {
			if ids[part.ID] {
				marked[part.Element] = true
			}
		}
	}
	return marked
}

// speak has the synthetic voice, if there is one, read what nobody read.
func (d delivery) speak(ctx context.Context, book *edition.Edition, silent map[*dtbook.Node]bool, to *stage.Stage, report *Report, log *log) (*edition.Edition, error) {
	if d.engine == nil {
		return book, nil
	}
	scratch, err := to.ScratchFolder("voice")
	if err != nil {
		return nil, err
	}
	read, err := voice.Apply(ctx, book, voice.Options{
		Engine: d.engine, Silent: silent, Scratch: scratch, Cache: d.cache, Decoder: d.decoder, Progress: d.progress(Speaking),
	})
	if err != nil {
		return nil, err
	}
	log.add(read.Remarks)
	narrated, narration := book.Has("audio/"), book.Files
	// Beside MP3 narration, WAV would be most of the book's size.
	if book = read.Edition; d.sound == recordings.MP3 || d.sound == recordings.Keep && book.Has(opf.TypeMP3) && audio.HaveFFmpeg() {
		isVoice := func(f edition.File) bool {
			return !slices.ContainsFunc(narration, func(other edition.File) bool { return other.Name == f.Name })
		}
		encoder := recordings.Preparer{Form: recordings.MP3, Stage: to, Cache: d.cache}
		if book, _, err = conform(ctx, book, isVoice, encoder, func(float64) {}, log); err != nil {
			return nil, err
		}
	}
	report.takeSound(book)
	elements := elementsByID(book)
	for i := range report.Units {
		unit := &report.Units[i]
		if unit.Synthetic = read.Spoken[elements[unit.ID]]; unit.Synthetic || !narrated && (silent[elements[unit.ID]] || silent[dtbook.SentenceOf(elements[unit.ID])]) {
			unit.Status, unit.Confidence = Unread, 0
		}
	}
	return book, nil
}

// master gives the book new recordings as the profile says, if there is one, and carries the report over to them.
func (d delivery) master(ctx context.Context, book *edition.Edition, to *stage.Stage, report *Report, log *log) (*edition.Edition, error) {
	if d.profile == nil {
		return book, nil
	}
	if !book.Has("audio/") {
		log.warn(book.Text.Tree.Name, 0, "the book has no sound, so the profile changes nothing")
		return book, nil
	}
	scratch, err := to.ScratchFolder("master")
	if err != nil {
		return nil, err
	}
	mastered, err := master.Apply(ctx, book, master.Options{Profile: d.profile, Scratch: scratch, Decoder: d.decoder, Progress: d.progress(Mastering)})
	if err != nil {
		return nil, err
	}
	log.add(mastered.Remarks)
	report.takeMastered(mastered)
	return mastered.Edition, nil
}

// conform puts some of an edition's recordings in the preparer's form, and moves their clips with the sound.
// It returns what became of each, by its new name.
func conform(ctx context.Context, book *edition.Edition, wanted func(edition.File) bool, preparer recordings.Preparer,
	progress func(float64), log *log,
) (*edition.Edition, map[string]recording, error) {
	var chosen []int
	var sources []recordings.Source
	var names []string
	taken := map[string]bool{}
	for i, file := range book.Files {
		if taken[strings.ToLower(file.Name)] = true; isRecording(file) && wanted(file) {
			chosen, sources, names = append(chosen, i), append(sources, recordings.Of(file)), append(names, file.Name)
		}
	}
	prepared, err := prepareAll(ctx, sources, names, "conformed-", preparer, progress, log)
	if err != nil {
		return nil, nil, err
	}
	conformed, renamed, made := *book, map[string]string{}, map[string]recording{}
	conformed.Files = slices.Clone(book.Files)
	for k, r := range prepared {
		file := &conformed.Files[chosen[k]]
		if extension, mediaType := r.Type(); mediaType != file.MediaType || file.Sound == nil {
			stem := strings.TrimSuffix(file.Name, path.Ext(file.Name))
			file.Name, file.MediaType = stem+extension, mediaType
			for n := 2; file.Name != r.source && taken[strings.ToLower(file.Name)]; n++ {
				file.Name = fmt.Sprintf("%s-%d%s", stem, n, extension)
			}
		}
		file.Open, file.Sound = r.Open, r.sound
		taken[strings.ToLower(file.Name)], renamed[r.source], made[file.Name] = true, file.Name, r
	}
	return conformed.WithSound(func(clip smil.Clip) smil.Clip {
		if name, ok := renamed[clip.Src]; ok {
			r := made[name]
			clip = smil.Clip{Src: name, Begin: min(clip.Begin+r.Delay, r.sound.Duration()), End: min(clip.End+r.Delay, r.sound.Duration())}
		}
		return clip
	}), made, nil
}
