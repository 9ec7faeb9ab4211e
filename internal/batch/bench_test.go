package batch_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"dtbkit/internal/batch"
	"dtbkit/internal/testenv"
)

// BenchmarkLibrary builds 200 copies of the narrated sample, a tenth of them broken, and reports
// the time for a book and the batch's own memory in each quarter of the run. Both should be flat.
func BenchmarkLibrary(b *testing.B) {
	const books, quarter = 200, 50
	s := newShelf(b, nil)
	for i := range books {
		for _, file := range []string{"book.xml", "bell.svg", "recordings/chapter1.mp3", "recordings/chapter2.mp3"} {
			content := testenv.ReadFile(b, testenv.Project("testdata", "sample", file))
			if i%20 == 9 && file == "book.xml" || i%20 == 19 && filepath.Ext(file) == ".mp3" {
				content = content[:100]
			}
			s.write(fmt.Sprintf("library/%03d/%s", i, file), string(content))
		}
	}
	for b.Loop() {
		s.must(os.RemoveAll(s.path("out")))
		var summary batch.Summary
		began := time.Now()
		s.runOn("library", func(outcome batch.Outcome) {
			if summary.Add(outcome); len(summary.Books)%quarter == 0 {
				var memory runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&memory)
				b.ReportMetric(float64(memory.HeapAlloc)/1024, fmt.Sprintf("heap-kB-at-%03d", len(summary.Books)))
				b.ReportMetric(float64(time.Since(began).Milliseconds())/quarter, fmt.Sprintf("ms/book-to-%03d", len(summary.Books)))
				began = time.Now()
			}
		})
		if summary.Built != books*9/10 || summary.Failed != books/10 {
			b.Fatalf("%d built and %d failed", summary.Built, summary.Failed)
		}
	}
}
