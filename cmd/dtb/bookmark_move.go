package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"dtbkit/bookmark"
	"dtbkit/internal/prose"
)

func newBookmarkMoveCommand() *cobra.Command {
	output, format, force := "", "text", false
	cmd := &cobra.Command{
		Use:   "move OLD_BOOK NEW_BOOK FILE -o FILE",
		Short: "Carry marks over to a rebuilt, re-recorded or edited edition",
		Long: `Move finds the text of each mark of OLD_BOOK in NEW_BOOK, and writes the marks, with
their labels and notes, to a new file. Spoken notes are copied beside it.

A mark that has no place in NEW_BOOK is reported and kept in the new file as a
comment, and the exit status is then 1.`,
		Example: "  dtb bookmark move first-edition/ second-edition/ marks.bmk -o new-marks.bmk",
		Args:    needArgs(false, "OLD_BOOK", "NEW_BOOK", "FILE"),
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "the new bookmark `FILE` (required)")
	cmd.Flags().BoolVar(&force, "force", false, "replace the new file if it already holds marks")
	choiceFlag(cmd, &format, "format", "the form of the output", "text", "json")
	cobra.CheckErr(cmd.MarkFlagRequired("output"))

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return withLocator(cmd, args[0], func(old *bookmark.Locator) error {
			return withLocator(cmd, args[1], func(next *bookmark.Locator) error {
				outcomes, err := bookmark.MoveFile(cmd.Context(), args[2], output, old, next, force)
				if err != nil {
					return bookmarkFileError(err)
				}
				return printMoved(cmd, outcomes, output, format)
			})
		})
	}
	return cmd
}

func printMoved(cmd *cobra.Command, outcomes []bookmark.Outcome, output, format string) (err error) {
	w, counts := cmd.OutOrStdout(), map[bookmark.Status]int{}
	for _, outcome := range outcomes {
		if counts[outcome.Status]++; format == "text" {
			fmt.Fprintln(w, outcome)
		}
	}
	lost := counts[bookmark.Lost]
	if format == "json" {
		err = printBookmarkJSON(w, struct {
			Marks []bookmark.Outcome `json:"marks"`
		}{outcomes})
	} else {
		fmt.Fprintf(w, "Moved %d of %s to %s, %d of them to edited text.\n", len(outcomes)-lost, prose.Plural(len(outcomes), "mark"), output, counts[bookmark.Edited])
	}
	if err == nil && lost > 0 {
		return fmt.Errorf("no place was found for %s; a comment in %s keeps each, with its note", prose.Plural(lost, "mark"), output)
	}
	return err
}
