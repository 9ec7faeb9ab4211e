//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/internal/testenv"
	"dtbkit/internal/version"
)

// queueServer is a real nats-server on a free port of the loopback interface.
type queueServer struct {
	catalogue
	process   *started
	port, url string
}

func (c catalogue) serve(flags ...string) *queueServer {
	s := &queueServer{catalogue: c, port: "-1"}
	s.run(flags...)
	return s
}

func (s *queueServer) run(flags ...string) {
	s.process = s.start(append([]string{testenv.Tool(s, "nats-server"), "-js", "-a", "127.0.0.1", "-p", s.port, "-sd", s.path("store")}, flags...)...)
	s.await("the server", func() bool { return strings.Contains(s.process.log.String(), "Server is ready") })
	s.port = regexp.MustCompile(`client connections on 127.0.0.1:(\d+)`).FindStringSubmatch(s.process.log.String())[1]
	s.url = "nats://127.0.0.1:" + s.port
}

// worker starts one whose own date is not the batch's.
func (s *queueServer) worker(flags ...string) *started {
	p := s.start(append([]string{"SOURCE_DATE_EPOCH=0", "dtb", "worker", "--queue", s.url, "--ack-wait", "2s"}, flags...)...)
	s.await("a worker", func() bool { return logged("ready", "", p) > 0 })
	return p
}

func (s *queueServer) submit(flags ...string) *started {
	return s.batch("out", append([]string{"--queue", s.url}, flags...)...)
}

func (s *queueServer) jetStream() jetstream.JetStream {
	conn, err := nats.Connect(s.url)
	if err != nil {
		s.Fatal(err)
	}
	s.Cleanup(conn.Close)
	js, err := jetstream.New(conn)
	if err != nil {
		s.Fatal(err)
	}
	return js
}

func (s *queueServer) awaitEmptyQueue() {
	js := s.jetStream()
	s.await("an empty queue", func() bool {
		jobs, err := js.Consumer(s.Context(), "dtb_jobs", "workers")
		return err == nil && jobs.CachedInfo().NumPending == 0 && jobs.CachedInfo().NumAckPending == 0
	})
}

// logged counts the workers' log entries with this message about this book, or about any if book is "".
func logged(message, book string, workers ...*started) (count int) {
	for _, worker := range workers {
		for line := range strings.Lines(worker.log.String()) {
			var entry struct{ Msg, Book string }
			if err := json.Unmarshal([]byte(line), &entry); err != nil {
				worker.Fatalf("the log has the line %q", line)
			}
			if entry.Msg == message && (book == "" || entry.Book == book) {
				count++
			}
		}
	}
	return count
}

// holderOf waits until one of the workers has begun the book, and returns it.
func (c catalogue) holderOf(book string, workers ...*started) *started {
	c.await("a worker to begin "+book, func() bool { return logged("started", book, workers...) > 0 })
	return workers[slices.IndexFunc(workers, func(w *started) bool { return logged("started", book, w) > 0 })]
}

func TestEveryBookComesOutOnceThroughKillsAndRestarts(t *testing.T) {
	t.Parallel()
	for _, ending := range []syscall.Signal{syscall.SIGKILL, syscall.SIGINT} {
		t.Run("server gets "+ending.String(), func(t *testing.T) {
			t.Parallel()
			c := newCatalogue(t, 30)
			c.addNarratedBook("b015-narrated")
			c.batch("reference").wantCounts(28, 0, 3)
			s := c.serve()
			workers := []*started{s.worker(), s.worker()}
			releaseFirst, releaseSecond := c.hold("b003"), c.hold("b012")
			submitter := s.submit()

			killed := c.holderOf("b003", workers...)
			killed.signalAll(syscall.SIGKILL)
			releaseFirst()
			workers = append(workers, s.worker())
			c.holderOf("b012", workers...)
			s.process.signal(ending)
			releaseSecond() // so that a book is finished while there is no server to tell
			c.await("that book", func() bool { _, err := os.Stat(c.path("out", "b012")); return err == nil })
			s.run()

			summary := submitter.wantCounts(28, 0, 3)
			s.awaitEmptyQueue()
			c.wantSame("out", "reference")
			seen := map[string]bool{}
			for _, book := range summary.Books {
				seen[book.Book] = true
			}
			if len(seen) != 31 || logged("finished", "b003", killed) != 0 || logged("finished", "b003", workers...) == 0 {
				t.Errorf("the summary has %d books, or b003 did not go to another worker", len(seen))
			}
			results, err := s.jetStream().Stream(t.Context(), "dtb_results")
			if err != nil || results.CachedInfo().State.Msgs != 31 {
				t.Errorf("the stored outcomes: %+v, %v", results, err)
			}
		})
	}
}

func TestServerThatLostItsStoreIsFilledAgain(t *testing.T) {
	t.Parallel()
	c := newCatalogue(t, 4)
	s, release := c.serve(), c.hold("b001")
	worker, submitter := s.worker(), s.submit()
	c.holderOf("b001", worker)
	s.process.signal(syscall.SIGKILL)
	if err := os.RemoveAll(c.path("store")); err != nil {
		t.Fatal(err)
	}
	s.run()
	release()
	submitter.wantCounts(4, 0, 0)
}

func TestPurgedJobsAreSubmittedAgain(t *testing.T) {
	t.Parallel()
	s := newCatalogue(t, 2).serve()
	s.submit("--detach").status()
	jobs, err := s.jetStream().Stream(t.Context(), "dtb_jobs")
	if err != nil || jobs.CachedInfo().State.Msgs != 2 || jobs.Purge(t.Context()) != nil {
		t.Fatal(jobs, err)
	}
	s.worker()
	s.submit().wantCounts(2, 0, 0)
}

func TestSubmitterLeavesAndAttachesAgain(t *testing.T) {
	t.Parallel()
	c := newCatalogue(t, 20)
	c.addBook("caf\u00e9 100%", false)
	s := c.serve()
	left := s.submit()
	c.await("a warning", func() bool { return strings.Contains(left.log.String(), "no worker is running") })
	if left.signal(syscall.SIGINT) != 1 || !strings.Contains(left.log.String(), "attach again") || s.submit("--detach").status() != 0 {
		t.Fatal("leaving went wrong")
	}
	worker := s.worker("--jobs", "2")
	s.awaitEmptyQueue()

	// Meanwhile one bad book is mended, and one good one is lost.
	c.addBook("b019", false)
	if err := os.RemoveAll(c.path("out", "b004")); err != nil {
		t.Fatal(err)
	}
	s.submit().wantCounts(20, 0, 1)
	if all, bad := logged("started", "", worker), logged("started", "b009", worker); all != 23 || bad != 1 {
		t.Errorf("%d jobs were begun, want 23; the bad book %d times", all, bad)
	}

	// The next run tries the bad book again, and nothing else. A local batch agrees.
	s.submit().wantCounts(0, 20, 1)
	c.batch("out").wantCounts(0, 20, 1)
	if all := logged("started", "", worker); all != 24 {
		t.Errorf("%d jobs were begun, want 24", all)
	}
	if _, err := os.Stat(c.path("cache")); err == nil {
		t.Error("the worker wrote to the user's cache")
	}
}

func TestBookThatKillsWorkersIsGivenUp(t *testing.T) {
	t.Parallel()
	c := newCatalogue(t, 3)
	s, release := c.serve(), c.hold("b000")
	submitter := s.submit()
	for range 2 {
		c.holderOf("b000", s.worker("--tries", "2")).signalAll(syscall.SIGKILL)
	}
	release()
	last := s.worker("--tries", "2")
	if got := submitter.wantCounts(2, 0, 1).Books[0]; got.Book != "b000" || !strings.HasPrefix(got.Error, "given up after 2 tries") || logged("started", "b000", last) > 0 {
		t.Errorf("got %+v", got)
	}
	s.awaitEmptyQueue()
}

func TestTerminatedWorkerHandsItsJobBack(t *testing.T) {
	t.Parallel()
	c := newCatalogue(t, 1)
	s, release := c.serve(), c.hold("b000")
	submitter := s.submit()
	// Only a hand-back can move the job within the hour, and it must not count as a try.
	flags := []string{"--ack-wait", "1h", "--tries", "1"}
	for _, send := range []func(*started, syscall.Signal) int{(*started).signal, (*started).signalAll, (*started).signal} {
		worker := c.holderOf("b000", s.worker(flags...))
		if send(worker, syscall.SIGTERM) != 0 || logged("handed back", "b000", worker) != 1 {
			t.Fatal("the job was not handed back")
		}
	}
	release()
	s.worker(flags...)
	submitter.wantCounts(1, 0, 0)
}

func TestHeartbeatsKeepALongBookAndDoubleDeliveryIsHarmless(t *testing.T) {
	t.Parallel()
	c := newCatalogue(t, 2)
	c.batch("reference").wantCounts(2, 0, 0)
	s, releaseLong, releaseStalled := c.serve(), c.hold("b000"), c.hold("b001")
	long, submitter := s.worker("--ack-wait", "4s"), s.submit()
	c.holderOf("b000", long)
	stalled := c.holderOf("b001", s.worker("--ack-wait", "4s"))
	spare := s.worker("--ack-wait", "4s", "--jobs", "2")
	_ = stalled.cmd.Process.Signal(syscall.SIGSTOP)
	c.holderOf("b001", spare) // by now the older job would have moved too
	_ = stalled.cmd.Process.Signal(syscall.SIGCONT)
	releaseLong()
	releaseStalled()
	submitter.wantCounts(2, 0, 0)
	c.await("both deliveries", func() bool { return logged("finished", "b001", stalled, spare) == 2 })
	if count := logged("started", "b000", long, stalled, spare); count != 1 {
		t.Errorf("the long book was begun %d times", count)
	}
	c.wantSame("out", "reference")
}

func TestWorkerRefusesJobsBeyondItsFolders(t *testing.T) {
	t.Parallel()
	c := newCatalogue(t, 1)
	c.addBook("../private/book", false)
	testenv.WriteFile(t, c.path("out", "keep.txt"), "")
	s := c.serve()
	worker, js := s.worker("--library", "library", "--output", "out", "--tries", "1"), s.jetStream()
	library, private := c.contents("library"), c.contents("private")
	message := func(tool, library, output, name string) string {
		job, _ := json.Marshal(batch.Job{Library: batch.Path(library), Output: batch.Path(output), Name: batch.Path(name)})
		return fmt.Sprintf(`{"version": 1, "tool": %q, "job": %s}`, tool, job)
	}
	tool, id := version.Generator(), 0
	for body, want := range map[string]string{
		message(tool, c.path("private"), c.path("out"), "book"):                 "outside the folders",
		message(tool, c.path("library"), c.path("private"), "b000"):             "outside the folders",
		message(tool, c.path("library"), c.path("library", "b000"), "b000"):     "outside the folders",
		message(tool, c.path("library"), c.path("out"), "../private/book"):      "expected the name of a folder",
		message(tool, c.path("library"), c.path("out")+"/../private/x", "b000"): "expected a plain absolute path",
		message(tool, "library", "out", "b000"):                                 "expected a plain absolute path",
		message("dtbkit 0.0.1", c.path("library"), c.path("out"), "b000"):       "use one version everywhere",
		`{"version": 2, "job": []}`:                                             "has version 2",
		"not JSON":                                                              "cannot be read",
	} {
		id++
		if _, err := js.Publish(t.Context(), fmt.Sprint("dtb.jobs.test.", id), []byte(body)); err != nil {
			t.Fatal(err)
		}
		c.await("an answer", func() bool { return logged("finished", "", worker) == id })
		if lines := strings.Split(strings.TrimSpace(worker.log.String()), "\n"); !strings.Contains(lines[len(lines)-1], want) {
			t.Errorf("%s: got %s, want %q", body, lines[len(lines)-1], want)
		}
	}
	s.awaitEmptyQueue()
	if !maps.Equal(library, c.contents("library")) || !maps.Equal(private, c.contents("private")) || len(c.contents("out")) != 2 {
		t.Error("a refused job wrote something")
	}
	s.submit().wantCounts(1, 0, 0)
}

func TestWorkersThatStartTogetherShareOneQueue(t *testing.T) {
	t.Parallel()
	c := newCatalogue(t, 8)
	s := c.serve()
	var workers []*started
	for range 4 {
		workers = append(workers, c.start("dtb", "worker", "--queue", s.url))
	}
	s.submit().wantCounts(8, 0, 0)
	c.await("every worker", func() bool { return logged("ready", "", workers...) == 4 })
	if begun := logged("started", "", workers...); begun != 8 {
		t.Errorf("%d jobs were begun", begun)
	}
}
