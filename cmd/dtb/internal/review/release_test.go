package review

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"dtbkit/internal/testenv"
)

func TestReleasedBookIsReviewedAndRebuilt(t *testing.T) {
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS(testenv.Project("testdata", "release-0.1.0", "stored"))); err != nil {
		t.Fatal(err)
	}
	s := serve(t, Options{Book: filepath.Join(folder, "books", "bell")})
	if why := s.Summary().PlayOnly; why != "" {
		t.Fatal(why)
	}
	s.do(pinAt("s3", 5700))
	if now := s.rebuildAndWait(); !now.Built || now.Rebuild.Error != "" {
		t.Fatalf("after the rebuild: %+v", now)
	}
	line := fetch[overview](s, "/book").Timeline
	if !slices.Contains(line.Begin, 5700) || !slices.Contains(line.Begin, 9123) || line.Audio[slices.Index(line.Unit, "s11")] != none {
		t.Errorf("the new fix or a stored one is not obeyed: %v", line.Begin)
	}
}
