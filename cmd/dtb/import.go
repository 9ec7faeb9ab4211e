package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"dtbkit/convert"
	"dtbkit/internal/prose"
	"dtbkit/internal/wildcard"
)

func init() { commands = append(commands, newImportCommand) }

func newImportCommand() *cobra.Command {
	var output string
	var force bool
	cmd := &cobra.Command{
		Use:   "import SOURCE... -o FILE",
		Short: "Turn EPUB, Word, HTML, Markdown, plain text or XML into valid DTBook",
		Long: `Import writes SOURCE to FILE as valid DTBook 2005-3, to edit or to hand on.
"dtb build" takes the same sources directly, and gives the same book.

SOURCE is EPUB, Word (.docx), HTML, Markdown, plain text, BookX 1.0, Project
Gutenberg XML (guttext), DTBook of any version, or a package file (.opf) of NIMAS or
DAISY 3. The format is recognised by content. Several files are joined in the order
given; those of a folder or a zip file, in the order of their names.
Harmless faults are repaired with a warning; others are refused with their lines.

Images and style sheets are copied to the folder of FILE.`,
		Example: `  dtb import novel.epub -o work/novel.xml
  dtb import preface.docx chapters/*.docx -o work/book.xml
  dtb import nimas/textbook.opf -o work/book.xml
  dtb import old-dtbook.xml -o book.xml --force`,
		Args: needArgs(true, "SOURCE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			var paths []string
			for _, arg := range args {
				paths = append(paths, wildcard.Expand(arg)...)
			}
			done, err := convert.ImportAll(paths, output, force)
			if _, ok := errors.AsType[*convert.PathError](err); ok {
				return usageError(err)
			} else if err != nil {
				return err
			}
			for _, warning := range done.Warnings {
				fmt.Fprintln(cmd.ErrOrStderr(), "warning:", prose.Printable(warning.String()))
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
