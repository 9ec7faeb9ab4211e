package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"

	"github.com/spf13/cobra"

	"dtbkit/book"
	"dtbkit/bookmark"
	"dtbkit/internal/prose"
)

func init() { commands = append(commands, newBookmarkCommand) }

func newBookmarkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bookmark",
		Short: "Verify, make and carry over a reader's bookmarks",
		Long: `These commands work on DAISY bookmark files (.bmk) and any producer's DAISY 3
book. BOOK is a folder, a package file (.opf) or a zip file.`,
		Example: `  dtb bookmark verify book/ marks.bmk
  dtb bookmark make book/ --text "the rope snapped" --note "Ask about this" -o marks.bmk
  dtb bookmark move old-book/ new-book/ marks.bmk -o new-marks.bmk`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return usageError(errors.New("bookmark needs one of verify, make and move; see 'dtb bookmark --help'"))
		},
	}
	cmd.AddCommand(newBookmarkVerifyCommand(), newBookmarkMakeCommand(), newBookmarkMoveCommand())
	return cmd
}

// withLocator opens the book at path for the time that work takes.
func withLocator(cmd *cobra.Command, path string, work func(*bookmark.Locator) error) error {
	source, err := book.OpenSource(path)
	if _, refused := errors.AsType[*book.RefusedError](err); refused {
		return err
	} else if err != nil {
		return usageError(fmt.Errorf("cannot open the book: %w", err))
	}
	defer source.Close() //nolint:errcheck // It was only read.
	b, err := book.Open(source.FS, source.Package)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if len(b.Problems) > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s has %s; see 'dtb check'. The first: %v\n", path, prose.Plural(len(b.Problems), "fault"), b.Problems[0])
	}
	return work(bookmark.NewLocator(b))
}

// bookmarkFileError gives a file that cannot be opened or written the exit status of wrong usage.
func bookmarkFileError(err error) error {
	if _, ok := errors.AsType[*fs.PathError](err); ok {
		return usageError(err)
	}
	return err
}

func printBookmarkJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

func newBookmarkVerifyCommand() *cobra.Command {
	format := "text"
	cmd := &cobra.Command{
		Use:   "verify BOOK FILE",
		Short: "Show where each mark leads, and what is wrong with any",
		Long: `Verify resolves each mark in FILE to its words, heading, page, recording and time
in BOOK. Where a mark has only a time or only a character offset, it derives the
other and says how.

It exits with 1 if there is an error, or a mark that leads nowhere.`,
		Example: `  dtb bookmark verify book/ marks.bmk
  dtb bookmark verify book.zip marks.bmk --format json`,
		Args: needArgs(false, "BOOK", "FILE"),
	}
	choiceFlag(cmd, &format, "format", "the form of the output", "text", "json")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		set, err := bookmark.ReadFile(args[1])
		if err != nil {
			return bookmarkFileError(err)
		}
		var notes fs.FS
		if folder, err := book.OpenFolder(filepath.Dir(args[1])); err == nil {
			defer folder.Close() //nolint:errcheck // It was only read.
			notes = folder.FS
		}
		return withLocator(cmd, args[0], func(l *bookmark.Locator) error {
			report, err := l.Verify(cmd.Context(), set, notes)
			if err != nil {
				return err
			}
			if format == "json" {
				err = printBookmarkJSON(cmd.OutOrStdout(), report)
			} else {
				err = printVerified(cmd.OutOrStdout(), report)
			}
			if err == nil && report.Failed() {
				return errReported
			}
			return err
		})
	}
	return cmd
}

func printVerified(w io.Writer, report *bookmark.Report) error {
	resolved, severities := 0, map[bookmark.Severity]int{}
	for _, mark := range report.Marks {
		if mark.Resolved {
			resolved++
		}
	}
	for _, finding := range report.Findings {
		severities[finding.Severity]++
	}
	if err := report.WriteText(w); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "Resolved %d of %s; %s and %s.\n", resolved, prose.Plural(len(report.Marks), "position"),
		prose.Plural(severities[bookmark.Error], "error"), prose.Plural(severities[bookmark.Warning], "warning"))
	return err
}
