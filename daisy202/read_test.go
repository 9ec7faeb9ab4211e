package daisy202_test

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"dtbkit/daisy202"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/smil"
)

// files is a book's markup. Every book also has a.mp3, of 3.6 seconds.
type files map[string]string

var sound = bytes.Repeat(append([]byte{0xFF, 0xFB, 0x18, 0xC0}, make([]byte, 140)...), 100)

const xhtmlStart = `<?xml version="1.0" encoding="utf-8"?>
<html xmlns="http://www.w3.org/1999/xhtml"><head><title>Café</title>`

func smilOf(pars ...string) string {
	return "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<smil><head><meta name=\"title\" content=\"Café\"/></head>\n<body><seq>\n" + strings.Join(pars, "\n") + "\n</seq></body></smil>"
}

func par(id, attributes string, begin, end float64) string {
	return fmt.Sprintf(`<par id="p%s"%s><text src="text.html#%[1]s"/><audio src="a.mp3" clip-begin="npt=%.3[3]fs" clip-end="npt=%.3[4]fs"/></par>`, id, attributes, begin, end)
}

func clean() files {
	return files{
		"ncc.html": xhtmlStart + `<meta name="dc:title" content="Café"/><meta name="dc:identifier" content="c-1"/><meta name="dc:publisher" content="Quay"/>
<meta name="dc:date" content="1999-04-05"/><meta name="dc:language" content="en"/><meta name="ncc:narrator" content="Ann"/><meta name="ncc:charset" content="utf-8"/>
<meta name="ncc:multimediaType" content="audioFullText"/><meta name="ncc:pageNormal" content="1"/><meta name="ncc:setInfo" content="1 of 1"/></head><body>
<h1 class="title" id="n1"><a href="one.smil#pa">Café</a></h1>
<span class="page-normal" id="n2"><a href="one.smil#pc">7</a></span>
<h2 id="n3"><a href="two.smil#pd">Later</a></h2>
</body></html>`,
		"one.smil": smilOf(par("a", "", 0, 0.5), par("b", "", 0.5, 1), par("c", ` system-required="pagenumber-on"`, 1, 1.5)),
		"two.smil": smilOf(par("d", "", 1.5, 2), "<seq>"+par("e", "", 2, 2.5)+par("f", ` system-required="footnote-on"`, 3, 3.6)+"</seq>"),
		"text.html": xhtmlStart + `</head><body><h1 class="title" id="a"><a href="one.smil#pa">Café</a></h1><p id="b">It opens.</p>
<span class="page-normal" id="c">7</span><h2 id="d">Later</h2><p><span class="noteref" id="e">1</span></p><div class="notebody" id="f">At six.</div></body></html>`,
	}
}

const cleanPlay = `Café c-1 en Ann
0-500 Café|500-1000 It opens.|1000-1500 pagenum 7|1500-2000 Later|2000-2500 noteref 1|3000-3600 note At six.
1 Café|2 Later|1 7`

// with replaces text in the files whose names hold a part.
func (f files) with(part string, pairs ...string) files {
	changed := maps.Clone(f)
	for name, content := range f {
		if strings.Contains(name, part) {
			changed[name] = strings.NewReplacer(pairs...).Replace(content)
		}
	}
	return changed
}

func (f files) in(code encoding.Encoding) files {
	changed := files{}
	for name, content := range f {
		changed[name], _ = code.NewEncoder().String(content)
	}
	return changed
}

func (f files) renamed(rename func(string) string) fstest.MapFS {
	all := fstest.MapFS{rename("a.mp3"): {Data: sound}}
	for name, content := range f {
		all[rename(name)] = &fstest.MapFile{Data: []byte(content)}
	}
	return all
}

func (f files) stored() fstest.MapFS { return f.renamed(func(name string) string { return name }) }

// account tells what an edition is, what it plays and what its contents are.
func account(e *edition.Edition) string {
	var steps, entries []string
	play := e.Play()
	for step := range play.Walk() {
		for _, clip := range step.Clips {
			kind := ""
			for around := step.Element; around != nil && kind == ""; around = around.Parent {
				if s := edition.StructureOf(around); s.Skippable {
					kind = s.Name
				}
			}
			steps = append(steps, strings.Join(strings.Fields(fmt.Sprint(clip.Begin.Milliseconds(), "-", clip.End.Milliseconds(), " ", kind, " ", dtbook.Label(step.Element))), " "))
		}
	}
	contents := play.Contents()
	for entry, depth := range edition.Flatten(append(contents.Headings, contents.Pages...)) {
		entries = append(entries, fmt.Sprint(depth, " ", entry.Label.Text))
	}
	about := []string{e.Title, e.UID, e.Language}
	for _, entry := range e.Other {
		about = append(about, entry.Value)
	}
	return strings.Join(about, " ") + "\n" + strings.Join(steps, "|") + "\n" + strings.Join(entries, "|")
}

func wantBook(t *testing.T, book fstest.MapFS, want, warning string, nccs ...string) *edition.Edition {
	t.Helper()
	e, warnings, err := daisy202.Read(book, nccs...)
	if err != nil {
		t.Fatal(err)
	}
	if got := account(e); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if said := fmt.Sprint(warnings); !strings.Contains(said, warning) || warning == "" && len(warnings) > 0 {
		t.Errorf("the warnings are %s, want %q", said, warning)
	}
	return e
}

func TestOldBooksReadAsCleanOnes(t *testing.T) {
	const declaration = `<?xml version="1.0" encoding="utf-8"?>`
	html4 := clean().with(".html", declaration, `<!DOCTYPE HTML PUBLIC "-//W3C//DTD HTML 4.0 Transitional//EN">`, ` xmlns="http://www.w3.org/1999/xhtml"`, "",
		"<h1", "<H1", "</h1", "</H1", "<a href", "<A HREF", "<meta name", "<META NAME", `"/>`, `">`, `class="title"`, "CLASS=title", "</p>", "", "é", "&eacute;")
	for name, book := range map[string]files{
		"clean":                   clean(),
		"windows-1252":            clean().with("", "utf-8", "windows-1252").in(charmap.Windows1252),
		"windows-1252 as UTF-8":   clean().in(charmap.Windows1252),
		"UTF-8 as ISO-8859-1":     clean().with("", "utf-8", "iso-8859-1"),
		"UTF-16":                  clean().in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"byte-order mark":         clean().in(unicode.UTF8BOM),
		"CRLF and DOS's end":      clean().with("", "\n", "\r\n", "</html>", "</html>\r\n\x1a", "</smil>", "</smil>\x00\x00"),
		"HTML 4":                  html4,
		"DAISY 2.0":               html4.with("ncc", "dc:identifier", "NCC:Identifier", "dc:publisher", "NCC:Publisher", "ncc:pageNormal", "ncc:page-normal", "dc:title", "DC:Title", "ncc:narrator", "NCC:NARRATOR"),
		"capitals in SMIL":        clean().with(".smil", "<par id", "<PAR ID", "</par", "</PAR", "<audio src", "<AUDIO SRC", "clip-begin", "CLIP-BEGIN"),
		"capitals in ids":         clean().with("", "#pc", "#PC", "text.html#b", "text.html#B"),
		"bare times":              clean().with(".smil", "npt=", "", `s"`, `"`),
		"decimal commas":          clean().with(".smil", ".500s", ",5s"),
		"no end":                  clean().with(".smil", ` clip-end="npt=3.600s"`, ""),
		"a title that is not XML": clean().with(".smil", `content="Café"`, `content="Tom & "Jo" <1>"`),
		"an ampersand in the NCC": clean().with("ncc", "</head>", `<meta name="dc:subject" content="A & B"/></head>`),
		"backslashes":             clean().with(".smil", "a.mp3", `.\a.mp3`),
		"entries for texts":       clean().with(".smil", `<par id="pc" system-required="pagenumber-on"><text`, `<par system-required="pagenumber-on"><text id="pc"`),
		"an entry for a file":     clean().with("ncc", "two.smil#pd", "two.smil"),
		"another form of date":    clean().with("ncc", "1999-04-05", "1999/4/5", `content="en"`, `content="English"`),
	} {
		t.Run(name, func(t *testing.T) { wantBook(t, book.stored(), cleanPlay, "") })
	}
	t.Run("names in capitals", func(t *testing.T) { wantBook(t, clean().renamed(strings.ToUpper), cleanPlay, "", "NCC.HTML") })
}

func TestNationalCodePagesNeedOnlyTheNCCToNameThem(t *testing.T) {
	for charset, c := range map[string]struct {
		code  encoding.Encoding
		title string
	}{"Shift_JIS": {japanese.ShiftJIS, "喫茶店"}, "windows-1251": {charmap.Windows1251, "Кафе"}, "iso-8859-2": {charmap.ISO8859_2, "Kavárnička"}} {
		book := clean().with("", `<?xml version="1.0" encoding="utf-8"?>`, "", "utf-8", charset, "Café", c.title).in(c.code)
		wantBook(t, book.stored(), strings.ReplaceAll(cleanPlay, "Café", c.title), "")
	}
}

func TestFaultsAreNamedAndTheSoundStays(t *testing.T) {
	orphan, lost := clean(), clean()
	orphan["three.smil"] = orphan["two.smil"]
	delete(lost, "two.smil")
	for warning, c := range map[string]struct {
		book     files
		old, now string
	}{
		"two.smil:5: the clip ends at 0:00:03.700, past the end of a.mp3": {clean().with(".smil", "3.600", "3.700"), "", ""},
		"one.smil:5: the clip of a.mp3 from 0:00:01.000 has no sound":     {clean().with(".smil", `begin="npt=0.500s"`, `begin="npt=1s"`), "500-1000 It opens.|", ""},
		`one.smil:5: text.html has no id "b"`:                             {clean().with("text", `id="b"`, ""), " It opens.", ""},
		`ncc.html:7: two.smil has no id "gone"`:                           {clean().with("ncc", "#pd", "#gone"), "", ""},
		"three.smil: no entry of the NCC leads to this file":              {orphan, "", ""},
		`ncc.html:7: the entry "Later" leads to two.smil, which is missing`: {
			lost, "|1500-2000 Later|2000-2500 noteref 1|3000-3600 note At six.\n1 Café|2 Later", "\n1 Café"},
		"b.mp3: the book plays this recording, which is missing": {clean().with("two", "a.mp3", "b.mp3"), "", ""},
		"volume 2 of 2 is not here":                              {clean().with("ncc", "1 of 1", "1 of 2"), "", ""},
	} {
		t.Run(warning, func(t *testing.T) { wantBook(t, c.book.stored(), strings.Replace(cleanPlay, c.old, c.now, 1), warning) })
	}
}

func TestWhatCannotBeReadIsRefusedByPlace(t *testing.T) {
	for want, book := range map[string]files{
		`one.smil:5: clip-end is "npt=soon", expected a time`: clean().with("one", `end="npt=1.000s"`, `end="npt=soon"`),
		"two.smil:6: ":             clean().with("two", "</seq></body>", "</body>"),
		"the NCC has no entry":     clean().with("ncc", "href", "name"),
		"book has nothing to play": clean().with("ncc", "one.smil", "../one.smil", "two.smil", "../two.smil"),
	} {
		if _, _, err := daisy202.Read(book.stored()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestABookThatPointsAtItsNCCIsAudioOnly(t *testing.T) {
	book := clean().with("ncc", `<meta name="ncc:multimediaType" content="audioFullText"/>`, "").with(".smil", "text.html#a", "ncc.html#n1", "text.html#b", "ncc.html#n1",
		"text.html#c", "ncc.html#n2", "text.html#d", "ncc.html#n3", "text.html#e", "ncc.html#n3", "text.html#f", "ncc.html#n3")
	if !wantBook(t, book.stored(), strings.NewReplacer(" It opens.", "", "noteref 1", "noteref", " At six.", "").Replace(cleanPlay), "").AudioOnly {
		t.Error("the book has text")
	}
}

func TestNarrationAfterAPageNumberIsNotSkippedWithIt(t *testing.T) {
	book := clean().with("one", "\n</seq>", strings.Replace(par("c", "", 2.5, 3), `id="pc"`, "", 1)+"</seq>")
	wantBook(t, book.stored(), strings.Replace(cleanPlay, "pagenum 7|", "pagenum 7|2500-3000|", 1), "")
}

func TestASetOfVolumesIsOneBook(t *testing.T) {
	const prompt = `<smil><body><seq><par id="ask"><audio src="a.mp3" clip-begin="npt=0s" clip-end="npt=1s"/></par></seq></body></smil>`
	first := clean().with("ncc", "1 of 1", "1 of 2", `"two.smil#pd"`, `"ask.smil#ask" rel="2 of 2"`)
	second := clean().with("ncc", "1 of 1", "2 of 2", `"one.smil#pc"`, `"ask.smil#ask" rel="1 of 2"`, "one.smil#pa", "title.smil#pa")
	first["ask.smil"], second["ask.smil"], second["title.smil"] = prompt, prompt, smilOf(par("a", "", 0, 0.5))
	delete(first, "two.smil")
	delete(second, "one.smil")
	set := first.renamed(func(name string) string { return "cd1/" + name })
	maps.Copy(set, second.renamed(func(name string) string { return "cd2/" + name }))
	e := wantBook(t, set, cleanPlay, "", "cd1/ncc.html", "cd2/ncc.html")
	if len(e.Files) != 2 || e.Files[0].Name == e.Files[1].Name || e.Files[1].Origin != "cd2/a.mp3" || strings.Count(e.Text.Book().Text(), "It opens") != 1 {
		t.Errorf("the files are %v, and the text is %q", e.Files, e.Text.Book().Text())
	}
}

// discard is a sink that keeps nothing.
type discard struct{}

func (discard) Write(_ string, fill func(io.Writer) error) error { return fill(io.Discard) }
func (discard) Copy(edition.File) error                          { return nil }

func FuzzRead(f *testing.F) {
	book := clean()
	f.Add(book["ncc.html"], book["one.smil"], book["two.smil"], book["text.html"])
	f.Add("<H1><A HREF=one.smil>a</A></H1><span class=sidebar><a href=two.smil#x>b", `<smil><body><audio src="a.mp3"/></body></smil>`,
		`<smil><body><seq><par id="x" system-required="sidebar-on"><audio src="a.mp3"/></par></seq></body></smil>`, "")
	f.Fuzz(func(t *testing.T, ncc, one, two, text string) {
		e, _, err := daisy202.Read(files{"ncc.html": ncc, "one.smil": one, "two.smil": two, "text.html": text}.stored())
		if err != nil {
			return
		}
		for step := range e.Play().Walk() {
			for _, clip := range step.Clips {
				if clip.Src == "a.mp3" && e.Files[len(e.Files)-1].Sound != nil && (clip.Duration() == 0 || clip.End > 3600*time.Millisecond) {
					t.Errorf("the clip %s to %s is not in its recording", smil.FormatClock(clip.Begin), smil.FormatClock(clip.End))
				}
			}
		}
		_, _ = daisy202.Write(e, discard{}) // it may refuse, but not panic
	})
}
