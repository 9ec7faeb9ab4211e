package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/internal/prose"
	"dtbkit/internal/table"
)

// batchProgress counts the outcomes of a batch, and tells what happens meanwhile.
type batchProgress struct {
	mutex   sync.Mutex
	log     io.Writer
	shown   *progress
	books   int
	summary batch.Summary
}

func newBatchProgress(cmd *cobra.Command, library string, books int) *batchProgress {
	const mostNamed = 20
	p := &batchProgress{log: cmd.ErrOrStderr(), shown: newProgress(cmd), books: books, summary: batch.Summary{Loose: batch.Loose(library)}}
	p.say(fmt.Sprintf("Found %s in %s.", prose.Plural(books, "book"), library))
	for i, name := range p.summary.Loose {
		if i == mostNamed {
			p.warn(fmt.Sprintf("and %d more loose files, which --format json lists", len(p.summary.Loose)-i))
			break
		}
		p.warn(name + " lies loose in the library, and is not used; if it belongs to a book, put it in that book's own folder")
	}
	p.show()
	return p
}

func (p *batchProgress) show() {
	done := len(p.summary.Books)
	p.shown.show(fmt.Sprintf("%d of %s done, %d failed", done, prose.Plural(p.books, "book"), p.summary.Failed), float64(done)/float64(p.books))
}

func (p *batchProgress) say(line string) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.shown.clear()
	fmt.Fprintln(p.log, prose.Printable(line))
}

func (p *batchProgress) warn(line string) { p.say("warning: " + line) }

func (p *batchProgress) done(outcome batch.Outcome) {
	for _, note := range outcome.Notes {
		p.warn(outcome.Book + ": " + note)
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.summary.Add(outcome)
	p.show()
}

func (p *batchProgress) waiting(job batch.Job, reason string) {
	if reason != "" {
		p.warn(fmt.Sprintf("%s: %s", job.Name, reason))
	}
}

func (p *batchProgress) busy(books []batch.Holder) {
	for _, held := range books {
		p.say(fmt.Sprintf("Worker %s has %s.", held.Worker, held.Book))
	}
}

// batchStatus is what --status prints.
type batchStatus struct {
	Version int            `json:"version"`
	Books   []batch.Holder `json:"books"`
	// Idle are the workers that have no book.
	Idle []string `json:"idle,omitempty"`
}

// findStatus asks the queue, or else the output folder.
func (c *batchCommand) findStatus(cmd *cobra.Command) (batchStatus, error) {
	status := batchStatus{Version: 1, Books: []batch.Holder{}}
	if !cmd.Flags().Changed("queue") {
		if _, err := os.Stat(batch.StateFolder(c.options.Output)); err != nil {
			return status, usageError(fmt.Errorf("%s is not the output of a batch", c.options.Output))
		}
		status.Books = append(status.Books, batch.Holders(c.options.Output)...)
		return status, nil
	}
	q, err := openQueue(cmd.Context(), c.address)
	if err != nil {
		return status, err
	}
	defer q.Close()
	workers, err := q.Workers(cmd.Context())
	for _, w := range workers {
		if status.Books = append(status.Books, w.Books...); len(w.Books) == 0 {
			status.Idle = append(status.Idle, w.Name)
		}
	}
	return status, err
}

func (c *batchCommand) showStatus(cmd *cobra.Command) error {
	status, err := c.findStatus(cmd)
	if err != nil {
		return err
	}
	out, books := cmd.OutOrStdout(), &table.Table{Columns: []string{"book", "worker", "time", "state"}}
	for _, held := range status.Books {
		spent := max(time.Second, time.Since(held.Since).Round(time.Second))
		books.Add(table.Text(string(held.Book)), table.Text(held.Worker), table.Number(spent.Seconds(), spokenLength(spent)), table.Text(held.Waiting))
	}
	switch c.format {
	case "json":
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", " ")
		return encoder.Encode(status)
	case "csv":
		return books.WriteCSV(out)
	}
	if err := books.WriteText(out); err != nil {
		return err
	}
	for _, name := range status.Idle {
		fmt.Fprintf(out, "Worker %s has no book.\n", prose.Printable(name))
	}
	_, err = fmt.Fprintf(out, "%s in hand.\n", prose.Plural(len(status.Books), "book"))
	return err
}
