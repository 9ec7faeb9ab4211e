package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/text/language"

	"dtbkit/bookmark"
	"dtbkit/internal/prose"
	"dtbkit/smil"
)

// markRequest is what the flags of "bookmark make" ask for.
type markRequest struct {
	clock, phrase, page   string
	occurrence            int
	highlight, lastmark   bool
	note, label, language string
	output                string
	at                    time.Duration // clock, once read
}

func newBookmarkMakeCommand() *cobra.Command {
	var r markRequest
	cmd := &cobra.Command{
		Use:   "make BOOK (--at CLOCK | --text PHRASE | --page N) -o FILE",
		Short: "Add a mark at a time, a phrase or a page",
		Long: `Make adds one mark to FILE, or starts FILE. The marks and notes that are there stay.

A phrase is found across markup and line breaks. If it is not there as typed,
case, accents and the kinds of quote and dash are ignored.`,
		Example: `  dtb bookmark make book/ --at 1:02:03.5 -o marks.bmk
  dtb bookmark make book/ --page iv --label Preface -o marks.bmk
  dtb bookmark make book/ --text "the rope snapped" --highlight --note "Ask about this" -o marks.bmk`,
		Args: needArgs(false, "BOOK"),
	}
	flags := cmd.Flags()
	flags.StringVar(&r.clock, "at", "", "the time from the book's start, a `CLOCK` such as 1:02:03.5, 2:03 or 90s")
	flags.StringVar(&r.phrase, "text", "", "the start of `PHRASE`")
	flags.StringVar(&r.page, "page", "", "the start of the page with the printed number `N`")
	flags.IntVar(&r.occurrence, "occurrence", 1, "take the phrase's occurrence number `N`")
	flags.BoolVar(&r.highlight, "highlight", false, "highlight the whole phrase")
	flags.BoolVar(&r.lastmark, "lastmark", false, "set the place where a player resumes, in place of the one in FILE")
	flags.StringVar(&r.note, "note", "", "attach the note `TEXT`")
	flags.StringVar(&r.label, "label", "", "give the mark the name `TEXT`")
	flags.StringVar(&r.language, "language", "", "the language `TAG` of a bookmark's note and label")
	flags.StringVarP(&r.output, "output", "o", "", "the bookmark `FILE` (required)")
	cobra.CheckErr(cmd.MarkFlagRequired("output"))

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := r.settle(cmd); err != nil {
			return usageError(err)
		}
		return withLocator(cmd, args[0], func(l *bookmark.Locator) error { return r.add(cmd, l) })
	}
	return cmd
}

func (r *markRequest) settle(cmd *cobra.Command) (err error) {
	ways := 0
	for _, way := range []string{r.clock, r.phrase, r.page} {
		if strings.TrimSpace(way) != "" {
			ways++
		}
	}
	switch {
	case ways != 1:
		return errors.New("say where with exactly one of --at, --text and --page")
	case r.phrase == "" && (r.highlight || cmd.Flags().Changed("occurrence")):
		return errors.New("--highlight and --occurrence need --text")
	case r.occurrence < 1:
		return errors.New("--occurrence counts from 1")
	case r.lastmark && (r.highlight || r.note+r.label+r.language != ""):
		return errors.New("a lastmark is only a place: it takes no --highlight, --note, --label or --language")
	case r.highlight && r.language != "":
		return errors.New("the format gives a highlight no --language")
	}
	if r.language != "" {
		if _, err := language.Parse(r.language); err != nil {
			return fmt.Errorf("--language is %q, expected a tag such as en or pt-BR", r.language)
		}
	}
	if clock := strings.TrimSpace(r.clock); clock != "" {
		if strings.Count(clock, ":") == 1 && strings.Index(clock, ":") == 1 {
			clock = "0" + clock // people write 2:03 where SMIL wants 02:03
		}
		if r.at, err = smil.ParseClock(clock); err != nil {
			return fmt.Errorf("--at: %w", err)
		}
	}
	return nil
}

func (r *markRequest) add(cmd *cobra.Command, l *bookmark.Locator) error {
	places, err := r.find(cmd, l)
	if err != nil {
		return err
	}
	kind := bookmark.Bookmark
	if r.highlight {
		kind = bookmark.Highlight
	} else if r.lastmark {
		kind = bookmark.Lastmark
	}
	mark, err := l.Mark(kind, places...)
	if err != nil {
		return err
	}
	mark.Note.Text, mark.Label, mark.Language = r.note, r.label, r.language
	set, err := l.AddToFile(r.output, mark)
	if err != nil {
		return bookmarkFileError(err)
	}
	for _, finding := range set.Findings {
		fmt.Fprintln(cmd.ErrOrStderr(), "as it was read,", finding)
	}
	for _, result := range l.Describe(mark, places...) {
		fmt.Fprintln(cmd.OutOrStdout(), result)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s now holds %s.\n", r.output, prose.Plural(len(set.Marks), "mark"))
	return nil
}

func (r *markRequest) find(cmd *cobra.Command, l *bookmark.Locator) ([]bookmark.Place, error) {
	if strings.TrimSpace(r.clock) != "" {
		place, err := l.AtTime(cmd.Context(), r.at)
		return []bookmark.Place{place}, err
	}
	if strings.TrimSpace(r.page) != "" {
		place, err := l.AtPage(r.page)
		return []bookmark.Place{place}, err
	}
	matches := l.Find(r.phrase)
	switch {
	case len(matches) == 0:
		return nil, fmt.Errorf("the book's text does not have the phrase %q", r.phrase)
	case len(matches) < r.occurrence:
		return nil, fmt.Errorf("%q occurs only %s", r.phrase, prose.Plural(len(matches), "time"))
	case len(matches) > 1 && !cmd.Flags().Changed("occurrence"):
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: %q occurs %d times; this is the first, and --occurrence takes another\n", r.phrase, len(matches))
	}
	places := []bookmark.Place{matches[r.occurrence-1].Start}
	if r.highlight {
		places = append(places, matches[r.occurrence-1].End)
	}
	for i, p := range places {
		var err error
		if places[i], err = l.AtChar(cmd.Context(), p.Par, p.Char); err != nil {
			return nil, err
		}
	}
	return places, nil
}
