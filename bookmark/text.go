package bookmark

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"time"

	"dtbkit/smil"
)

var kindNames = map[Kind]string{Lastmark: "Last place", Bookmark: "Bookmark", HighlightStart: "Highlight", HighlightEnd: "End of highlight"}

var methodPhrases = map[Method]string{
	WordTimings: "exactly, from word timings",
	Edge:        "exactly, at the edge of its clip",
	Alignment:   "by aligning its clip",
	Proportion:  "roughly, by proportion",
}

func (m Method) inBrackets() string {
	if m == "" {
		return ""
	}
	return " (derived " + methodPhrases[m] + ")"
}

// String describes r in a few plain lines, the most useful first.
func (r Result) String() string {
	var text strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&text, "\n  "+format, args...) }
	text.WriteString(r.name() + ": " + r.where())
	if r.Kind != HighlightEnd {
		if r.Text != "" {
			line("Highlighted: %s", quote(r.Text))
		}
		if r.Note != "" {
			line("Note: %s", quote(r.Note))
		}
		if r.NoteAudio != "" {
			line("Spoken note: %s", quote(r.NoteAudio))
		}
	}
	if r.Audio != "" {
		line("Sound: %s at %s; book time %s", r.Audio, clock(*r.AudioTime), clock(*r.BookTime))
	}
	if r.TextID != "" {
		line("Text: character %d of %s", *r.CharOffset, r.TextID)
	}
	if r.Derived != "" {
		line("The %s was derived %s.", map[Offset]string{TimeOffset: "time", CharOffset: "character"}[r.Derived], methodPhrases[r.Method])
	}
	line("URI: %s", strings.Trim(quote(r.URI), `"`))
	return text.String()
}

func (r Result) name() string {
	name := kindNames[r.Kind]
	if r.Number > 0 {
		name += fmt.Sprintf(" %d", r.Number)
	}
	if r.Label != "" && r.Kind != HighlightEnd {
		name += " " + quote(r.Label)
	}
	if r.Line > 0 && !r.Resolved {
		name += fmt.Sprintf(" on line %d", r.Line)
	}
	return name
}

func (r Result) where() string {
	if !r.Resolved {
		return "leads nowhere"
	}
	var parts []string
	switch {
	case r.Context != "":
		parts = append(parts, "at "+quote(r.Context))
	case r.TextID == "":
		parts = append(parts, "in sound with no text")
	default:
		parts = append(parts, "at the end of the text")
	}
	if r.Heading != "" {
		parts = append(parts, "under "+quote(r.Heading))
	}
	if r.Page != "" {
		parts = append(parts, "page "+r.Page)
	}
	return strings.Join(parts, ", ")
}

// quote keeps a reader's text on one line and out of the terminal's controls. Unlike %q it
// leaves quotes and the joiners of Indic and Arabic scripts as they are.
func quote(text string) string {
	return `"` + strings.Map(func(r rune) rune {
		if r < ' ' || r >= 0x7f && r < 0xa0 {
			return ' '
		}
		return r
	}, text) + `"`
}

func clock(seconds float64) string {
	return smil.FormatClock(time.Duration(seconds * float64(time.Second)))
}

// WriteText writes the marks and then the findings, as plain lines.
func (r *Report) WriteText(w io.Writer) error {
	out := bufio.NewWriter(w)
	for _, mark := range r.Marks {
		fmt.Fprintln(out, mark)
	}
	for _, finding := range r.Findings {
		fmt.Fprintln(out, finding)
	}
	return out.Flush()
}

// String describes o in a line, and a lost mark's note in another.
func (o Outcome) String() string {
	from := o.From[0]
	switch o.Status {
	case Lost:
		text := fmt.Sprintf("%s has no place, as %s.", from.name(), o.Reason)
		if from.Resolved {
			text += "\n  It was " + from.where()
		}
		if from.Note != "" {
			text += "\n  Note: " + quote(from.Note)
		}
		if from.NoteAudio != "" {
			text += "\n  Spoken note: " + quote(from.NoteAudio)
		}
		return text
	case Edited:
		if from.Text != "" {
			return fmt.Sprintf("%s moved to edited text: now %s\n  It was %s", from.name(), quote(o.To[0].Text), quote(from.Text))
		}
		return fmt.Sprintf("%s moved to edited text: now %s\n  It was at %s", from.name(), o.To[0].where(), quote(from.Context))
	default:
		return fmt.Sprintf("%s moved: now %s", from.name(), o.To[0].where())
	}
}
