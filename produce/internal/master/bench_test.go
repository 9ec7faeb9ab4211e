//go:build unix

package master

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"dtbkit/audio"
	"dtbkit/edition"
	"dtbkit/internal/profile"
	"dtbkit/internal/testenv"
	"dtbkit/smil"
)

// wholeRecordings makes a section of each recording, played whole in clips of five seconds.
func wholeRecordings(t testing.TB, paths []string) (f *fixture, length time.Duration) {
	const clip = 5 * time.Second
	var body strings.Builder
	for i := range paths {
		fmt.Fprintf(&body, `<level1><h1 id="h%d">Section</h1></level1>`, i)
	}
	f = newFixture(t, body.String())
	for i, path := range paths {
		sound, err := audio.OpenFile(path)
		if err != nil {
			t.Fatal(err)
		}
		name, unit := strconv.Itoa(i), f.units[fmt.Sprint("h", i)]
		f.Files, length = append(f.Files, edition.File{Name: name, MediaType: "audio/x", Sound: sound}), length+sound.Duration()
		for at := time.Duration(0); at < sound.Duration(); at += clip {
			f.Clips[unit] = append(f.Clips[unit], smil.Clip{Src: name, Begin: at, End: min(at+clip, sound.Duration())})
		}
	}
	return f, length
}

// processorTime is what this process and its children spend on some work.
func processorTime(work func()) time.Duration {
	used := func() (sum time.Duration) {
		for _, who := range []int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
			var usage syscall.Rusage
			_ = syscall.Getrusage(who, &usage)
			sum += time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
		}
		return sum
	}
	before := used()
	work()
	return used() - before
}

// BenchmarkMastering sets mastering beside ffmpeg alone encoding the same recordings in the same way.
func BenchmarkMastering(b *testing.B) {
	paths, _ := filepath.Glob(filepath.Join(testenv.Shared(b, "corpus", "narrated", "moby-dick-en", "audio"), "*"))
	f, length := wholeRecordings(b, paths)
	for _, name := range []string{"audiobook", "library"} {
		b.Run(name, func(b *testing.B) {
			p, _ := profile.Load(name)
			var ours, alone time.Duration
			for b.Loop() {
				var result *Result
				ours += processorTime(func() { result = f.master(name) })
				alone += processorTime(func() {
					for _, path := range paths {
						testenv.Run(b, "ffmpeg", "-v", "error", "-i", path, "-vn", "-ar", strconv.Itoa(p.SampleRate), "-ac", strconv.Itoa(result.Edition.Files[0].Sound.Channels),
							"-b:a", fmt.Sprint(p.BitRate, "k"), "-y", filepath.Join(f.folder, "alone.mp3"))
					}
				})
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(length.Minutes(), "minutes")
			b.ReportMetric(ours.Seconds()/float64(b.N), "cpu-s")
			b.ReportMetric(alone.Seconds()/float64(b.N), "ffmpeg-cpu-s")
			b.ReportMetric(float64(ours)/float64(alone), "ratio")
			b.ReportMetric(float64(memory.Sys>>20), "MB")
		})
	}
}
