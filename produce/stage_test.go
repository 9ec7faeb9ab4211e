//go:build unix

package produce_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"dtbkit/internal/testenv"
	opf "dtbkit/package"
	"dtbkit/produce"
)

// stagedBuild is a text-only build whose title tells its book and its report from those of any other.
func stagedBuild(output, title string) produce.Options {
	return produce.Options{Source: testenv.Project("testdata", "sample", "book.xml"), Output: output, Force: true, Metadata: produce.Metadata{Title: title}}
}

// watchedContext calls a function whenever the build looks whether it should stop.
type watchedContext struct {
	context.Context
	look func()
}

func (c watchedContext) Err() error {
	c.look()
	return c.Context.Err()
}

// TestStagedProcess is no test of its own: it is the process that the tests below start and kill.
func TestStagedProcess(*testing.T) {
	if os.Getenv("STAGED_OUTPUT") == "" {
		return
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	options := stagedBuild(os.Getenv("STAGED_OUTPUT"), os.Getenv("STAGED_TITLE"))
	options.Report = os.Getenv("STAGED_REPORT")
	dieIf := func(now bool) {
		if now {
			_ = syscall.Kill(os.Getpid(), syscall.SIGKILL)
			time.Sleep(time.Minute)
		}
	}
	switch mode, size, _ := strings.Cut(os.Getenv("STAGED_MODE"), "="); mode {
	case "before":
		ctx = watchedContext{ctx, func() {
			_, err := os.Stat(options.ReportPath())
			dieIf(err != nil)
		}}
	case "after":
		options.Progress = func(stage produce.Stage, done float64) { dieIf(stage == produce.Writing && done == 1) }
	case "polite":
		options.Force = false
	case "full":
		var limit syscall.Rlimit
		_, _ = fmt.Sscan(size+" "+size, &limit.Cur, &limit.Max)
		_ = syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit)
	}
	fmt.Println("ready")
	if _, err := produce.Build(ctx, options); err != nil {
		fmt.Fprintln(os.Stderr, err)
		syscall.Exit(1)
	}
	syscall.Exit(0)
}

// startStaged returns when the build is about to begin. wait returns its messages and how it ended.
func startStaged(t *testing.T, options produce.Options, mode string) (process *os.Process, wait func() (string, error)) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestStagedProcess$")
	cmd.Env = append(os.Environ(), "STAGED_OUTPUT="+options.Output, "STAGED_REPORT="+options.Report, "STAGED_TITLE="+options.Metadata.Title, "STAGED_MODE="+mode)
	var messages bytes.Buffer
	cmd.Stderr = &messages
	ready, err := cmd.StdoutPipe()
	if err := errors.Join(err, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	if _, err := ready.Read(make([]byte, 16)); err != nil {
		t.Fatal(err)
	}
	return cmd.Process, func() (string, error) {
		err := cmd.Wait()
		return messages.String(), err
	}
}

func mustStage(t *testing.T, options produce.Options) {
	t.Helper()
	if _, err := produce.Build(t.Context(), options); err != nil {
		t.Fatal(err)
	}
}

// stagedTitles demands a whole book, and returns its title and that of its report, or "" if there is no report.
func stagedTitles(t *testing.T, options produce.Options) (book, report string) {
	t.Helper()
	p, err := opf.Read(bytes.NewReader(testenv.ReadFile(t, filepath.Join(options.Output, "package.opf"))), "package.opf")
	if err != nil {
		t.Fatal(err)
	}
	for _, item := range p.Manifest {
		if data := testenv.ReadFile(t, filepath.Join(options.Output, item.Href)); !bytes.HasSuffix(bytes.TrimSpace(data), []byte(">")) {
			t.Fatalf("%s is cut short", item.Href)
		}
	}
	book = p.DublinCore[slices.IndexFunc(p.DublinCore, func(e opf.Entry) bool { return e.Name == "dc:Title" })].Value
	read, err := produce.ReadReport(options.ReportPath())
	if errors.Is(err, os.ErrNotExist) {
		return book, ""
	} else if err != nil {
		t.Fatal(err)
	}
	return book, read.Title
}

// wantSettled demands a whole book with its own report and nothing hidden beside either, and returns its title.
func wantSettled(t *testing.T, options produce.Options) string {
	t.Helper()
	book, report := stagedTitles(t, options)
	if book != report {
		t.Fatalf("the book is %q, and its report is of %q", book, report)
	}
	for _, path := range []string{options.Output, options.ReportPath()} {
		if left, _ := filepath.Glob(filepath.Join(filepath.Dir(path), ".*")); len(left) > 0 {
			t.Fatalf("left behind: %q", left)
		}
	}
	return book
}

func TestSignalAtAnyMomentLeavesAWholeBook(t *testing.T) {
	for _, sent := range []os.Signal{os.Kill, os.Interrupt} {
		t.Run(sent.String(), func(t *testing.T) {
			options := stagedBuild(filepath.Join(t.TempDir(), "out"), "0")
			_, wait := startStaged(t, options, "")
			began := time.Now()
			if messages, err := wait(); err != nil {
				t.Fatal(err, messages)
			}
			span, random, stopped := time.Since(began), rand.New(rand.NewPCG(1, 9)), 0
			for round, title := 1, "0"; round <= 40; round++ {
				options.Metadata.Title = fmt.Sprint(round)
				process, wait := startStaged(t, options, "")
				time.Sleep(time.Duration(random.Int64N(int64(span)*int64(round)/30 + 1)))
				_ = process.Signal(sent)
				_, err := wait()
				book, report := stagedTitles(t, options)
				if book != options.Metadata.Title && (err == nil || book != title) || report != "" && report != book {
					t.Fatalf("round %d ended with %v: the book is %q and the report %q, after %q", round, err, book, report, title)
				}
				if err != nil {
					stopped++
				}
				if sent == os.Kill {
					produce.Sweep(t.Context(), filepath.Dir(options.Output))
				}
				title = wantSettled(t, options)
			}
			if stopped == 0 {
				t.Error("no signal came in time")
			}
		})
	}
}

func TestKillBetweenBookAndReportIsPutRight(t *testing.T) {
	for mode, want := range map[string]string{"before": "earlier", "after": "later"} {
		for _, report := range []string{"", filepath.Join(t.TempDir(), "else \"where\"", "r.json")} {
			options := stagedBuild(filepath.Join(t.TempDir(), "out"), "earlier")
			options.Report = report
			mustStage(t, options)
			options.Metadata.Title = "later"
			_, wait := startStaged(t, options, mode)
			_, err := wait()
			if book, report := stagedTitles(t, options); err == nil || book != want || report != "" {
				t.Fatalf("killed %s the swap (%v): the book is %q and the report %q", mode, err, book, report)
			}
			// Even a build that is refused sweeps first.
			if _, err := produce.Build(t.Context(), produce.Options{Source: options.Source, Output: options.Output}); err == nil {
				t.Fatal("a book was replaced without Force")
			}
			if got := wantSettled(t, options); got != want {
				t.Errorf("killed %s the swap: the book is %q", mode, got)
			}
		}
	}
}

func TestEarlierBookComesBackWhereFoldersCannotBeSwapped(t *testing.T) {
	options := stagedBuild(filepath.Join(t.TempDir(), "out"), "earlier")
	mustStage(t, options)
	_, wait := startStaged(t, stagedBuild(options.Output, "later"), "before")
	_, _ = wait()
	stages, _ := filepath.Glob(filepath.Join(filepath.Dir(options.Output), ".out.dtb-[0-9]*"))
	if len(stages) != 1 || os.Rename(options.Output, filepath.Join(stages[0], "earlier")) != nil {
		t.Fatalf("stages: %q", stages)
	}
	produce.Sweep(t.Context(), filepath.Dir(options.Output))
	if got := wantSettled(t, options); got != "earlier" {
		t.Errorf("the book is %q", got)
	}
}

func TestFullDiskKeepsTheEarlierBook(t *testing.T) {
	options := stagedBuild(filepath.Join(t.TempDir(), "out"), "earlier")
	mustStage(t, options)
	for _, size := range []int{0, 300, 1000, 2500} {
		_, wait := startStaged(t, stagedBuild(options.Output, "later"), fmt.Sprint("full=", size))
		messages, err := wait()
		if err == nil || !strings.HasPrefix(messages, "cannot write the ") || !strings.HasSuffix(messages, "out: file too large\n") {
			t.Errorf("with room for %d bytes: %v, %q", size, err, messages)
		}
		if got := wantSettled(t, options); got != "earlier" {
			t.Errorf("with room for %d bytes the book is %q", size, got)
		}
	}
}

func TestReportThatCannotBeWrittenKeepsTheEarlierBook(t *testing.T) {
	options := stagedBuild(filepath.Join(t.TempDir(), "out"), "earlier")
	mustStage(t, options)
	later := stagedBuild(options.Output, "later")
	later.Report = filepath.Join(options.ReportPath(), "under a file.json")
	if _, err := produce.Build(t.Context(), later); err == nil || !strings.HasPrefix(err.Error(), "cannot write the report") {
		t.Errorf("got %v", err)
	}
	if got := wantSettled(t, options); got != "earlier" {
		t.Errorf("the book is %q", got)
	}
}

func TestBuildsAtOnceLeaveOneBookWithItsReport(t *testing.T) {
	for mode, want := range map[string]int{"polite": 1, "": 4} {
		for range 8 {
			output := filepath.Join(t.TempDir(), "out")
			var waits []func() (string, error)
			for i := range 4 {
				_, wait := startStaged(t, stagedBuild(output, fmt.Sprint(i)), mode)
				waits = append(waits, wait)
			}
			var winners []string
			for i, wait := range waits {
				if messages, err := wait(); err == nil {
					winners = append(winners, fmt.Sprint(i))
				} else if !strings.Contains(messages, "already holds a book") {
					t.Error(err, messages)
				}
			}
			if got := wantSettled(t, stagedBuild(output, "")); len(winners) != want || !slices.Contains(winners, got) {
				t.Fatalf("builds %q succeeded, want %d; the book is %q", winners, want, got)
			}
		}
	}
}

func TestSweepSparesRunningBuildsAndLinks(t *testing.T) {
	folder, kept := t.TempDir(), testenv.WriteFile(t, filepath.Join(t.TempDir(), "book", "mine.txt"), "mine")
	link := filepath.Join(folder, ".out.dtb-7")
	if err := os.Symlink(filepath.Dir(filepath.Dir(kept)), link); err != nil {
		t.Fatal(err)
	}
	options := stagedBuild(filepath.Join(folder, "out"), "running")
	options.Progress = func(_ produce.Stage, done float64) {
		if done == 0 {
			produce.Sweep(t.Context(), folder)
		}
	}
	mustStage(t, options)
	if err := os.Remove(link); err != nil || string(testenv.ReadFile(t, kept)) != "mine" || wantSettled(t, options) != "running" {
		t.Error(err)
	}
}
