package shelf_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"dtbkit/internal/testenv"
)

// book2002 has two texts that play in another order than the manifest's, share ids and refer to each other.
func book2002() memory {
	text := func(content string) string {
		return `<!DOCTYPE dtbook PUBLIC "-//NISO//DTD dtbook v1.1.0//EN" "dtbook110.dtd"><dtbook version="1.1.0"><head><title>Tides</title></head>
<book><bodymatter>` + content + `</bodymatter></book></dtbook>`
	}
	par := func(id, attributes, text string, second int) string {
		return fmt.Sprintf(`<par id="%s" %s><text src="%s"/><audio src="Side%%20A.MP3" clipBegin="%ds" clipEnd="%ds"/></par>`+"\n", id, attributes, text, second, second+1)
	}
	files := memory{"Side A.MP3": {Data: silentMP3(10 * time.Second)}, "labels.mp3": {Data: silentMP3(2 * time.Second)}}
	for name, content := range map[string]string{
		"package.opf": `<package unique-identifier="u"><metadata><dc-metadata xmlns:dc="http://purl.org/dc/elements/1.0/"><dc:Title>Tides</dc:Title>
<dc:Identifier id="u">t-2</dc:Identifier><dc:Date>2003-05-06T10:00</dc:Date><dc:Language>en</dc:Language><dc:Publisher>Quay</dc:Publisher></dc-metadata></metadata>
<manifest><item id="b" href="texts/b.xml" media-type="text/xml"/><item id="a" href="texts/a.xml" media-type="text/xml"/>
<item id="s" href="s.smil" media-type="application/smil"/><item id="ncx" href="n.ncx" media-type="text/xml"/></manifest>
<spine><itemref idref="s"/></spine><guide><reference type="toc" title="Contents" href="texts/a.xml"/></guide></package>`,
		"texts/a.xml": text(`<level><levelhd id="h">Ebb</levelhd><p><sent id="1">Out.</sent><noteref id="r" idref="b.xml#n">1</noteref></p><p id="unread">Never read.</p></level>`),
		"texts/b.xml": text(`<level><levelhd id="h">Flood</levelhd><pagenum id="g">2</pagenum><p id="1">In.</p><note id="n"><p id="np">At six.</p></note></level>`),
		"s.smil": `<smil><body><seq>` + par("p1", "", "texts/a.xml#h", 0) + par("p2", "", "texts/a.xml#1", 1) + par("p3", `customTest="noteref"`, "texts/a.xml#r", 2) +
			par("p4", `customTest="note"`, "texts/b.xml#np", 8) + `<par id="p5"><audio src="Side%20A.MP3" clipBegin="3s" clipEnd="4s"/></par>` + par("p6", "", "texts/b.xml#h", 4) +
			par("p7", `customTest="pagenum"`, "texts/b.xml#g", 5) + par("p8", "", "texts/b.xml#1", 6) + par("p9", `customTest="note"`, "texts/b.xml#np", 8) + `</seq></body></smil>`,
		"n.ncx": `<ncx><head><smilCustomTest id="pagenum" defaultState="false"/></head><docTitle><text>Tides</text></docTitle><navMap>
<navPoint id="n1"><navLabel><text>Part one: Ebb</text><audio src="labels.mp3" clipBegin="0s" clipEnd="1s"/></navLabel><content src="s.smil#p1"/>
<navPoint id="n2"><navLabel><text>Interlude</text></navLabel><content src="s.smil#p5"/></navPoint></navPoint>
<navPoint id="n3"><navLabel><text>Flood</text></navLabel><content src="s.smil#p6"/></navPoint></navMap>
<navList class="pagenum"><navTarget id="t1" value="1"><navLabel><text>1</text></navLabel><content src="s.smil#p2"/></navTarget>
<navTarget id="t2" value="2"><navLabel><text>2</text></navLabel><content src="s.smil#p7"/></navTarget></navList></ncx>`,
	} {
		files[name] = &fstest.MapFile{Data: []byte(content)}
	}
	return files
}

func TestABookOf2002WithTwoTextsBecomesOneOf2005(t *testing.T) {
	e, warnings := asDAISY3.read(t, book2002())
	for _, want := range []string{"DTBook 1.1.0 was upgraded", "package's <guide> was left out"} {
		if !strings.Contains(fmt.Sprint(warnings), want) {
			t.Errorf("the warnings are %v, want %q", warnings, want)
		}
	}
	files, _ := asDAISY3.written(t, e)
	b, err := asDAISY3.open(files).Timeline()
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, par := range b.Pars {
		line := strings.TrimSpace(par.Element.Text()) + strings.Join(par.Tests(), "")
		for _, clip := range par.Clips {
			line += fmt.Sprint("@", clip.Begin)
		}
		got = append(got, line)
	}
	for _, entry := range append(b.Headings, b.Pages...) {
		got = append(got, fmt.Sprint(entry.Depth, " ", entry.Label.Text, " ", b.Pars[entry.Par].Clips[0].Begin, " ", entry.Label.Audio.Src))
	}
	wantSame(t, "pars and entries", got, []string{
		"Ebb@0s", "Out.@1s", "1noteref@2s", "At six.note@8s", "@3s", "Never read.", "Flood@4s", "2pagenum@5s", "In.@6s", "At six.note@8s",
		"1 Part one: Ebb 0s labels.mp3", "2 Interlude 3s ", "1 Flood 4s Side_A.mp3", "0 1 1s ", "0 2 5s Side_A.mp3",
	})
	if b.NCX.Tests[0].ID != "pagenum" || b.NCX.Tests[0].DefaultState || !b.NCX.Tests[1].DefaultState || b.Package.Value("dc:Date") != "2003-05-06" {
		t.Errorf("the tests are %v, and the date is %s", b.NCX.Tests, b.Package.Value("dc:Date"))
	}
	wantPassing(t, files.onDisk(t))
	testenv.ValidBook(t, files.onDisk(t))
}

func TestATextThatCannotBeReadIsNotPassedOver(t *testing.T) {
	files, _ := asDAISY3.written(t, readAloud(editionOf(t, `<bodymatter><level1><h1>One</h1><p>Two.</p></level1></bodymatter>`)))
	files["book.xml"].Data = []byte(strings.Replace(files.text("book.xml"), "</level1>", "", 1))
	if _, _, err := asDAISY3.open(files).Edition(); err == nil || !strings.Contains(err.Error(), "book.xml:") {
		t.Errorf("got %v", err)
	}
}

func TestABookWithoutSoundGoesThroughBothFormats(t *testing.T) {
	e := randomEdition(t, 3)
	for element := range e.Clips {
		e.Clips[element] = nil
	}
	e.Extra, e.Files = nil, nil
	back := asDAISY3.through(t, asDAISY202.through(t, asDAISY3.through(t, e)))
	wantSame(t, "words", wordsOf(back), wordsOf(e))
	wantSame(t, "contents", outline(back), outline(e))
}

func FuzzReadDAISY3(f *testing.F) {
	seed := book2002()
	f.Add(seed.text("s.smil"), seed.text("n.ncx"), seed.text("texts/a.xml"), true)
	f.Add(seed.text("s.smil"), seed.text("n.ncx"), "", false)
	f.Fuzz(func(t *testing.T, smil, ncx, text string, hasText bool) {
		files := book2002()
		files["s.smil"].Data, files["n.ncx"].Data, files["texts/a.xml"].Data = []byte(smil), []byte(ncx), []byte(text)
		if !hasText {
			delete(files, "texts/a.xml")
			delete(files, "texts/b.xml")
		}
		e, _, err := asDAISY3.open(files).Edition()
		if err != nil {
			return
		}
		want := time.Duration(0)
		for _, h := range hear(e) {
			want += h.Duration()
		}
		for _, to := range []format{asDAISY3, asDAISY202} {
			written := memory{}
			if _, err := to.write(e, written); err != nil {
				continue // a recording is missing
			}
			if b, err := to.open(written).Timeline(); err != nil || b.Duration != want {
				t.Errorf("as %s the book does not play for %v: %v", to.name, want, err)
			}
		}
	})
}
