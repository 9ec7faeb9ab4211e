package epub_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"dtbkit/convert"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/epub"
	"dtbkit/internal/testenv"
	"dtbkit/smil"
)

func read(t testing.TB, book *written) (*edition.Edition, string) {
	t.Helper()
	e, warnings, err := epub.Read(book.files)
	if err != nil {
		t.Fatal(err)
	}
	var text bytes.Buffer
	if err := e.Text.Write(&text); err != nil {
		t.Fatal(err)
	}
	if _, err := convert.Read(&text, "read.xml", nil); err != nil {
		t.Errorf("the text is not valid: %v", err)
	}
	return e, fmt.Sprint(warnings)
}

// optional lists the clips that a reader can switch off, with the name of what they belong to.
func optional(e *edition.Edition) (all []string) {
	for step := range e.Play().Walk() {
		for at := step.Element; at != nil && len(step.Clips) > 0; at = at.Parent {
			if s := edition.StructureOf(at); s.Skippable {
				all = append(all, fmt.Sprint(s.Name, step.Clips))
			}
		}
	}
	return all
}

func TestRoundTrip(t *testing.T) {
	for seed := range uint64(24) {
		name, sync := []string{sample, awkward}[seed%2], []dtbook.Granularity{dtbook.Sentence, dtbook.Word, dtbook.Paragraph}[seed%3]
		what, e := fmt.Sprint("seed ", seed), fromFile(t, name, sync, seed)
		want := e.Play().Contents()
		back, warnings := read(t, write(t, e, epub.Options{}))
		same(t, what, plays(back), plays(e))
		same(t, what+", skippable", optional(back), optional(e))
		same(t, what+", contents", labels(back.Play().Contents().Headings), labels(want.Headings))
		same(t, what+", pages", labels(back.Play().Contents().Pages), labels(want.Pages))
		contains(t, warnings, "NOT clip", "NOT text")
		if back.UID != e.UID || back.Title != e.Title || back.AudioOnly || !slices.Contains(back.Other, e.Other[0]) {
			t.Errorf("%s: read %+v", what, back.Metadata)
		}

		e.AudioOnly = true
		want = e.PlaySound().Contents()
		back, _ = read(t, write(t, e, epub.Options{}))
		same(t, what+", audio only", sounds(plays(back)), sounds(plays(e)))
		same(t, what+", audio only, contents", labels(back.PlaySound().Contents().Headings), labels(want.Headings))
		same(t, what+", audio only, pages", labels(back.PlaySound().Contents().Pages), labels(want.Pages))
		if !back.AudioOnly || t.Failed() {
			t.Fatalf("%s: audio only is %v", what, back.AudioOnly)
		}
	}
}

func overlay(body string) string {
	return `<smil xmlns="http://www.w3.org/ns/SMIL" xmlns:epub="http://www.idpf.org/2007/ops" version="3.0"><body>` + body + `</body></smil>`
}

func par(id, times string) string {
	return `<par><text src="a.xhtml#` + id + `"/><audio src="s.mp3" ` + times + `/></par>`
}

func foreign(t testing.TB, body, pars string) *written {
	t.Helper()
	return publisher("3.0", modified, map[string]string{
		"a.xhtml": page(body), "a.smil": overlay(pars), "b.xhtml": page(`<h1 id="h">Unread</h1><p>Nobody read this.</p>`),
		"s.mp3": string(testenv.ReadFile(t, testenv.Project("testdata", "sample", "recordings", "chapter1.mp3"))),
		"nav.xhtml": page(`<nav epub:type="toc"><ol><li><span>Part</span><ol><li><a href="a.xhtml">Its own name</a></li></ol></li><li><a href="b.xhtml#h">Two</a></li></ol></nav>
<nav epub:type="page-list"><ol><li><a href="a.xhtml#p9">9</a></li><li><a href="b.xhtml#h">10</a></li></ol></nav>`),
	})
}

const foreignBody = `<h1 id="h">One</h1><p><span id="w1">Word</span> <span id="w2">by</span> word.</p><div id="both"><p>Two</p><p>blocks.</p></div>
<span epub:type="pagebreak" id="p9" title="9"/><aside id="side"><p id="in">Aside.</p></aside><p id="end">End.</p>`

func TestReadAnotherProducersBook(t *testing.T) {
	e, warnings := read(t, foreign(t, foreignBody, par("h", `clipEnd="1s"`)+par("w1", `clipBegin="0:0:1" clipEnd="1500ms"`)+par("w2", `clipBegin="1.5" clipEnd="00:02"`)+
		par("both", `clipBegin="2" clipEnd="3"`)+`<seq epub:type="sidebar" epub:textref="a.xhtml#side">`+par("in", `clipBegin="3" clipEnd="4"`)+`</seq>`+
		par("gone", `clipBegin="4" clipEnd="5"`)+par("end", `clipBegin="5" clipEnd="0"`)+par("end", `clipBegin="5" clipEnd="6"`)+par("end", `clipBegin="6" clipEnd="1h"`)))
	clip := func(begin, end float64) smil.Clip {
		return smil.Clip{Src: "s.mp3", Begin: time.Duration(begin * float64(time.Second)), End: time.Duration(end * float64(time.Second))}
	}
	last := smil.Clip{Src: "s.mp3", Begin: 6 * time.Second, End: e.Files[0].Sound.Duration()}
	same(t, "clips", plays(e), []heard{
		{"One", clip(0, 1)}, {"Word", clip(1, 1.5)}, {"by", clip(1.5, 2)}, {"Twoblocks", clip(2, 3)}, {"Aside", clip(3, 4)}, {"", clip(4, 5)}, {"End", clip(5, 6)}, {"End", last},
	})
	same(t, "skippable", optional(e), []string{fmt.Sprint("sidebar", []smil.Clip{clip(3, 4)})})
	same(t, "contents", labels(e.Play().Contents().Headings), []string{"Part", "-Its own name", "Two"})
	same(t, "pages", labels(e.Play().Contents().Pages), []string{"9", "10"})
	contains(t, warnings, `"a.xhtml#gone" is not in the book`, "not after its start", "past the end")
	contains(t, e.Text.Book().Text()+fmt.Sprint(e.DublinCore), "Nobody read this.", "2020-01-01")
}

func TestReadSaysWhatIsWrong(t *testing.T) {
	for want, pars := range map[string]string{
		`OPS/a.smil:1: clipEnd is "soon"`: par("h", `clipEnd="soon"`),
		"OPS/a.smil:1: found </body>":     "<par>",
		"is on the web":                   `<par><text src="a.xhtml#h"/><audio src="https://example.org/s.mp3"/></par>`,
	} {
		_, _, err := epub.Read(foreign(t, foreignBody, pars).files)
		contains(t, fmt.Sprint(err), want)
	}
	book := tides()
	_, warnings := read(t, book)
	contains(t, warnings, "no Media Overlays")
	book.files["META-INF/encryption.xml"] = &fstest.MapFile{Data: []byte(`<encryption><EncryptedData><EncryptionMethod Algorithm="aes"/></EncryptedData></encryption>`)}
	_, _, err := epub.Read(book.files)
	if _, protected := errors.AsType[*epub.ProtectedError](err); !protected {
		t.Errorf("a protected book gives %v", err)
	}
}

func TestReadCorpus(t *testing.T) {
	for _, name := range []string{"overlay-moby-dick.epub", "overlay-navigation.epub"} {
		name = testenv.Shared(t, "corpus", "others", "epub", name)
		files := testenv.Must(zip.OpenReader(name))
		e, _, err := epub.Read(files)
		if err != nil {
			t.Fatal(err)
		}
		found, got := testenv.ThoriumEPUB(t, name)[0], sounds(plays(e))
		same(t, "contents", labels(e.Play().Contents().Headings), found.Contents)
		if len(got) != len(found.Clips) {
			t.Fatalf("%s has %d clips, and Thorium finds %d", name, len(got), len(found.Clips))
		}
		for i, clip := range found.Clips {
			if !strings.HasSuffix(clip.Audio, got[i].Src) || fmt.Sprintf("%.3f %.3f", clip.Begin, clip.End) != fmt.Sprintf("%.3f %.3f", got[i].Begin.Seconds(), got[i].End.Seconds()) {
				t.Errorf("read %v, and Thorium finds %v", got[i], clip)
			}
		}
		_ = files.Close()
	}
}

// FuzzRead changes one file of a book. Whatever can be read must be written with all its sound.
func FuzzRead(f *testing.F) {
	book := foreign(f, foreignBody, par("h", `clipEnd="1s"`)+`<seq epub:type="footnote">`+par("in", `clipBegin="3"`)+`</seq>`+par("both", `clipEnd="2"`))
	names := slices.DeleteFunc(slices.Clone(book.order), func(name string) bool { return strings.HasSuffix(name, ".mp3") })
	for i, name := range names {
		f.Add(uint8(i), book.files[name].Data)
	}
	f.Fuzz(func(t *testing.T, which uint8, content []byte) {
		file := book.files[names[int(which)%len(names)]]
		defer func(data []byte) { file.Data = data }(file.Data)
		file.Data = content
		e, _, err := epub.Read(book.files)
		if err != nil {
			return
		}
		out := &written{files: fstest.MapFS{}}
		if _, err := epub.Write(e, out, epub.Options{}); err == nil {
			same(t, "clips", sounds(out.plays(t)), sounds(plays(e)))
		}
	})
}
