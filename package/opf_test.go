package opf_test

import (
	"bytes"
	"fmt"
	"io"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"dtbkit/internal/testenv"
	opf "dtbkit/package"
	"dtbkit/smil"
)

var anyText = rapid.StringMatching(`[ab<>&"'é𝄞中\]]{1,5}([ \n\t\r][a-c]{1,3})?`)

// anyPackage makes packages that the DTD allows.
var anyPackage = rapid.Custom(func(t *rapid.T) *opf.Package {
	text := func() string { return anyText.Draw(t, "text") }
	p := &opf.Package{UniqueIdentifier: "uid", DublinCore: []opf.Entry{
		{Name: "dc:Title", Value: text(), Language: "fi"}, {Name: "dc:Identifier", Value: text(), ID: "uid", Scheme: "DTB"},
		{Name: "dc:Creator", Value: text(), Role: "aut", FileAs: text()}, {Name: "dc:Date", Value: text(), Event: "publication"}, {Name: "dc:Language", Value: text()},
	}}
	p.DublinCore = rapid.Permutation(p.DublinCore).Draw(t, "order")
	for range rapid.IntRange(0, 3).Draw(t, "meta") {
		p.Meta = append(p.Meta, opf.Entry{Name: "dtb:narrator", Value: rapid.OneOf(anyText, rapid.Just("")).Draw(t, "value"), Scheme: text()})
	}
	for i := range rapid.IntRange(1, 4).Draw(t, "items") {
		p.Manifest = append(p.Manifest, opf.Item{ID: "item" + strconv.Itoa(i), Href: text(), MediaType: opf.TypeSMIL})
		p.Spine = append(p.Spine, p.Manifest[i].ID)
	}
	return p
})

var anyResources = rapid.Custom(func(t *rapid.T) (rs opf.Resources) {
	for scope := range rapid.IntRange(1, 2).Draw(t, "scopes") {
		for set := range rapid.IntRange(1, 3).Draw(t, "sets") {
			for _, language := range []string{"en", "ta"}[:rapid.IntRange(1, 2).Draw(t, "languages")] {
				r := opf.Resource{Scope: fmt.Sprint("urn:", scope), Select: fmt.Sprintf("//seq[@class='%d']", set), Language: language, Text: anyText.Draw(t, "text")}
				if rapid.Bool().Draw(t, "spoken") {
					r.Audio = smil.Clip{Src: "r.mp3", Begin: time.Second, End: time.Duration(rapid.IntRange(1001, 9000).Draw(t, "end")) * time.Millisecond}
				}
				rs = append(rs, r)
			}
		}
	}
	return rs
})

func readPackage(r io.Reader, name string) (*opf.Package, error) {
	p, err := opf.Read(r, name)
	for i := 0; err == nil && i < len(p.Manifest); i++ {
		p.Manifest[i].Line = 0
	}
	return p, err
}

type writable interface{ Write(io.Writer) error }

// rewrite writes a value and reads it back.
func rewrite[T writable](t rapid.TB, value T, read func(io.Reader, string) (T, error)) (T, []byte) {
	var file bytes.Buffer
	if err := value.Write(&file); err != nil {
		t.Fatal(err)
	}
	again, err := read(bytes.NewReader(file.Bytes()), "written")
	if err != nil {
		t.Fatalf("%v\n%s", err, &file)
	}
	return again, file.Bytes()
}

// survives requires that writing and reading change nothing, and returns the file.
func survives[T writable](t rapid.TB, value T, read func(io.Reader, string) (T, error)) []byte {
	again, file := rewrite(t, value, read)
	if !reflect.DeepEqual(again, value) {
		t.Fatalf("%+v became %+v", value, again)
	}
	return file
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		survives(t, anyPackage.Draw(t, "package"), readPackage)
		survives(t, anyResources.Draw(t, "resources"), opf.ReadResources)
	})
}

func save(t *testing.T, file []byte) string {
	return testenv.WriteFile(t, filepath.Join(t.TempDir(), "file.xml"), file)
}

func TestWrittenFilesAreValid(t *testing.T) {
	var files []string
	for seed := range 25 {
		files = append(files, save(t, survives(t, anyPackage.Example(seed), readPackage)), save(t, survives(t, anyResources.Example(seed), opf.ReadResources)))
	}
	testenv.ValidXML(t, files...)
}

func TestProducersFiles(t *testing.T) {
	xpath := func(path, query string) string {
		return strings.TrimSpace(string(testenv.Run(t, "xmllint", "--nonet", "--xpath", query, path)))
	}
	for _, name := range []string{"mental-health", "great-painters"} {
		path := testenv.Shared(t, "corpus", "produced", name, "speechgen.opf")
		p, err := readPackage(bytes.NewReader(testenv.ReadFile(t, path)), path)
		if err != nil {
			t.Fatal(err)
		}
		got := fmt.Sprintf("%s %d %d %d", p.UID(), len(p.DublinCore)+len(p.Meta), len(p.Manifest), len(p.Spine))
		if want := xpath(path, `concat(//*[@id=/*/@unique-identifier], " ", count(/*/*[1]/*/*), " ", count(//@href), " ", count(//@idref))`); got != want {
			t.Errorf("%s: uid and counts are %s; xmllint says %s", path, got, want)
		}
		path = filepath.Join(filepath.Dir(path), "tpbnarrator.res")
		rs, err := opf.ReadResources(bytes.NewReader(testenv.ReadFile(t, path)), path)
		if want := xpath(path, `count(//*[name()="resource"])`); err != nil || strconv.Itoa(len(rs)) != want {
			t.Fatalf("%s: %d resources, %v; xmllint says %s", path, len(rs), err, want)
		}
		testenv.ValidXML(t, save(t, survives(t, p, readPackage)), save(t, survives(t, rs, opf.ReadResources)))
	}
}

func TestDublinCoreAsProducersSpellIt(t *testing.T) {
	p, err := opf.Read(strings.NewReader(`<package unique-identifier="uid"><metadata xmlns:d="http://purl.org/dc/elements/1.0/" xmlns:dc="urn:wrong">
		<dc:title> Tides </dc:title><d:Identifier id="uid">tides-1</d:Identifier><dc:éditeur>X</dc:éditeur></metadata></package>`), "a.opf")
	if err != nil || p.Value("dc:Title") != "Tides" || p.UID() != "tides-1" || p.Value("dc:Éditeur") != "X" {
		t.Errorf("got %+v, %v", p, err)
	}
}

func TestFreeTextBecomesANameToken(t *testing.T) {
	p := anyPackage.Example(1)
	p.DublinCore = append([]opf.Entry{{Name: "dc:Identifier", Value: "978", Scheme: "ISBN (13 digits)"}}, p.DublinCore...)
	read, file := rewrite(t, p, readPackage)
	if scheme := read.DublinCore[0].Scheme; scheme != "ISBN-13-digits" {
		t.Errorf("the scheme is %q", scheme)
	}
	testenv.ValidXML(t, save(t, file))
}

func TestUIDNeedsAReference(t *testing.T) {
	if uid := (&opf.Package{DublinCore: []opf.Entry{{Name: "dc:Identifier", Value: "an ISBN"}}}).UID(); uid != "" {
		t.Errorf("a package that names no uid has the uid %q", uid)
	}
}

func fuzz[T writable](f *testing.F, examples *rapid.Generator[T], read func(io.Reader, string) (T, error)) {
	for seed := range 5 {
		f.Add(survives(f, examples.Example(seed), read))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		value, err := read(bytes.NewReader(data), "a.xml")
		if err != nil {
			return
		}
		once, first := rewrite(t, value, read)
		if _, second := rewrite(t, once, read); !bytes.Equal(first, second) {
			t.Fatalf("writing is not stable:\n%s\n%s", first, second)
		}
	})
}

func FuzzRead(f *testing.F)          { fuzz(f, anyPackage, readPackage) }
func FuzzReadResources(f *testing.F) { fuzz(f, anyResources, opf.ReadResources) }
