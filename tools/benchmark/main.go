// Command benchmark times whole builds of long books beside a bare ffmpeg decode, and prints the
// tables of docs/performance.md. Run it from the source tree, on an idle Linux machine:
//
//	go run ./tools/benchmark
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/parallel"
	"dtbkit/produce"
)

var (
	corpus  = flag.String("corpus", "../shared/corpus", "the corpus")
	work    = flag.String("work", filepath.Join(os.TempDir(), "dtb-benchmark"), "a scratch folder, with room for 3 GB")
	repeats = flag.String("repeats", "1,10", "how often the corpus's 3.4 hours are repeated in each book")
	full    = flag.Int("full", 1, "the most repeats at which a rebuild and the built-in decoder are timed too")
)

func main() {
	flag.Parse()
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "benchmark:", err)
		os.Exit(1)
	}
}

func inWork(name string) string { return filepath.Join(*work, name) }

func run() (err error) {
	if *corpus, err = filepath.Abs(*corpus); err != nil {
		return err
	}
	if err := errors.Join(os.MkdirAll(*work, 0o755), exec.Command("go", "build", "-o", inWork("dtb"), "./cmd/dtb").Run()); err != nil {
		return fmt.Errorf("building dtb: %w", err)
	}
	fmt.Println("| Book | Run | Wall | Processor | Peak memory | Compared with | Ratio | Units read |\n|---|---|---|---|---|---|---|---|")
	for count := range strings.SplitSeq(*repeats, ",") {
		times, err := strconv.Atoi(count)
		if err != nil {
			return err
		}
		many, one, err := makeBooks(*corpus, *work, times)
		if err != nil {
			return err
		}
		if err := errors.Join(timeBook(many, times <= *full), timeBook(one, times <= *full)); err != nil {
			return err
		}
	}
	return timeText()
}

// cost is what one command took.
type cost struct {
	wall, processor time.Duration
	peakKB          int
}

func (c cost) String() string {
	return fmt.Sprintf("%.1f s | %.1f s | %d MB", c.wall.Seconds(), c.processor.Seconds(), c.peakKB*1024/1e6)
}

// measure runs a command under GNU time, whose peak is the command's own and not inherited from this process.
func measure(name string, args ...string) (c cost, err error) {
	cmd := exec.Command("time", append([]string{"-o", inWork("peak"), "-f", "%M", name}, args...)...)
	cmd.Env = append(os.Environ(), "DTB_CACHE_DIR="+inWork("cache"))
	start := time.Now()
	if out, err := cmd.CombinedOutput(); err != nil {
		return c, fmt.Errorf("%s: %w\n%.2000s", name, err, out)
	}
	c.wall, c.processor = time.Since(start), cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime()
	peak, err := os.ReadFile(inWork("peak"))
	if err == nil {
		c.peakKB, err = strconv.Atoi(strings.TrimSpace(string(peak)))
	}
	return c, err
}

func timeBuild(cold bool, args ...string) (c cost, report *produce.Report, err error) {
	if err = os.RemoveAll(inWork("out")); cold && err == nil {
		err = os.RemoveAll(inWork("cache"))
	}
	if err == nil {
		c, err = measure(inWork("dtb"), append([]string{"build", "-o", inWork("out")}, args...)...)
	}
	if err == nil {
		report, err = produce.ReadReport(inWork("out.report.json"))
	}
	return c, report, err
}

func timeBook(b book, everyRun bool) error {
	var list strings.Builder
	for _, file := range b.files {
		if filepath.Ext(file) == ".mp3" { // ffmpeg's concat takes one codec only; the corpus's WAV is six seconds
			fmt.Fprintf(&list, "file '%s'\n", strings.ReplaceAll(file, "'", `'\''`))
		}
	}
	if err := os.WriteFile(inWork("list.txt"), []byte(list.String()), 0o644); err != nil {
		return err
	}
	baseline, err := measure("ffmpeg", "-threads", "1", "-f", "concat", "-safe", "0", "-i", inWork("list.txt"), "-ac", "1", "-ar", "16000", "-f", "null", "-")
	if err != nil {
		return err
	}
	row := func(run string, cold bool, decoder, against string, yardstick time.Duration) error {
		c, report, err := timeBuild(cold, b.source, b.audio, "--decoder", decoder)
		if err == nil {
			fmt.Printf("| %.1f h, %s | %s | %v | %s, %.1f s | %.2f | %.1f%% |\n", time.Duration(report.Duration).Hours(), b.name, run, c,
				against, yardstick.Seconds(), c.wall.Seconds()/yardstick.Seconds(), 100-100*float64(report.Count(produce.Unread))/float64(len(report.Units)))
		}
		return err
	}
	if err := row("auto", true, "auto", "ffmpeg", baseline.wall); err != nil || !everyRun {
		return err
	}
	if err := row("rebuild", false, "auto", "ffmpeg", baseline.wall); err != nil {
		return err
	}
	decoding, err := timeDecoding(b.files)
	if err != nil {
		return err
	}
	return row("builtin", true, "builtin", "1.5 go-mp3 + ffmpeg", decoding*3/2+baseline.wall)
}

// timeDecoding returns what go-mp3 needs for the files on all cores, behind the guard without which it decodes noise.
func timeDecoding(files []string) (time.Duration, error) {
	var spans []audio.Span
	for _, file := range files {
		r, err := audio.OpenFile(file)
		if err != nil {
			return 0, err
		}
		for begin, step := int64(0), int64(r.Rate)*300; begin < r.Samples; begin += step {
			spans = append(spans, audio.Span{Recording: r, Begin: begin, End: min(r.Samples, begin+step)})
		}
	}
	start, ctx := time.Now(), context.Background()
	err := parallel.Each(ctx, len(spans), func(i int) error {
		return audio.Decode(ctx, audio.Builtin, spans[i:i+1], func(int, []float32) error { return nil })
	})
	return time.Since(start), err
}

func timeText() error {
	fmt.Println("\n| Text only | Units | Wall | Processor | Peak memory |\n|---|---|---|---|---|")
	for _, times := range []int{1, 10} {
		if err := repeatText(filepath.Join(*corpus, "dtbooks", "braillenet-droit-notes-shuffled.xml"), inWork("text.xml"), times); err != nil {
			return err
		}
		c, report, err := timeBuild(true, inWork("text.xml"))
		if err != nil {
			return err
		}
		fmt.Printf("| %d times | %d | %v |\n", times, len(report.Units), c)
	}
	return nil
}
