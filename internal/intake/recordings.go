package intake

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"

	"dtbkit/audio"
	"dtbkit/edition"
	"dtbkit/internal/assets"
	"dtbkit/internal/draft"
	"dtbkit/internal/locate"
	"dtbkit/internal/parallel"
	"dtbkit/ncx"
	opf "dtbkit/package"
	"dtbkit/smil"
)

// recording is a file that clips name.
type recording struct {
	edition.File
	fault  error
	played bool // by a par, and not only by a label
}

func (b *Book) labels() []*ncx.Label {
	labels := []*ncx.Label{&b.Title}
	for _, list := range [][]ncx.Label{b.Authors, b.Spoken} {
		for i := range list {
			labels = append(labels, &list[i])
		}
	}
	for _, marks := range [][]Mark{b.Headings, b.Pages, b.Listed} {
		for i := range marks {
			labels = append(labels, &marks[i].Label)
		}
	}
	return labels
}

// takeRecordings measures and names the recordings, and fits the clips to them.
func (b *Book) takeRecordings(names assets.Names) (files []edition.File) {
	all, bySrc := b.findRecordings()
	_ = parallel.Each(context.Background(), len(all), func(i int) error { // a fault stays with its recording
		all[i].Sound, all[i].fault = audio.Open(b.Files, all[i].Origin)
		return nil
	})
	for _, r := range all {
		_, unsupported := errors.AsType[*audio.UnsupportedError](r.fault)
		switch {
		case r.fault == nil || unsupported:
		case !r.played:
			b.Warn(r.Origin, 0, "this recording of labels cannot be read, so they lose their sound: %v", r.fault)
			continue
		case errors.Is(r.fault, fs.ErrNotExist):
			b.Lack(r.Origin, 0, "the book plays this recording, which is missing")
		default:
			b.Lack(r.Origin, 0, "the recording cannot be read: %v", r.fault)
		}
		var extension string
		extension, r.MediaType = r.kind()
		r.Name = names.Reserve(path.Base(r.Origin), extension)
		r.Open = opener(b.Files, r.Origin)
		files = append(files, r.File)
	}
	var cut, dropped Tally
	for i := range b.Pars {
		par := &b.Pars[i]
		var kept []smil.Clip
		for _, clip := range par.Clips {
			fitted := bySrc[clip.Src].fit(clip)
			switch {
			case fitted.Src == "":
				dropped.Add(par.File, par.Line, "the clip of %s from %s has no sound in it, and was left out", clip.Src, smil.FormatClock(clip.Begin))
				continue
			case fitted.End < clip.End.Round(time.Millisecond):
				cut.Add(par.File, par.Line, "the clip ends at %s, past the end of %s; it now ends there, at %s", smil.FormatClock(clip.End), clip.Src, smil.FormatClock(fitted.End))
			}
			kept = append(kept, fitted)
		}
		par.Clips = kept
	}
	b.Warnings = slices.Concat(b.Warnings, cut.Warnings(), dropped.Warnings())
	for _, label := range b.labels() {
		label.Audio = bySrc[label.Audio.Src].fit(label.Audio)
	}
	return files
}

func opener(files fs.FS, name string) func() (io.ReadCloser, error) {
	return func() (io.ReadCloser, error) {
		file, err := files.Open(name)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("%s: the book plays this recording, which is missing; put it back, as no narration is dropped: %w", name, fs.ErrNotExist)
		}
		return file, err
	}
}

// findRecordings returns the recordings as they first play, and then those of labels. Several spellings may lead to one.
func (b *Book) findRecordings() (all []*recording, bySrc map[string]*recording) {
	bySrc = map[string]*recording{}
	add := func(src string, played bool) {
		if src == "" || bySrc[src] != nil {
			return
		}
		found, err := locate.Find(b.Files, ".", draft.PathURI(src))
		if err != nil {
			found = src
		}
		if bySrc[found] == nil {
			bySrc[found] = &recording{File: edition.File{Origin: found}, played: played}
			all = append(all, bySrc[found])
		}
		bySrc[src] = bySrc[found]
	}
	for _, par := range b.Pars {
		for _, clip := range par.Clips {
			add(clip.Src, true)
		}
	}
	for _, label := range b.labels() {
		add(label.Audio.Src, false)
	}
	return all, bySrc
}

// kind goes by the content where that could be read, and otherwise by the name.
func (r *recording) kind() (extension, mediaType string) {
	extension = strings.ToLower(path.Ext(r.Origin))
	if r.Sound != nil {
		extension = "." + strings.ToLower(string(r.Sound.Format))
	}
	switch extension {
	case ".mp3", ".mp2":
		return extension, opf.TypeMP3
	case ".wav":
		return extension, opf.TypeWAV
	case ".mp4", ".m4a", ".aac", ".3gp":
		return ".mp4", opf.TypeAAC
	case ".ogg", ".opus":
		return extension, "audio/ogg"
	}
	return ".bin", "audio/unknown"
}

// fit returns the part of a clip that lies in r, under its name in the edition, or the zero Clip.
func (r *recording) fit(clip smil.Clip) smil.Clip {
	if r == nil || r.Name == "" {
		return smil.Clip{}
	}
	fitted := smil.Clip{Src: r.Name, Begin: clip.Begin.Round(time.Millisecond), End: clip.End.Round(time.Millisecond)}
	if r.Sound != nil && (clip.End == 0 || fitted.End > r.Sound.Duration()) {
		fitted.End = r.Sound.Duration()
	}
	if fitted.End <= fitted.Begin {
		return smil.Clip{}
	}
	return fitted
}
