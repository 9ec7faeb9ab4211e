package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/cmd/dtb/internal/batch/queue"
	"dtbkit/internal/atomicfile"
	"dtbkit/internal/prose"
	"dtbkit/produce"
)

func init() { commands = append(commands, newBatchCommand) }

type batchCommand struct {
	options   produce.Options
	limits    bookLimits
	address   queue.Address
	detach    bool
	status    bool
	format    string
	summaries []string
}

func newBatchCommand() *cobra.Command {
	// Each build uses every core, so more books at once cost memory and gain little.
	c := &batchCommand{format: "text", limits: bookLimits{atOnce: min(runtime.GOMAXPROCS(0), 4)}}
	cmd := &cobra.Command{
		Use:   "batch LIBRARY -o DIR",
		Short: "Build every book of a library, and resume where the last batch ended",
		Long: `Batch builds each sub-folder of LIBRARY to DIR/NAME, or DIR/NAME.epub, with a
report beside it, and ends with a table, worst books first. It exits with 1 if any
book failed.

A book's folder holds one source document, with its recordings beside it or in
audio/. A playlist, pickups/, fixes.json and metadata.json are obeyed.

Run it again at any time: unchanged books are skipped. With --queue the books go
to "dtb worker" processes; the batch can then be left, and the same command
attaches to it again.`,
		Example: `  dtb batch library -o books
  dtb batch library -o books --jobs 2 --summary summary.csv
  dtb batch library -o epubs --to epub3 --profile library --voice espeak-ng
  dtb batch /srv/library -o /srv/books --queue nats://localhost:4222
  dtb batch /srv/library -o /srv/books --queue nats://localhost:4222 --status`,
		Args: needArgs(false, "LIBRARY"),
	}
	settle := addBuildFlags(cmd, &c.options)
	c.limits.addFlags(cmd)
	addQueueFlags(cmd, &c.address)
	choiceFlag(cmd, &c.format, "format", "how to print the summary", "text", "json", "csv")
	flags := cmd.Flags()
	flags.StringVarP(&c.options.Output, "output", "o", "", "the folder for the books, `DIR` (required)")
	flags.StringArrayVar(&c.summaries, "summary", nil, "also write the summary to `FILE`, which ends in .csv, .json or .txt; may be repeated")
	flags.BoolVar(&c.options.Force, "force", false, "build unchanged books too, and replace books that have lost recordings or that dtb built from elsewhere")
	flags.BoolVar(&c.detach, "detach", false, "with --queue, exit once the books are in the queue")
	flags.BoolVar(&c.status, "status", false, "build nothing, but say who has which book")
	cobra.CheckErr(cmd.MarkFlagRequired("output"))
	cobra.CheckErr(cmd.MarkFlagDirname("output"))
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		settle()
		return c.run(cmd, args[0])
	}
	return cmd
}

var summaryFormats = map[string]string{".csv": "csv", ".json": "json", ".txt": "text"}

func summaryFormat(path string) string { return summaryFormats[strings.ToLower(filepath.Ext(path))] }

// checkFlags refuses a flag that would have no effect, before any work is done.
func (c *batchCommand) checkFlags(cmd *cobra.Command) error {
	idle, why := strings.Fields("detach queue-name creds nkey tls-ca tls-cert tls-key"), "needs --queue"
	if cmd.Flags().Changed("queue") {
		idle, why = strings.Fields("book-memory book-timeout"), "has no effect with --queue; give it to dtb worker"
	}
	for _, name := range idle {
		if cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s %s", name, why)
		}
	}
	if c.status && (c.detach || len(c.summaries) > 0) {
		return errors.New("--detach and --summary have no effect with --status")
	}
	for _, path := range c.summaries {
		if summaryFormat(path) == "" {
			return fmt.Errorf("--summary is %q, expected a name that ends in .csv, .json or .txt", path)
		}
		if c.detach {
			return errors.New("--summary has no effect with --detach; give it when you attach")
		}
	}
	return nil
}

func (c *batchCommand) run(cmd *cobra.Command, library string) error {
	runner, err := c.limits.runner()
	if err := errors.Join(err, c.checkFlags(cmd)); err != nil {
		return usageError(err)
	}
	if c.status {
		return c.showStatus(cmd)
	}
	o := c.options
	settings, err := batch.SettingsOf(o, os.Getenv("SOURCE_DATE_EPOCH"))
	if err != nil {
		return usageError(err)
	}
	if !cmd.Flags().Changed("queue") { // otherwise it is the workers that need the programs
		if err := settings.Ready(cmd.Context()); err != nil {
			return err
		}
	}
	jobs, err := batch.Plan(library, o.Output, settings, o.Force)
	if err != nil {
		return err
	}
	for _, path := range c.summaries {
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			return usageError(fmt.Errorf("cannot write the summary %s: %w", path, err))
		}
	}
	p := newBatchProgress(cmd, library, len(jobs))
	next := "Run the same command to go on."
	if cmd.Flags().Changed("queue") {
		next = "The workers go on with the books in the queue; run the same command to attach again."
		if cmd.Flags().Changed("jobs") {
			p.warn("--jobs has no effect with --queue; give it to dtb worker")
		}
		err = submit(cmd.Context(), c.address, queue.Submission{Jobs: jobs, Detach: c.detach, Done: p.done, Stalled: p.warn, Busy: p.busy})
	} else {
		runner.NoCache, runner.Waiting = o.NoCache, p.waiting
		err = runner.Run(cmd.Context(), jobs, c.limits.atOnce, p.done)
	}
	summary := p.summary
	switch p.shown.clear(); {
	case errors.Is(err, context.Canceled):
		p.say(fmt.Sprintf("%d of %s done. %s", len(summary.Books), prose.Plural(len(jobs), "book"), next))
		return err
	case err != nil:
		return err
	case c.detach:
		p.say(fmt.Sprintf("%s in the queue. Run the same command without --detach for the summary.", prose.Plural(len(jobs)-len(summary.Books), "book")))
		return nil
	}
	return c.finish(cmd.OutOrStdout(), summary)
}

func submit(ctx context.Context, address queue.Address, submission queue.Submission) error {
	q, err := openQueue(ctx, address)
	if err != nil {
		return err
	}
	defer q.Close()
	return q.Submit(ctx, submission)
}

func (c *batchCommand) finish(out io.Writer, summary batch.Summary) error {
	err := writeBatchSummary(out, summary, c.format)
	for _, path := range c.summaries {
		err = errors.Join(err, atomicfile.Write(path, func(w io.Writer) error { return writeBatchSummary(w, summary, summaryFormat(path)) }))
	}
	if err == nil && summary.Failed > 0 {
		return errReported
	}
	return err
}

func writeBatchSummary(w io.Writer, summary batch.Summary, format string) error {
	switch format {
	case "json":
		return summary.WriteJSON(w)
	case "csv":
		return summary.Table(spokenLength).WriteCSV(w)
	}
	if err := summary.Table(spokenLength).WriteText(w); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "Of %s, %d built, %d skipped as unchanged and %d failed.\n", prose.Plural(len(summary.Books), "book"), summary.Built, summary.Skipped, summary.Failed)
	return err
}
