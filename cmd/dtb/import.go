package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"dtbkit/convert"
	"dtbkit/internal/prose"
)

func init() { commands = append(commands, newImportCommand) }

func newImportCommand() *cobra.Command {
	var output string
	var force bool
	cmd := &cobra.Command{
		Use:   "import SOURCE -o FILE",
		Short: "Turn BookX, Project Gutenberg XML, NIMAS or any DTBook into valid DTBook",
		Long: `Import writes SOURCE to FILE as valid DTBook 2005-3, to edit or to hand on.
"dtb build" takes the same sources directly, and gives the same book.

SOURCE is BookX 1.0, Project Gutenberg XML (guttext), DTBook of any version, or a
package file (.opf) of NIMAS or DAISY 3. The format is recognised by content.
Harmless faults are repaired with a warning; others are refused with their lines.

If FILE lies in another folder, the images and style sheets are copied there.`,
		Example: `  dtb import novel.bookx.xml -o novel.xml
  dtb import nimas/textbook.opf -o work/book.xml
  dtb import old-dtbook.xml -o book.xml --force`,
		Args: needArgs(false, "SOURCE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			done, err := convert.Import(args[0], output, force)
			if _, ok := errors.AsType[*convert.PathError](err); ok {
				return usageError(err)
			} else if err != nil {
				return err
			}
			for _, warning := range done.Warnings {
				fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Imported %q from %s to %s, with %s.\n", done.Title, done.Format, output, prose.Plural(len(done.Warnings), "warning"))
			if len(done.Copied) > 0 {
				fmt.Fprintf(cmd.OutOrStdout(), "Copied %s that it refers to.\n", prose.Plural(len(done.Copied), "file"))
			}
			return nil
		},
	}
	cmd.Flags().StringVarP(&output, "output", "o", "", "the DTBook to write, `FILE` (required)")
	cmd.Flags().BoolVar(&force, "force", false, "replace FILE if it is a DTBook, but never SOURCE")
	cobra.CheckErr(cmd.MarkFlagRequired("output"))
	return cmd
}
