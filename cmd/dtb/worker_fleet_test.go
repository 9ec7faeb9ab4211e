//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/internal/testenv"
)

func (p *started) awaitWord(c catalogue, want string) {
	c.Helper()
	c.await(want, func() bool { return strings.Contains(p.log.String(), want) })
}

func TestWorkerWithTheWrongOutputHandsJobsBack(t *testing.T) {
	t.Parallel()
	c := newCatalogue(t, 10)
	testenv.WriteFile(t, c.path("elsewhere", "keep.txt"), "")
	s := c.serve()
	wrong, submitter := s.worker("--name", "wrong", "--output", "elsewhere", "--tries", "1000"), s.submit()
	submitter.awaitWord(c, "worker wrong hands this batch's books back: "+c.path("out")+" lies or leads outside")
	s.worker("--name", "right", "--tries", "1")
	for _, book := range submitter.wantCounts(9, 0, 1).Books {
		if book.Worker != "right" || strings.Contains(book.Error, "given up") {
			t.Errorf("got %+v", book)
		}
	}
	if logged("handed back", "", wrong) != 1 || strings.Contains(submitter.log.String(), "no worker is running") {
		t.Error("the wrong worker did not say so once, or the batch saw no worker")
	}
	again := s.submit("--format", "text")
	if again.status(); !strings.Contains(again.out.String(), "b009: status failed, error (on worker right) b009") {
		t.Error(&again.out)
	}
}

func TestWorkerRunsOnlyItsOwnVoiceCommand(t *testing.T) {
	t.Parallel()
	testenv.Tool(t, "espeak-ng")
	const own = "espeak-ng --stdin -w {output}"
	c := newCatalogue(t, 2)
	s := c.serve()
	s.worker("--name", "w1", "--tries", "1", "--voice-command", own)
	got := s.submit("--voice-command", "touch "+c.path("ran")).wantCounts(0, 0, 2).Books[0]
	if _, err := os.Stat(c.path("ran")); err == nil || !strings.Contains(got.Error, "worker w1 says: the job's --voice-command is none that the worker was started with") {
		t.Errorf("got %+v", got)
	}
	if got := s.submit("--voice-command", own).wantCounts(2, 0, 0).Books[0]; got.Synthetic != 3 || got.Duration == 0 || got.Aligned != nil {
		t.Errorf("got %+v", got)
	}
}

func TestWorkerWithoutFFmpegHandsMasteringBack(t *testing.T) {
	t.Parallel()
	testenv.Tool(t, "ffmpeg")
	c := newCatalogue(t, 0)
	c.addNarratedBook("bell")
	s := c.serve()
	c.start("PATH="+c.path("library"), "dtb", "worker", "--queue", s.url, "--name", "bare", "--tries", "1000")
	submitter := s.submit("--profile", testenv.WriteFile(t, filepath.Join(t.TempDir(), "house.txt"), "bit-rate = 32\nsample-rate = 22050"))
	submitter.awaitWord(c, "worker bare hands this batch's books back: --profile needs ffmpeg")
	s.worker()
	submitter.wantCounts(1, 0, 0)
	if got := testenv.Run(t, "ffprobe", "-v", "error", "-of", "csv=p=0", "-show_entries", "stream=bit_rate", c.path("out", "bell", "003.mp3")); string(got) != "32000\n" {
		t.Errorf("the bit rate is %s", got)
	}
}

func TestFrozenWorkersBookIsTakenOver(t *testing.T) {
	t.Parallel()
	c := newCatalogue(t, 1)
	c.batch("reference").wantCounts(1, 0, 0)
	s := c.serve()
	// The build stops at this lock, while it holds the book's.
	releaseStage := c.lock(c.path("out", ".b000.dtb-turn"))
	frozen, submitter := s.worker("--name", "frozen"), s.submit()
	c.await("a holder", func() bool { return len(batch.Holders(c.path("out"))) == 1 })
	for _, flags := range [][]string{{"--queue", s.url}, nil} {
		c.await("its status", func() bool {
			status := c.batch("out", append(flags, "--status", "--format", "text")...)
			return status.status() == 0 && strings.HasPrefix(status.out.String(), "b000: worker frozen, time ")
		})
	}
	_ = syscall.Kill(-frozen.cmd.Process.Pid, syscall.SIGSTOP)
	spare := s.worker("--name", "spare")
	spare.awaitWord(c, "taking the book from frozen, which has given no sign of life")
	releaseStage()
	if got := submitter.wantCounts(1, 0, 0).Books[0]; got.Worker != "spare" {
		t.Errorf("got %+v", got)
	}
	_ = syscall.Kill(-frozen.cmd.Process.Pid, syscall.SIGCONT)
	c.await("the thaw", func() bool { return logged("finished", "b000", frozen) == 1 })
	c.wantSame("out", "reference")
}

func TestWaitingForALockIsSaid(t *testing.T) {
	t.Parallel()
	c := newCatalogue(t, 1)
	s, release := c.serve(), c.hold("b000")
	s.worker("--name", "w1")
	local, submitter := c.batch("out"), s.submit()
	local.awaitWord(c, "warning: b000: waiting for another process, which holds the book's lock")
	submitter.awaitWord(c, "warning: b000: worker w1 is waiting for another process")
	release()
	if a, b := local.summary(), submitter.summary(); a.Built+b.Built != 1 || a.Skipped+b.Skipped != 1 {
		t.Errorf("got %+v and %+v", a, b)
	}
}

func TestQueueKeepsToAServersLimits(t *testing.T) {
	t.Parallel()
	for name, limits := range map[string]string{
		"sizes":       "max_bytes_required: true, max_file: 8MB, max_mem: 0",
		"small sizes": "max_bytes_required: true, disk_max_stream_bytes: 100KB",
		"two streams": "max_streams: 2",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := newCatalogue(t, 2)
			config := fmt.Sprintf("jetstream { limits { duplicate_window: \"100ms\" } }\naccounts { A { users: [{user: u, password: p}], jetstream { %s } } }\nno_auth_user: u\n", limits)
			s := c.serve("-c", testenv.WriteFile(t, filepath.Join(c.root, "server.conf"), config))
			s.submit("--detach").status()
			submitter := s.submit()
			submitter.awaitWord(c, "no worker is running")
			s.submit("--detach").status()
			if jobs, err := s.jetStream().Stream(t.Context(), "dtb_jobs"); err != nil || jobs.CachedInfo().State.Msgs != 2 {
				t.Fatal(jobs, err)
			}
			s.worker()
			submitter.wantCounts(2, 0, 0)
		})
	}
}
