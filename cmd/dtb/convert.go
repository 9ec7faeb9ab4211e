package main

import (
	"github.com/spf13/cobra"

	"dtbkit/produce"
)

func init() { commands = append(commands, newConvertCommand) }

func newConvertCommand() *cobra.Command {
	var options produce.Options
	cmd := &cobra.Command{
		Use:   "convert BOOK -o OUT",
		Short: "Write a finished book in another format, without its text, or mastered",
		Long: `Convert reads a DAISY 3 or DAISY 2.02 book, or an EPUB 3 with Media Overlays, of any
producer, and writes it to OUT. Every clip, heading, page and note stays. Nothing is
aligned, and sound is encoded only where the format or --profile demands it.

BOOK is a folder, its main file, or a zip file. OUT is a folder, or a file that ends
in .zip or .epub.`,
		Example: `  dtb convert old-book/ -o book.epub
  dtb convert book.epub -o lending.zip --to daisy202 --audio-only
  dtb convert out/ -o mastered --profile library`,
		Args: needArgs(false, "BOOK"),
	}
	addOutputFlags(cmd, &options)
	addDeliveryFlags(cmd, &options)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		shown := newProgress(cmd)
		options.Source = args[0]
		options.Progress = func(stage produce.Stage, done float64) { shown.show(string(stage), done) }
		report, err := produce.Convert(cmd.Context(), options)
		if shown.clear(); report != nil {
			printWarnings(cmd.ErrOrStderr(), report, options)
			printConverted(cmd.OutOrStdout(), report, options)
		}
		return err
	}
	return cmd
}
