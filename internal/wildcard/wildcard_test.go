package wildcard_test

import (
	"path/filepath"
	"strings"
	"testing"

	"dtbkit/internal/testenv"
	"dtbkit/internal/wildcard"
)

func TestPatternsMatchAsOnWindows(t *testing.T) {
	t.Chdir(t.TempDir())
	for name := range strings.SplitSeq("10.mp3,2.MP3,._2.mp3,2.wav,a[1].mp3,CD1/1.mp3,CD2/1.mp3", ",") {
		testenv.WriteFile(t, name, "x")
	}
	for pattern, want := range map[string]string{
		"*.mp3": "2.MP3 10.mp3 a[1].mp3", "?.*": "2.MP3 2.wav", "a[1]*": "a[1].mp3", "cd?/1.mp3": "CD1/1.mp3 CD2/1.mp3", "CD*/": "CD1 CD2",
		"*.flac": "*.flac", "gone/*": "gone/*", "2.wav": "2.wav",
	} {
		if got := filepath.ToSlash(strings.Join(wildcard.Expand(pattern), " ")); got != want {
			t.Errorf("%s: got %s, want %s", pattern, got, want)
		}
	}
}
