package bookmark

import (
	"cmp"
	"context"
	"io/fs"
	"slices"
	"time"
)

// contextLength is the most characters of text that are quoted for a mark.
const contextLength = 80

// Report is what Verify found.
type Report struct {
	Marks    []Result  `json:"marks"` // in file order; a highlight gives two
	Findings []Finding `json:"findings"`
}

// Failed reports whether there is an error, or a mark that leads nowhere.
func (r *Report) Failed() bool {
	return slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.Severity == Error }) ||
		slices.ContainsFunc(r.Marks, func(m Result) bool { return !m.Resolved })
}

// Result is where a mark, or one end of a highlight, leads. Times are seconds.
// A field that the place does not have, such as Audio in a text-only book, is empty or nil.
type Result struct {
	Kind Kind `json:"kind"`
	// Number counts bookmarks, and highlights, from 1 by their order in the book, as players do.
	Number   int    `json:"number,omitempty"`
	Line     int    `json:"line,omitempty"`
	URI      string `json:"uri"`
	Resolved bool   `json:"resolved"`

	Audio      string   `json:"audio,omitempty"`
	AudioTime  *float64 `json:"audioTime,omitempty"`
	BookTime   *float64 `json:"bookTime,omitempty"`
	TextID     string   `json:"textId,omitempty"`
	CharOffset *int     `json:"charOffset,omitempty"` // in the element TextID
	Context    string   `json:"context"`              // the text from the mark onward
	Heading    string   `json:"heading"`
	Page       string   `json:"page"`
	Derived    Offset   `json:"derived,omitempty"`
	Method     Method   `json:"method,omitempty"`

	Text      string `json:"text,omitempty"` // of a highlight
	Label     string `json:"label,omitempty"`
	Language  string `json:"language,omitempty"`
	Note      string `json:"note,omitempty"`
	NoteAudio string `json:"noteAudio,omitempty"`

	Place Place `json:"-"`
}

// Verify resolves every mark of a set, and reports what is wrong with it. folder, which may be
// nil, is the bookmark file's own, where spoken notes lie. It fails only when ctx is done.
func (l *Locator) Verify(ctx context.Context, set *Set, folder fs.FS) (*Report, error) {
	out := findings{file: set.name, list: append([]Finding{}, set.Findings...)}
	if uid := l.book.UID(); set.UID != uid {
		out.add(ruleUID, set.uidLine, "the marks are for the book %q, but this book's uid is %q", set.UID, uid)
	}
	report := &Report{Marks: []Result{}}
	for _, m := range set.Marks {
		results, err := l.verify(ctx, m, set.legacy, &out)
		if err != nil {
			return nil, err
		}
		report.Marks = append(report.Marks, results...)
		if m.Note.Audio.Src != "" {
			l.checkNoteAudio(m, folder, &out)
		}
	}
	number(report.Marks)
	slices.SortStableFunc(out.list, func(a, b Finding) int { return cmp.Compare(a.Line, b.Line) })
	report.Findings = out.list
	return report, nil
}

// end is a position of a mark, with the name of its element.
type end struct {
	kind Kind
	*Position
}

func (m *Mark) ends() []end {
	if m.Kind == Highlight {
		return []end{{HighlightStart, &m.Start}, {HighlightEnd, &m.End}}
	}
	return []end{{m.Kind, &m.Start}}
}

func (l *Locator) verify(ctx context.Context, m Mark, legacy bool, out *findings) ([]Result, error) {
	var places []Place
	for _, e := range m.ends() {
		p, err := l.resolve(ctx, *e.Position, e.kind, legacy, out)
		if err != nil {
			return nil, err
		}
		places = append(places, p)
	}
	if m.Kind == Highlight && places[0].Par != nil && places[1].Par != nil && l.isBackward(places[0], places[1]) {
		const quoted = 24 // characters
		out.add(ruleOrder, m.End.Line, "the highlight ends at %s %q, before it starts at %s %q",
			m.End.URI, l.context(places[1], quoted), m.Start.URI, l.context(places[0], quoted))
	}
	return l.Describe(m, places...), nil
}

// isBackward compares the offsets that were given where it can, as derived ones are rounded to words.
func (l *Locator) isBackward(from, to Place) bool {
	switch {
	case l.unit(from) != l.unit(to):
		a, b := l.unit(from), l.unit(to)
		return from.Par.Index > to.Par.Index && (from.BookTime() > to.BookTime() || a.before+from.Char > b.before+to.Char)
	case from.Derived != CharOffset && to.Derived != CharOffset && from.Char > to.Char:
		return true
	case from.Derived != TimeOffset && to.Derived != TimeOffset:
		return from.BookTime() > to.BookTime()
	}
	return from.Char > to.Char && from.BookTime() > to.BookTime()
}

// Describe returns a result for each end of m, given the place of each.
func (l *Locator) Describe(m Mark, places ...Place) (results []Result) {
	text := ""
	if m.Kind == Highlight && places[0].Par != nil && places[1].Par != nil {
		text = l.Text(places[0], places[1])
	}
	for i, e := range m.ends() {
		r := Result{
			Kind: e.kind, Line: e.Line, URI: e.URI, Text: text,
			Label: m.Label, Language: m.Language, Note: m.Note.Text, NoteAudio: m.Note.Audio.Src,
		}
		if places[i].Par != nil {
			l.locate(&r, places[i])
		}
		results = append(results, r)
	}
	return results
}

func (l *Locator) locate(r *Result, p Place) {
	r.Resolved, r.Place, r.BookTime, r.Derived, r.Method = true, p, seconds(p.BookTime()), p.Derived, p.Method
	if clip, at, ok := p.Par.ClipAt(p.Time); ok {
		r.Audio, r.AudioTime = clip.Path, seconds(at)
	}
	if p.Par.Element != nil {
		r.TextID, r.CharOffset, r.Context = p.Par.Element.Attr("id"), &p.Char, l.context(p, contextLength)
	}
	if heading := l.book.HeadingAt(p.Par); heading != nil {
		r.Heading = heading.Label.Text
	}
	if page := l.book.PageAt(p.Par); page != nil {
		r.Page = page.Label.Text
	}
}

func seconds(d time.Duration) *float64 { return new(float64(d.Milliseconds()) / 1000) }

func number(results []Result) {
	for _, kind := range []Kind{Bookmark, HighlightStart} {
		var order []int
		for i, r := range results {
			if r.Kind == kind && r.Resolved {
				order = append(order, i)
			}
		}
		slices.SortStableFunc(order, func(a, b int) int { return results[a].Place.compare(results[b].Place) })
		for rank, i := range order {
			if results[i].Number = rank + 1; kind == HighlightStart {
				results[i+1].Number = rank + 1
			}
		}
	}
}
