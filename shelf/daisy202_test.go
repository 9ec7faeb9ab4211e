package shelf_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"
	"time"

	"dtbkit/check"
	"dtbkit/edition"
	opf "dtbkit/package"
)

// wantPassing fails t if our own check finds an error in a book, or a warning against DAISY 2.02.
// A section without a heading is listed by its first words, which the text does not make a heading.
func wantPassing(t *testing.T, path string) {
	t.Helper()
	report, err := check.Path(t.Context(), path, check.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range report.Findings {
		if f.Severity == check.Error || strings.HasPrefix(f.Rule, "d202-") && f.Rule != "d202-text-matches" {
			t.Error(f)
		}
	}
}

func TestRandomBooksPassTheCheckAfterConverting(t *testing.T) {
	for seed := range uint64(8) {
		e := randomEdition(t, seed)
		e.AudioOnly = seed%2 == 1
		two, _ := asDAISY202.written(t, e)
		back, _ := asDAISY202.read(t, two)
		three, _ := asDAISY3.written(t, back)
		wantPassing(t, two.onDisk(t))
		wantPassing(t, three.onDisk(t))
	}
}

func TestDAISY202HasItsFourSkippableKindsAndSaysWhatItCannotHold(t *testing.T) {
	e := readAloud(editionOf(t, `<frontmatter><doctitle>Tides &amp; Times</doctitle></frontmatter><bodymatter><level1><h1>Ebb</h1>
<pagenum id="g1" page="front">iv</pagenum><pagenum id="g2">१२</pagenum><pagenum id="g3">12a</pagenum>
<p>Out<noteref id="r" idref="#n">1</noteref> it <a href="http://example.org/">goes</a> now.</p><sidebar render="optional"><p>Aside. More.</p></sidebar>
<prodnote render="optional">A map.</prodnote><line><linenum>5</linenum> Verse</line><img src="pictures/map.svg" alt="The bay"/>
<note id="n"><p>First. Second.</p></note></level1></bodymatter>`))
	e.Files = append(e.Files, edition.File{Name: "pictures/map.svg", MediaType: opf.TypeSVG, Open: func() (io.ReadCloser, error) { return io.NopCloser(&bytes.Buffer{}), nil }})
	files, warnings := asDAISY202.written(t, e)
	matches := func(name, pattern string) (found []string) {
		for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(files.text(name), -1) {
			found = append(found, strings.Join(match[1:], " "))
		}
		return found
	}
	wantSame(t, "entries", matches("ncc.html", `<(h\d|span)(?: class="(.*?)")? id=.*?href="(.*?)">(.*?)<`), []string{
		"h1 title 0001.smil#par1 Tides &amp; Times", "h1  0002.smil#par2 Ebb", "span page-front 0002.smil#par3 iv", "span page-normal 0002.smil#par4 12",
		"span page-special 0002.smil#par5 12a", "span noteref 0002.smil#par7 1", "span sidebar 0002.smil#par10 Aside.", "span optional-prodnote 0002.smil#par12 A map.",
	})
	wantSame(t, "switches", matches("0002.smil", `id="par(\d+)" system-required="(.*?)"`), []string{
		"3 pagenumber-on", "4 pagenumber-on", "5 pagenumber-on", "8 footnote-on", "10 sidebar-on", "11 sidebar-on", "12 prodnote-on",
	})
	wantSame(t, "counts", matches("ncc.html", `name="ncc:(totalTime|tocItems|maxPageNormal|footnotes|files)" content="(.*?)"`), []string{
		"totalTime 00:00:16", "tocItems 8", "maxPageNormal 12", "footnotes 1", fmt.Sprint("files ", len(files)),
	})
	if pair := `<seq>\s*<par[^>]*"par7">(?s:.*?)</par>\s*<par[^>]*"par8"[^>]*>\s*<text src="content.html#n"[^>]*>\s*<seq>(\s*<audio[^>]*>){2}\s*</seq>\s*</par>\s*</seq>`; len(matches("0002.smil", pair)) != 1 {
		t.Errorf("the note is not one par in a seq with its reference:\n%s", files.text("0002.smil"))
	}
	if want := `<a href="0002.smil#par9">it </a><a href="http://example.org/">goes</a><a href="0002.smil#par9"> now.</a>`; !strings.Contains(files.text("content.html"), want) {
		t.Errorf("the text lacks %s:\n%s", want, files.text("content.html"))
	}
	for _, want := range []string{"1 note moved there", "1 line number will always play", "for 1 image the text has just the description"} {
		if !strings.Contains(fmt.Sprint(warnings), want) {
			t.Errorf("the warnings are %v, want %q", warnings, want)
		}
	}
}

func TestWritersRefuseWhatWouldNotPlay(t *testing.T) {
	const text = `<bodymatter><level1><h1>One</h1><p>Two.</p></level1></bodymatter>`
	for _, f := range []format{asDAISY3, asDAISY202} {
		e := editionOf(t, text)
		e.AudioOnly = true
		if _, err := f.write(e, memory{}); !errors.Is(err, edition.ErrNoSound) {
			t.Errorf("%s without text or sound: got %v", f.name, err)
		}
	}
	e := readAloud(editionOf(t, text))
	e.Files[0] = recording("001.mp3", time.Second)
	e.Files[0].MediaType = opf.TypeAAC
	if _, err := asDAISY202.write(e, memory{}); err == nil || !strings.Contains(err.Error(), "takes only MP3 and WAV") {
		t.Errorf("AAC: got %v", err)
	}
}
