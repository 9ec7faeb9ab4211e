package check_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"dtbkit/check"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
	"dtbkit/smil"
)

// heard returns the findings of listening to a copy of a book that has been harmed.
func heard(t *testing.T, book string, harm func(folder string)) (findings []check.Finding) {
	t.Helper()
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS(book)); err != nil {
		t.Fatal(err)
	}
	harm(folder)
	report, err := check.Path(t.Context(), folder, check.Options{Listen: true})
	if err != nil {
		t.Fatal(err)
	}
	return slices.DeleteFunc(report.Findings, func(f check.Finding) bool { return f.Listen == nil })
}

func expectErrors(t *testing.T, findings []check.Finding, want ...string) {
	t.Helper()
	var got []string
	for _, f := range findings {
		if t.Log(f); f.Severity == check.Error {
			got = append(got, f.Rule+" "+f.Listen.Audio)
		}
	}
	if !slices.Equal(got, want) {
		t.Fatalf("got the errors %q, want %q", got, want)
	}
}

// changeClips rewrites the clips of one recording in the SMIL files; change gets each edge.
func changeClips(t *testing.T, folder, recording string, change func(edge time.Duration) time.Duration) {
	t.Helper()
	files, _ := filepath.Glob(filepath.Join(folder, "*.smil"))
	element, edge := regexp.MustCompile(`<audio src="`+recording+`"[^>]*>`), regexp.MustCompile(`\d+:\d\d:[\d.]+`)
	for _, file := range files {
		testenv.WriteFile(t, file, element.ReplaceAllStringFunc(string(testenv.ReadFile(t, file)), func(audio string) string {
			return edge.ReplaceAllStringFunc(audio, func(value string) string {
				at, _ := smil.ParseClock(value)
				return smil.FormatClock(change(at))
			})
		}))
	}
}

func TestListeningFindsPlantedFaults(t *testing.T) {
	source := testenv.Shared(t, "corpus", "narrated", "amis-en")
	recordings, _ := filepath.Glob(filepath.Join(source, "audio", "*"))
	book := filepath.Join(t.TempDir(), "book")
	// The first chapters are enough, and the rest of the text stays unread.
	built, err := produce.Build(t.Context(), produce.Options{Source: filepath.Join(source, "clean.xml"), Audio: recordings[:7], Output: book, NoCache: true})
	if err != nil {
		t.Fatal(err)
	}
	t.Run("unharmed", func(t *testing.T) {
		for _, f := range heard(t, book, func(string) {}) {
			t.Error(f)
		}
	})
	t.Run("swapped recordings", func(t *testing.T) {
		findings := heard(t, book, func(folder string) {
			testenv.WriteFile(t, filepath.Join(folder, "002.mp3"), testenv.ReadFile(t, filepath.Join(book, "005.mp3")))
			testenv.WriteFile(t, filepath.Join(folder, "005.mp3"), testenv.ReadFile(t, filepath.Join(book, "002.mp3")))
		})
		expectErrors(t, findings, "listen-recording 002.mp3", "listen-recording 005.mp3")
		if text := fmt.Sprint(findings); !strings.Contains(text, "is read in 005.mp3") || !strings.Contains(text, "is read in 002.mp3") {
			t.Error("the findings do not say where the texts are read")
		}
	})
	t.Run("another book's recording", func(t *testing.T) {
		expectErrors(t, heard(t, book, func(folder string) {
			testenv.WriteFile(t, filepath.Join(folder, "005.mp3"), testenv.ReadFile(t, testenv.Project("testdata", "sample", "recordings", "chapter2.mp3")))
		}), "listen-recording 005.mp3")
	})
	for direction, shift := range map[string]time.Duration{"late": 2 * time.Second, "early": -2 * time.Second} {
		t.Run("2 seconds "+direction, func(t *testing.T) {
			findings := heard(t, book, func(folder string) {
				changeClips(t, folder, "005.mp3", func(edge time.Duration) time.Duration { return edge + shift })
			})
			expectErrors(t, findings, "listen-drift 005.mp3")
			if !regexp.MustCompile(`about (1\.9|2\.[01]) seconds too ` + direction).MatchString(fmt.Sprint(findings)) {
				t.Error("the finding does not tell the shift")
			}
		})
	}
	t.Run("one clip of another sentence", func(t *testing.T) {
		clips := longestClips(built, "005.mp3")
		wrong, other := clips[0], clips[1]
		findings := heard(t, book, func(folder string) {
			name := filepath.Join(folder, "0005.smil")
			edges := func(c produce.Clip) string {
				return fmt.Sprintf(`clipBegin=%q clipEnd=%q`, smil.FormatClock(time.Duration(c.Begin)), smil.FormatClock(time.Duration(c.End)))
			}
			testenv.WriteFile(t, name, strings.Replace(string(testenv.ReadFile(t, name)), edges(wrong), edges(other), 1))
		})
		expectErrors(t, findings)
		if !slices.ContainsFunc(findings, func(f check.Finding) bool {
			return f.Rule == "listen-text" && math.Abs(f.Listen.Seconds-time.Duration(other.Begin).Seconds()) < 0.001
		}) {
			t.Error("no listen-text finding leads to the wrong clip")
		}
	})
}

func longestClips(report *produce.Report, recording string) (clips []produce.Clip) {
	for _, unit := range report.Units {
		if len(unit.Clips) == 1 && unit.Clips[0].Audio == recording {
			clips = append(clips, unit.Clips[0])
		}
	}
	slices.SortFunc(clips, func(a, b produce.Clip) int { return int(b.End - b.Begin - a.End + a.Begin) })
	return clips
}
