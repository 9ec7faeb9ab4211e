//go:build linux

package batch_test

import (
	"fmt"
	"os"
	"runtime"
	"syscall"
	"testing"
	"time"

	"dtbkit/cmd/dtb/internal/batch"
)

// BenchmarkLibrary builds 200 copies of the sample: in every ten, two narrated, seven text-only and one broken.
// For each quarter of the run it reports the time for a book, the batch's own heap, and the most memory
// that any book's process has taken. All should be flat.
func BenchmarkLibrary(b *testing.B) {
	const books, quarter = 200, 50
	s := newShelf(b, nil)
	book, one, two := sample(b)
	for i := range books {
		folder := fmt.Sprintf("library/%03d/", i)
		s.write(folder+"book.xml", book)
		switch {
		case i%10 < 2:
			s.write(folder+"1.mp3", one)
			s.write(folder+"2.mp3", two)
		case i%20 == 9:
			s.write(folder+"book.xml", book[:len(book)/2])
		case i%20 == 19:
			s.write(folder+"1.mp3", "")
		}
	}
	usage := func() (cpu time.Duration, peakKB float64) {
		var own, children syscall.Rusage
		s.must(syscall.Getrusage(syscall.RUSAGE_SELF, &own))
		s.must(syscall.Getrusage(syscall.RUSAGE_CHILDREN, &children))
		return time.Duration(own.Utime.Nano() + own.Stime.Nano() + children.Utime.Nano() + children.Stime.Nano()), float64(children.Maxrss)
	}
	for b.Loop() {
		s.must(os.RemoveAll(s.path("out")))
		var summary batch.Summary
		began := time.Now()
		spent, _ := usage()
		s.runOn("library", func(outcome batch.Outcome) {
			if summary.Add(outcome); len(summary.Books)%quarter != 0 {
				return
			}
			var memory runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&memory)
			cpu, peak := usage()
			part := fmt.Sprintf("q%d-", len(summary.Books)/quarter)
			b.ReportMetric(float64(time.Since(began).Milliseconds())/quarter, part+"ms/book")
			b.ReportMetric(float64((cpu-spent).Milliseconds())/quarter, part+"cpu-ms/book")
			b.ReportMetric(float64(memory.HeapAlloc)/(1<<20), part+"heap-MB")
			b.ReportMetric(peak/1024, part+"book-MB")
			began, spent = time.Now(), cpu
		})
		if summary.Built != books*9/10 || summary.Failed != books/10 {
			b.Fatalf("%d built and %d failed", summary.Built, summary.Failed)
		}
	}
}
