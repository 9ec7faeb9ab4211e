package main

import (
	"errors"
	"os"
	"time"

	"github.com/spf13/cobra"

	"dtbkit/cmd/dtb/internal/batch"
)

// bookCommand is how batch and worker start this program again for each book.
const bookCommand = "batch-book"

func init() {
	commands = append(commands, func() *cobra.Command {
		return &cobra.Command{Use: bookCommand, Hidden: true, Run: func(cmd *cobra.Command, _ []string) { os.Exit(batch.Serve(cmd.Context())) }}
	})
}

// defaultPatience is how long whoever has a book may be silent before it goes to another.
const defaultPatience = 20 * time.Second

// bookLimits are the flags that bound the work of one machine.
type bookLimits struct {
	atOnce    int
	megabytes int32
	timeout   time.Duration
}

func (l *bookLimits) addFlags(cmd *cobra.Command) {
	cmd.Flags().IntVarP(&l.atOnce, "jobs", "j", l.atOnce, "build `N` books at a time")
	cmd.Flags().Int32Var(&l.megabytes, "book-memory", 4096, "fail a book that needs more than `MB` megabytes; 0 for no limit")
	cmd.Flags().DurationVar(&l.timeout, "book-timeout", 6*time.Hour, "fail a book that takes longer than `TIME`, such as 90m; 0 for no limit")
}

func (l *bookLimits) runner() (batch.Runner, error) {
	if l.atOnce < 1 {
		return batch.Runner{}, errors.New("--jobs must be 1 or more")
	}
	if l.megabytes < 0 || l.timeout < 0 {
		return batch.Runner{}, errors.New("--book-memory and --book-timeout must not be negative")
	}
	self, err := os.Executable()
	return batch.Runner{Command: []string{self, bookCommand}, Memory: int64(l.megabytes) << 20, Timeout: l.timeout, Name: batch.ProcessName(), Patience: defaultPatience}, err
}
