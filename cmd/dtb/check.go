package main

import (
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"dtbkit/audio"
	"dtbkit/check"
	"dtbkit/internal/profile"
	"dtbkit/internal/prose"
	"dtbkit/internal/wildcard"
)

func init() { commands = append(commands, newCheckCommand) }

// checkCommand is the flags of dtb check.
type checkCommand struct {
	options               check.Options
	format                string
	failOn                check.Severity
	all, listRules        bool
	profile, printProfile string
}

func newCheckCommand() *cobra.Command {
	c := &checkCommand{format: "text", failOn: check.Error, options: check.Options{Decoder: audio.Auto}}
	cmd := &cobra.Command{
		Use:   "check BOOK...",
		Short: "Validate DAISY 3, DAISY 2.02 and EPUB books of any producer, and listen to them",
		Long: `Check validates a book against DAISY 3 (ANSI/NISO Z39.86-2005 or -2002) or DAISY 2.02,
and warns of what is legal but fails in players. In an EPUB it checks the container,
the references and the Media Overlays; that does not replace EPUBCheck. With --listen
it also aligns the text with the sound afresh, and measures the recordings.

BOOK is a folder, a package file (.opf), an ncc.html, an EPUB, a zip file, or one
XML file by itself: DTBook, SMIL, NCX, resource, bookmark, distInfo or BookX. Several
books, or a folder of books, end with a summary that has the worst first.

Exit status: 0 no errors; 1 errors; 2 wrong usage, or a book cannot be opened.`,
		Example: `  dtb check out
  dtb check book.epub --listen --profile audiobook
  dtb check out --tolerance 50ms --ignore player-spine --fail-on warning
  dtb check library --format csv > summary.csv
  dtb check --print-profile audiobook > house.txt`,
		Args: func(cmd *cobra.Command, args []string) error {
			if c.listRules || c.printProfile != "" {
				return needArgs(false)(cmd, args)
			}
			return needArgs(true, "BOOK")(cmd, args)
		},
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.BoolVar(&c.options.Listen, "listen", false, "compare the speech with the text, and measure levels and silences")
	flags.StringVar(&c.profile, "profile", "", "listen with the thresholds of default, audiobook, library or a `FILE`")
	flags.Var((*tolerance)(&c.options.Tolerance), "tolerance", "how far a clip may run past its recording, and a stated time be off, such as 50ms")
	flags.StringSliceVar(&c.options.Ignore, "ignore", nil, "do not run `RULE`; repeat it, or separate rules with commas")
	flags.BoolVar(&c.options.Alone, "alone", false, "check a package file by itself, without its book")
	flags.BoolVar(&c.all, "all", false, "as text, list every finding and every skipped rule")
	flags.BoolVar(&c.listRules, "list-rules", false, "print the rules, as text or JSON")
	choiceFlag(cmd, &c.printProfile, "print-profile", "print a profile to save and edit", profile.Names()...)
	choiceFlag(cmd, &c.format, "format", "the form of the results; csv is the summary alone", "text", "json", "junit", "csv")
	choiceFlag(cmd, &c.failOn, "fail-on", "the least severity that gives exit status 1", "error", "warning")
	choiceFlag(cmd, &c.options.Decoder, "decoder", "what decodes MP3; auto takes ffmpeg when it is installed and faster", "auto", "builtin", "ffmpeg")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("ignore", func(*cobra.Command, []string, string) (names []string, _ cobra.ShellCompDirective) {
		for _, rule := range check.Rules() {
			names = append(names, rule.Name)
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	}))
	return cmd
}

// tolerance is a duration that must have a unit, as validators differ on whether a bare number is milliseconds.
type tolerance time.Duration

func (t *tolerance) String() string { return time.Duration(*t).String() }
func (t *tolerance) Type() string   { return "TIME" }

func (t *tolerance) Set(value string) error {
	d, err := time.ParseDuration(value)
	if _, bare := strconv.ParseFloat(value, 64); err != nil && bare == nil {
		return fmt.Errorf("give it a unit: %sms or %[1]ss", value)
	} else if err != nil {
		return fmt.Errorf("expected a time such as 50ms or 0.5s")
	}
	*t = tolerance(d)
	return nil
}

func (c *checkCommand) run(cmd *cobra.Command, args []string) (err error) {
	out := cmd.OutOrStdout()
	switch text, _ := check.ProfileText(c.printProfile); {
	case c.listRules && c.format == "json":
		return check.WriteRulesJSON(out)
	case c.listRules:
		return check.WriteRules(out)
	case text != "":
		_, err = io.WriteString(out, text)
		return err
	case c.profile != "":
		c.options.Listen = true
		if c.options.Profile, err = check.LoadProfile(c.profile); err != nil {
			return usageError(err)
		}
	}
	if err := c.options.Validate(); err != nil {
		return usageError(fmt.Errorf("%w; see dtb check --help and --list-rules", err))
	}
	var paths []string
	for _, arg := range args {
		for _, path := range wildcard.Expand(arg) {
			books, passedOver := check.Library(path)
			paths = append(paths, books...)
			for _, note := range passedOver {
				fmt.Fprintln(cmd.ErrOrStderr(), "dtb:", prose.Printable(note))
			}
		}
	}
	summary, err := c.checkAll(cmd, paths)
	if err == nil {
		err = c.write(out, summary)
	}
	switch {
	case err != nil:
		return err
	case summary.Count(check.Unopened) > 0:
		return usageError(errReported)
	case summary.Count(check.Failed) > 0:
		return errReported
	}
	return nil
}

func (c *checkCommand) checkAll(cmd *cobra.Command, paths []string) (*check.Summary, error) {
	summary, shown := &check.Summary{FailOn: c.failOn}, newProgress(cmd)
	c.options.Progress = shown.show
	for i, path := range paths {
		if len(paths) > 1 {
			shown.show("Checking", float64(i)/float64(len(paths)))
		}
		report, err := check.Path(cmd.Context(), path, c.options)
		switch shown.clear(); {
		case cmd.Context().Err() != nil:
			return nil, cmd.Context().Err()
		case err != nil && len(paths) == 1:
			return nil, usageError(err)
		case err != nil:
			fmt.Fprintln(cmd.ErrOrStderr(), "dtb:", err)
		case c.format == "text":
			if len(paths) > 1 {
				fmt.Fprintf(cmd.OutOrStdout(), "Book %d of %d: %s\n", i+1, len(paths), path)
			}
			if err := report.WriteText(cmd.OutOrStdout(), c.all); err != nil {
				return nil, err
			}
		}
		summary.Add(path, report, err)
	}
	return summary, nil
}

func (c *checkCommand) write(out io.Writer, summary *check.Summary) error {
	switch many := len(summary.Books) > 1; {
	case c.format == "junit":
		return summary.WriteJUnit(out)
	case c.format == "csv":
		return summary.WriteCSV(out)
	case c.format == "json" && many:
		return summary.WriteJSON(out)
	case c.format == "json":
		return summary.Books[0].WriteJSON(out)
	case many:
		fmt.Fprintln(out, "\nSummary, worst first:")
		return summary.WriteText(out)
	}
	return nil
}
