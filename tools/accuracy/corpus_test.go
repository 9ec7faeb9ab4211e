package accuracy

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"dtbkit/audio"
	"dtbkit/dtbook"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

// TestMain gives the tests one cache, so that each recording is decoded once.
func TestMain(m *testing.M) { testenv.Main(m) }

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

// scored builds one text of a narrated book, or of a reading if its name starts with "../readings/", from its own recordings unless others are given.
func scored(t *testing.T, book, text string, recordings ...string) (s score, report *produce.Report) {
	t.Helper()
	if recordings == nil {
		recordings = []string{narrated(t, book, "audio")}
	}
	options := optionsFor(t, narrated(t, book, text+".xml"), recordings...)
	if text == "words" {
		options.Sync = dtbook.Word
	}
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
		text                         string
		mean, worst, gross, doubtful float64
	}{{"clean", 98.3, 94, 0.7, 3}, {"rough", 97.8, 92, 1.1, 4.5}} {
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
			atLeast(t, "gross errors flagged", percent(all.GrossFlagged, all.Gross), 72)
			atMost(t, "units called doubtful", percent(all.Doubtful, all.Units), c.doubtful)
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

// The starter has heard none of these narrators.
func TestReadings(t *testing.T) {
	references, _ := filepath.Glob(narrated(t, "..", "readings") + "/*/*.json")
	for _, reference := range references {
		book, text := filepath.Base(filepath.Dir(reference)), strings.TrimSuffix(filepath.Base(reference), ".json")
		if text == "about" {
			continue
		}
		s, report := scored(t, "../readings/"+book, text)
		t.Logf("%s %s: gross %d (%d flagged), doubtful %d of %d, unread found %d of %d, %d departures",
			book, text, s.Gross, s.GrossFlagged, s.Doubtful, s.Units, s.UnreadFound, s.Unread, len(report.Departures))
		floor := 97.0
		if text == "words" {
			floor = 91
		}
		atLeast(t, book+" "+text+", placed", s.placed(), floor)
	}
}

func TestFixChangesOnlyItsNeighbourhood(t *testing.T) {
	options := optionsFor(t, narrated(t, "hauy-en", "source.xml"), narrated(t, "hauy-en", "audio"))
	before := build(t, options)
	options.Fixes = testenv.WriteFile(t, filepath.Join(t.TempDir(), "fixes.json"), `{"version": 1, "cut": [{"audio": "005.mp3", "begin": 10.92, "end": 11.4}]}`)
	options.Force = true
	after := build(t, options)
	if len(after.Changed) == 0 || len(after.Changed) > 3 {
		t.Errorf("the report says that %v changed", after.Changed)
	}
	for i, unit := range after.Units {
		near := len(unit.Clips) > 0 && unit.Clips[0].Audio == "005.mp3" && unit.Clips[0].Begin < produce.Seconds(time.Minute)
		if !near && !slices.Equal(unit.Clips, before.Units[i].Clips) {
			t.Errorf("%s moved from %v to %v", unit.ID, before.Units[i].Clips, unit.Clips)
		}
	}
	// What was remembered of the first build must make no difference.
	options.NoCache = true
	if cold := build(t, options); !reflect.DeepEqual(cold.Units, after.Units) || !reflect.DeepEqual(cold.Departures, after.Departures) || !reflect.DeepEqual(cold.Extra, after.Extra) {
		t.Error("a build without the cache differs")
	}
}
