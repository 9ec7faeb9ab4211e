package accuracy

import (
	"errors"
	"fmt"
	"html"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"dtbkit/align"
	"dtbkit/audio"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

func recordingsOf(t *testing.T, book string) []string {
	t.Helper()
	files, _ := filepath.Glob(filepath.Join(narrated(t, book, "audio"), "*"))
	return files
}

func wantWarning(t *testing.T, report *produce.Report, part string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(report.Warnings), part) {
		t.Errorf("no warning says %q: %v", part, report.Warnings)
	}
}

// sourceOf writes a DTBook around the content of one level.
func sourceOf(t *testing.T, content string) string {
	t.Helper()
	return testenv.WriteFile(t, filepath.Join(t.TempDir(), "book.xml"),
		`<dtbook xmlns="http://www.daisy.org/z3986/2005/dtbook/" version="2005-3"><head/><book><bodymatter><level1>`+content+`</level1></bodymatter></book></dtbook>`)
}

func paragraphs(texts []string) (content string) {
	for _, text := range texts {
		content += "<p>" + html.EscapeString(text) + "</p>\n"
	}
	return content
}

// agreement returns the percentage of want's read units that start at the same place in got, where the same text has the same rank.
func agreement(got, want []produce.ReportUnit, tolerance time.Duration) float64 {
	same, read := 0, 0
	for i, unit := range want {
		if len(unit.Clips) > 0 {
			if read++; len(got[i].Clips) > 0 && time.Duration(got[i].Clips[0].Begin-unit.Clips[0].Begin).Abs() <= tolerance {
				same++
			}
		}
	}
	return percent(same, read)
}

func TestRecordingsOutOfOrder(t *testing.T) {
	files := recordingsOf(t, "hauy-en")
	files[4], files[9] = files[9], files[4]
	s, report := scored(t, "hauy-en", "clean", slices.Concat(files[14:], files[:14])...)
	atLeast(t, "placed, two files swapped and the last disc first", s.placed(), 91)
	wantWarning(t, report, "010.mp3: this recording is named out of order")

	files = recordingsOf(t, "amis-fi")
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(files), func(i, j int) { files[i], files[j] = files[j], files[i] })
	s, _ = scored(t, "amis-fi", "clean", files...)
	atLeast(t, "placed, 56 files shuffled", s.placed(), 90)
}

func TestRecordingsDoubledMissingAndForeign(t *testing.T) {
	source, files := narrated(t, "amis-es", "clean.xml"), recordingsOf(t, "amis-es")
	want := build(t, optionsFor(t, source, files...))
	retake := filepath.Join(t.TempDir(), "retake.wav")
	testenv.Run(t, "sox", files[4], retake, "tempo", "1.03")
	foreign := narrated(t, "hauy-en", "audio", "002.mp3")
	twin := testenv.WriteFile(t, filepath.Join(t.TempDir(), "twin.mp3"), testenv.ReadFile(t, files[1]))
	got := build(t, optionsFor(t, source, slices.Concat(files[:2], []string{twin}, files[2:19], []string{foreign}, files[20:], []string{retake})...))
	wantWarning(t, got, "retake.wav: this recording seems to be a duplicate")
	wantWarning(t, got, "hauy-en/audio/002.mp3: this recording matches no text")
	wantWarning(t, got, "a recording may be missing after amis-es/audio/019.mp3")
	if count := strings.Count(fmt.Sprint(got.Warnings), "seems to be a duplicate"); count != 2 {
		t.Errorf("%d duplicates are reported, want 2", count)
	}
	for i, unit := range want.Units {
		if len(unit.Clips) > 0 && unit.Clips[0].Audio == "020.mp3" {
			if want.Units[i].Clips = nil; got.Units[i].Status == produce.OK {
				t.Errorf("%s has no recording, and passes as %v", unit.ID, got.Units[i].Clips)
			}
		}
	}
	atLeast(t, "the other units, unmoved", agreement(got.Units, want.Units, 300*time.Millisecond), 97)
}

func TestWrongBookIsRefused(t *testing.T) {
	for _, pair := range [][2]string{{"moby-dick-en", "amis-en"}, {"amis-en", "amis-es"}} {
		options := optionsFor(t, narrated(t, pair[0], "clean.xml"), narrated(t, pair[1], "audio"))
		_, err := produce.Build(t.Context(), options)
		if _, statErr := os.Stat(options.Output); !errors.Is(err, align.ErrMismatch) || statErr == nil {
			t.Errorf("the text of %s with the sound of %s: got %v, want a mismatch and no book", pair[0], pair[1], err)
		}
	}
	short := sourceOf(t, paragraphs(testenv.Paragraphs(t, narrated(t, "moby-dick-en", "clean.xml"))[1:5]))
	if _, err := produce.Build(t.Context(), optionsFor(t, short, narrated(t, "amis-en", "audio", "002.mp3"))); !errors.Is(err, align.ErrMismatch) {
		t.Errorf("half a minute of the wrong sound: got %v", err)
	}
}

func TestNoiseLevelChangesAndMusic(t *testing.T) {
	source, files := narrated(t, "moby-dick-en", "clean.xml"), recordingsOf(t, "moby-dick-en")
	want := build(t, optionsFor(t, source, files...))
	folder := t.TempDir()
	music, noisy, uneven := filepath.Join(folder, "0.wav"), filepath.Join(folder, "1.wav"), filepath.Join(folder, "2.wav")
	testenv.Run(t, "sox", "-R", "-n", "-r", "22050", "-b", "16", music, "synth", "0.4", "pluck", "C4", "pluck", "E4", "pluck", "G3", "remix", "-", "repeat", "40")
	// Pink noise about 12 dB under the speech, and a level that jumps by 20 dB every 70 seconds.
	testenv.Run(t, "ffmpeg", "-i", files[0], "-filter_complex", "anoisesrc=c=pink:a=0.1:r=22050:seed=1[n];[0][n]amix=duration=first", noisy)
	testenv.Run(t, "ffmpeg", "-i", files[1], "-af", "volume='if(lt(mod(t,140),70),1,0.1)':eval=frame", uneven)
	got := build(t, optionsFor(t, source, music, noisy, uneven))
	atLeast(t, "starts unmoved", agreement(got.Units, want.Units, 400*time.Millisecond), 96)
	if got.Units[0].Clips[0].Audio != "002.wav" {
		t.Errorf("the first unit takes in the music: %v", got.Units[0].Clips)
	}
}

func TestSeveralNarratorsAndLanguages(t *testing.T) {
	var texts, files []string
	var want []produce.ReportUnit
	for _, book := range []string{"amis-zh", "moby-dick-en", "amis-ta"} {
		own := testenv.Paragraphs(t, narrated(t, book, "clean.xml"))
		want = append(want, build(t, optionsFor(t, sourceOf(t, paragraphs(own)), recordingsOf(t, book)...)).Units...)
		texts, files = append(texts, own...), append(files, recordingsOf(t, book)...)
	}
	got := build(t, optionsFor(t, sourceOf(t, paragraphs(texts)), files...))
	atLeast(t, "starts as in the books alone", agreement(got.Units, want, 300*time.Millisecond), 96)
}

func TestHalfAMinuteOfALongText(t *testing.T) {
	source := narrated(t, "amis-nl", "clean.xml")
	whole := build(t, optionsFor(t, source, narrated(t, "amis-nl", "audio")))
	var own []produce.ReportUnit
	var texts []string
	for i, unit := range whole.Units {
		if len(unit.Clips) > 0 && unit.Clips[0].Audio == "003.mp3" {
			own, texts = append(own, unit), append(texts, unit.Text)
		} else {
			whole.Units[i].Clips = nil
		}
	}
	recording := narrated(t, "amis-nl", "audio", "003.mp3")
	atLeast(t, "with its own text", agreement(build(t, optionsFor(t, sourceOf(t, paragraphs(texts)), recording)).Units, own, 300*time.Millisecond), 100)
	part := build(t, optionsFor(t, source, recording))
	atLeast(t, "with the whole text", agreement(part.Units, whole.Units, 300*time.Millisecond), 80)
	if read := len(part.Units) - part.Count(produce.Unread); read > len(own) {
		t.Errorf("%d units are read, and the recording holds %d", read, len(own))
	}
}

func TestDecodersGiveTheSameTimeline(t *testing.T) {
	testenv.Tool(t, "ffmpeg")
	for _, book := range []string{"moby-dick-en", "amis-fi"} {
		options := optionsFor(t, narrated(t, book, "clean.xml"), narrated(t, book, "audio"))
		builtin := build(t, options)
		options.Decoder, options.Force = audio.FFmpeg, true
		outside := build(t, options)
		if outside.Decoder != audio.FFmpeg || outside.Duration != builtin.Duration {
			t.Errorf("%s decodes to %v, and builtin to %v", outside.Decoder, outside.Duration, builtin.Duration)
		}
		atLeast(t, book+", starts to the millisecond", agreement(outside.Units, builtin.Units, 0), 95)
		atLeast(t, book+", starts within a frame", agreement(outside.Units, builtin.Units, 20*time.Millisecond), 99)
	}
}
