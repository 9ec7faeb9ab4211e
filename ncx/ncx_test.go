package ncx_test

import (
	"bytes"
	"fmt"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"dtbkit/internal/testenv"
	"dtbkit/ncx"
	"dtbkit/smil"
)

var anyText = rapid.StringMatching(`[ab<>&"'é𝄞中\]]{1,5}( [a-c]{1,3})?`)

// anyDocument makes documents that the DTD allows.
var anyDocument = rapid.Custom(func(t *rapid.T) *ncx.Document {
	some := func(least, most int) int { return rapid.IntRange(least, most).Draw(t, "number") }
	label := func() ncx.Label {
		l := ncx.Label{Text: anyText.Draw(t, "text"), Language: rapid.SampledFrom([]string{"", "pt-BR"}).Draw(t, "language")}
		if begin := time.Duration(some(0, 1e7)) * time.Millisecond; some(0, 1) == 1 {
			l.Audio = smil.Clip{Src: anyText.Draw(t, "src"), Begin: begin, End: begin + time.Second}
		}
		return l
	}
	count := 0
	targets := func(least int, finish func(*ncx.Target)) (list []*ncx.Target) {
		for range some(least, 3) {
			count++
			list = append(list, &ncx.Target{ID: "t" + strconv.Itoa(count), Class: anyText.Draw(t, "class"), PlayOrder: count, Label: label(), Src: anyText.Draw(t, "src")})
			finish(list[len(list)-1])
		}
		return list
	}
	var nest func(*ncx.Target)
	nest = func(point *ncx.Target) {
		if count < 8 {
			point.Children = targets(0, nest)
		}
	}
	d := &ncx.Document{UID: anyText.Draw(t, "uid"), Generator: anyText.Draw(t, "generator"), Language: "en", Title: label(), Contents: targets(1, nest)}
	d.Pages = targets(0, func(page *ncx.Target) {
		page.Value, page.PageType = some(0, 999), rapid.SampledFrom([]string{"front", "normal", "special"}).Draw(t, "type")
	})
	for i := range some(0, 2) {
		d.Authors = append(d.Authors, label())
		test := smil.CustomTest{ID: "test" + strconv.Itoa(i), DefaultState: some(0, 1) == 1, Visible: some(0, 1) == 1}
		d.Tests = append(d.Tests, ncx.CustomTest{CustomTest: test, BookStruct: rapid.SampledFrom([]string{"", "NOTE"}).Draw(t, "struct")})
		d.Lists = append(d.Lists, ncx.List{
			ID: "list" + strconv.Itoa(i), Class: rapid.SampledFrom([]string{"note", "pagenum"}).Draw(t, "class"), Label: label(),
			Targets: targets(1, func(target *ncx.Target) { target.Value = some(0, 9) }),
		})
	}
	return d
})

func withoutLines(d *ncx.Document) *ncx.Document {
	all := ncx.Document{Contents: append(append([]*ncx.Target{}, d.Contents...), d.Pages...)}
	for _, list := range d.Lists {
		all.Contents = append(all.Contents, list.Targets...)
	}
	for target := range all.Points() {
		target.Line = 0
	}
	return d
}

// rewrite writes d and reads it back.
func rewrite(t rapid.TB, d *ncx.Document) (*ncx.Document, []byte) {
	var file bytes.Buffer
	if err := d.Write(&file); err != nil {
		t.Fatal(err)
	}
	read, err := ncx.Read(bytes.NewReader(file.Bytes()), "written.ncx")
	if err != nil {
		t.Fatalf("%v\n%s", err, &file)
	}
	return withoutLines(read), file.Bytes()
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := anyDocument.Draw(t, "document")
		if read, file := rewrite(t, d); !reflect.DeepEqual(read, d) {
			t.Fatalf("the document changed:\n%s", file)
		}
	})
}

func TestWrittenFilesAreValid(t *testing.T) {
	var files []string
	for seed := range 50 {
		_, file := rewrite(t, anyDocument.Example(seed))
		files = append(files, testenv.WriteFile(t, filepath.Join(t.TempDir(), "a.ncx"), file))
	}
	testenv.ValidXML(t, files...)
}

func TestProducersFiles(t *testing.T) {
	for _, name := range []string{"mental-health", "great-painters"} {
		path := testenv.Shared(t, "corpus", "produced", name, "speechgen.ncx")
		d, err := ncx.Read(bytes.NewReader(testenv.ReadFile(t, path)), path)
		if err != nil {
			t.Fatal(err)
		}
		read, file := rewrite(t, d)
		if !reflect.DeepEqual(read, withoutLines(d)) {
			t.Errorf("%s changed when it was written", path)
		}
		written := testenv.WriteFile(t, filepath.Join(t.TempDir(), "a.ncx"), file)
		testenv.ValidXML(t, written)
		figures := `concat("", count(//*[name()="navPoint"]), " ", count(//*[name()="navTarget"]), " ", count(//*[name()="audio"]), " ", sum(//@playOrder)`
		for _, meta := range []string{"uid", "depth", "totalPageCount", "maxPageNumber"} {
			figures += fmt.Sprintf(`, " ", //*[@name="dtb:%s"]/@content`, meta)
		}
		ours, theirs := testenv.Run(t, "xmllint", "--nonet", "--xpath", figures+")", written), testenv.Run(t, "xmllint", "--nonet", "--xpath", figures+")", path)
		if !bytes.Equal(ours, theirs) {
			t.Errorf("%s: counts and metadata are %s, the producer's %s", name, ours, theirs)
		}
	}
}

const file2002 = `<ncx version="1.1.0"><head/><docTitle><text>Tides</text></docTitle>
<navMap>
	<navPoint id="a"><navLabel><audio src="1.mp3" clipBegin="0s" clipEnd="2s"/></navLabel><navLabel xml:lang="en"><text>One</text></navLabel><content src="1.smil#p2"/>
		<navPoint id="b"><navLabel><text>Two</text></navLabel><content src="1.smil#p4"/></navPoint></navPoint>
</navMap>
<navList class="pagenum"><navLabel><text>Pages</text></navLabel>
	<navTarget id="iv" value="iv" mapRef="a"><navLabel><text>iv</text></navLabel><content src="1.smil#p1"/></navTarget>
	<navTarget id="p1" value="1" mapRef="a"><navLabel><text>1</text></navLabel><content src="1.smil#p3"/></navTarget>
</navList></ncx>`

func TestRead2002(t *testing.T) {
	d, err := ncx.Read(strings.NewReader(file2002), "a.ncx")
	if err != nil {
		t.Fatal(err)
	}
	if len(d.Lists) != 0 || len(d.Pages) != 2 || d.Pages[0].Value != 0 || d.Pages[1].Value != 1 {
		t.Errorf("pages are %v and lists %v", d.Pages, d.Lists)
	}
	if label := d.Contents[0].Label; label.Text != "One" || label.Audio.End != 2*time.Second {
		t.Errorf("a label in two parts is read as %v", label)
	}
	_, file := rewrite(t, d)
	testenv.ValidXML(t, testenv.WriteFile(t, filepath.Join(t.TempDir(), "a.ncx"), file))
}

func TestReadNamesTheFault(t *testing.T) {
	for file, want := range map[string]string{
		"<smil/>": "a.ncx:1: the root element is <smil>, expected <ncx>",
		"<ncx><navMap>\n<navPoint playOrder='first'/></navMap></ncx>":       `a.ncx:2: playOrder is "first"`,
		"<ncx><docTitle>\n<audio src='a' clipBegin='-1'/></docTitle></ncx>": `a.ncx:2: clipBegin: "-1"`,
	} {
		if _, err := ncx.Read(strings.NewReader(file), "a.ncx"); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q gives %v, want %s", file, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for seed := range 5 {
		_, file := rewrite(f, anyDocument.Example(seed))
		f.Add(file)
	}
	f.Add([]byte(file2002))
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := ncx.Read(bytes.NewReader(data), "a.ncx")
		if err != nil {
			return
		}
		once, first := rewrite(t, d)
		if _, second := rewrite(t, once); !bytes.Equal(first, second) {
			t.Fatalf("writing is not stable:\n%s\n%s", first, second)
		}
	})
}
