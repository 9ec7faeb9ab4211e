package produce

// DepartureKind says how the narrator left the text.
type DepartureKind string

// The kinds of departure.
const (
	WordsSkipped  DepartureKind = "skipped"
	WordsAdded    DepartureKind = "added"
	WordsChanged  DepartureKind = "changed"
	WordsRepeated DepartureKind = "repeated"
)

// Departure is a place inside a unit where the narrator left the text.
type Departure struct {
	Kind DepartureKind `json:"kind"`
	// Unit is the id of a unit, or of the sentence whose words are units.
	Unit string `json:"unit"`
	// Words is the text concerned; for added words, the word before them.
	Words string `json:"words"`
	// Offset counts the characters of the unit's text that come before Words.
	Offset int `json:"offset"`
	Clip
	Confidence float64 `json:"confidence"`
}

// Moved is a passage that is read out of the text's order, from the unit First to the unit Last.
type Moved struct {
	First string `json:"first"`
	Last  string `json:"last"`
	Clip
}

// Pickup is a stretch of a pick-up recording, and the units whose earlier take it replaced or that it was the first to read.
// One that matched nothing has no units, and no Audio if its recording is not in the book.
type Pickup struct {
	Clip
	Source   string   `json:"source"`
	Replaced []string `json:"replaced,omitempty"`
	Filled   []string `json:"filled,omitempty"`
}

// Origin is a stretch of a mastered recording, and the time At which it begins in a source recording.
type Origin struct {
	Clip
	Source string  `json:"source"`
	At     Seconds `json:"at"`
}

// origins has the stretches of each recording of a book, in order.
type origins map[string][]Origin

func (r *Report) origins() origins {
	o := origins{}
	for _, recording := range r.Recordings {
		if recording.Source != "" {
			o[recording.Audio] = []Origin{{Clip: Clip{Audio: recording.Audio, End: recording.Duration}, Source: recording.Source}}
		}
	}
	for _, origin := range r.Origins {
		o[origin.Audio] = append(o[origin.Audio], origin)
	}
	return o
}

// of returns clips of the book as fixes speak of them: by source name, and in the source's time.
// The synthetic voice has no source, and is left out.
func (o origins) of(clips []Clip) (sources []Clip) {
	for _, clip := range clips {
		for _, origin := range o[clip.Audio] {
			if begin, end, shift := max(clip.Begin, origin.Begin), min(clip.End, origin.End), origin.At-origin.Begin; begin < end {
				sources = joinClip(sources, Clip{origin.Source, begin + shift, end + shift})
			}
		}
	}
	return sources
}

// joinClip appends a clip, or lengthens the last one if it goes on from there.
func joinClip(clips []Clip, next Clip) []Clip {
	if last := len(clips) - 1; last >= 0 && clips[last].Audio == next.Audio && clips[last].End == next.Begin {
		clips[last].End = next.End
		return clips
	}
	return append(clips, next)
}
