package produce_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"dtbkit/internal/testenv"
	"dtbkit/produce"
	"dtbkit/shelf"
)

var everyForm = map[string]produce.Format{
	"3": produce.DAISY3, "3.zip": produce.DAISY3, "202": produce.DAISY202, "202.ZIP": produce.DAISY202, "open-epub": produce.EPUB3, "book.epub": "",
}

// wantReportTrue demands that the book plays just the clips that its report has.
func wantReportTrue(t *testing.T, report *produce.Report, output string) {
	t.Helper()
	opened, err := shelf.Open(output)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = opened.Close() }() // only read
	timeline, err := opened.Timeline()
	if err != nil {
		t.Fatal(err)
	}
	var played, told []produce.Clip
	for _, par := range timeline.Pars {
		for _, clip := range par.Clips {
			played = append(played, produce.Clip{Audio: filepath.Base(clip.Path), Begin: produce.Seconds(clip.Begin), End: produce.Seconds(clip.End)})
		}
	}
	for _, unit := range report.Units {
		told = append(told, unit.Clips...)
	}
	for _, extra := range report.Extra {
		told = append(told, extra.Clip)
	}
	if len(told) == 0 || len(told) != len(played) || timeline.Duration != time.Duration(report.Duration) ||
		slices.ContainsFunc(told, func(clip produce.Clip) bool { return !slices.Contains(played, clip) }) {
		t.Errorf("%s plays %v for %v, and its report has %v for %v", output, played, timeline.Duration, told, time.Duration(report.Duration))
	}
}

func mustConvert(t *testing.T, options produce.Options) *produce.Report {
	t.Helper()
	report, err := produce.Convert(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func TestEveryFormIsReplacedOnlyByForceAndGivesTheSameBytes(t *testing.T) {
	t.Setenv("SOURCE_DATE_EPOCH", "1700000000")
	built := sampleOptions(t)
	mustBuild(t, built)
	for name, format := range everyForm {
		options := produce.Options{Source: built.Output, Output: filepath.Join(t.TempDir(), name), To: format}
		content := func() string {
			if data, err := os.ReadFile(options.Output); err == nil {
				return string(data)
			}
			var all strings.Builder
			_ = filepath.WalkDir(options.Output, func(path string, _ os.DirEntry, _ error) error {
				data, _ := os.ReadFile(path)
				all.WriteString(path + string(data))
				return nil
			})
			return all.String()
		}
		wantReportTrue(t, mustConvert(t, options), options.Output)
		first := content()
		if _, err := produce.Convert(t.Context(), options); err == nil || !strings.Contains(err.Error(), "already holds a book") {
			t.Errorf("%s without Force: %v", name, err)
		}
		options.Force = true
		if mustConvert(t, options); content() != first {
			t.Errorf("%s: a second time gave other bytes", name)
		}
		if info, _ := os.Stat(options.Output); info.IsDir() {
			testenv.WriteFile(t, filepath.Join(options.Output, "._ncc.html"), "litter")
			mustConvert(t, options)
			testenv.WriteFile(t, filepath.Join(options.Output, "notes.html"), "mine")
			if _, err := produce.Convert(t.Context(), options); err == nil || !strings.Contains(err.Error(), "notes.html is not part of the book") {
				t.Errorf("%s with a file of the user's: %v", name, err)
			}
		}
		if left, _ := filepath.Glob(filepath.Join(filepath.Dir(options.Output), ".*")); len(left) > 0 {
			t.Errorf("left behind: %q", left)
		}
	}
}

func TestAnEPUBCanBeReadAsAStream(t *testing.T) {
	options := sampleOptions(t)
	options.Output += ".epub"
	mustBuild(t, options)
	data := testenv.ReadFile(t, options.Output)
	if got := string(data[30:58]); got != "mimetypeapplication/epub+zip" {
		t.Errorf("the file starts with %q", got)
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range archive.File {
		const sizeFollows = 8
		if stored := entry.Method == zip.Store; stored != (entry.Name == "mimetype" || strings.HasSuffix(entry.Name, ".mp3")) || stored && entry.Flags&sizeFollows != 0 {
			t.Errorf("%s has the method %d and the flags %#x", entry.Name, entry.Method, entry.Flags)
		}
	}
}

func TestWAVIsEncodedForEPUBAndItsClipsMoveWithTheSound(t *testing.T) {
	built, wav := sampleOptions(t), filepath.Join(t.TempDir(), "1.wav")
	testenv.Run(t, "ffmpeg", "-i", sampleChapter(1), "-ar", "44100", wav)
	built.Audio = []string{wav, sampleChapter(2)}
	before := unitWith(t, mustBuild(t, built), "In autumn").Clips[0]
	options := produce.Options{Source: built.Output, Output: filepath.Join(t.TempDir(), "out"), To: produce.EPUB3}
	report := mustConvert(t, options)
	wantReportTrue(t, report, options.Output)

	clip := unitWith(t, report, "In autumn").Clips[0]
	encoded, _ := filepath.Glob(filepath.Join(options.Output, "*", "*", clip.Audio))
	second := func(path string, begin produce.Seconds) []int16 {
		return testenv.Samples(testenv.Run(t, "ffmpeg", "-v", "error", "-i", path, "-f", "s16le", "-"))[int(time.Duration(begin).Seconds()*44100):][:44100]
	}
	was, is := second(wav, before.Begin), second(encoded[0], clip.Begin)
	best, bestLag := 0, 0
	for lag := -1500; lag <= 1500; lag++ {
		sum := 0
		for i := 1500; i < len(was)-1500; i += 3 {
			sum += int(was[i]) * int(is[i+lag])
		}
		if sum > best {
			best, bestLag = sum, lag
		}
	}
	if best == 0 || max(bestLag, -bestLag) > 44 {
		t.Errorf("the clip is %d samples off its sound, want under a millisecond", bestLag)
	}

	t.Setenv("PATH", "")
	options.Force = true
	if _, err := produce.Convert(t.Context(), options); err == nil || !strings.Contains(err.Error(), "an EPUB cannot hold WAV") || !strings.Contains(err.Error(), "needs ffmpeg") {
		t.Errorf("without ffmpeg: %v", err)
	}
}

func TestAFinishedBookStandsForWhatItPlays(t *testing.T) {
	old := withFixes(t, sampleOptions(t), `"unread": [{"id": "s5"}], "cut": [{"audio": "chapter1.mp3", "begin": 12.5, "end": 15.5}]`)
	old.Output, old.To, old.AudioOnly = old.Output+".zip", produce.DAISY202, true
	was := mustBuild(t, old)
	options := sampleOptions(t)
	options.Audio = []string{old.Output}
	if report := mustBuild(t, options); report.Duration != was.Duration || !strings.Contains(warningsOf(report), "001.mp3: the book that it comes from does not play 3s") {
		t.Errorf("it lasts %v after %v, with the warnings %s", report.Duration, was.Duration, warningsOf(report))
	}
}

func TestFixesSpeakOfTheSourcesOfAMasteredBook(t *testing.T) {
	testenv.Run(t, "ffmpeg", "-version")
	options := withFixes(t, sampleOptions(t), sampleFixes+`, "cut": [{"audio": "chapter1.mp3", "begin": 11, "end": 11.5}]`)
	mustBuild(t, options)
	options.Profile, options.Force = "library", true
	report := mustBuild(t, options)
	wantReportTrue(t, report, options.Output)
	clip := unitWith(t, report, "In autumn").Clips[0]
	at := slices.IndexFunc(report.Origins, func(o produce.Origin) bool {
		return o.Audio == clip.Audio && o.Begin <= clip.Begin && clip.Begin < o.End
	})
	if origin := report.Origins[at]; origin.Source != "chapter1.mp3" || time.Duration(origin.At+clip.Begin-origin.Begin) != 15777*time.Millisecond || report.Changed != nil {
		t.Errorf("the pinned clip %v comes from %v, and mastering changed %v", clip, origin, report.Changed)
	}
}

func TestConvertRefusesWhatItWouldIgnore(t *testing.T) {
	_, err := produce.Convert(t.Context(), sampleOptions(t))
	if _, ok := errors.AsType[*produce.UsageError](err); !ok || !strings.Contains(err.Error(), "takes no recordings") {
		t.Errorf("got %v", err)
	}
}

func TestWhatAValidatorRejectsInATextIsMended(t *testing.T) {
	options := writeSources(t, map[string]string{"book.xml": `<?xml-model href="a.rng"?><?xml-stylesheet type="text/xsl" href="gone.xsl"?>` +
		sourceWith(`<meta name="dc:Date" content="2020-01-02T23:30:00-05:00"/>`, "<p>One <?oxy_comment_start a?>word.</p>") + "<?last?>"})
	report, _ := buildValid(t, options)
	text := string(testenv.ReadFile(t, filepath.Join(options.Output, "book.xml")))
	if strings.Count(text, "<?") != 2 || !strings.Contains(text, `.xsl"`) || !strings.Contains(text, `content="2020-01-02"`) || !strings.Contains(warningsOf(report), "left out 3 instructions") {
		t.Errorf("got %s, with the warnings %s", text, warningsOf(report))
	}
}

func TestTheReportListsOnlyRecordingsThatShip(t *testing.T) {
	testenv.Run(t, "espeak-ng", "--version")
	options := sampleOptions(t)
	options.Audio, options.Voice, options.To = nil, "espeak-ng", produce.DAISY202
	report := mustBuild(t, options)
	wantReportTrue(t, report, options.Output)
	if shipped, _ := filepath.Glob(filepath.Join(options.Output, "*.wav")); len(shipped) != len(report.Recordings) {
		t.Errorf("the book has %q, and its report %v", shipped, report.Recordings)
	}
}

func TestAPublishersFaultIsKeptAndTold(t *testing.T) {
	first := sampleOptions(t)
	first.Audio, first.To = nil, produce.EPUB3
	mustBuild(t, first)
	pictures, _ := filepath.Glob(filepath.Join(first.Output, "*", "*.svg"))
	if len(pictures) != 1 || os.Remove(pictures[0]) != nil {
		t.Fatalf("the pictures are %q", pictures)
	}
	options := sampleOptions(t)
	options.Source, options.Output = first.Output, options.Output+".epub"
	if got := warningsOf(mustBuild(t, options)); !strings.Contains(got, "the publisher's book has this fault, which stays") {
		t.Errorf("the warnings are %s", got)
	}
}
