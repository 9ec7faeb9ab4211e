package queue

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/internal/atomicfile"
	"dtbkit/internal/lockfile"
	"dtbkit/internal/version"
)

// ticket is a file in the output folder that names a run until a submitter has seen it end.
// The same command finds it again, and so attaches to that run.
type ticket struct{ path, run string }

const ticketFormat = "dtb queue ticket, version 1, run %s\n"

func digest(text string) string { return fmt.Sprintf("%.12x", sha256.Sum256([]byte(text))) }

func (q *Queue) takeTicket(ctx context.Context, job batch.Job) (ticket, error) {
	folder := batch.StateFolder(string(job.Output))
	lock, err := lockfile.Wait(ctx, filepath.Join(folder, "tickets"))
	if err != nil {
		return ticket{}, err
	}
	defer lock.Release()
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if name := entry.Name(); strings.HasSuffix(name, ".ticket") || strings.Contains(name, ".ticket.tmp-") {
			if info, err := entry.Info(); err == nil && (name[0] == '.' || time.Since(info.ModTime()) > resultsKept) {
				os.Remove(filepath.Join(folder, name))
			}
		}
	}
	t := ticket{path: filepath.Join(folder, digest(fmt.Sprintf("%q %q %v %t %q", q.name, job.Library, job.Settings, job.Force, version.Generator()))+".ticket")}
	content, _ := os.ReadFile(t.path)
	if _, err := fmt.Sscanf(string(content), ticketFormat, &t.run); err == nil && queueName.MatchString(t.run) {
		return t, nil
	}
	t.run = rand.Text()
	return t, atomicfile.WriteBytes(t.path, fmt.Appendf(nil, ticketFormat, t.run))
}

// tear ends the run, unless another submitter has done so and a later run has the ticket.
func (t ticket) tear() {
	if content, _ := os.ReadFile(t.path); string(content) == fmt.Sprintf(ticketFormat, t.run) {
		os.Remove(t.path)
	}
}
