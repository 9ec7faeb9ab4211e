package produce_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

// excerpts joins clips of the sample's recordings, as a report names them, into one WAV file.
func excerpts(t *testing.T, name string, clips ...produce.Clip) string {
	t.Helper()
	var args []string
	for _, c := range clips {
		source := testenv.Project("testdata", "sample", "recordings", "chapter"+c.Audio[2:3]+".mp3")
		part := filepath.Join(t.TempDir(), "part.wav")
		testenv.Run(t, "sox", source, part, "trim", fmt.Sprint(time.Duration(c.Begin).Seconds()), fmt.Sprint("=", time.Duration(c.End).Seconds()))
		args = append(args, part)
	}
	path := filepath.Join(t.TempDir(), name)
	testenv.Run(t, "sox", append(args, path)...)
	return path
}

func TestPickupsReplaceAndFillInAnyOrder(t *testing.T) {
	whole, _ := buildValid(t, sampleOptions(t))
	early, late, lost := unitWith(t, whole, "Every morning"), unitWith(t, whole, "Far out"), unitWith(t, whole, "In autumn")
	stray := unitWith(t, whole, "The ferry arrived")
	options := withFixes(t, editedSample(t, stray.Text, ""), fmt.Sprintf(`"cut": [{"audio": "chapter1.mp3", "begin": %g, "end": %g}]`,
		time.Duration(lost.Clips[0].Begin).Seconds(), time.Duration(lost.Clips[0].End).Seconds()))
	options.Pickups = []string{excerpts(t, "again.wav", late.Clips[0], stray.Clips[0], early.Clips[0], lost.Clips[0])}
	report, _ := buildValid(t, options)
	var got []string
	for _, p := range report.Pickups {
		got = append(got, fmt.Sprint(p.Source, p.Replaced, p.Filled))
	}
	want := []string{"again.wav[" + late.ID + "] []", "again.wav[] []", "again.wav[" + early.ID + "] []", "again.wav[] [" + lost.ID + "]"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	for _, unit := range []produce.ReportUnit{early, late, lost} {
		if now := unitWith(t, report, unit.Text); len(now.Clips) != 1 || now.Clips[0].Audio != "003.wav" {
			t.Errorf("%s plays %v", unit.ID, now.Clips)
		}
	}
	if slices.ContainsFunc(report.Extra, func(e produce.ReportExtra) bool { return e.Clip == early.Clips[0] }) {
		t.Error("a replaced take still plays")
	}
}

func TestPassageReadInAnotherRecordingIsPlacedAndReported(t *testing.T) {
	whole, _ := buildValid(t, sampleOptions(t))
	moved, options := unitWith(t, whole, "In summer"), sampleOptions(t)
	at := moved.Clips[0]
	options.Audio = []string{
		excerpts(t, "1.wav", produce.Clip{Audio: at.Audio, End: at.Begin}, produce.Clip{Audio: at.Audio, Begin: at.End, End: whole.Recordings[0].Duration - produce.Seconds(100*time.Millisecond)}),
		excerpts(t, "2.wav", produce.Clip{Audio: "002.mp3", End: whole.Recordings[1].Duration - produce.Seconds(100*time.Millisecond)}, at),
	}
	report, _ := buildValid(t, options)
	if len(report.Moved) != 1 || report.Moved[0].First != moved.ID || report.Moved[0].Audio != "002.wav" || report.Count(produce.Unread)+len(report.Extra) > 0 {
		t.Errorf("moved %v, %d unread, extra %v", report.Moved, report.Count(produce.Unread), report.Extra)
	}
	if !strings.Contains(fmt.Sprint(report.Warnings), "is read out of order, in 2.wav") {
		t.Errorf("got %v", report.Warnings)
	}
}

func TestPinMayCrossTheTextAndHaveAnEnd(t *testing.T) {
	whole, _ := buildValid(t, sampleOptions(t))
	pinned, displaced := unitWith(t, whole, "Every morning"), unitWith(t, whole, "The kettle")
	at := displaced.Clips[0]
	at.End -= produce.Seconds(30 * time.Millisecond)
	report, _ := buildValid(t, withFixes(t, sampleOptions(t), fmt.Sprintf(`"pins": [{"id": %q, "audio": "chapter2.mp3", "begin": %g, "end": %g}]`,
		pinned.ID, time.Duration(at.Begin).Seconds(), time.Duration(at.End).Seconds())))
	if got := unitWith(t, report, pinned.Text).Clips; len(got) != 1 || got[0] != at {
		t.Errorf("the pinned unit plays %v, want %v", got, at)
	}
	for i, unit := range report.Units {
		if was := whole.Units[i]; unit.ID != pinned.ID && unit.ID != displaced.ID && len(was.Clips) > 0 &&
			(len(unit.Clips) == 0 || time.Duration(unit.Clips[0].Begin-was.Clips[0].Begin).Abs() > 50*time.Millisecond) {
			t.Errorf("%s moved from %v to %v", unit.ID, was.Clips, unit.Clips)
		}
	}
}

func TestOrnamentsAreNeitherReadNorUnread(t *testing.T) {
	const sentence = "In autumn they could see nothing at all."
	report, _ := buildValid(t, editedSample(t, sentence, sentence+"</p><p>* * *</p><p>⁂</p><p>§</p><p>"))
	for _, ornament := range []string{"* * *", "⁂", "§"} {
		if unit := unitWith(t, report, ornament); unit.Status != produce.OK || len(unit.Clips) > 0 {
			t.Errorf("got %v", unit)
		}
	}
}

func TestDepartureNamesItsWordsAndPlace(t *testing.T) {
	report, _ := buildValid(t, editedSample(t, "crossed the river", "crossed the muddy, swollen and treacherous river"))
	unit := unitWith(t, report, "Every morning")
	if len(report.Departures) == 0 {
		t.Fatal("none was found")
	}
	d := report.Departures[0]
	if d.Unit != unit.ID || d.Kind != produce.WordsSkipped || !strings.Contains(d.Words, "swollen") || !strings.HasPrefix(unit.Text[d.Offset:], d.Words) ||
		d.Begin < unit.Clips[0].Begin || d.End > unit.Clips[0].End {
		t.Errorf("got %+v in %+v", d, unit)
	}
}
