package review

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/produce"
	"dtbkit/smil"
)

// The page plays the book's recordings, and fixes speak of their sources. In a mastered book the two have other
// names and other times.

// span is a stretch of one of the book's recordings, by its index, in milliseconds.
type span struct {
	Audio int   `json:"audio"`
	Begin int64 `json:"begin"`
	End   int64 `json:"end"`
}

// origin is a stretch of the book's recording with an index, and where it comes from.
type origin struct {
	produce.Origin
	recording int
}

// sources has the origins of a book's sound, by the name of each recording and of each source.
type sources struct{ byAudio, bySource map[string][]origin }

func traceSources(report *produce.Report) sources {
	s, indexOf := sources{map[string][]origin{}, map[string][]origin{}}, map[string]int{}
	origins := slices.Clone(report.Origins)
	for i, r := range report.Recordings {
		if indexOf[r.Audio] = i; r.Source != "" {
			origins = append(origins, produce.Origin{Clip: produce.Clip{Audio: r.Audio, End: r.Duration}, Source: r.Source})
		}
	}
	for _, o := range origins {
		if recording, ok := indexOf[o.Audio]; ok {
			name := plainName(o.Source)
			s.byAudio[o.Audio], s.bySource[name] = append(s.byAudio[o.Audio], origin{o, recording}), append(s.bySource[name], origin{o, recording})
		}
	}
	return s
}

// toSources returns clips of the book as fixes speak of them. The synthetic voice has no source, and is left out.
func (s sources) toSources(clips ...produce.Clip) (found []produce.Clip) {
	for _, clip := range clips {
		for _, o := range s.byAudio[clip.Audio] {
			if begin, end := max(clip.Begin, o.Begin), min(clip.End, o.End); begin < end {
				found = append(found, produce.Clip{Audio: o.Source, Begin: begin - o.Begin + o.At, End: end - o.Begin + o.At})
			}
		}
	}
	return joined(found)
}

// toBook returns where the book plays a stretch of a source.
func (s sources) toBook(stretch produce.Clip) []span {
	spans := []span{}
	for _, o := range s.bySource[plainName(stretch.Audio)] {
		shift := o.Begin - o.At
		if begin, end := max(stretch.Begin+shift, o.Begin), min(stretch.End+shift, o.End); begin < end {
			spans = append(spans, span{o.recording, milliseconds(begin), milliseconds(end)})
		}
	}
	return spans
}

// joined makes one clip of those that adjoin.
func joined(clips []produce.Clip) (runs []produce.Clip) {
	for _, clip := range clips {
		if last := len(runs) - 1; last >= 0 && runs[last].Audio == clip.Audio && runs[last].End == clip.Begin {
			runs[last].End = clip.End
		} else {
			runs = append(runs, clip)
		}
	}
	return runs
}

// nameOf is what the page and its edits call a recording: its source's name, if it has just one.
func nameOf(r produce.ReportRecording) string {
	if r.Source == "" {
		return r.Audio
	}
	return plainName(r.Source)
}

// stretchOf returns the sources of a stretch that the page names. It must begin within a recording of the book.
func (f *findings) stretchOf(name string, begin, end int32) ([]produce.Clip, error) {
	i := slices.IndexFunc(f.Recordings, func(r produce.ReportRecording) bool { return nameOf(r) == plainName(name) })
	switch {
	case i < 0:
		return nil, web.Refusef("the book has no recording %q", name)
	case begin < 0 || seconds(begin) >= f.Recordings[i].Duration:
		return nil, web.Refusef("that time is not within %s, which is %s long", name, clock(f.Recordings[i].Duration))
	case end <= begin:
		return nil, web.Refusef("a stretch must end after it begins")
	}
	found := f.toSources(produce.Clip{Audio: f.Recordings[i].Audio, Begin: seconds(begin), End: seconds(end)})
	if len(found) == 0 {
		return nil, web.Refusef("that place is in none of the narrator's recordings: it is the synthetic voice, or silence that mastering added")
	}
	return found, nil
}

// tick is the length of a moment.
const tick = produce.Seconds(time.Millisecond)

func seconds(milliseconds int32) produce.Seconds { return produce.Seconds(milliseconds) * tick }

func milliseconds(s produce.Seconds) int64 { return int64(s / tick) }

func clock(s produce.Seconds) string {
	return strings.TrimPrefix(smil.FormatClock(time.Duration(s)), "0:")
}

func nameStretch(c produce.Clip) string {
	return fmt.Sprintf("%s to %s of %s", clock(c.Begin), clock(c.End), c.Audio)
}

// plainName is a source name as the build compares it, whichever system it was typed on.
func plainName(name string) string {
	return strings.Join(strings.Fields(norm.NFC.String(strings.ReplaceAll(name, `\`, "/"))), " ")
}

func covers(stretch produce.Clip, audio string, at produce.Seconds) bool {
	return stretch.Begin <= at && at < stretch.End && plainName(stretch.Audio) == plainName(audio)
}

// isCovered reports whether the stretches together hold all of a clip.
func isCovered(clip produce.Clip, stretches []produce.Cut) bool {
	for clip.Begin < clip.End {
		i := slices.IndexFunc(stretches, func(s produce.Cut) bool { return covers(s.Clip, clip.Audio, clip.Begin) })
		if i < 0 {
			return false
		}
		clip.Begin = stretches[i].End
	}
	return true
}
