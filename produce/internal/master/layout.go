package master

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"dtbkit/audio"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/finding"
	"dtbkit/internal/meter"
	"dtbkit/produce/internal/dsp"
	"dtbkit/smil"
)

// track is one of the new files.
type track struct {
	name, title string
	number      int
	runs        []*run
	length      time.Duration // with the lead-in
	gain        float64       // in dB, on top of each phrase's own
	ceiling     float64       // in dB, of the limiter

	sound  *audio.Recording // once it is encoded
	levels meter.Levels
}

// run is a stretch of a source that plays without a break.
type run struct {
	smil.Clip
	sound *audio.Recording
	at    time.Duration   // where it begins in its track
	edges []time.Duration // where its clips begin, from its own start

	offset  dsp.Offset
	power   []float32 // of each frame, as recorded but for the offset
	phrases []*phrase
}

// sourceName is what messages call the run's recording.
func (r *run) sourceName() string { return filepath.Base(r.sound.Name) }

// slack is the gap or overlap between two clips that still is one run. Other tools round their
// times, and a join for each lost millisecond would be heard in the middle of speech.
const slack = 20 * time.Millisecond

func continues(before, next smil.Clip) bool {
	return before.Src == next.Src && (next.Begin-before.End).Abs() <= slack
}

// layout is the new files, and an edition whose clips play them.
type layout struct {
	edition.Edition
	tracks  []*track
	remarks []finding.Remark

	sounds map[string]*audio.Recording
	lead   time.Duration // before the sound of each track
	digits int           // of a track's name
}

// layOut deals the clips into tracks. The edition's files are left to the caller.
func layOut(e *edition.Edition, lead time.Duration) (*layout, error) {
	l := &layout{Edition: *e, sounds: map[string]*audio.Recording{}, lead: lead}
	for _, f := range e.Files {
		l.sounds[f.Name] = f.Sound
	}
	play := e.Play()
	all, labels := sections(play), labelCues(e)
	for _, s := range append(all, section{cues: labels}) {
		for _, c := range s.cues {
			if l.sounds[c.Src] == nil {
				return nil, fmt.Errorf("%s cannot be mastered: it is missing, or is neither MP3 nor WAV", c.Src)
			}
		}
	}
	l.digits = max(3, len(strconv.Itoa(len(all)+1)))
	l.Clips, l.Extra = map[*dtbook.Node][]smil.Clip{}, map[*dtbook.Node][]smil.Clip{}
	for unit := range e.Clips {
		l.Clips[unit] = nil
	}
	textless := map[smil.Clip][]smil.Clip{} // the new places of each, as they play
	for _, s := range all {
		t := l.newTrack(s.title)
		for _, c := range s.cues {
			switch placed, ok := l.place(t, c.Clip); {
			case ok && c.element != nil:
				l.Clips[c.element] = append(l.Clips[c.element], placed)
			case ok:
				textless[c.Clip] = append(textless[c.Clip], placed)
			}
		}
	}
	for _, after := range append([]*dtbook.Node{nil}, play.Elements...) {
		for _, clip := range e.Extra[after] {
			if places := textless[clip]; len(places) > 0 {
				l.Extra[after], textless[clip] = append(l.Extra[after], places[0]), places[1:]
			}
		}
	}
	l.placeLabels(labels)
	return l, nil
}

// newTrack returns the next track, which joins the others with its first sound.
func (l *layout) newTrack(title string) *track {
	number := len(l.tracks) + 1
	return &track{name: fmt.Sprintf("%0*d.mp3", l.digits, number), title: cmp.Or(title, l.Title), number: number, length: l.lead}
}

// labelCues returns the sound that labels have of their own.
func labelCues(e *edition.Edition) (cues []cue) {
	for _, c := range e.Labels {
		cues = append(cues, cue{Clip: c})
	}
	slices.SortFunc(cues, func(a, b cue) int {
		return cmp.Or(cmp.Compare(a.Src, b.Src), cmp.Compare(a.Begin, b.Begin), cmp.Compare(a.End, b.End))
	})
	return slices.Compact(cues)
}

// placeLabels finds each label's sound in the tracks, and gives those that play nowhere a last track.
func (l *layout) placeLabels(cues []cue) {
	played, own, places := indexOf(l.tracks), l.newTrack("Navigation labels"), map[smil.Clip]smil.Clip{}
	for _, c := range cues {
		if found, ok := played.find(l.within(c.Clip)); ok && found.Duration() >= l.within(c.Clip).Duration()-slack {
			places[c.Clip] = found
		} else {
			places[c.Clip], _ = l.place(own, c.Clip)
		}
	}
	l.Labels = maps.Clone(l.Labels)
	for phrase, c := range l.Labels {
		l.Labels[phrase] = places[c]
	}
}

// within returns the part of a clip that its recording holds, in whole milliseconds.
func (l *layout) within(c smil.Clip) smil.Clip {
	c.Begin, c.End = max(0, c.Begin.Round(time.Millisecond)), min(c.End.Round(time.Millisecond), l.sounds[c.Src].Duration())
	return c
}

// place adds a clip to the end of a track and returns its place there, unless it holds no sound.
func (l *layout) place(t *track, asked smil.Clip) (smil.Clip, bool) {
	c := l.within(asked)
	if asked.End > c.End+slack {
		l.remarks = append(l.remarks, finding.Remark{File: c.Src, Message: fmt.Sprintf(
			"a clip ends at %s, but the recording is %s long; was it cut short?", smil.FormatClock(asked.End), smil.FormatClock(c.End))})
	}
	if c.Duration() <= 0 {
		return smil.Clip{}, false
	}
	if len(t.runs) == 0 {
		l.tracks = append(l.tracks, t)
	}
	if n := len(t.runs); n == 0 || !continues(t.runs[n-1].Clip, c) || c.Begin < t.runs[n-1].Begin {
		t.runs = append(t.runs, &run{Clip: c, sound: l.sounds[c.Src], at: t.length})
	}
	r := t.runs[len(t.runs)-1]
	r.End, r.edges = max(r.End, c.End), append(r.edges, c.Begin-r.Begin)
	t.length = r.at + r.Duration()
	return smil.Clip{Src: t.name, Begin: r.at + c.Begin - r.Begin, End: r.at + c.End - r.Begin}, true
}
