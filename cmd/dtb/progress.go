package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// plainInterval is the time between plain lines: often enough to show life, and seldom enough to listen to.
const plainInterval = 5 * time.Second

// progress shows long work on standard error: one line that updates on a terminal, and otherwise an occasional plain line.
type progress struct {
	out     io.Writer
	live    bool
	shown   string
	shownAt time.Time
}

func newProgress(cmd *cobra.Command) *progress {
	plain, _ := cmd.Flags().GetBool("plain")
	live := !plain && term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("TERM") != "dumb"
	return &progress{out: cmd.ErrOrStderr(), live: live, shownAt: time.Now()}
}

// show reports that a share of a stage, from 0 to 1, is done.
func (p *progress) show(stage string, done float64) {
	line := fmt.Sprintf("%s: %d%%", stage, int(100*done))
	switch {
	case line == p.shown:
		return
	case p.live:
		fmt.Fprintf(p.out, "\r%-*s", len(p.shown), line)
	case time.Since(p.shownAt) < plainInterval:
		return
	default:
		fmt.Fprintln(p.out, line)
	}
	p.shown, p.shownAt = line, time.Now()
}

// clear makes room for other output.
func (p *progress) clear() {
	if p.live && p.shown != "" {
		fmt.Fprintf(p.out, "\r%*s\r", len(p.shown), "")
		p.shown = ""
	}
}
