package epub_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"dtbkit/convert"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/epub"
	"dtbkit/internal/assets"
	"dtbkit/internal/fromhtml"
	"dtbkit/internal/ocf"
	"dtbkit/internal/testenv"
	"dtbkit/internal/xmltree"
	opf "dtbkit/package"
	"dtbkit/smil"
)

// written is a book in memory.
type written struct {
	files    fstest.MapFS
	order    []string
	warnings []edition.Warning
}

func (w *written) Write(name string, fill func(io.Writer) error) error {
	if w.files[name] != nil {
		return fmt.Errorf("%s is written twice", name)
	}
	var content bytes.Buffer
	err := fill(&content)
	w.files[name], w.order = &fstest.MapFile{Data: content.Bytes()}, append(w.order, name)
	return err
}

func (w *written) Copy(f edition.File) error {
	from, err := f.Open()
	if err != nil {
		return err
	}
	defer from.Close()
	return w.Write(f.Name, func(to io.Writer) error {
		_, err := io.Copy(to, from)
		return err
	})
}

func (w *written) text(name string) string { return string(testenv.Must(fs.ReadFile(w.files, name))) }

func write(t testing.TB, e *edition.Edition, o epub.Options) *written {
	t.Helper()
	w := &written{files: fstest.MapFS{}}
	var err error
	if w.warnings, err = epub.Write(e, w, o); err != nil {
		t.Fatal(err)
	}
	return w
}

// zip returns the path of the book as a file.
func (w *written) zip(t testing.TB, name string) string {
	t.Helper()
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, file := range w.order {
		testenv.Must(testenv.Must(archive.CreateHeader(&zip.FileHeader{Name: file})).Write(w.files[file].Data))
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return testenv.WriteFile(t, filepath.Join(t.TempDir(), name+".epub"), packed.Bytes())
}

var recordings = []string{"chapter1.mp3", "chapter2.mp3"}

// narrated makes an edition in which each unit has a clip of its own. With a seed other than zero, it also has
// unread text, speech without text, units across two recordings and notes that are read at their references.
func narrated(text *dtbook.Document, sync dtbook.Granularity, seed uint64) *edition.Edition {
	e := &edition.Edition{Text: text, Timeline: edition.NewTimeline()}
	e.UID, e.Title, e.Language = text.LikelyUID(), text.Meta("dc:Title"), text.Meta("dc:Language")
	if uid := text.Meta("dtb:uid"); uid != "" {
		e.UID = uid
	}
	if e.Title == "" || e.Language == "" {
		e.Title, e.Language = text.LikelyTitle(), "en"
	}
	e.Other = []opf.Entry{{Name: "dtb:narrator", Value: "A. Voice"}}
	for _, name := range recordings {
		e.Files = append(e.Files, edition.File{Name: name, MediaType: opf.TypeMP3, Open: func() (io.ReadCloser, error) {
			return os.Open(testenv.Project("testdata", "sample", "recordings", name))
		}})
	}
	random, count := rand.New(rand.NewPCG(seed, 0)), 0
	chance := func(oneIn int) bool { return seed != 0 && random.IntN(oneIn) == 0 }
	clip := func() []smil.Clip {
		count++
		begin := time.Duration(count%20_000) * time.Millisecond
		return []smil.Clip{{Src: recordings[count%2], Begin: begin, End: begin + 250*time.Millisecond}}
	}
	if chance(2) {
		e.Extra[nil] = clip()
	}
	notes := map[string]*dtbook.Node{}
	units := text.Split(sync)
	for note := range text.Book().Walk() {
		if dtbook.IsNote(note) {
			notes[note.Attr("id")] = note
		}
	}
	for _, whole := range units {
		if len(whole.Words) == 0 {
			whole.Words = []dtbook.Unit{whole}
		}
		for _, unit := range whole.Words {
			if e.Clips[unit.Element] = nil; chance(8) {
				continue
			}
			if e.Clips[unit.Element] = clip(); chance(8) {
				e.Clips[unit.Element] = append(e.Clips[unit.Element], clip()...)
			}
			if chance(8) {
				e.Extra[unit.Element] = clip()
			}
			if note := notes[dtbook.NoteID(unit.Element)]; note != nil && !inNote(unit.Element) && chance(2) {
				e.NotesAfter[unit.Element] = []*dtbook.Node{note}
				delete(notes, note.Attr("id"))
			}
		}
	}
	return e
}

func inNote(e *dtbook.Node) bool { return e != nil && (dtbook.IsNote(e) || inNote(e.Parent)) }

var (
	sample  = testenv.Project("testdata", "sample", "book.xml")
	awkward = testenv.Project("testdata", "awkward.xml")
)

// fromFile narrates a DTBook file, whose pictures are looked for among the sample's.
func fromFile(t testing.TB, name string, sync dtbook.Granularity, seed uint64) *edition.Edition {
	t.Helper()
	return fromText(t, string(testenv.ReadFile(t, name)), sync, seed)
}

func fromText(t testing.TB, content string, sync dtbook.Granularity, seed uint64) *edition.Edition {
	t.Helper()
	source, err := convert.Read(strings.NewReader(content), "book.xml", nil)
	if err != nil { // a build refuses it, but another producer's finished book may have such a text
		t.Logf("%.100v", err)
		source = &convert.Source{Document: testenv.Must(dtbook.Read(strings.NewReader(content), "book.xml", nil))}
	}
	pictures := testenv.Must(assets.Gather(t.Context(), source.Document, os.DirFS(filepath.Dir(sample))))
	e := narrated(source.Document, sync, seed)
	e.Files = append(pictures.Files, e.Files...)
	return e
}

// fromEPUB narrates a publisher's book.
func fromEPUB(t testing.TB, files fs.FS, sync dtbook.Granularity, seed uint64) (*edition.Edition, epub.Options) {
	t.Helper()
	book := testenv.Must(ocf.Open(files))
	text := testenv.Must(fromhtml.EPUB(book, fromhtml.Options{}))
	return narrated(text.Text, sync, seed), epub.Options{Original: &epub.Original{Book: book, Origins: text.Origins}}
}

// heard is a clip with the letters and digits that are shown while it plays.
type heard struct {
	words string
	clip  smil.Clip
}

func letters(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsNumber(r) {
			return r
		}
		return -1
	}, norm.NFC.String(text))
}

func plays(e *edition.Edition) (all []heard) {
	for step := range e.Play().Walk() {
		for _, clip := range step.Clips {
			all = append(all, heard{letters(step.Element.Text()), clip})
		}
	}
	return all
}

// plays follows the overlays as a reading system would, with none of the package's own reading of them.
func (w *written) plays(t testing.TB) (all []heard) {
	t.Helper()
	book := testenv.Must(ocf.Open(w.files))
	for _, ref := range book.Spine {
		if ref.Overlay == nil {
			continue
		}
		byID := map[string]*xmltree.Node{}
		for e := range testenv.Must(book.Parse(ref.Path)).Root.Walk() {
			byID[e.Attr("id")] = e
		}
		for par := range testenv.Must(book.Parse(ref.Overlay.Path)).Root.Walk() {
			audio := par.Child("audio")
			if audio == nil {
				continue
			}
			name, id, _ := book.Resolve(ref.Overlay.Path, par.Child("text").Attr("src"))
			if name != ref.Path || byID[id] == nil {
				t.Fatalf("%s points at %s#%s", ref.Overlay.Path, name, id)
			}
			h := heard{clip: smil.Clip{Src: path.Base(audio.Attr("src")), Begin: testenv.Must(smil.ParseClock(audio.Attr("clipBegin"))), End: testenv.Must(smil.ParseClock(audio.Attr("clipEnd")))}}
			if !strings.HasPrefix(par.Attr("id"), "extra-") {
				h.words = letters(byID[id].Text())
			}
			all = append(all, h)
		}
	}
	return all
}

func sounds(all []heard) (clips []smil.Clip) {
	for _, h := range all {
		clips = append(clips, h.clip)
	}
	return clips
}

func same[T comparable](t testing.TB, what string, got, want []T) {
	t.Helper()
	for i := range max(len(got), len(want)) {
		if i >= len(got) || i >= len(want) || got[i] != want[i] {
			t.Errorf("%s: %d and %d differ from number %d:\ngot  %.600s\nwant %.600s", what, len(got), len(want), i, fmt.Sprint(got[i:min(len(got), i+3)]), fmt.Sprint(want[i:min(len(want), i+3)]))
			return
		}
	}
}

func contains(t testing.TB, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if absent, ok := strings.CutPrefix(part, "NOT "); ok == strings.Contains(text, absent) {
			t.Errorf("want %s\nin %.3000s", part, text)
		}
	}
}

func labels(entries []*edition.Entry) (all []string) {
	for _, entry := range entries {
		all = append(all, entry.Label.Text)
		for _, inner := range labels(entry.Children) {
			all = append(all, "-"+inner)
		}
	}
	return all
}

// publisher makes an EPUB of files under OPS/. The package lists them by their extensions, with the documents in the order of their names.
func publisher(version, metadata string, files map[string]string) *written {
	w := &written{files: fstest.MapFS{}}
	put := func(name, content string) {
		w.files[name], w.order = &fstest.MapFile{Data: []byte(content)}, append(w.order, name)
	}
	put("mimetype", "application/epub+zip")
	put("META-INF/container.xml", `<container version="1.0" xmlns="urn:oasis:names:tc:opendocument:xmlns:container"><rootfiles>
<rootfile full-path="OPS/book.opf" media-type="application/oebps-package+xml"/></rootfiles></container>`)
	types := map[string]string{".xhtml": ocf.TypeXHTML, ".smil": ocf.TypeOverlay, ".ncx": ocf.TypeNCX, ".css": opf.TypeCSS, ".mp3": opf.TypeMP3, ".svg": opf.TypeSVG}
	var manifest, spine, toc string
	for _, name := range slices.Sorted(maps.Keys(files)) {
		put("OPS/"+name, files[name])
		stem, more := strings.TrimSuffix(name, path.Ext(name)), ""
		switch {
		case name == "nav.xhtml":
			more = ` properties="nav"`
		case name == "toc.ncx":
			toc = ` toc="toc.ncx"`
		case stem == "cover":
			spine += `<itemref idref="` + name + `" linear="no"/>`
		case path.Ext(name) == ".xhtml":
			if spine += `<itemref idref="` + name + `"/>`; files[stem+".smil"] != "" {
				more = ` media-overlay="` + stem + `.smil"`
			}
		}
		manifest += fmt.Sprintf(`<item id="%s" href="%[1]s" media-type="%s"%s/>`, name, types[path.Ext(name)], more)
	}
	put("OPS/book.opf", `<package xmlns="http://www.idpf.org/2007/opf" version="`+version+`" unique-identifier="uid">
<metadata xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:opf="http://www.idpf.org/2007/opf">
<dc:identifier id="uid">tides-1</dc:identifier><dc:title>Tides</dc:title><dc:language>en</dc:language>`+metadata+`</metadata>
<manifest>`+manifest+`</manifest><spine`+toc+`>`+spine+`</spine></package>`)
	return w
}

const modified = `<meta property="dcterms:modified">2020-01-01T00:00:00Z</meta>`

func page(body string) string {
	return `<html xmlns="http://www.w3.org/1999/xhtml" xmlns:epub="http://www.idpf.org/2007/ops"><head><title>Tides</title></head><body>` + body + `</body></html>`
}

func nav(entries string) string { return page(`<nav epub:type="toc"><ol>` + entries + `</ol></nav>`) }
