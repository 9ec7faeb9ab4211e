package shelf_test

import (
	"archive/zip"
	"encoding/json"
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"dtbkit/convert"
	"dtbkit/edition"
	"dtbkit/internal/assets"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
	"dtbkit/shelf"
)

// wantValid202 has xmllint judge the markup of DAISY 2.02 books.
func wantValid202(t *testing.T, folders ...string) {
	t.Helper()
	args := []string{"--nonet", "--valid", "--noout"}
	for _, folder := range folders {
		for _, pattern := range []string{"*.html", "*.smil"} {
			found, _ := filepath.Glob(filepath.Join(folder, pattern))
			args = append(args, found...)
		}
	}
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "xmllint"), args...)
	cmd.Env = append(os.Environ(), "XML_CATALOG_FILES="+testenv.Shared(t, "formats", "dtd", "daisy202", "catalog.xml"))
	if out, err := cmd.CombinedOutput(); err != nil || len(out) > 0 {
		t.Errorf("xmllint: %v\n%.1500s", err, out)
	}
}

func TestRandomBooksAreValidDAISY202(t *testing.T) {
	var folders []string
	for seed := range uint64(12) {
		e := randomEdition(t, seed)
		e.AudioOnly = seed%4 == 3
		files, _ := asDAISY202.written(t, e)
		folders = append(folders, files.onDisk(t))
	}
	wantValid202(t, folders...)
}

func TestRealTextsAreValidDAISY202AndReadBack(t *testing.T) {
	texts := []string{testenv.Project("testdata", "awkward.xml")}
	for _, name := range strings.Fields(`bookshare-tamil hauy-2005-1-declared-cp1252 hauy-2005-3-sent hauy-nordic-mtm nimas-sample
		saveasdaisy-manual v110-scrambled waste-land-tpb`) {
		texts = append(texts, testenv.Shared(t, "corpus", "dtbooks", name+".xml"))
	}
	for _, path := range texts {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			source, err := convert.Open(path)
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = source.Close() })
			gathered, err := assets.Gather(t.Context(), source.Document, source.Files)
			if err != nil {
				t.Fatal(err)
			}
			e := withMetadata(source.Document)
			e.Files = gathered.Files
			files, _ := asDAISY202.written(t, readAloud(e))
			folder := files.onDisk(t)
			wantValid202(t, folder)
			wantPassing(t, folder)
			back, _ := asDAISY202.read(t, files)
			wantSame(t, "clips", notesLast(hear(back)), notesLast(hear(e)))
			wantSame(t, "contents", outline(back), outline(e))
		})
	}
}

func TestNarratedBooksAreValidDAISY202(t *testing.T) {
	for _, text := range []string{"clean.xml", "rough.xml"} {
		folder, out := testenv.Shared(t, "corpus", "narrated", "amis-en"), filepath.Join(t.TempDir(), "out")
		report, err := produce.Build(t.Context(), produce.Options{
			Source: filepath.Join(folder, text), Audio: []string{filepath.Join(folder, "audio")}, Output: out, To: produce.DAISY202, NoCache: true,
		})
		if err != nil {
			t.Fatal(err)
		}
		wantValid202(t, out)
		b, _, _ := opened(t, out)
		if timeline, err := b.Timeline(); err != nil || timeline.Duration != time.Duration(report.Duration) {
			t.Errorf("%s: the book does not play for the %v of its report: %v", text, time.Duration(report.Duration), err)
		}
	}
}

func opened(t *testing.T, path string) (*shelf.Book, *edition.Edition, []edition.Warning) {
	t.Helper()
	b, err := shelf.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = b.Close() })
	e, warnings, err := b.Edition()
	if err != nil {
		t.Fatal(err)
	}
	return b, e, warnings
}

// The figures are counts of the elements in the books' own files, and sums of their clips.
func TestOtherProducersBooksConvertWhole(t *testing.T) {
	for name, want := range map[string]string{
		"produced/great-painters":       "525 clips of 3949.072 s, 6 headings, 27 pages, 10 notes, audio only false",
		"produced/mental-health":        "365 clips of 2072.580 s, 14 headings, 0 pages, 0 notes, audio only false",
		"others/daisy202/audio-only":    "62 clips of 181.722 s, 7 headings, 0 pages, 3 notes, audio only true",
		"others/daisy202/mountains":     "61 clips of 327.483 s, 8 headings, 8 pages, 1 notes, audio only true",
		"others/daisy202/mental-health": "366 clips of 2078.201 s, 15 headings, 0 pages, 0 notes, audio only false",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, e, warnings := opened(t, testenv.Shared(t, "corpus", name))
			if got := summary(e); got != want {
				t.Errorf("got  %s\nwant %s\n%v", got, want, warnings)
			}
			for i, f := range e.Files {
				if f.Origin == "speechgen0005.mp3" && f.Sound == nil { // the corpus lacks it
					e.Files[i] = recording(f.Name, time.Hour)
				}
			}
			three, _ := asDAISY3.written(t, e)
			two, _ := asDAISY202.written(t, e)
			testenv.ValidBook(t, three.onDisk(t))
			wantValid202(t, two.onDisk(t))
			for f, files := range map[*format]memory{&asDAISY3: three, &asDAISY202: two} {
				back, _ := f.read(t, files)
				wantSame(t, string(f.name)+": clips", hear(back), hear(e))
				wantSame(t, string(f.name)+": contents", outline(back), outline(e))
			}
		})
	}
}

func summary(e *edition.Edition) string {
	play, length, notes, headings := e.Play(), 0.0, 0, 0
	clips := hear(e)
	for _, h := range clips {
		length += h.Duration().Seconds()
	}
	contents := play.Contents()
	for _, listed := range contents.Listed {
		if listed.Class == "note" {
			notes++
		}
	}
	for range edition.Flatten(contents.Headings) {
		headings++
	}
	return fmt.Sprintf("%d clips of %.3f s, %d headings, %d pages, %d notes, audio only %t", len(clips), length, headings, len(contents.Pages), notes, e.AudioOnly)
}

type thoriumLink struct {
	Title    string
	Children []thoriumLink
}

func titles(links []thoriumLink) (all []string) {
	for _, link := range links {
		all = append(append(all, link.Title), titles(link.Children)...)
	}
	return all
}

type thoriumOverlay struct {
	Audio     string
	Narration []thoriumOverlay
}

func (o thoriumOverlay) seconds() (total float64) {
	if _, times, ok := strings.Cut(o.Audio, "#t="); ok {
		from, to, _ := strings.Cut(times, ",")
		begin, _ := strconv.ParseFloat(from, 64)
		end, _ := strconv.ParseFloat(to, 64)
		total = end - begin
	}
	for _, child := range o.Narration {
		total += child.seconds()
	}
	return total
}

func TestThoriumFindsContentsPagesAndAllAudio(t *testing.T) {
	testenv.NodeModule(t, "r2-shared-js")
	for name, c := range map[string]struct {
		format
		audioOnly bool
	}{"2.02": {asDAISY202, false}, "2.02 audio only": {asDAISY202, true}, "3 audio only": {asDAISY3, true}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			e := randomEdition(t, 5)
			e.AudioOnly = c.audioOnly
			files, _ := c.written(t, e)
			out := testenv.Run(t, "node", testenv.Project("testdata", "node", "thorium.js"), files.onDisk(t), t.TempDir())
			converted, err := zip.OpenReader(strings.TrimSpace(string(out)))
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = converted.Close() })
			var manifest struct{ TOC, PageList []thoriumLink }
			missing := 0.0
			for _, file := range converted.File {
				var overlay thoriumOverlay
				data, err := fs.ReadFile(converted, file.Name)
				if file.Name == "manifest.json" {
					err = json.Unmarshal(data, &manifest)
				} else if strings.HasPrefix(file.Name, "smil-media-overlays") {
					err = json.Unmarshal(data, &overlay)
				}
				if missing -= overlay.seconds(); err != nil {
					t.Fatal(err)
				}
			}
			for _, h := range hear(e) {
				missing += h.Duration().Seconds()
			}
			if math.Abs(missing) > 0.001 {
				t.Errorf("Thorium misses %.3f s", missing)
			}
			play, _, _ := e.PlayAsWritten()
			var headings, pages []string
			for entry := range edition.Flatten(play.Contents().Headings) {
				headings = append(headings, entry.Label.Text)
			}
			for _, entry := range play.Contents().Pages {
				pages = append(pages, entry.Label.Text)
			}
			if c.name == asDAISY202.name {
				headings = append([]string{e.Title}, headings...)
			}
			wantSame(t, "headings", titles(manifest.TOC), headings)
			wantSame(t, "pages", titles(manifest.PageList), pages)
		})
	}
}
