package daisy3

import (
	"time"

	"dtbkit/smil"
)

// clip is an audio element, with edges rounded to milliseconds.
type clip struct {
	*node
	place      int
	recording  *file // nil when it names none
	begin, end time.Duration
	timed      bool // both edges are known
}

func (c clip) sound() bool { return c.timed && c.begin < c.end }

func parseMilliseconds(value string) (time.Duration, bool) {
	d, err := smil.ParseClock(value)
	return d.Round(time.Millisecond), err == nil
}

func (s *subject) measureClips() {
	for _, f := range s.all(daisyXML &^ dtbookFile) {
		// Where an edge may be left out, it is the recording's own.
		optional := f.kind&(bookmarkFile|distFile) != 0 || s.editionOf(f) == 2002
		for place, n := range f.each("audio") {
			c := clip{node: n, place: place}
			var length time.Duration
			if t := s.follow(f, n.Attr("src")); t.file != nil && t.file.kind == audioFile {
				c.recording, length = t.file, t.file.length
			}
			edge := func(attribute string, otherwise time.Duration, known bool) (time.Duration, bool) {
				if value, ok := n.Lookup(attribute); ok {
					return parseMilliseconds(value)
				}
				return otherwise, optional && known
			}
			var begins, ends bool
			c.begin, begins = edge("clipBegin", 0, true)
			c.end, ends = edge("clipEnd", length, length > 0)
			c.timed = begins && ends
			f.clips = append(f.clips, c)
		}
	}
}

// playingTime returns the length of a SMIL file, and whether that is known.
func (f *file) playingTime() (total time.Duration, known bool) {
	for _, c := range f.clips {
		if !c.timed || c.end < c.begin {
			return 0, false
		}
		total += c.end - c.begin
	}
	return total, f.readable()
}

var clock = smil.FormatClock
