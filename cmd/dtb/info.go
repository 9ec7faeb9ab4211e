package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"

	"dtbkit/book"
	"dtbkit/internal/prose"
	"dtbkit/shelf"
	"dtbkit/smil"
)

func init() { commands = append(commands, newInfoCommand) }

func newInfoCommand() *cobra.Command {
	format, depth := "text", 0
	cmd := &cobra.Command{
		Use:   "info BOOK",
		Short: "Print a talking book's metadata, length and contents",
		Long: `Info prints the metadata of a talking book of any producer, its length as its clips
add up, and its headings with the time and page at which each starts.

BOOK is DAISY 3, DAISY 2.02 or EPUB 3: a folder, its main file (.opf or ncc.html), a zip
file or an .epub.`,
		Example: `  dtb info out
  dtb info book.zip --depth 1
  dtb info book.epub --format json`,
		Args: needArgs(false, "BOOK"),
	}
	choiceFlag(cmd, &format, "format", "the form of the results", "text", "json")
	cmd.Flags().IntVar(&depth, "depth", 0, "list headings down to level `N`; 0 lists all")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if depth < 0 {
			return usageError(fmt.Errorf("--depth is %d, expected 0 or more", depth))
		}
		source, err := shelf.Open(args[0])
		if err != nil {
			return usageError(err)
		}
		defer func() { _ = source.Close() }() // only read
		b, err := source.Timeline()
		if err != nil {
			return fmt.Errorf("%w\n'dtb check %s' lists all that is wrong with the book", err, args[0])
		}
		if len(b.Problems) > 0 {
			fmt.Fprintf(cmd.ErrOrStderr(), "warning: the book has %s, so this may be incomplete; the first: %s\n", prose.Plural(len(b.Problems), "fault"), withoutControls(b.Problems[0].Error()))
		}
		if format == "text" {
			return printOverview(cmd.OutOrStdout(), b.Overview(depth))
		}
		encoder := json.NewEncoder(cmd.OutOrStdout())
		encoder.SetEscapeHTML(false)
		encoder.SetIndent("", " ")
		return encoder.Encode(struct {
			Format book.Format `json:"bookFormat"`
			book.Overview
		}{source.Format, b.Overview(depth)})
	}
	return cmd
}

// withoutControls keeps a book's text from starting a line of its own or steering the terminal.
func withoutControls(text string) string {
	return strings.Join(strings.FieldsFunc(text, unicode.IsControl), " ")
}

func printOverview(w io.Writer, o book.Overview) error {
	var out strings.Builder
	line := func(format string, args ...any) {
		out.WriteString(withoutControls(fmt.Sprintf(format, args...)) + "\n")
	}
	asTime := func(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }
	line("Title: %s", o.Title)
	for _, m := range o.Metadata {
		if m.Name != "dtb:totalTime" && (m.Name != "dc:Title" || m.Value != o.Title) {
			line("%s: %s", metadataLabel(m.Name), m.Value)
		}
	}
	if o.Recordings == 0 {
		line("Length: text only")
	} else {
		line("Length: %s (%s) in %s", spokenLength(asTime(o.Duration)), smil.FormatClock(asTime(o.Duration)), prose.Plural(o.Recordings, "recording"))
	}
	line("Structure: %s, %s, %s", prose.Plural(o.Headings, "heading"), prose.Plural(o.Pages, "page"), prose.Plural(o.SyncPoints, "sync point"))
	if len(o.Contents) > 0 {
		line("Contents:")
	}
	for _, h := range o.Contents {
		place := ""
		if o.Recordings > 0 {
			whole, _, _ := strings.Cut(smil.FormatClock(asTime(h.Time)), ".")
			place = ", at " + whole
		}
		if h.Page != "" {
			place += ", page " + h.Page
		}
		line("%sLevel %d: %s%s", strings.Repeat("  ", h.Level), h.Level, h.Label, place)
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// metadataLabel makes "Multimedia type" of dtb:multimediaType, and leaves a producer's own names as they are.
func metadataLabel(name string) string {
	prefix, term, _ := strings.Cut(name, ":")
	if prefix != "dc" && prefix != "dtb" || term == "" {
		return name
	}
	var label strings.Builder
	for i, r := range term {
		switch {
		case i == 0:
			label.WriteRune(unicode.ToUpper(r))
		case unicode.IsUpper(r):
			label.WriteString(" " + string(unicode.ToLower(r)))
		default:
			label.WriteRune(r)
		}
	}
	return label.String()
}
