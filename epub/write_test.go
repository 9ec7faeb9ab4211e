package epub_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/epub"
	opf "dtbkit/package"
	"dtbkit/smil"
)

func TestWriteSample(t *testing.T) {
	e := fromFile(t, sample, dtbook.Sentence, 0)
	book := write(t, e, epub.Options{Modified: time.Date(2026, 3, 4, 5, 6, 7, 0, time.UTC)})
	if book.order[0] != "mimetype" || len(book.warnings) > 0 {
		t.Errorf("the first file is %s, and the warnings are %v", book.order[0], book.warnings)
	}
	same(t, "clips", book.plays(t), plays(e))
	contains(t, book.text("EPUB/package.opf"), `"dcterms:modified">2026-03-04T05:06:07Z<`, `"media:narrator">A. Voice<`,
		`"media:duration">`+smil.FormatClock(time.Duration(len(plays(e)))*250*time.Millisecond), ">synchronizedAudioText<", ">alternativeText<",
		`Sufficient">auditory<`, `Sufficient">textual<`, `NOT accessMode">auditory`, "NOT conformsTo", "NOT MathML")
	contains(t, book.text("EPUB/text-002.xhtml"), `epub:type="pagebreak" role="doc-pagebreak" aria-label="1"`, `role="doc-noteref"`, `role="doc-footnote"`, "<figcaption")
	contains(t, book.text("EPUB/text-002.smil"), `epub:type="pagebreak"`, `<seq epub:type="footnote" epub:textref="text-002.xhtml#note1">`)
	contains(t, book.text("EPUB/book.css"), ".-epub-media-overlay-active")
}

func TestOverlaysPlayTheEdition(t *testing.T) {
	for seed := range uint64(30) {
		sync := []dtbook.Granularity{dtbook.Sentence, dtbook.Word, dtbook.Paragraph}[seed%3]
		e := fromFile(t, awkward, sync, seed)
		book := write(t, e, epub.Options{})
		same(t, fmt.Sprint("seed ", seed), book.plays(t), plays(e))
		again := write(t, e, epub.Options{})
		for _, name := range book.order {
			if again.text(name) != book.text(name) {
				t.Errorf("seed %d: %s differs when written again", seed, name)
			}
		}
		e.AudioOnly = true
		book = write(t, e, epub.Options{})
		same(t, fmt.Sprint("audio only, seed ", seed), sounds(book.plays(t)), sounds(plays(e)))
		for _, name := range book.order {
			contains(t, book.text(name), "NOT Rope is hemp", "NOT Knots slip", "NOT bell.svg")
		}
	}
}

func TestWhatEPUBCannotHoldIsTold(t *testing.T) {
	e := fromFile(t, awkward, dtbook.Sentence, 0)
	e.Files = append(e.Files[1:], edition.File{Name: "own.css", MediaType: opf.TypeCSS})
	book := write(t, e, epub.Options{})
	contains(t, fmt.Sprint(book.warnings), "no link within another", "own.css was left out", `"bell.svg" is missing`, "no way to skip line numbers")
}

func TestMetadataNamesTheGaps(t *testing.T) {
	e := fromFile(t, sample, dtbook.Sentence, 0)
	for element := range e.Text.Book().Walk() {
		switch dtbook.Name(element) {
		case "img":
			element.SetAttr("alt", "Image 1")
		case "line":
			e.Clips[element], e.Extra[element] = nil, e.Clips[element]
		}
	}
	e.Other = append(e.Other, opf.Entry{Name: "dcterms:conformsTo", Value: "WCAG"})
	contains(t, write(t, e, epub.Options{}).text("EPUB/package.opf"), "no narration for 2 pieces", "no description for 1 image", `accessMode">auditory<`,
		"NOT >alternativeText<", `NOT Sufficient">auditory<`, `NOT Sufficient">textual<`, "NOT WCAG")
}

func longBook(back string) string {
	chapter := "<level2><h2>Chapter</h2>" + strings.Repeat("<p>"+strings.Repeat("word ", 3000)+"</p>", 8) + "</level2>"
	return `<dtbook xmlns="http://www.daisy.org/z3986/2005/dtbook/" version="2005-3"><head/><book><bodymatter>
<level1><h1>First</h1><p>Text<noteref id="r" idref="#n">1</noteref> here.</p></level1>
<level1><h1>Part</h1>` + chapter + chapter + `</level1>` + back + `</bodymatter></book></dtbook>`
}

func byID(e *edition.Edition, id string) *dtbook.Node {
	for element := range e.Text.Book().Walk() {
		if element.Attr("id") == id {
			return element
		}
	}
	return nil
}

func TestWhatIsReadEarlyPlaysEarly(t *testing.T) {
	for moved, documents := range map[string]int{"n": 5, "passage": 1} {
		e := fromText(t, longBook(`<level1><h1>Back</h1><p id="passage">Moved.</p><note id="n"><p>The note.</p></note></level1>`), dtbook.Paragraph, 0)
		e.NotesAfter[byID(e, "r")] = []*dtbook.Node{byID(e, moved)}
		book := write(t, e, epub.Options{})
		same(t, moved, book.plays(t), plays(e))
		if got := strings.Count(book.text("EPUB/package.opf"), "<itemref"); got != documents {
			t.Errorf("with %s moved there are %d documents, want %d", moved, got, documents)
		}
		if told := strings.Contains(fmt.Sprint(book.warnings), "1 note was moved"); told != (moved == "n") {
			t.Errorf("with %s moved the warnings are %v", moved, book.warnings)
		}
	}
}

func TestRefusals(t *testing.T) {
	e := fromFile(t, sample, dtbook.Sentence, 0)
	e.Files[slices.IndexFunc(e.Files, func(f edition.File) bool { return f.Name == recordings[0] })].MediaType = opf.TypeWAV
	_, err := epub.Write(e, &written{files: fstest.MapFS{}}, epub.Options{})
	contains(t, fmt.Sprint(err), "chapter1.mp3: EPUB allows MP3")

	for unit := range e.Clips {
		e.Clips[unit] = nil
	}
	contains(t, write(t, e, epub.Options{}).text("EPUB/package.opf"), "NOT media:", "NOT synchronizedAudioText", "no narration")
	e.AudioOnly = true
	if _, err := epub.Write(e, &written{files: fstest.MapFS{}}, epub.Options{}); !errors.Is(err, edition.ErrNoSound) {
		t.Errorf("an audio-only book with no sound gives %v", err)
	}
}
