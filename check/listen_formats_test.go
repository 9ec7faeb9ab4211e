package check_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dtbkit/book"
	"dtbkit/check"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

func TestListeningNamesTheRealLineInOtherFormats(t *testing.T) {
	sample := testenv.Project("testdata", "sample")
	for _, options := range []produce.Options{{Output: "book", To: "daisy202"}, {Output: "book.epub"}} {
		options.Source, options.Audio, options.NoCache = filepath.Join(sample, "book.xml"), []string{filepath.Join(sample, "recordings")}, true
		options.Output = filepath.Join(t.TempDir(), options.Output)
		if _, err := produce.Build(t.Context(), options); err != nil {
			t.Fatal(err)
		}
		if report, err := check.Path(t.Context(), options.Output, check.Options{Listen: true}); err != nil || len(report.Findings)+len(report.Skipped) > 0 {
			t.Fatalf("got %+v, %v", report, err)
		}
		source, err := book.OpenAny(options.Output)
		if err != nil {
			t.Fatal(err)
		}
		folder := t.TempDir()
		if err := os.CopyFS(folder, source.FS); err != nil || source.Close() != nil {
			t.Fatal(err)
		}
		recordings, _ := filepath.Glob(filepath.Join(folder, "*.mp3"))
		if len(recordings) == 0 {
			recordings, _ = filepath.Glob(filepath.Join(folder, "*", "*", "*.mp3"))
		}
		first, second := testenv.ReadFile(t, recordings[0]), testenv.ReadFile(t, recordings[1])
		testenv.WriteFile(t, recordings[0], second)
		testenv.WriteFile(t, recordings[1], first)
		findings := slices.DeleteFunc(heard(t, folder, func(string) {}), func(f check.Finding) bool { return f.Rule != "listen-recording" })
		if len(findings) != 2 {
			t.Fatalf("got %v", findings)
		}
		for _, f := range findings {
			lines := strings.Split(string(testenv.ReadFile(t, filepath.Join(folder, f.File))), "\n")
			if near := strings.Join(lines[f.Line-1:f.Line+2], ""); !strings.Contains(near, filepath.Base(f.Listen.Audio)) {
				t.Errorf("%v leads to %s", f, near)
			}
		}
	}
}
