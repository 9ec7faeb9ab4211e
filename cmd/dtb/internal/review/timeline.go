package review

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"dtbkit/book"
	"dtbkit/dtbook"
	"dtbkit/produce"
)

// none is an index that leads nowhere.
const none = -1

// maxLabel is the most characters of a unit's text that lists show and screen readers say.
const maxLabel = 200

// timeline has an entry for each clip, and for each par without one. It is kept in columns, as a long book
// synchronised by word has some 300,000 entries, which the browser reads several times faster so.
type timeline struct {
	Audio []int   `json:"audio"` // an index of the recordings, or none
	Begin []int64 `json:"begin"` // in milliseconds
	End   []int64 `json:"end"`
	// Anchor is the first entry that shows the same text, or none.
	Anchor []int `json:"anchor"`
	// Section is where the text is; for an entry without text, that of the entry before.
	Section []int    `json:"section"`
	Label   []string `json:"label"`
	// Tests is an index of the test sets, all of whose tests must be on for the entry to play.
	Tests []int `json:"tests"`

	// The report's view. Unit is "" for an entry that it does not list.
	Unit       []string  `json:"unit"`
	Confidence []float64 `json:"confidence"`
	Doubtful   []int     `json:"doubtful"`  // the entries that are
	Synthetic  []int     `json:"synthetic"` // the entries that the synthetic voice reads
}

// overview is all that the page needs at once. Text, sound and waveforms come as they are wanted.
type overview struct {
	Edition    int64           `json:"edition"`
	Title      string          `json:"title"`
	UID        string          `json:"uid"`
	Language   string          `json:"language"`
	Sections   int             `json:"sections"`
	Recordings []recordingName `json:"recordings"`
	Timeline   timeline        `json:"timeline"`
	Headings   []landmark      `json:"headings"`
	Pages      []landmark      `json:"pages"`
	Skippable  []skippable     `json:"skippable"`
	TestSets   [][]string      `json:"testSets"`
	Items      []item          `json:"items"`
	Changes    []item          `json:"changes"`
	Problems   []string        `json:"problems"`
	// Warnings are the Problems in words, with their places.
	Warnings []label `json:"warnings"`
	// Home is the address that the page leads back to, if any.
	Home string `json:"home"`
	// Command is the program that a rebuild would run as its voice, if any.
	Command string `json:"command"`
	// PlayOnly says why nothing can be fixed, or is empty.
	PlayOnly string `json:"playOnly"`
}

type recordingName struct {
	Path string `json:"path"`
	// Name is that of its source, and otherwise its name in the book.
	Name string `json:"name"`
	// Length is in milliseconds; without a report, up to the end of its last clip.
	Length int64 `json:"length"`
}

type landmark struct {
	Label string `json:"label"`
	Depth int    `json:"depth"`
	Entry int    `json:"entry"`
}

type skippable struct {
	ID    string `json:"id"`
	Label string `json:"label"`
	On    bool   `json:"on"`
}

var structureLabels = map[string]string{
	"PAGE_NUMBER": "Page numbers", "NOTE": "Notes", "NOTE_REFERENCE": "Note references", "ANNOTATION": "Annotations",
	"LINE_NUMBER": "Line numbers", "OPTIONAL_SIDEBAR": "Sidebars", "OPTIONAL_PRODUCER_NOTE": "Producer's notes",
}

func shorten(text string) string { return shortenTo(text, maxLabel) }

// shortenTo keeps at most so many characters, and ends with a whole word where there is one near.
func shortenTo(text string, most int) string {
	count := 0
	for at := range text {
		if count++; count <= most {
			continue
		}
		if space := strings.LastIndexByte(text[:at+1], ' '); space > at/2 {
			at = space
		}
		return text[:at] + "…"
	}
	return text
}

// survey lays the book out for the page, and tells text which entry each element has.
func survey(b *book.Book, text *bookText, f *findings) *overview {
	o := &overview{
		Title: b.Title(), UID: b.UID(), Language: languageTag(b.Package.Value("dc:Language")), Sections: len(text.sections),
		Recordings: []recordingName{}, TestSets: [][]string{}, Items: []item{}, Changes: []item{}, Problems: []string{}, Skippable: skippables(b),
	}
	t := &o.Timeline
	recordings, testSets, firstEntry := map[string]int{}, map[string]int{}, make([]int, len(b.Pars))
	if f != nil {
		f.entries = make(map[string]int, len(f.Units))
		for i, r := range f.Recordings {
			name := cmp.Or(f.paths[r.Audio], r.Audio)
			recordings[name], o.Recordings = i, append(o.Recordings, recordingName{name, nameOf(r), milliseconds(r.Duration)})
		}
	}
	section := 0
	for p, par := range b.Pars {
		firstEntry[p] = len(t.Audio)
		anchor, label := none, ""
		if par.Element != nil {
			anchor, section = text.anchor(par.Element, len(t.Audio)), text.sectionOf(par.Element, section)
			label = shorten(dtbook.Label(par.Element))
		}
		tests := par.Tests()
		set, isNew := intern(testSets, strings.Join(tests, " "))
		if isNew {
			o.TestSets = append(o.TestSets, append([]string{}, tests...))
		}
		for c := range max(1, len(par.Clips)) {
			recording, clip := none, book.Clip{}
			if c < len(par.Clips) && par.Clips[c].End > par.Clips[c].Begin {
				clip = par.Clips[c]
				if recording, isNew = intern(recordings, clip.Path); isNew {
					o.Recordings = append(o.Recordings, recordingName{Path: clip.Path, Name: path.Base(clip.Path)})
				}
				o.Recordings[recording].Length = max(o.Recordings[recording].Length, clip.End.Milliseconds())
			}
			t.Audio, t.Begin, t.End = append(t.Audio, recording), append(t.Begin, clip.Begin.Milliseconds()), append(t.End, clip.End.Milliseconds())
			t.Anchor, t.Section, t.Label, t.Tests = append(t.Anchor, anchor), append(t.Section, section), append(t.Label, label), append(t.Tests, set)
			if f != nil {
				t.addVerdict(f, par.Element.Attr("id"))
			}
		}
	}
	o.Headings, o.Pages = landmarks(b.Headings, firstEntry), landmarks(b.Pages, firstEntry)
	for _, problem := range b.Problems {
		o.Problems = append(o.Problems, problem.Error())
	}
	if f != nil {
		o.Items, o.Changes = f.rank(t), f.changes()
		for _, warning := range f.Warnings {
			o.Problems = append(o.Problems, warning.String())
		}
	}
	return o
}

// intern numbers keys in the order in which they first come.
func intern(numbers map[string]int, key string) (number int, isNew bool) {
	number, known := numbers[key]
	if !known {
		number = len(numbers)
		numbers[key] = number
	}
	return number, !known
}

func (t *timeline) addVerdict(f *findings, id string) {
	var unit produce.ReportUnit
	if i, ok := f.units[id]; ok {
		unit = f.Units[i]
		if _, seen := f.entries[id]; !seen {
			f.entries[id] = len(t.Unit)
		}
	}
	if unit.Synthetic {
		t.Synthetic = append(t.Synthetic, len(t.Unit))
	}
	if unit.Status == produce.Doubtful {
		t.Doubtful = append(t.Doubtful, len(t.Unit))
	}
	t.Unit, t.Confidence = append(t.Unit, unit.ID), append(t.Confidence, unit.Confidence)
}

func landmarks(entries []*book.Entry, firstEntry []int) []landmark {
	list := []landmark{}
	for _, entry := range entries {
		if entry.Par < len(firstEntry) {
			list = append(list, landmark{shorten(entry.Label.Text), entry.Depth, firstEntry[entry.Par]})
		}
	}
	return list
}

func skippables(b *book.Book) []skippable {
	labels, list := map[string]string{}, []skippable{}
	for _, test := range b.NCX.Tests {
		labels[test.ID] = structureLabels[test.BookStruct]
	}
	for _, file := range b.Files {
		for _, test := range file.SMIL.Tests {
			if !slices.ContainsFunc(list, func(s skippable) bool { return s.ID == test.ID }) {
				list = append(list, skippable{test.ID, cmp.Or(labels[test.ID], test.ID), test.DefaultState})
			}
		}
	}
	return list
}
