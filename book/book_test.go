package book_test

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"pgregory.net/rapid"

	"dtbkit/audio"
	"dtbkit/book"
	"dtbkit/internal/testenv"
)

// filesWith returns a book in the 2002 manner, in folders, with this SMIL body.
func filesWith(body string) fstest.MapFS {
	files := fstest.MapFS{}
	for name, content := range map[string]string{
		"disc/a.opf": `<package unique-identifier="u"><metadata><dc:Identifier id="u">uid-1</dc:Identifier></metadata><manifest>
			<item id="n" href="nav.ncx" media-type="text/xml"/><item id="t" href="text/the%20book.xml" media-type="text/xml"/>
			<item id="o" href="other.xml" media-type="text/xml"/><item id="s" href="smil/1.smil" media-type="application/smil"/>
			</manifest><spine><itemref idref="s"/></spine></package>`,
		"disc/nav.ncx": `<ncx><docTitle><text>Tides</text></docTitle><navMap>
			<navPoint id="n1"><navLabel><text>One</text></navLabel><content src="smil/1.smil"/></navPoint></navMap></ncx>`,
		"disc/other.xml":         `<distInfo/>`,
		"disc/text/the book.xml": `<dtbook><book><pagenum id="pg" page="front">iv</pagenum><p id="a"><w id="w1">High</w> <w id="w2">water</w></p><p id="b">Ebb</p></book></dtbook>`,
		"disc/smil/1.smil":       "<smil><body>" + strings.ReplaceAll(body, `src="#`, `src="../text/the book.xml#`) + "</body></smil>",
	} {
		files[name] = &fstest.MapFile{Data: []byte(content)}
	}
	return files
}

func mustOpen(t testing.TB, files fs.FS) *book.Book {
	t.Helper()
	b, err := book.Open(files, "disc/a.opf")
	if err != nil {
		t.Fatal(err)
	}
	return b
}

const second = `<audio src="../1.mp3" clipBegin="1s" clipEnd="2s"/>`

func TestShapesOfSMIL(t *testing.T) {
	for name, test := range map[string]struct{ body, want string }{
		"several clips":  {`<par id="p"><text src="#a"/><seq id="q">` + second + second + `</seq></par>`, "p:a@0s+2s"},
		"clips in pars":  {`<par id="p"><text src="#a"/><seq id="q"><par id="r">` + second + `</par><par id="s">` + second + `</par></seq></par>`, "p:a@0s+2s"},
		"linked clip":    {`<par id="p"><text src="#a"/><a href="#p">` + second + `</a></par>`, "p:a@0s+1s"},
		"linked par":     {`<a href="#p"><par id="p"><text src="#a"/>` + second + `</par></a>`, "p:a@0s+1s"},
		"bare text":      {`<seq id="q"><text id="t1" src="#a"/><text src="#b"/></seq>`, "t1:a@0s+0s :b@0s+0s"},
		"bare sound":     {`<seq id="q">` + second + second + `</seq>`, ":@0s+1s :@1s+1s"},
		"words in a par": {`<par id="p"><text src="#a"/><seq id="q"><par id="r"><text src="#w1"/>` + second + `</par><par id="s"><text src="#w2"/>` + second + `</par></seq></par>`, "r:w1@0s+1s s:w2@1s+1s"},
		"rounded edges":  {`<par id="p"><audio src="1.mp3" clipBegin="0.0004" clipEnd="0.0015"/></par>`, "p:@0s+2ms"},
	} {
		b := mustOpen(t, filesWith(test.body))
		var got []string
		for _, p := range b.Pars {
			got = append(got, fmt.Sprintf("%s:%s@%v+%v", p.ID, p.Element.Attr("id"), p.Begin, p.Length))
		}
		if strings.Join(got, " ") != test.want || len(b.Problems) > 0 {
			t.Errorf("%s: got %v and %v, want %s", name, got, b.Problems, test.want)
		}
	}
}

func TestPlaces(t *testing.T) {
	b := mustOpen(t, filesWith(`<seq id="all"><par id="p0"><text src="#a"/>`+second+`</par>
		<seq id="side" customTest="sidebar"><par id="p1" customTest="pagenum"><text src="#pg"/></par></seq>
		<par id="p2"><text src="#b"/><seq id="clips">`+second+`<audio id="last" src="../2.mp3" clipBegin="7s" clipEnd="9s"/></seq></par></seq>`))
	if b.UID() != "uid-1" || b.Title() != "Tides" || len(b.Texts) != 1 {
		t.Errorf("uid %q, title %q, %d texts", b.UID(), b.Title(), len(b.Texts))
	}
	page := b.Pars[1]
	if around := page.Enclosing(); len(around) != 2 || around[1].ID != "side" || !slices.Equal(page.Tests(), []string{"sidebar", "pagenum"}) {
		t.Errorf("the page number lies in %v with the tests %v", around, page.Tests())
	}
	if b.PageAt(b.Pars[0]) != nil || b.PageAt(b.Pars[2]).Label.Text != "iv" || b.HeadingAt(b.Pars[2]).ID != "n1" {
		t.Errorf("pages are %v and headings %v", b.Pages, b.Headings)
	}
	for at, want := range map[time.Duration]*book.Par{-1: nil, 0: b.Pars[0], time.Second: b.Pars[2], 4 * time.Second: b.Pars[2], 4*time.Second + 1: nil} {
		if b.ParAt(at) != want {
			t.Errorf("at %v plays %v", at, b.ParAt(at))
		}
	}
	for offset, want := range map[time.Duration]string{0: "disc/1.mp3 1s", time.Second: "disc/2.mp3 7s", 3 * time.Second: "disc/2.mp3 9s"} {
		if clip, at, _ := b.Pars[2].ClipAt(offset); fmt.Sprint(clip.Path, " ", at) != want {
			t.Errorf("%v into the par is %v at %v, want %s", offset, clip, at, want)
		}
	}
	if c, err := b.Lookup("./smil/1.smil#last"); err != nil || c.First != 2 || c.Limit != 3 || c.Begin != 2*time.Second || c.IsTimeContainer() {
		t.Errorf("the last clip is %+v, %v", c, err)
	}
	for _, uri := range []string{"smil/1.smil#none", "1.smil#p0", "nav.ncx#n1", "../../smil/1.smil#p0", ""} {
		if _, err := b.Lookup(uri); err == nil {
			t.Errorf("%q is found", uri)
		}
	}
}

func TestClipWithoutAnEndRunsToTheEndOfItsRecording(t *testing.T) {
	path := testenv.Project("testdata", "sample", "recordings", "chapter1.mp3")
	recording, err := audio.OpenFile(path)
	if err != nil {
		t.Fatal(err)
	}
	files := filesWith(`<par id="p"><audio src="1.mp3" clipBegin="5s"/></par>`)
	files["disc/smil/1.mp3"] = &fstest.MapFile{Data: testenv.ReadFile(t, path)}
	if b := mustOpen(t, files); b.Duration != recording.Duration()-5*time.Second {
		t.Errorf("the book lasts %v, and its recording %v", b.Duration, recording.Duration())
	}
}

func TestLesserFaultsAreProblems(t *testing.T) {
	const good = `<par id="p"><text src="#a"/></par>`
	for _, test := range []struct{ body, remove, want string }{
		{`<par id="p"><text src="#gone"/></par>`, "", `disc/smil/1.smil:1: text names "../text/the book.xml#gone"`},
		{`<par id="p"><audio src="1.mp3" clipBegin="2s" clipEnd="1s"/></par>`, "", "before it begins"},
		{`<par id="p"><audio src="1.mp3"/></par>`, "", "cannot be measured"},
		{`<par id="p"><audio src="../../../1.mp3" clipEnd="1s"/></par>`, "", "leads outside the book"},
		{good + good, "disc/text/the book.xml", "the book.xml: the book needs this file"},
		{good, "disc/nav.ncx", "nav.ncx: the book needs this file"},
	} {
		files := filesWith(test.body)
		delete(files, test.remove)
		if b := mustOpen(t, files); len(b.Problems) != 1 || !strings.Contains(b.Problems[0].Error(), test.want) {
			t.Errorf("got %v, want %s", b.Problems, test.want)
		}
	}
	files := filesWith(good)
	delete(files, "disc/smil/1.smil")
	if _, err := book.Open(files, "disc/a.opf"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a book without its SMIL gives %v", err)
	}
}

func TestResolveStaysInTheBook(t *testing.T) {
	for _, uri := range []string{"../../a", `..\..\a`, "%2e%2e/%2e%2e/a", "/a", "%2Fa", "file:///a", "https://example.org/a", `C:\a`} {
		if name, _, err := book.Resolve("smil/1.smil", uri); err == nil {
			t.Errorf("%q leads to %s", uri, name)
		}
	}
}

func TestHrefLeadsBack(t *testing.T) {
	path := rapid.StringMatching(`([ab]/){0,2}[a %#?:é中]{1,4}\.x`)
	rapid.Check(t, func(t *rapid.T) {
		b, want := &book.Book{PackagePath: path.Draw(t, "package")}, path.Draw(t, "file")
		if got, _, err := book.Resolve(b.PackagePath, b.Href(want)); got != want {
			t.Fatalf("%q leads to %q, %v", b.Href(want), got, err)
		}
	})
}

func FuzzOpen(f *testing.F) {
	f.Add(`<seq id="q"><par id="p"><text src="#a"/><seq>` + second + `<par><text src="#b"/></par></seq></par><text src="#pg"/><seq/></seq>`)
	f.Fuzz(func(t *testing.T, body string) {
		b, err := book.Open(filesWith(body), "disc/a.opf")
		if err != nil {
			return
		}
		var elapsed time.Duration
		for _, p := range b.Pars {
			if p.Begin != elapsed || p.Length < 0 || p.Length > 0 && b.ParAt(p.Begin) != p {
				t.Fatalf("par %d plays from %v for %v, after %v", p.Index, p.Begin, p.Length, elapsed)
			}
			elapsed += p.Length
		}
		if elapsed != b.Duration {
			t.Fatalf("the pars last %v, and the book %v", elapsed, b.Duration)
		}
	})
}
