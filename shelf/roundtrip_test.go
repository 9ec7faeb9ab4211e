package shelf_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"dtbkit/edition"
	opf "dtbkit/package"
	"dtbkit/smil"
)

const seeds = 40

func eachSeed(t *testing.T, test func(t *testing.T, e *edition.Edition)) {
	t.Helper()
	for seed := range uint64(seeds) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { test(t, randomEdition(t, seed)) })
	}
}

func wordsOf(e *edition.Edition) []string {
	return strings.Split(strings.Join(strings.Fields(e.Text.Book().Text()), ""), "Wave")
}

func TestDAISY3ReadsBackAsItWasWritten(t *testing.T) {
	eachSeed(t, func(t *testing.T, e *edition.Edition) {
		back := asDAISY3.through(t, e)
		wantSame(t, "clips", hear(back), hear(e))
		wantSame(t, "contents", outline(back), outline(e))
		wantSame(t, "words", wordsOf(back), wordsOf(e))
	})
}

func TestDAISY3ToDAISY202AndBackPlaysTheSame(t *testing.T) {
	eachSeed(t, func(t *testing.T, e *edition.Edition) {
		there := asDAISY202.through(t, asDAISY3.through(t, e))
		back := asDAISY3.through(t, there)
		wantSame(t, "clips", notesLast(hear(back)), notesLast(hear(e)))
		wantSame(t, "contents", outline(back), outline(e))
		wantSame(t, "words", wordsOf(back), wordsOf(e))
		// The notes are at their references now, so nothing moves again.
		wantSame(t, "clips of the second round", hear(asDAISY202.through(t, back)), hear(there))
		byName := func(a, b opf.Entry) int { return strings.Compare(a.Name+a.Value, b.Name+b.Value) }
		wantSame(t, "metadata", slices.SortedFunc(slices.Values(slices.Concat(back.DublinCore, back.Other)), byName),
			slices.SortedFunc(slices.Values(slices.Concat(e.DublinCore, e.Other)), byName))
	})
}

func TestDAISY3ToEPUBAndBackPlaysTheSame(t *testing.T) {
	eachSeed(t, func(t *testing.T, e *edition.Edition) {
		back := asDAISY3.through(t, asEPUB.through(t, asDAISY3.through(t, e)))
		wantSame(t, "clips", hear(back), hear(e))
		wantSame(t, "contents", outline(back), outline(e))
	})
}

func TestAudioOnlyBooksKeepTheirSoundAndContents(t *testing.T) {
	for _, f := range []format{asDAISY3, asDAISY202} {
		t.Run(string(f.name), func(t *testing.T) {
			eachSeed(t, func(t *testing.T, e *edition.Edition) {
				e.AudioOnly = true
				files, _ := f.written(t, e)
				for name := range files {
					if strings.Contains(files.text(name), "Last words") {
						t.Errorf("%s has the text", name)
					}
				}
				back := asDAISY3.through(t, f.through(t, e))
				if !back.AudioOnly {
					t.Fatal("the book has text")
				}
				wantSame(t, "clips", notesLast(hear(back)), notesLast(hear(e)))
				wantSame(t, "contents", outline(back), outline(e))
			})
		})
	}
}

func TestTheTimelineOfAnotherFormatHasItsRealFiles(t *testing.T) {
	files, _ := asDAISY202.written(t, readAloud(editionOf(t, `<bodymatter><level1><h1>One</h1><p>Two.</p></level1></bodymatter>`)))
	files["Side A #1.MP3"] = files["001.mp3"]
	delete(files, "001.mp3")
	files["0001.smil"].Data = []byte(strings.ReplaceAll(files.text("0001.smil"), "001.mp3", "side%20a%20%231.mp3"))
	b, err := asDAISY202.open(files).Timeline()
	if err != nil {
		t.Fatal(err)
	}
	last := b.Pars[len(b.Pars)-1]
	line := strings.Split(files.text("0001.smil"), "\n")[last.Line-1]
	if last.Clips[0].Path != "Side A #1.MP3" || last.File.Path != "0001.smil" || !strings.Contains(line, `id="par2"`) || last.Element.Text() != "Two." || len(b.Problems) > 0 {
		t.Errorf("the last par is %v at %s:%d, %v", last.Clips, last.File.Path, last.Line, b.Problems)
	}
	if smil.FormatClock(b.Duration) != "0:00:02.000" || b.Package.Value("dc:Format") != "Daisy 2.02" {
		t.Errorf("the book is %v long, and %q", b.Duration, b.Package.Value("dc:Format"))
	}
}
