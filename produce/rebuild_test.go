package produce_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

const sampleFixes = `"pins": [{"id": "s5", "text": "In autumn they could see nothing at all.", "audio": "chapter1.mp3", "begin": 15.777}]`

func mustBuild(t *testing.T, options produce.Options) *produce.Report {
	t.Helper()
	report, err := produce.Build(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func isPinned(t *testing.T, report *produce.Report) bool {
	t.Helper()
	return unitWith(t, report, "In autumn").Clips[0].Begin == produce.Seconds(15777*time.Millisecond)
}

func TestForceKeepsTheFixesAndTellsWhatChanged(t *testing.T) {
	plain := sampleOptions(t)
	plain.Force = true
	first := mustBuild(t, plain)
	if isPinned(t, first) || first.Changed != nil {
		t.Fatalf("a first build is pinned, or has changes: %v", first.Changed)
	}
	fixed := mustBuild(t, withFixes(t, plain, sampleFixes))
	for i, unit := range fixed.Units {
		if differs := !slices.Equal(unit.Clips, first.Units[i].Clips); differs != slices.Contains(fixed.Changed, unit.ID) || !isPinned(t, fixed) {
			t.Errorf("%s went from %v to %v, and the changes are %v", unit.ID, first.Units[i].Clips, unit.Clips, fixed.Changed)
		}
	}
	book := filesOf(t, plain.Output)
	if report := mustBuild(t, plain); !isPinned(t, report) || report.Changed != nil || filesOf(t, plain.Output) != book {
		t.Errorf("repeating the build lost the pin, or changed %v", report.Changed)
	}

	other := plain
	other.Audio = nil
	if got := warningsOf(mustBuild(t, other)); !strings.Contains(got, "had narration, and this one has none") || !strings.Contains(got, `no longer has a recording "chapter1.mp3"`) {
		t.Errorf("a text-only rebuild warns: %s", got)
	}
	plain.NoFixes = true
	if report := mustBuild(t, plain); isPinned(t, report) || report.Inputs.Fixes != "" {
		t.Error("NoFixes kept the fixes")
	}
}

func TestFixesOutliveAnEditOfTheSource(t *testing.T) {
	options := withFixes(t, editedSample(t, "In summer", "Nobody read this. In summer", "could see nothing", "could hear nothing"),
		sampleFixes+",\n"+`"unread": [{"id": "s9", "text": "A sentence that is gone."}]`)
	before := testenv.ReadFile(t, options.Fixes)
	report := mustBuild(t, options)
	if got := warningsOf(report); !isPinned(t, report) || !strings.Contains(got, `:3: the unread mark for s9 was not used: its text, "A sentence that is gone.", is no longer`) {
		t.Errorf("the pin is lost, or the warnings are %s", got)
	}
	if !slices.Equal(before, testenv.ReadFile(t, options.Fixes)) {
		t.Error("the fixes file was changed")
	}
}

// A text of numbered sentences and many that are just "Yes.", whose marks must stay on the same ones through edits and rebuilds.
func TestFixesStayOnTheirOwnOfManyEqualSentences(t *testing.T) {
	for seed := range uint64(12) {
		random, folder := rand.New(rand.NewPCG(seed, 15)), t.TempDir()
		var sentences []string
		for i := range 40 {
			sentences = append(sentences, fmt.Sprintf("Here is question %d?", i), "Yes.")
		}
		options := produce.Options{Source: filepath.Join(folder, "book.xml"), Output: filepath.Join(folder, "out"), Force: true}
		build := func() *produce.Report {
			testenv.WriteFile(t, options.Source, sourceWith(completeHead, "<p>"+strings.Join(sentences, " ")+"</p>"))
			return mustBuild(t, options)
		}
		answerTo := func(report *produce.Report, question int) string {
			return report.Units[1+slices.IndexFunc(report.Units, func(u produce.ReportUnit) bool { return u.Text == fmt.Sprintf("Here is question %d?", question) })].ID
		}
		earlier, question := build(), 10+random.IntN(20)
		fixes := &produce.Fixes{
			Unread:   []produce.UnreadFix{{ID: answerTo(earlier, question), Text: "Yes."}},
			Accepted: []produce.Acceptance{{ID: unitWith(t, earlier, "Here is question 9?").ID, Text: "Here is question 9?"}},
		}
		for i := range 1 + random.IntN(30) {
			sentences = slices.Insert(sentences, 2*random.IntN(8), fmt.Sprintf("New words %d.", i))
		}
		later := build()
		fixes.Follow(later)
		if got, want := fixes.Unread[0].ID, answerTo(later, question); got != want {
			t.Errorf("seed %d: the mark is on %s, want %s", seed, got, want)
		}
	}
}

func TestAPinFollowsItsOwnOfTwoEqualSentences(t *testing.T) {
	const twice = "In autumn they could see nothing at all. "
	options := editedSample(t, "In summer", twice+"In summer")
	options = withFixes(t, options, strings.Replace(sampleFixes, "s5", "s6", 1))
	options.Force = true
	mustBuild(t, options)
	// Two more sentences put the other one under the pin's id.
	testenv.WriteFile(t, options.Source, strings.Replace(string(testenv.ReadFile(t, options.Source)), twice, "One is new. Two is new. "+twice, 1))
	for round := range 2 {
		report := mustBuild(t, options)
		at := slices.IndexFunc(report.Units, func(u produce.ReportUnit) bool {
			return len(u.Clips) > 0 && u.Clips[0].Begin == produce.Seconds(15777*time.Millisecond)
		})
		if at < 0 || report.Units[at].ID != "s8" {
			t.Errorf("rebuild %d: the pin is on unit %d, want s8", round+1, at)
		}
	}
}

func TestARebuildEncodesNothingAgain(t *testing.T) {
	t.Setenv("DTB_CACHE_DIR", t.TempDir())
	for _, name := range []string{"out", "out.zip"} {
		options, flac := sampleOptions(t), filepath.Join(t.TempDir(), "1.flac")
		testenv.Run(t, "ffmpeg", "-i", sampleChapter(1), flac)
		options.Audio, options.Output, options.NoCache, options.Force = []string{flac, sampleChapter(2)}, filepath.Join(t.TempDir(), name), false, true
		first, path := mustBuild(t, options), os.Getenv("PATH")
		t.Setenv("PATH", "")
		if again := mustBuild(t, options); again.Changed != nil || warningsOf(again) != warningsOf(first) {
			t.Errorf("%s: changed %v, with the warnings %s", name, again.Changed, warningsOf(again))
		}
		if name == "out" { // a damaged copy must not be taken
			shipped := testenv.ReadFile(t, filepath.Join(options.Output, "001.mp3"))
			shipped[len(shipped)/2]++
			testenv.WriteFile(t, filepath.Join(options.Output, "001.mp3"), shipped)
			if _, err := produce.Build(t.Context(), options); err == nil || !strings.Contains(err.Error(), "needs ffmpeg") {
				t.Errorf("got %v, want the recording encoded again", err)
			}
		}
		t.Setenv("PATH", path)
	}
}

func TestABuildStopsInEveryStageAndLeavesNothing(t *testing.T) {
	for _, stop := range []produce.Stage{produce.Preparing, produce.Listening, produce.Aligning, produce.Writing} {
		ctx, cancel := context.WithCancel(t.Context())
		options := sampleOptions(t)
		options.Progress = func(stage produce.Stage, _ float64) {
			if stage == stop {
				cancel()
			}
		}
		_, err := produce.Build(ctx, options)
		if left, _ := os.ReadDir(filepath.Dir(options.Output)); !errors.Is(err, context.Canceled) || len(left) > 0 {
			t.Errorf("%s: got %v, and %v is left", stop, err, left)
		}
		cancel()
	}
}

func TestAnAcceptanceHoldsOnlyForItsClip(t *testing.T) {
	options := editedSample(t, "bell.svg", "gone.svg")
	report := mustBuild(t, options)
	if at := slices.IndexFunc(report.Units, func(u produce.ReportUnit) bool { return u.ID == report.Warnings[0].Unit }); at < 0 || !strings.Contains(report.Units[at].Text, "bell") {
		t.Errorf("the warning of a missing image leads to unit %d: %+v", at, report.Warnings)
	}
	accept := func(id string, clip produce.Clip) string {
		return fmt.Sprintf(`{"id": %q, "audio": "chapter1.mp3", "begin": %g, "end": %g}`, id, time.Duration(clip.Begin).Seconds(), time.Duration(clip.End).Seconds())
	}
	options.Force = true
	summer, autumn := unitWith(t, report, "In summer"), unitWith(t, report, "In autumn")
	report = mustBuild(t, withFixes(t, options, `"accepted": [`+accept(summer.ID, summer.Clips[0])+","+accept(autumn.ID, summer.Clips[0])+"]"))
	if !unitWith(t, report, "In summer").Accepted || unitWith(t, report, "In autumn").Accepted {
		t.Errorf("got %+v", report.Units)
	}
}
