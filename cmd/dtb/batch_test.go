//go:build unix

package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/internal/lockfile"
	"dtbkit/internal/testenv"
)

// catalogue is a folder with a library in it, in which processes are started.
type catalogue struct {
	testing.TB
	root string
}

// newCatalogue makes text-only books called b000, b001 and so on, of which every tenth is broken.
func newCatalogue(t testing.TB, books int) catalogue {
	c := catalogue{t, t.TempDir()}
	for i := range books {
		c.addBook(fmt.Sprintf("b%03d", i), i%10 == 9)
	}
	return c
}

func (c catalogue) path(elem ...string) string { return filepath.Join(c.root, filepath.Join(elem...)) }

func (c catalogue) addBook(name string, broken bool) {
	text := `<dtbook xmlns="http://www.daisy.org/z3986/2005/dtbook/" version="2005-3" xml:lang="en"><head/><book><bodymatter><level1><h1>Book ` +
		name + `</h1><p>One sentence. Another.</p></level1></bodymatter></book></dtbook>`
	if broken {
		text = text[:len(text)-30]
	}
	testenv.WriteFile(c, c.path("library", name, "book.xml"), text)
}

func (c catalogue) addNarratedBook(name string) {
	for _, file := range []string{"book.xml", "bell.svg", "recordings/chapter1.mp3", "recordings/chapter2.mp3"} {
		testenv.WriteFile(c, c.path("library", name, filepath.Base(file)), testenv.ReadFile(c, testenv.Project("testdata", "sample", file)))
	}
}

// hold takes a book's lock, so that whoever gets its job stays in the middle of it.
func (c catalogue) hold(name string) (release func()) {
	return c.lock(filepath.Join(batch.StateFolder(c.path("out")), name+".lock"))
}

func (c catalogue) lock(path string) (release func()) {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		c.Fatal(err)
	}
	lock, err := lockfile.Try(path)
	if err != nil {
		c.Fatal(err)
	}
	release = sync.OnceFunc(lock.Release)
	c.Cleanup(release)
	return release
}

// transcript is output that can be read while it is written.
type transcript struct {
	mutex sync.Mutex
	text  bytes.Buffer
}

func (t *transcript) Write(data []byte) (int, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.text.Write(data)
}

func (t *transcript) String() string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.text.String()
}

// started is a program in a process group of its own, which ends with the test at the latest.
type started struct {
	testing.TB
	cmd      *exec.Cmd
	out, log transcript
	ended    chan struct{}
}

// start runs a command line, which may begin with NAME=VALUE.
func (c catalogue) start(args ...string) *started {
	env := append(os.Environ(), "DTB_CACHE_DIR="+c.path("cache"), "SOURCE_DATE_EPOCH=1700000000", "NATS_USER=", "NATS_TOKEN=")
	for ; strings.Contains(args[0], "="); args = args[1:] {
		env = append(env, args[0])
	}
	p := &started{TB: c, cmd: exec.Command(args[0], args[1:]...), ended: make(chan struct{})}
	p.cmd.Dir, p.cmd.Env, p.cmd.Stdout, p.cmd.Stderr, p.cmd.SysProcAttr = c.root, env, &p.out, &p.log, &syscall.SysProcAttr{Setpgid: true}
	if err := p.cmd.Start(); err != nil {
		c.Fatal(err)
	}
	go func() {
		_ = p.cmd.Wait()
		close(p.ended)
	}()
	c.Cleanup(func() {
		if p.signalAll(syscall.SIGKILL); c.Failed() {
			c.Logf("%q:\n%.3000s%.9000s", args, &p.out, &p.log)
		}
	})
	return p
}

const testPatience = 90 * time.Second

// signalAll signals the program and its children, and waits for its end.
func (p *started) signalAll(signal syscall.Signal) int {
	select {
	case <-p.ended:
	default:
		_ = syscall.Kill(-p.cmd.Process.Pid, signal)
	}
	return p.status()
}

// signal signals the program alone, and waits for its end.
func (p *started) signal(signal syscall.Signal) int {
	_ = p.cmd.Process.Signal(signal)
	return p.status()
}

func (p *started) status() int {
	select {
	case <-p.ended:
	case <-time.After(testPatience):
		p.Fatalf("%q does not end", p.cmd.Args)
	}
	return p.cmd.ProcessState.ExitCode()
}

func (p *started) summary() (summary batch.Summary) {
	p.Helper()
	status := p.status()
	if err := json.Unmarshal([]byte(p.out.String()), &summary); err != nil || status != min(summary.Failed, 1) {
		p.Fatalf("exit status %d with %d failed books, %v", status, summary.Failed, err)
	}
	return summary
}

func (p *started) wantCounts(built, skipped, failed int) batch.Summary {
	p.Helper()
	s := p.summary()
	if s.Built != built || s.Skipped != skipped || s.Failed != failed || len(s.Books) != built+skipped+failed {
		p.Fatalf("%d built, %d skipped and %d failed, want %d, %d and %d", s.Built, s.Skipped, s.Failed, built, skipped, failed)
	}
	return s
}

func (c catalogue) batch(output string, flags ...string) *started {
	return c.start(append([]string{"dtb", "batch", "library", "-o", output, "--format", "json"}, flags...)...)
}

func (c catalogue) await(what string, reached func() bool) {
	c.Helper()
	for began := time.Now(); !reached(); time.Sleep(5 * time.Millisecond) {
		if time.Since(began) > testPatience {
			c.Fatal("waited in vain for", what)
		}
	}
}

// contents returns all that is in a folder. Records count by name only, as they hold times.
func (c catalogue) contents(folder string) map[string]string {
	found := map[string]string{}
	err := fs.WalkDir(os.DirFS(c.path(folder)), ".", func(name string, entry fs.DirEntry, err error) error {
		if found[name] = ""; err == nil && entry.Type().IsRegular() && !strings.HasPrefix(name, ".dtb-batch/") {
			found[name] = fmt.Sprintf("%x", sha256.Sum256(testenv.ReadFile(c, c.path(folder, name))))
		}
		return err
	})
	if err != nil {
		c.Fatal(err)
	}
	return found
}

// wantSame demands the same bytes in two folders, and nothing more in either.
func (c catalogue) wantSame(folder, reference string) {
	c.Helper()
	got, want := c.contents(folder), c.contents(reference)
	for _, name := range slices.Concat(slices.Collect(maps.Keys(got)), slices.Collect(maps.Keys(want))) {
		ours, have := got[name]
		if theirs, wanted := want[name]; ours != theirs || have != wanted {
			c.Fatalf("%s differs: in %s %t, in %s %t", name, folder, have, reference, wanted)
		}
	}
}

func TestBatchResumesAfterAnySignal(t *testing.T) {
	t.Parallel()
	c, random := newCatalogue(t, 20), rand.New(rand.NewPCG(9, 9))
	began := time.Now()
	c.batch("reference").wantCounts(18, 0, 2)
	span, stopped := time.Since(began), 0
	for round := range 18 {
		p := c.batch("out", map[bool][]string{true: {"--force"}}[round >= 9]...)
		time.Sleep(time.Duration(random.Int64N(int64(span) / 3)))
		switch round % 3 {
		case 0:
			p.signalAll(syscall.SIGKILL)
		case 1:
			p.signalAll(syscall.SIGINT)
		case 2:
			p.signal(syscall.SIGKILL) // its children are left to notice
		}
		if p.out.String() == "" {
			stopped++
		}
		books, _ := filepath.Glob(c.path("out", "b???"))
		for _, book := range books {
			if round%3 != 2 {
				c.wantSame("out/"+filepath.Base(book), "reference/"+filepath.Base(book))
			}
		}
	}
	if s := c.batch("out").summary(); s.Failed != 2 || stopped == 0 {
		t.Errorf("%d books failed after %d batches were stopped", s.Failed, stopped)
	}
	c.batch("out").wantCounts(0, 18, 2)
	c.wantSame("out", "reference")
}

func TestTwoBatchesShareOneOutput(t *testing.T) {
	t.Parallel()
	c := newCatalogue(t, 30)
	c.batch("reference").wantCounts(27, 0, 3)
	first, second := c.batch("out"), c.batch("out", "--jobs", "3")
	if a, b := first.summary(), second.summary(); a.Built+b.Built != 27 || a.Failed != 3 || b.Failed != 3 {
		t.Errorf("built %d and %d, failed %d and %d", a.Built, b.Built, a.Failed, b.Failed)
	}
	c.wantSame("out", "reference")
}

func TestBatchGivesUpABookThatHangs(t *testing.T) {
	t.Parallel()
	c := newCatalogue(t, 1)
	c.hold("b000")
	if got := c.batch("out", "--book-timeout", "200ms").wantCounts(0, 0, 1).Books[0].Error; !strings.Contains(got, "longer than the limit of 200ms") {
		t.Error(got)
	}
}
