package inspect

import (
	"slices"
	"strings"
	"time"

	"dtbkit/internal/finding"
	"dtbkit/internal/prose"
	"dtbkit/internal/xmltree"
	"dtbkit/smil"
)

// Clip is an audio element, with edges rounded to milliseconds.
type Clip struct {
	*Node
	Recording  *File // nil when it names none
	Begin, End time.Duration
	Timed      bool // both edges are known
}

// Plays reports whether the clip is known to have a length.
func (c Clip) Plays() bool { return c.Timed && c.Begin < c.End }

// ParseMilliseconds reads a clock value, and rounds it as clip edges are.
func ParseMilliseconds(value string) (time.Duration, bool) {
	d, err := smil.ParseClock(value)
	return d.Round(time.Millisecond), err == nil
}

// MeasureClips fills in the clips of f from the attributes with these names.
// If optional is set, an edge that is left out is the recording's own.
func (b *Book) MeasureClips(f *File, begin, end string, optional bool) {
	f.Clips = make([]Clip, 0, len(f.ByName["audio"]))
	for _, n := range f.Each("audio") {
		c := Clip{Node: n}
		var length time.Duration
		if t := b.Follow(f, n.Attr("src")); t.File != nil && t.File.Kind == Audio {
			c.Recording, length = t.File, t.File.Length
		}
		edge := func(attribute string, otherwise time.Duration, known bool) (time.Duration, bool) {
			if value, ok := n.Lookup(attribute); ok {
				return ParseMilliseconds(value)
			}
			// An edge under a misspelt name is not left out.
			known = known && !slices.ContainsFunc(n.Attrs, func(a xmltree.Attr) bool {
				return a.Name != begin && a.Name != end && strings.HasPrefix(a.Name, "clip")
			})
			return otherwise, optional && known
		}
		var begins, ends bool
		c.Begin, begins = edge(begin, 0, true)
		c.End, ends = edge(end, length, length > 0)
		if _, stated := n.Lookup(end); !stated {
			c.End = max(c.End, c.Begin+time.Millisecond) // a clip that begins after its recording lies beyond that
		}
		c.Timed = begins && ends
		f.Clips = append(f.Clips, c)
	}
}

// PlayingTime returns the length of a SMIL file, and whether that is known.
func (f *File) PlayingTime() (total time.Duration, known bool) {
	for _, c := range f.Clips {
		if !c.Timed || c.End < c.Begin {
			return 0, false
		}
		total += c.End - c.Begin
	}
	return total, f.Readable()
}

// TimeOf is PlayingTime for a rule that cannot do without it, and notes a skip.
func (p *Pass) TimeOf(f *File) (time.Duration, bool) {
	length, known := f.PlayingTime()
	if !f.Readable() {
		p.SkipFile(f)
	} else if !known {
		p.Skip(f.Path + " has clips whose length is unknown")
	}
	return length, known
}

// CheckClipOrder reports the clips that have no length. One that ends as it begins has the given severity.
func (p *Pass) CheckClipOrder(empty finding.Severity) {
	for _, c := range p.Clips {
		if c.Timed && !c.Plays() {
			severity := finding.Error
			if c.Begin == c.End {
				severity = empty
			}
			p.FaultAs(severity, c.Node, "the clip begins at %s and ends at %s; it must end later than it begins", smil.FormatClock(c.Begin), smil.FormatClock(c.End))
		}
	}
}

// Padding is how much longer an MP3 is to a program that counts its encoder's delay and padding as sound.
const Padding = 100 * time.Millisecond

// CheckClipEnds gives one finding for all the clips that one short recording lets down.
// It is a warning if none runs over by more than slight.
func (p *Pass) CheckClipEnds(slight time.Duration) {
	late := map[*File][]Clip{}
	var short []*File
	for _, c := range p.Clips {
		switch r := c.Recording; {
		case r == nil || !c.Timed:
		case !r.Readable():
			p.SkipFile(r)
		case r.Length == 0:
			p.Skip("only MP3 and WAV recordings are measured")
		case c.End > r.lastEdge()+p.book.Tolerance:
			if late[r] = append(late[r], c); len(late[r]) == 1 {
				short = append(short, r)
			}
		}
	}
	for _, r := range short {
		severity, more := finding.Warning, ""
		for _, c := range late[r] {
			if c.End > r.lastEdge()+slight {
				severity = finding.Error
			}
		}
		if len(late[r]) > 1 {
			more = " (and " + prose.Plural(len(late[r])-1, "more clip") + " in this file)"
		}
		p.FaultAs(severity, late[r][0].Node, "the clip ends at %s but %s is %s long%s; was the file cut short?",
			smil.FormatClock(late[r][0].End), r.Path, smil.FormatClock(r.Length), more)
	}
}

// lastEdge returns the latest time at which a clip may end: the length, rounded as clip edges are.
func (f *File) lastEdge() time.Duration {
	if f.Sound == nil {
		return f.Length
	}
	rate := int64(f.Sound.Rate)
	return time.Duration((f.Sound.Samples*1000+rate/2)/rate) * time.Millisecond
}

// CheckElapsed compares the elapsed time that each file states with the time of the files before it. It reports where
// an error arises, and not the files that only carry it along. Unless fromStart is set, the first file is believed.
// rounding is how far the format lets a stated time be off.
func (p *Pass) CheckElapsed(files []*File, fromStart bool, rounding time.Duration, meta func(*File) (*Node, string)) {
	var elapsed, carried time.Duration
	known, tolerance := fromStart, rounding+p.book.Tolerance
	for _, f := range files {
		n, value := meta(f)
		stated, ok := ParseMilliseconds(value)
		switch off := stated - elapsed; {
		case !ok:
		case !known:
			// Go on from what this file says, which was rounded too.
			elapsed, carried, known, tolerance = stated, 0, true, 2*rounding+p.book.Tolerance
		case off.Abs() <= tolerance:
			carried = 0
		case carried == 0 || (off-carried).Abs() > tolerance+rounding:
			p.FaultIn(f, n, "%s is %s, but the files before this one last %s; later files that are off by as much are not listed",
				n.Attr("name"), smil.FormatClock(stated), smil.FormatClock(elapsed))
			carried = off
		}
		length, measured := p.TimeOf(f)
		elapsed, known = elapsed+length, known && measured
	}
}
