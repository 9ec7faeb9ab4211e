package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"dtbkit/check"
	"dtbkit/internal/prose"
	"dtbkit/internal/table"
	"dtbkit/produce"
	"dtbkit/shelf"
)

func init() { commands = append(commands, newProofCommand) }

func newProofCommand() *cobra.Command {
	format, recording := "text", ""
	cmd := &cobra.Command{
		Use:   "proof BOOK",
		Short: "List where the narrator left the text, as a pick-up list",
		Long: `Proof hears a talking book of any producer against its full text, and lists in the
book's order the words that seem skipped, added, changed or repeated, and the
sentences that nobody read. Departures that were dismissed in dtb review are left out.

It shortens a proof-listener's work, and does not certify a reading: it misses about
one in four single words, and most short ones.

BOOK is DAISY 3, DAISY 2.02 or EPUB 3: a folder, its main file, a zip file or an .epub.`,
		Example: `  dtb proof out
  dtb proof book.epub --format csv > pickups.csv
  dtb proof out --format labels --recording 003.mp3 > labels.txt`,
		Args: needArgs(false, "BOOK"),
	}
	choiceFlag(cmd, &format, "format", "the form of the list; labels is for Audacity", "text", "json", "csv", "labels")
	cmd.Flags().StringVar(&recording, "recording", "", "list only what is in the book's recording `NAME`")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		source, err := shelf.Open(args[0])
		if err != nil {
			return usageError(err)
		}
		defer func() { _ = source.Close() }() // only read
		if _, err := fs.Stat(source.FS, recording); recording != "" && err != nil {
			return usageError(fmt.Errorf("the book has no recording %q; give its name as the list does", recording))
		}
		dismissed, err := dismissedIn(args[0])
		if err != nil {
			return err
		}
		shown := newProgress(cmd)
		pickups, err := check.Proof(cmd.Context(), source, shown.show)
		if shown.clear(); err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		pickups = slices.DeleteFunc(pickups, func(p check.Pickup) bool {
			return recording != "" && p.Audio != recording || slices.ContainsFunc(dismissed, func(d produce.DepartureFix) bool {
				return d.ID == p.Unit && p.Kind != unreadKind && (strings.Contains(d.Words, p.Words) || strings.Contains(p.Words, d.Words))
			})
		})
		switch out := cmd.OutOrStdout(); format {
		case "json":
			return writePickupsJSON(out, pickups)
		case "csv":
			return pickupTable(pickups).WriteCSV(out)
		case "labels":
			return writeLabels(out, cmd.ErrOrStderr(), pickups)
		default:
			return writePickups(out, pickups)
		}
	}
	return cmd
}

const unreadKind = "unread"

// dismissedIn returns the departures that the review of a book dismissed, whether or not it was rebuilt since.
func dismissedIn(book string) ([]produce.DepartureFix, error) {
	report := produce.Options{Output: book}.ReportPath()
	if extension := strings.ToLower(filepath.Ext(book)); extension == ".opf" || extension == ".html" {
		report = produce.Options{Output: filepath.Dir(book)}.ReportPath()
	}
	path := strings.TrimSuffix(report, ".report.json") + ".fixes.json"
	if built, err := produce.ReadReport(report); err == nil && built.Inputs.Fixes != "" {
		path = built.Options(report).Fixes
	}
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	fixes, err := produce.ReadFixes(file, path)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(fixes.Departures, func(d produce.DepartureFix) bool { return d.Verdict != produce.Dismissed }), nil
}

// marked returns the sentence with the words concerned in brackets.
func marked(p check.Pickup) string {
	if p.Kind == unreadKind {
		return p.Sentence
	}
	before := string([]rune(p.Sentence)[:p.Offset])
	return before + "[[" + p.Words + "]]" + p.Sentence[len(before)+len(p.Words):]
}

func headline(p check.Pickup) string {
	switch p.Kind {
	case unreadKind:
		return "Not read"
	case string(produce.WordsAdded):
		return `Words added after "` + p.Words + `"`
	}
	return strings.ToUpper(p.Kind[:1]) + p.Kind[1:] + ` "` + p.Words + `"`
}

func writePickups(w io.Writer, pickups []check.Pickup) error {
	var out strings.Builder
	heading, unread := "", 0
	for i, p := range pickups {
		if p.Heading != heading {
			heading = p.Heading
			fmt.Fprintf(&out, "Under %s:\n", prose.Printable(`"`+heading+`"`))
		}
		place := ""
		if p.Page != "" {
			place = ", page " + p.Page
		}
		if p.Audio != "" {
			place += ", " + p.Audio + " at " + minutes(produce.Seconds(p.Begin*float64(time.Second)))
		}
		if fmt.Fprintf(&out, "%d. %s.\n   %s\n", i+1, prose.Printable(headline(p)+place), prose.Printable(marked(p))); p.Kind == unreadKind {
			unread++
		}
	}
	fmt.Fprintf(&out, "Found %s and %s. Misreadings of a single word are often missed.\n", prose.Plural(len(pickups)-unread, "departure"), prose.Plural(unread, "unread sentence"))
	_, err := io.WriteString(w, out.String())
	return err
}

func writePickupsJSON(w io.Writer, pickups []check.Pickup) error {
	list := struct {
		Departures []check.Pickup `json:"departures"`
		Unread     []check.Pickup `json:"unread"`
	}{[]check.Pickup{}, []check.Pickup{}}
	for _, p := range pickups {
		if p.Kind == unreadKind {
			list.Unread = append(list.Unread, p)
		} else {
			list.Departures = append(list.Departures, p)
		}
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	return encoder.Encode(list)
}

func pickupTable(pickups []check.Pickup) *table.Table {
	t := &table.Table{Columns: []string{"heading", "page", "kind", "words", "sentence", "recording", "begin", "end", "confidence", "unit"}}
	for _, p := range pickups {
		t.Add(table.Text(p.Heading), table.Text(p.Page), table.Text(p.Kind), table.Text(p.Words), table.Text(marked(p)), table.Text(p.Audio),
			table.Number(p.Begin, ""), table.Number(p.End, ""), table.Number(p.Confidence, ""), table.Text(p.Unit))
	}
	return t
}

// writeLabels writes Audacity's label track. Its times count within each recording, which every label names.
func writeLabels(w, warnings io.Writer, pickups []check.Pickup) error {
	var out strings.Builder
	for _, p := range pickups {
		fmt.Fprintf(&out, "%.6f\t%.6f\t%s\n", p.Begin, p.End, prose.Printable(p.Audio+": "+headline(p)+": "+marked(p)))
	}
	if slices.ContainsFunc(pickups, func(p check.Pickup) bool { return p.Audio != pickups[0].Audio }) {
		fmt.Fprintln(warnings, "warning: these labels are for several recordings; --recording gives those of one")
	}
	_, err := io.WriteString(w, out.String())
	return err
}
