package epub_test

import (
	"archive/zip"
	"flag"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dtbkit/dtbook"
	"dtbkit/epub"
	"dtbkit/internal/testenv"
)

var wholeCorpus = flag.Bool("corpus", false, "put every DTBook and EPUB of the corpus to EPUBCheck")

func TestEPUBCheck(t *testing.T) {
	t.Parallel()
	var files []string
	for seed, sync := range []dtbook.Granularity{dtbook.Sentence, dtbook.Word, dtbook.Paragraph} {
		for _, name := range []string{sample, awkward} {
			e := fromFile(t, name, sync, uint64(seed))
			files = append(files, write(t, e, epub.Options{}).zip(t, fmt.Sprint(filepath.Base(name), "-", sync)))
			if e.AudioOnly = true; sync == dtbook.Word {
				files = append(files, write(t, e, epub.Options{}).zip(t, filepath.Base(name)+"-audio-only"))
			}
		}
	}
	for name, before := range map[string]*written{"tides": tides(), "old-tides": oldTides()} {
		e, options := fromEPUB(t, before.files, dtbook.Sentence, 1)
		files = append(files, before.zip(t, name+"-before"), write(t, e, options).zip(t, name))
	}
	// The judge must be able to say no.
	broken := write(t, fromFile(t, sample, dtbook.Sentence, 0), epub.Options{})
	broken.files["EPUB/text-002.xhtml"].Data = []byte(strings.Replace(broken.text("EPUB/text-002.xhtml"), `id="page1"`, "", 1))
	verdicts := testenv.EPUBCheck(t, append(files, broken.zip(t, "broken"))...)
	for i, file := range files {
		for _, message := range verdicts[i] {
			t.Errorf("%s: %.500s", filepath.Base(file), message)
		}
	}
	contains(t, fmt.Sprint(verdicts[len(files)]), "RSC-012")
}

// corpus lists reference files. All of them take EPUBCheck minutes, so those that are not named are checked only with -corpus.
func corpus(t *testing.T, pattern string, quick ...string) []string {
	t.Helper()
	return slices.DeleteFunc(testenv.Must(filepath.Glob(filepath.Join(testenv.Shared(t, "corpus"), pattern))), func(name string) bool {
		return !*wholeCorpus && !slices.Contains(quick, filepath.Base(name))
	})
}

func TestCorpus(t *testing.T) {
	t.Parallel()
	var files []string
	for _, name := range corpus(t, "dtbooks/*.xml", "nimas-sample.xml", "waste-land-tpb.xml", "word-addin-F10.xml") {
		e := fromFile(t, name, dtbook.Sentence, 1)
		book := write(t, e, epub.Options{})
		same(t, name, book.plays(t), plays(e))
		files = append(files, book.zip(t, filepath.Base(name)))
	}
	made := len(files)
	for _, name := range corpus(t, "others/epub/*.epub", "pipeline-mental-health.epub", "overlay-navigation.epub", "wasteland-obfuscated.epub") {
		before := testenv.Must(zip.OpenReader(name))
		e, options := fromEPUB(t, before, dtbook.Sentence, 0)
		book := write(t, e, options)
		t.Log(filepath.Base(name), book.warnings)
		if filepath.Base(name) != "dtbook-inside.epub" {
			keeps(t, before, book)
		}
		highlightsWhatIsRead(t, name, book.plays(t), plays(e))
		files = append(files, book.zip(t, filepath.Base(name)))
		_ = before.Close()
	}
	for i, messages := range testenv.EPUBCheck(t, files...) {
		for _, message := range messages[:min(len(messages), 12)] {
			if i < made || message.Severity != "WARNING" {
				t.Errorf("%s, one of %d: %.500s", filepath.Base(files[i]), len(messages), message)
			}
		}
	}
}

// highlightsWhatIsRead allows for a page number, whose label may be an attribute, and for a title that only the metadata has.
func highlightsWhatIsRead(t *testing.T, name string, got, want []heard) {
	t.Helper()
	same(t, name, sounds(got), sounds(want))
	for i := range min(len(got), len(want)) {
		if got[i].words != want[i].words && (got[i].words != "" || i > 3 && len(want[i].words) > 4) {
			t.Errorf("%s: %.80q is highlighted for %.80q", filepath.Base(name), got[i].words, want[i].words)
		}
	}
}

func TestAcePassesTheSample(t *testing.T) {
	t.Parallel()
	testenv.Ace(t, write(t, fromFile(t, sample, dtbook.Sentence, 1), epub.Options{}).zip(t, "sample"))
}

func TestThoriumFindsEverything(t *testing.T) {
	t.Parallel()
	e := fromFile(t, sample, dtbook.Sentence, 0)
	for unit, clips := range e.Clips {
		if dtbook.Name(unit) == "line" {
			e.Clips[unit], e.Extra[unit] = append(clips, clips...), clips
		}
	}
	want, files := sounds(plays(e)), []string{write(t, e, epub.Options{}).zip(t, "full")}
	e.AudioOnly = true
	for _, found := range testenv.ThoriumEPUB(t, append(files, write(t, e, epub.Options{}).zip(t, "audio-only"))...) {
		same(t, "contents", found.Contents, []string{"Fog on the River", "The Morning the Rope Broke", "What She Sang"})
		same(t, "pages", found.Pages, []string{"1", "2"})
		if len(found.Clips) != len(want) {
			t.Fatalf("Thorium finds %d clips, want %d", len(found.Clips), len(want))
		}
		for i, clip := range found.Clips {
			if clip.Audio != "EPUB/audio/"+want[i].Src || math.Abs(clip.Begin-want[i].Begin.Seconds())+math.Abs(clip.End-want[i].End.Seconds()) > 1e-6 {
				t.Errorf("Thorium finds %v, want %v", clip, want[i])
			}
		}
	}
}
