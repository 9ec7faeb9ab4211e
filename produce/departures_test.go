package produce_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"dtbkit/dtbook"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

func TestEachSentenceMayLoseItsTextOrItsSpeech(t *testing.T) {
	whole, _ := buildValid(t, sampleOptions(t))
	for _, sentence := range []string{
		"Every morning the ferry crossed the river at seven.", "In autumn they could see nothing at all.",
		"Far out on the water, the engine slowed and stopped.", "The ferry arrived only four minutes late.",
	} {
		t.Run(sentence, func(t *testing.T) {
			t.Parallel()
			spoken := unitWith(t, whole, sentence).Clips[0]
			report, _ := buildValid(t, editedSample(t, sentence, ""))
			if len(report.Extra) != 1 || report.Extra[0].Clip != spoken || report.Count(produce.Unread) > 0 {
				t.Errorf("without the text: extra is %v and %d units are unread, want only %v", report.Extra, report.Count(produce.Unread), spoken)
			}

			const added = "Nobody has ever spoken these particular words."
			options := editedSample(t, sentence, added+" "+sentence)
			options.Strict = true
			testenv.WriteFile(t, filepath.Join(filepath.Dir(options.Source), "bell.svg"), `<svg xmlns="http://www.w3.org/2000/svg"/>`)
			report, err := produce.Build(t.Context(), options)
			if !errors.Is(err, produce.ErrNeedsReview) {
				t.Fatalf("Strict gave %v", err)
			}
			if unit := unitWith(t, report, added); unit.Status != produce.Unread || report.Count(produce.Unread) != 1 || unitWith(t, report, sentence).Clips[0] != spoken {
				t.Errorf("with more text: got %v, %d unread", unit, report.Count(produce.Unread))
			}
		})
	}
}

func withFixes(t *testing.T, options produce.Options, fixes string) produce.Options {
	t.Helper()
	options.Fixes = testenv.WriteFile(t, filepath.Join(t.TempDir(), "fixes.json"), `{"version": 1,`+"\n"+fixes+"}")
	return options
}

func clipsOf(unit produce.ReportUnit) (text string) {
	for _, clip := range unit.Clips {
		text += fmt.Sprintf("%s %v-%v;", clip.Audio, time.Duration(clip.Begin), time.Duration(clip.End))
	}
	return text
}

func TestFixesAreObeyedExactly(t *testing.T) {
	report, built := buildValid(t, withFixes(t, sampleOptions(t), `
"pins": [{"id": "s1", "audio": "chapter1.mp3", "begin": 0.05}, {"id": "s4", "audio": "chapter1.mp3", "begin": 9.301},
  {"id": "s5", "text": "In autumn they could see nothing at all.", "audio": "chapter1.mp3", "begin": 15.777},
  {"id": "s19", "audio": "chapter2.mp3", "begin": 18.8}, {"id": "s20", "audio": "chapter2.mp3", "begin": 18.803}],
"unread": [{"id": "s15"}],
"cut": [{"audio": "chapter1.mp3", "begin": 11, "end": 11.5}]`))
	for text, want := range map[string]string{
		"The Keeper": "001.mp3 50ms-", "In summer": "001.mp3 9.301s-11s;001.mp3 11.5s-15.777s;", "In autumn": "001.mp3 15.777s-",
		"Come over": "002.mp3 18.8s-18.803s;", "The kettle": "002.mp3 18.803s-",
	} {
		if got := clipsOf(unitWith(t, report, text)); !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
	if unit := unitWith(t, report, "Far out"); unit.Status != produce.Unread || len(report.Extra) == 0 {
		t.Errorf("the unit marked unread is %v, and its speech is not among %v", unit, report.Extra)
	}
	if want := time.Duration(report.Recordings[0].Duration+report.Recordings[1].Duration) - 550*time.Millisecond; built.Duration != want {
		t.Errorf("the book lasts %v, want all but the cut and the silence before the first pin: %v", built.Duration, want)
	}

	options := withFixes(t, sampleOptions(t), `"pins": [{"id": "w14", "text": "ferry", "audio": "chapter1.mp3", "begin": 6.789}]`)
	options.Sync = dtbook.Word
	if report, _ = buildValid(t, options); !strings.HasPrefix(clipsOf(unitWith(t, report, "ferry")), "001.mp3 6.789s-") {
		t.Errorf("the pinned word is %v", unitWith(t, report, "ferry"))
	}
}

func TestBadFixesAreRefusedByName(t *testing.T) {
	const pin = `{"id": "s5", "audio": "chapter1.mp3", "begin": 15}`
	for fixes, want := range map[string]string{
		`"unread": [{"id": "s99"}]`: `:2: the unread mark for "s99" is stale`,
		`"pins": [{"id": "s5", "audio": "chapter1.mp3", "begin": 15, "end": 14}]`:     "needs an end after its begin, or none",
		`"departures": [{"id": "s5", "verdict": "maybe"}]`:                            `is "maybe", expected dismissed or kept`,
		`"pins": [{"id": "s5", "audio": "001.mp3", "begin": 1}]`:                      `the pin for s5 names the recording "001.mp3"`,
		`"pins": [{"id": "s5", "audio": "chapter1.mp3", "begin": 99}]`:                "chapter1.mp3 is only 0:00:39.941 long",
		`"pins": [{"id": "s5", "audio": "chapter1.mp3"}]`:                             "the pin for s5 needs a begin",
		`"pins": [` + pin + `], "unread": [{"id": "s5"}]`:                             "s5 is both pinned and marked unread",
		`"pins": [` + pin + `, {"id": "s5", "audio": "chapter1.mp3", "begin": 16}]`:   "the pin for s5 contradicts the pin for s5",
		`"pins": [` + pin + `, {"id": "s3", "audio": "chapter1.mp3", "begin": 15}]`:   "the pins for s3 and s5 contradict each other",
		`"pins": [` + pin + `], "cut": [{"audio":"chapter1.mp3","begin":9,"end":20}]`: "lies in a stretch that is cut",
		`"cut": [{"audio": "chapter1.mp3", "begin": 9, "end": 8}]`:                    "needs an end after its begin",
	} {
		options := withFixes(t, sampleOptions(t), fixes)
		_, err := produce.Build(t.Context(), options)
		if _, statErr := os.Stat(options.Output); err == nil || !strings.Contains(err.Error(), want) || statErr == nil {
			t.Errorf("%s: got %v, want %q and no book", fixes, err, want)
		}
	}
}
