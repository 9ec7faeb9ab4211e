package listen

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/clipperhouse/uax29/v2/sentences"

	"dtbkit/align"
	"dtbkit/audio"
	"dtbkit/book"
	"dtbkit/dtbook"
	"dtbkit/internal/finding"
	"dtbkit/internal/xmltree"
)

// Pickup is a place that the narrator should read again: a departure from the text, or a sentence that has no sound.
type Pickup struct {
	// Kind is skipped, added, changed, repeated or unread.
	Kind string `json:"kind"`
	Unit string `json:"unit"`
	// Words is the text concerned; for added words, the word before them. Offset counts the characters of Sentence before it.
	Words    string `json:"words"`
	Sentence string `json:"sentence"`
	Offset   int    `json:"offset"`
	Heading  string `json:"heading,omitempty"`
	Page     string `json:"page,omitempty"`
	// Audio, Begin and End say where to listen, in seconds. For unread text that is where it would have come.
	Audio      string  `json:"audio"`
	Begin      float64 `json:"begin"`
	End        float64 `json:"end"`
	Confidence float64 `json:"confidence"`

	par *book.Par
}

// Unread is the Kind of a sentence that has no sound.
const Unread = "unread"

// Proof hears a book against its text, and returns its pick-ups in the book's order.
func Proof(ctx context.Context, b *book.Book, options Options) ([]Pickup, error) {
	l := &listener{Options: options, Subject: Subject{Book: b, Recordings: map[string]*audio.Recording{}}, log: &finding.Log{}}
	for _, par := range b.Pars {
		for _, c := range par.Clips {
			if l.Recordings[c.Path] != nil {
				continue
			}
			sound, err := audio.Open(b.FS, c.Path)
			if err != nil {
				return nil, fmt.Errorf("%s:%d: the recording cannot be heard: %w", par.File.Path, par.Line, err)
			}
			l.Recordings[c.Path] = sound
		}
	}
	passages := l.passages(b)
	switch {
	case len(l.Recordings) == 0:
		return nil, errors.New("the book has no narration to proof")
	case len(passages) == 0 || !strings.HasSuffix(cmp.Or(b.Package.Value("dtb:multimediaType"), "FullText"), "FullText"):
		return nil, errors.New("the book does not hold its full text, so there is nothing to hear it against")
	}
	if err := l.align(ctx, passages); err != nil {
		return nil, err
	}
	pickups := slices.Concat(l.departures, l.unread(passages))
	slices.SortStableFunc(pickups, func(x, y Pickup) int { return cmp.Or(x.par.Index-y.par.Index, cmp.Compare(x.Begin, y.Begin)) })
	return pickups, nil
}

func seconds(d time.Duration) float64 { return float64(d.Milliseconds()) / 1000 }

// pickup describes the bytes from to to of a text, within their sentences.
func (l *listener) pickup(kind string, par *book.Par, text string, from, to int, at book.Clip, confidence float64) Pickup {
	begin, end := 0, len(text)
	for all := sentences.FromString(text); all.Next(); {
		if all.Start() <= from {
			begin = all.Start()
		}
		if all.Start() < to {
			end = all.End()
		}
	}
	element := par.Element
	if element.Local() == "w" && dtbook.SentenceOf(element).Attr("id") != "" {
		element = dtbook.SentenceOf(element)
	}
	p := Pickup{
		Kind: kind, Unit: element.Attr("id"), Words: text[from:to], Sentence: text[begin:to] + strings.TrimRightFunc(text[to:max(to, end)], unicode.IsSpace),
		Offset: utf8.RuneCountInString(text[begin:from]), Audio: at.Path, Begin: seconds(at.Begin), End: seconds(at.End), Confidence: math.Floor(confidence*1000) / 1000, par: par,
	}
	if heading := l.Book.HeadingAt(par); heading != nil {
		p.Heading = xmltree.Collapse(heading.Label.Text)
	}
	if page := l.Book.PageAt(par); page != nil {
		p.Page = xmltree.Collapse(page.Label.Text)
	}
	return p
}

// unread returns the sentences that the book gives no sound, and those whose sound is not a reading of them.
func (l *listener) unread(passages []*passage) (pickups []Pickup) {
	for _, p := range passages {
		if len(p.found) == 0 && p.letters >= judgedLetters && p.role != align.Marker && p.role != align.Description && !address.MatchString(p.text) {
			const unheard = 0.5 // the book plays something here, which may be the text in other words
			pickups = append(pickups, l.pickup(Unread, p.pars[0], p.text, 0, len(p.text), p.clips[0], unheard))
		}
	}
	var before book.Clip
	var silent []*passage
	for i, par := range l.Book.Pars {
		switch last := len(silent) - 1; {
		case len(par.Clips) > 0:
			before = par.Clips[len(par.Clips)-1]
			before.Begin = before.End
		case par.Element == nil || dtbook.IsMarker(par.Element) || par.Element.Local() == "img":
		case last >= 0 && silent[last].pars[len(silent[last].pars)-1].Index == i-1 && continues(silent[last], par):
			silent[last].pars = append(silent[last].pars, par)
		default:
			silent = append(silent, &passage{pars: []*book.Par{par}, clips: []book.Clip{before}})
		}
	}
	for _, p := range silent {
		if text := textOf(p.pars); weight(text) > 0 {
			pickups = append(pickups, l.pickup(Unread, p.pars[0], text, 0, len(text), p.clips[0], 1))
		}
	}
	return pickups
}

// checkDepartures warns of those that are sure, where no other finding has spoken.
func (l *listener) checkDepartures() {
	const sure = 0.97
	for _, d := range l.departures {
		if d.Confidence >= sure && !l.explained[d.par] {
			said := map[string]string{"skipped": "left out %.50q", "added": "added words after %.50q", "changed": "said something else for %.50q", "repeated": "said %.50q twice"}[d.Kind]
			l.heard(listenDeparture, d.par, d.Audio, time.Duration(math.Round(d.Begin*1000))*time.Millisecond, "the narrator seems to have "+said, d.Words)
		}
	}
}

// unplayed returns the stretches of the recordings that no par plays, such as retakes that were cut.
func (l *listener) unplayed(names []string) (cuts []align.Clip) {
	const shortest = 300 * time.Millisecond // producers leave out slivers of pauses too
	played := map[string][]stretch{}
	for _, par := range l.Book.Pars {
		for _, c := range par.Clips {
			played[c.Path] = append(played[c.Path], stretch{begin: c.Begin, end: c.End})
		}
	}
	for sound, name := range names {
		var reached time.Duration
		for _, s := range append(join(played[name]), stretch{begin: l.Recordings[name].Duration()}) {
			if s.begin-reached >= shortest {
				cuts = append(cuts, align.Clip{Sound: sound, Begin: reached, End: s.begin})
			}
			reached = s.end
		}
	}
	return cuts
}
