// Command dtb builds talking books from a text and its narration.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"dtbkit/internal/version"
	"dtbkit/produce"
)

// The exit statuses.
const (
	exitFailed = 1 // the input has errors, or the work failed
	exitUsage  = 2 // wrong usage, or a named input cannot be opened
)

// commands makes the sub-commands. Each file adds its own from init.
var commands []func() *cobra.Command

// errReported fails a command that has already printed why.
var errReported = errors.New("failed")

// usageError gives err the exit status of wrong usage.
func usageError(err error) error { return &produce.UsageError{Err: err} }

func main() { os.Exit(run()) }

func run() int {
	paceCollector()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once

	root := newRootCommand()
	answerDoubleClick(root)
	started := false
	markStart(root, &started)
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case !started:
		fmt.Fprintf(os.Stderr, "dtb: %v\nSee '%s --help'.\n", err, cmd.CommandPath())
		return exitUsage
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "dtb: interrupted; nothing was left half written")
	case !errors.Is(err, errReported):
		fmt.Fprintln(os.Stderr, "dtb:", err)
	}
	if _, ok := errors.AsType[*produce.UsageError](err); ok {
		return exitUsage
	}
	return exitFailed
}

// markStart notes when a command's own code begins: any error before that is one of usage.
func markStart(cmd *cobra.Command, started *bool) {
	if work := cmd.RunE; work != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return work(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		markStart(sub, started)
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "dtb",
		Short: "Build talking books from a text and its narration",
		Long: `dtb turns a text and its human narration into a talking book (DAISY 3,
DAISY 2.02, or EPUB 3 with Media Overlays), and says where somebody should listen.

Exit status: 0 done; 1 the input has errors, or the work failed; 2 wrong usage,
or a named input cannot be opened.`,
		Example:       "  dtb build book.xml recordings/ -o out",
		Version:       version.Number,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.PersistentFlags().Bool("plain", false, "show progress as occasional plain lines, as for a screen reader")
	for _, command := range commands {
		root.AddCommand(command())
	}
	return root
}
