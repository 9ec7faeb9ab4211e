package accuracy

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dtbkit/audio"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

// TestMain gives the tests one cache, so that each recording is decoded once.
func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "accuracy")
	if err != nil || os.Setenv("DTB_CACHE_DIR", folder) != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	m.Run()
}

// score is what tools/score makes of a book.
type score struct {
	Starts, Placed, Gross, Unread, Units, Doubtful int
	GrossFlagged                                   int     `json:"gross_flagged"`
	UnreadFound                                    int     `json:"unread_found"`
	SpeechLost                                     float64 `json:"speech_lost_s"`
}

func percent(part, whole int) float64 { return 100 * float64(part) / float64(max(1, whole)) }

func (s score) placed() float64 { return percent(s.Placed, s.Starts) }

func narrated(t *testing.T, elem ...string) string {
	t.Helper()
	return testenv.Shared(t, append([]string{"corpus", "narrated"}, elem...)...)
}

func optionsFor(t *testing.T, source string, recordings ...string) produce.Options {
	t.Helper()
	return produce.Options{Source: source, Audio: recordings, Output: filepath.Join(t.TempDir(), "out"), Decoder: audio.Builtin}
}

func build(t *testing.T, options produce.Options) *produce.Report {
	t.Helper()
	report, err := produce.Build(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// scored builds one text of a corpus book, from its own recordings unless others are given.
func scored(t *testing.T, book, text string, recordings ...string) (s score, report *produce.Report) {
	t.Helper()
	if recordings == nil {
		recordings = []string{narrated(t, book, "audio")}
	}
	options := optionsFor(t, narrated(t, book, text+".xml"), recordings...)
	report = build(t, options)
	testenv.ValidBook(t, options.Output)
	out := testenv.Run(t, "python3", testenv.Shared(t, "tools", "score"), narrated(t, book, text+".json"), options.Output, options.ReportPath(), "--json")
	if err := json.Unmarshal(out, &s); err != nil {
		t.Fatal(err)
	}
	if s.SpeechLost >= 1 {
		t.Errorf("%s %s: %.1f s of speech is lost", book, text, s.SpeechLost)
	}
	return s, report
}

func atLeast(t *testing.T, what string, got, floor float64) {
	t.Helper()
	if t.Logf("%s: %.1f%%", what, got); got < floor {
		t.Errorf("%s fell below %.1f%%", what, floor)
	}
}

func atMost(t *testing.T, what string, got, ceiling float64) {
	t.Helper()
	if t.Logf("%s: %.1f%%", what, got); got > ceiling {
		t.Errorf("%s rose above %.1f%%", what, ceiling)
	}
}

func TestCorpus(t *testing.T) {
	folders, _ := filepath.Glob(filepath.Join(narrated(t), "*"))
	for _, c := range []struct {
		text               string
		mean, worst, gross float64
	}{{"clean", 97, 91, 1.5}, {"rough", 96.5, 91, 2.2}} {
		t.Run(c.text, func(t *testing.T) {
			var all score
			var table strings.Builder
			mean, worst := 0.0, 100.0
			for _, folder := range folders {
				book := filepath.Base(folder)
				s, _ := scored(t, book, c.text)
				fmt.Fprintf(&table, "\n%-13s placed %5.1f%%, gross %2d, doubtful %4.1f%%, speech lost %.1f s", book, s.placed(), s.Gross, percent(s.Doubtful, s.Units), s.SpeechLost)
				mean, worst = mean+s.placed()/float64(len(folders)), min(worst, s.placed())
				all = score{
					Starts: all.Starts + s.Starts, Gross: all.Gross + s.Gross, GrossFlagged: all.GrossFlagged + s.GrossFlagged,
					Unread: all.Unread + s.Unread, UnreadFound: all.UnreadFound + s.UnreadFound, Units: all.Units + s.Units, Doubtful: all.Doubtful + s.Doubtful,
				}
				if c.text == "clean" && slices.Contains([]string{"moby-dick-en", "amis-es", "amis-fi"}, book) && s.placed() < 97 {
					t.Errorf("%s fell below 97%%", book)
				}
			}
			t.Log(table.String())
			atLeast(t, "placed, mean of the books", mean, c.mean)
			atLeast(t, "placed, worst book", worst, c.worst)
			atMost(t, "gross, of all starts", percent(all.Gross, all.Starts), c.gross)
			atLeast(t, "gross errors flagged", percent(all.GrossFlagged, all.Gross), 80)
			atMost(t, "units called doubtful", percent(all.Doubtful, all.Units), 8)
			if c.text == "rough" {
				atLeast(t, "unread found", percent(all.UnreadFound, all.Unread), 97)
			}
		})
	}
	t.Run("source", func(t *testing.T) {
		s, _ := scored(t, "hauy-en", "source")
		atLeast(t, "placed", s.placed(), 91)
		atLeast(t, "unread found", percent(s.UnreadFound, s.Unread), 97)
	})
}
