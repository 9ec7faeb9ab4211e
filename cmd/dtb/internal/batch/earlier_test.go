package batch_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

func TestNoRebuildDropsNarration(t *testing.T) {
	s := newShelf(t, nil)
	s.must(os.CopyFS(s.path("out"), os.DirFS(testenv.Project("testdata", "release-0.1.0", "stored", "books"))))
	book, one, two := sample(t)
	s.write("library/bell/book.xml", book)
	os.Remove(s.path("out/bell.fixes.json"))
	refused := func(want string) {
		t.Helper()
		if got := s.want("library", map[string]string{"bell": want})["bell"]; !got.Earlier || !strings.Contains(got.Error, "--force") {
			t.Errorf("got %+v", got)
		}
		if _, err := os.Stat(s.path("out/bell/002.mp3")); err != nil {
			t.Fatal(err)
		}
	}
	refused("built from 2 recordings, now has 0, and lacks chapter1.mp3") // by the release's record

	s.write("library/bell/CD1/a.mp3", one)
	s.write("library/bell/CD2/a.mp3", two)
	s.want("library", map[string]string{"bell": "built"})
	s.must(os.RemoveAll(s.path("library/bell/CD2")))
	refused("now has 1, and lacks CD2/a.mp3")
	s.must(os.RemoveAll(s.path("library/bell/CD1")))
	refused("now has 0")
	s.write("out/.dtb-batch/bell.json", "damaged")
	refused("now has 0")

	s.force = true
	if got := s.want("library", map[string]string{"bell": "built"})["bell"]; got.Aligned != nil {
		t.Errorf("got %+v", got)
	}
}

func TestFixesOfAReplacedBookAreKept(t *testing.T) {
	s := newShelf(t, map[string]string{"library/a/b.xml": text(""), "mine.json": "{}"})
	_, err := produce.Build(t.Context(), produce.Options{Source: s.path("library/a/b.xml"), Output: s.path("out/a"), Fixes: s.path("mine.json")})
	s.must(err)
	uses := func(want string) {
		t.Helper()
		s.want("library", map[string]string{"a": "built"})
		report, err := produce.ReadReport(s.path("out/a.report.json"))
		if s.must(err); report.Inputs.Fixes != want {
			t.Errorf("the fixes are %q, want %q", report.Inputs.Fixes, want)
		}
	}
	s.force = true
	uses("../mine.json")
	s.force = false
	s.write("mine.json", `{"version": 1}`)
	uses("../mine.json")
	s.settings.NoFixes = true
	uses("")
}

func TestRecordingsAreUsedOrNamed(t *testing.T) {
	book, one, two := sample(t)
	s := newShelf(t, map[string]string{
		"library/a/b.xml": book, "library/a/audio/1.mp3": one, "library/a/audio/2.mp3": two, "library/a/raw/1.mp3": one, "library/a/pickups/.DS_Store": "",
		"studio/b.xml": book, "studio/CD1/1.mp3": one, "studio/Pickups/1.mp3": two, "studio/studio/aside/1.mp3": one,
		"text/b.xml": book, "text/studio/aside/1.mp3": one,
	})
	if got := s.want("library", map[string]string{"a": "built"})["a"]; len(got.Notes) != 1 || !strings.HasPrefix(got.Notes[0], "raw holds recordings that were not used") {
		t.Errorf("got %+v", got)
	}
	s.write("library/a/studio/draft.json", "{}")
	s.want("library", map[string]string{"a": "skipped"})

	got, err := batch.Inputs(s.path("studio"))
	if s.must(err); !slices.Equal(got.Audio, []string{s.path("studio/CD1/1.mp3")}) || len(got.Pickups) != 1 || filepath.Base(got.Pickups[0]) != "Pickups" {
		t.Errorf("got %+v", got)
	}
	if got, err := batch.Inputs(s.path("text")); err != nil || len(got.Audio) > 0 {
		t.Errorf("got %+v, %v", got, err)
	}
}
