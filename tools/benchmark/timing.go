package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"dtbkit/audio"
	"dtbkit/produce"
)

// cost is what one command took.
type cost struct {
	wall, processor time.Duration
	peakKB          int
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.1f s", d.Seconds()) }

func (c cost) peak() string { return fmt.Sprintf("%d MB", c.peakKB*1024/1e6) }

func row(cells ...string) string { return "| " + strings.Join(cells, " | ") + " |" }

// measure runs a command under GNU time, whose peak is the command's own and not inherited from this process.
func measure(path, name string, args ...string) (c cost, err error) {
	if name, err = exec.LookPath(name); err != nil {
		return c, err
	}
	cmd := exec.Command("time", append([]string{"-o", inWork("run", "peak"), "-f", "%M", name}, args...)...)
	cmd.Env = append(os.Environ(), "PATH="+path, "DTB_CACHE_DIR="+inWork("run", "cache"))
	start := time.Now()
	if out, err := cmd.CombinedOutput(); err != nil {
		return c, fmt.Errorf("%s: %w\n%.2000s", name, err, out)
	}
	c.wall, c.processor = time.Since(start), cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime()
	peak, err := os.ReadFile(inWork("run", "peak"))
	if err == nil {
		c.peakKB, err = strconv.Atoi(strings.TrimSpace(string(peak)))
	}
	return c, err
}

func timeBuild(b benchmark, args ...string) (cost, *produce.Report, error) {
	path := "" // so that the build finds no ffmpeg
	if b.profile != "" {
		path = os.Getenv("PATH")
	}
	c, err := measure(path, *dtb, append([]string{"build", "-o", inWork("run", "out"), b.file("book.xml")}, args...)...)
	if err != nil {
		return c, nil, err
	}
	report, err := produce.ReadReport(inWork("run", "out.report.json"))
	return c, report, err
}

// writeLists deals the recordings in a folder into lists for ffmpeg, of about the same length in time.
func writeLists(folder string, count int) (paths []string, err error) {
	files, err := os.ReadDir(folder)
	lists, lengths := make([]string, count), make([]time.Duration, count)
	for _, file := range files {
		path, shortest := filepath.Join(folder, file.Name()), slices.Index(lengths, slices.Min(lengths))
		sound, err := audio.OpenFile(path)
		if err != nil {
			return nil, err
		}
		lists[shortest] += fmt.Sprintf("file '%s'\n", strings.ReplaceAll(path, "'", `'\''`))
		lengths[shortest] += sound.Duration()
	}
	for i, list := range lists {
		paths = append(paths, inWork("run", fmt.Sprintf("list%d.txt", i)))
		err = errors.Join(err, os.WriteFile(paths[i], []byte(list), 0o644))
	}
	return paths, err
}

// timeBaseline has ffmpeg decode the recordings on one core, as the first step of any aligner would.
func timeBaseline(folder string) (cost, error) {
	lists, err := writeLists(folder, 1)
	if err != nil {
		return cost{}, err
	}
	return measure("", "ffmpeg", "-threads", "1", "-f", "concat", "-safe", "0", "-i", lists[0], "-ac", "1", "-ar", "16000", "-f", "null", "-")
}

func timeNarrated(b benchmark) (string, error) {
	sound, fixes := b.file("audio"), inWork("run", "fixes.json")
	baseline, err := timeBaseline(sound)
	if err != nil {
		return "", err
	}
	cold, report, err := timeBuild(b, sound)
	if err != nil {
		return "", err
	}
	if err := writeFix(fixes, report); err != nil {
		return "", err
	}
	again, _, err := timeBuild(b, sound, "--force", "--fixes", fixes)
	read := 100 - 100*float64(report.Count(produce.Unread))/float64(len(report.Units))
	return row(fmt.Sprintf("%.1f h, %s", time.Duration(report.Duration).Hours(), b.title), seconds(baseline.wall), seconds(cold.wall),
		fmt.Sprintf("%.2f", cold.wall.Seconds()/baseline.wall.Seconds()), seconds(cold.processor), cold.peak(), seconds(again.wall), fmt.Sprintf("%.1f%%", read)), err
}

// writeFix moves the start of a unit in the middle of the book by a tenth of a second.
func writeFix(path string, report *produce.Report) error {
	sources := map[string]string{}
	for _, r := range report.Recordings {
		sources[r.Audio] = r.Source
	}
	for _, unit := range report.Units[len(report.Units)/2:] {
		if len(unit.Clips) > 0 && unit.Clips[0].End-unit.Clips[0].Begin > produce.Seconds(time.Second) {
			pin := produce.Pin{ID: unit.ID, Audio: sources[unit.Clips[0].Audio], Begin: unit.Clips[0].Begin + produce.Seconds(100*time.Millisecond)}
			data, err := json.Marshal(produce.Fixes{Version: 1, Pins: []produce.Pin{pin}})
			return errors.Join(err, os.WriteFile(path, data, 0o644))
		}
	}
	return errors.New("nothing is read in the second half of the book")
}

func timeText(b benchmark) (string, error) {
	c, report, err := timeBuild(b)
	if err != nil {
		return "", err
	}
	source, err := os.Stat(b.file("book.xml"))
	if err != nil {
		return "", err
	}
	return row(b.title, fmt.Sprintf("%.1f MB", float64(source.Size())/1e6), strconv.Itoa(len(report.Units)), seconds(c.wall), seconds(c.processor), c.peak()), nil
}
