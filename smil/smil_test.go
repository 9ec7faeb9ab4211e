package smil_test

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
	"dtbkit/smil"
)

var anyText = rapid.StringOfN(rapid.RuneFrom([]rune("ab <>&\"'\t\n\ré\u0301𝄞中]")), 1, 12, -1)

// anyDocument makes documents that the DTD allows.
var anyDocument = rapid.Custom(func(t *rapid.T) *smil.Document {
	ms := func() time.Duration { return time.Duration(rapid.IntRange(0, 1e8).Draw(t, "ms")) * time.Millisecond }
	d := &smil.Document{UID: anyText.Draw(t, "uid"), Generator: anyText.Draw(t, "generator"), Elapsed: ms()}
	for i := range rapid.IntRange(0, 2).Draw(t, "tests") {
		d.Tests = append(d.Tests, smil.CustomTest{ID: "test" + strconv.Itoa(i), DefaultState: rapid.Bool().Draw(t, "on"), Visible: rapid.Bool().Draw(t, "visible")})
	}
	count := 0
	media := []smil.Kind{smil.Text, smil.Audio, smil.Image}
	var node func(depth int, kinds []smil.Kind) *smil.Node
	node = func(depth int, kinds []smil.Kind) *smil.Node {
		count++
		n := &smil.Node{Kind: rapid.SampledFrom(kinds).Draw(t, "kind"), ID: "n" + strconv.Itoa(count)}
		inner := media
		switch n.Kind {
		case smil.Text, smil.Image:
			n.Src, n.Type = anyText.Draw(t, "src"), rapid.SampledFrom([]string{"", "urn:x"}).Draw(t, "type")
			return n
		case smil.Audio:
			n.Clip = smil.Clip{Src: anyText.Draw(t, "src"), Begin: ms()}
			n.Clip.End = n.Clip.Begin + ms() + time.Millisecond
			return n
		case smil.Link:
			n.Src, n.External = anyText.Draw(t, "href"), rapid.Bool().Draw(t, "external")
		case smil.Par, smil.Seq:
			if n.Class = anyText.Draw(t, "class"); len(d.Tests) > 0 {
				n.CustomTest = rapid.SampledFrom(d.Tests).Draw(t, "test").ID
			}
			if depth < 3 {
				inner = append([]smil.Kind{smil.Seq, smil.Link}, media...)
			}
			if depth < 3 && n.Kind == smil.Seq {
				inner = append(inner, smil.Par)
			}
		}
		for range rapid.IntRange(1, 3).Draw(t, "children") {
			n.Children = append(n.Children, node(depth+1, inner))
		}
		if n.Kind == smil.Seq && rapid.Bool().Draw(t, "escapable") {
			n.Escape()
		}
		return n
	}
	d.Body = []*smil.Node{node(0, []smil.Kind{smil.Seq, smil.Par})}
	return d
})

func withoutLines(d *smil.Document) *smil.Document {
	for n := range (&smil.Node{Children: d.Body}).Walk() {
		n.Line = 0
	}
	return d
}

// rewrite writes d and reads it back.
func rewrite(t rapid.TB, d *smil.Document) (*smil.Document, []byte) {
	var file bytes.Buffer
	if err := d.Write(&file); err != nil {
		t.Fatal(err)
	}
	read, err := smil.Read(bytes.NewReader(file.Bytes()), "written.smil")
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
		files = append(files, testenv.WriteFile(t, filepath.Join(t.TempDir(), "a.smil"), file))
	}
	testenv.ValidXML(t, files...)
}

func TestProducersFiles(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "corpus", "produced"), "*", "*.smil"))
	if len(paths) == 0 {
		t.Fatal("no SMIL files")
	}
	var written []string
	for _, path := range paths {
		d, err := smil.Read(bytes.NewReader(testenv.ReadFile(t, path)), path)
		if err != nil {
			t.Fatal(err)
		}
		pars := 0
		for n := range d.Body[0].Walk() {
			if n.Kind == smil.Par {
				pars++
			}
		}
		got := fmt.Sprint(pars, " ", smil.FormatClock(d.Duration()))
		want := testenv.Run(t, "xmllint", "--nonet", "--xpath", `concat(count(//*[name()="par"]), " ", //*[name()="body"]/*/@dur)`, path)
		if got != strings.TrimSpace(string(want)) {
			t.Errorf("%s: pars and length are %s; xmllint and the producer say %s", path, got, want)
		}
		read, file := rewrite(t, d)
		if !reflect.DeepEqual(read, withoutLines(d)) {
			t.Errorf("%s changed when it was written", path)
		}
		written = append(written, testenv.WriteFile(t, filepath.Join(t.TempDir(), "a.smil"), file))
	}
	testenv.ValidXML(t, written...)
}

func TestReadNamesTheFault(t *testing.T) {
	for file, want := range map[string]string{
		"<ncx/>":                               "a.smil:1: the root element is <ncx>, expected <smil>",
		"<smil>\n<head/></smil>":               "a.smil:1: <smil> has no <body>",
		"<smil><body>\n<video/></body></smil>": "a.smil:2: found <video>",
		"<smil><body>\n\n<audio src='a' clipEnd='1,5'/></body></smil>":                   `a.smil:3: clipEnd: "1,5" is not a clock value`,
		"<smil><head>\n<meta name='dtb:totalElapsedTime' content='soon'/></head></smil>": `a.smil:2: dtb:totalElapsedTime: "soon"`,
	} {
		if _, err := smil.Read(strings.NewReader(file), "a.smil"); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q gives %v, want %s", file, err, want)
		}
	}
}

func TestClipWithoutAnEnd(t *testing.T) {
	d, err := smil.Read(strings.NewReader(`<smil><body><audio src="a.mp3" clipBegin="5s"/></body></smil>`), "2002.smil")
	if err != nil {
		t.Fatal(err)
	}
	if d.Duration() != 0 {
		t.Errorf("a clip of unknown length counts as %v", d.Duration())
	}
	if err := d.Write(new(bytes.Buffer)); err == nil || !strings.Contains(err.Error(), "a.mp3") {
		t.Errorf("writing a clip that has no end gives %v", err)
	}
}

func TestEscapeOfAnEmptySeq(t *testing.T) {
	n := &smil.Node{Kind: smil.Seq}
	if n.Escape(); n.End != "" {
		t.Errorf("end is %q", n.End)
	}
}

func FuzzRead(f *testing.F) {
	for seed := range 5 {
		_, file := rewrite(f, anyDocument.Example(seed))
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := smil.Read(bytes.NewReader(data), "a.smil")
		if err != nil || d.Write(new(bytes.Buffer)) != nil {
			return
		}
		once, first := rewrite(t, d)
		if _, second := rewrite(t, once); !bytes.Equal(first, second) || once.Duration() != d.Duration() {
			t.Fatalf("writing is not stable:\n%s\n%s", first, second)
		}
	})
}
