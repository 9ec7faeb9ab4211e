package convert_test

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"dtbkit/convert"
	"dtbkit/internal/testenv"
)

// result is a source as DTBook, and its warnings on a line each.
type result struct{ text, warnings string }

func resultOf(source *convert.Source) (r result) {
	var text strings.Builder
	_ = source.Document.Write(&text) // a Builder cannot fail
	for _, warning := range source.Warnings {
		r.warnings += warning.String() + "\n"
	}
	r.text = text.String()
	return r
}

// tryReading reads a source called in.xml, beside files that are given as name-content pairs.
func tryReading(source string, files ...string) (result, error) {
	folder := fstest.MapFS{}
	for pair := range slices.Chunk(files, 2) {
		folder[pair[0]] = &fstest.MapFile{Data: []byte(pair[1])}
	}
	read, err := convert.Read(strings.NewReader(source), "in.xml", folder)
	if err != nil {
		return result{}, err
	}
	return resultOf(read), nil
}

// read is tryReading for a source that must give DTBook 2005-3 that xmllint finds valid.
func read(t *testing.T, source string, files ...string) result {
	t.Helper()
	r, err := tryReading(source, files...)
	if err != nil {
		t.Fatal(err)
	}
	wantIn(t, r.text, "-//NISO//DTD dtbook 2005-3//EN")
	testenv.ValidXML(t, testenv.WriteFile(t, filepath.Join(t.TempDir(), "out.xml"), r.text))
	return r
}

func sample(t testing.TB, name string) string {
	return string(testenv.ReadFile(t, filepath.Join("testdata", name)))
}

// wantIn looks for parts in a text whose line ends are left out.
func wantIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.ReplaceAll(text, "\n", ""), part) {
			t.Errorf("%s\nis missing from\n%.4000s", part, text)
		}
	}
}

var word = regexp.MustCompile(`[\pL\pN]+`)

// wordsIn returns the words of a document outside some elements. It uses the standard library's parser, not ours.
func wordsIn(t testing.TB, document string, outside ...string) (words []string) {
	t.Helper()
	in := xml.NewDecoder(strings.NewReader(document))
	for token, _ := in.Token(); token != nil; token, _ = in.Token() {
		switch token := token.(type) {
		case xml.StartElement:
			if slices.Contains(outside, token.Name.Local) {
				_ = in.Skip() // an error ends the loop
			}
		case xml.CharData:
			words = append(words, word.FindAllString(string(token), -1)...)
		}
	}
	if in.InputOffset() < int64(len(document)) {
		t.Fatalf("encoding/xml cannot read %.2000s", document)
	}
	return words
}

func wantSameWords(t *testing.T, got, want []string) {
	t.Helper()
	if !slices.Equal(got, want) || len(want) == 0 {
		t.Errorf("the words are\n%v\nwant\n%v", got, want)
	}
}

func elementsIn(document, pattern string) (names []string) {
	for _, match := range regexp.MustCompile(pattern+`([a-z][\w-]*)`).FindAllStringSubmatch(document, -1) {
		names = append(names, match[1])
	}
	return slices.Compact(slices.Sorted(slices.Values(names)))
}

func TestSamplesUseEveryElement(t *testing.T) {
	scanningErrors := []string{"h1titlepage", "c1copypage"}
	for name, grammar := range map[string]string{"bookx.xml": "bookx10.dtd", "guttext.xml": "guttext-blue-2001.md"} {
		text := string(testenv.ReadFile(t, testenv.Shared(t, "formats", grammar)))
		if _, dtd, found := strings.Cut(text, "START DTD"); found {
			text, _, _ = strings.Cut(dtd, "END DTD")
		}
		declared, used := elementsIn(text, `<!ELEMENT\s+`), elementsIn(sample(t, name), `<`)
		for _, element := range declared {
			if !slices.Contains(used, element) && !slices.Contains(scanningErrors, element) {
				t.Errorf("%s lacks <%s>", name, element)
			}
		}
		if len(declared) < 60 {
			t.Errorf("found only %d elements in %s", len(declared), grammar)
		}
	}
}

// jumble returns any of a format's elements nested in any way, with numbered words between them.
func jumble(random *rand.Rand, names []string, depth int, count *int) string {
	var out strings.Builder
	for range random.IntN(5) {
		if *count++; depth == 0 || random.IntN(4) == 0 {
			fmt.Fprintf(&out, " w%d ", *count)
			continue
		}
		name := names[random.IntN(len(names))]
		attributes := []string{"", "", fmt.Sprintf(` id="i%d"`, *count), fmt.Sprintf(` ref="i%d" linktarget="#i%[1]d" notetarget="#i%[1]d"`, random.IntN(30))}
		fmt.Fprintf(&out, "<%s%s>%s</%[1]s>", name, attributes[random.IntN(len(attributes))], jumble(random, names, depth-1, count))
	}
	return out.String()
}

func TestAnyWellFormedSourceKeepsItsWordsAndBecomesValid(t *testing.T) {
	for name, frame := range map[string]string{
		"bookx.xml":   "<bookx lang='en'><bodymatter><p>start</p>%s</bodymatter></bookx>",
		"guttext.xml": "<guttext><book><bookbody><chapter><para>start</para>%s</chapter></bookbody></book>%s</guttext>",
	} {
		t.Run(name, func(t *testing.T) {
			random, folder := rand.New(rand.NewPCG(2001, 2008)), t.TempDir()
			names := append(elementsIn(sample(t, name), `<`), "unheard-of")
			var files []string
			for i := range 600 {
				count := 0
				some := make([]string, 2+random.IntN(12)) // few names meet each other often
				for j := range some {
					some[j] = names[random.IntN(len(names))]
				}
				source := regexp.MustCompile("%s").ReplaceAllStringFunc(frame, func(string) string { return jumble(random, some, 4, &count) })
				r, err := tryReading(source)
				if err != nil {
					t.Fatalf("%s\n%v", source, err)
				}
				if wantSameWords(t, wordsIn(t, r.text, "doctitle", "docauthor"), wordsIn(t, source)); t.Failed() {
					t.Fatal(source)
				}
				files = append(files, testenv.WriteFile(t, filepath.Join(folder, fmt.Sprint(i, ".xml")), r.text))
			}
			testenv.ValidXML(t, files[:200]...)
		})
	}
}

func TestSavingASourceAnotherWayChangesNothing(t *testing.T) {
	for _, name := range []string{"bookx.xml", "guttext.xml", "dtbook110.xml"} {
		clean := sample(t, name)
		encoded := func(encoding, declared string) string {
			file := testenv.WriteFile(t, filepath.Join(t.TempDir(), name), strings.Replace(clean, "UTF-8", declared, 1))
			return string(testenv.Run(t, "iconv", "-f", "UTF-8", "-t", encoding, file))
		}
		want := read(t, clean)
		for way, c := range map[string]struct{ saved, warning string }{
			"byte-order mark": {"\ufeff" + clean, ""},
			"UTF-16":          {encoded("UTF-16", "UTF-16"), ""},
			"UTF-16BE":        {encoded("UTF-16BE", "UTF-8"), "declares UTF-8 but is UTF-16"},
			"code page":       {encoded("WINDOWS-1252", "windows-1252"), ""},
			"Mac Roman":       {encoded("MACINTOSH", "macintosh"), ""},
			"undeclared":      {encoded("WINDOWS-1252", "UTF-8"), "read as windows-1252"},
			"misdeclared":     {encoded("UTF-8", "ISO-8859-1"), "declares ISO-8859-1 but is UTF-8"},
			"one stray byte":  {strings.Replace(clean, "ë", "\xeb", 1), "lone bytes"},
			"CRLF":            {strings.ReplaceAll(clean, "\n", "\r\n"), ""},
			"decomposed":      {strings.NewReplacer("é", "e\u0301", "ë", "e\u0308", "è", "e\u0300", "ü", "u\u0308").Replace(clean), ""},
			"HTML's entities": {strings.ReplaceAll(clean, "é", "&eacute;"), ""},
			"blank lines":     {"\n \n" + clean, "white space stands before"},
		} {
			got, err := tryReading(c.saved)
			if err != nil || got.text != want.text || !strings.Contains(got.warnings, c.warning) || convert.Detect(strings.NewReader(c.saved)) == "" {
				t.Errorf("%s, %s: %v; the same text: %t; warnings:\n%s", name, way, err, got.text == want.text, got.warnings)
			}
		}
	}
}

func TestDetect(t *testing.T) {
	for path, want := range map[string]convert.Format{
		"testdata/bookx.xml": convert.BookX, "testdata/guttext.xml": convert.Guttext, "testdata/dtbook110.xml": convert.DTBook,
		"testdata/generalmeta.xml": "", "testdata": "", "absent": "", testenv.Project("testdata", "sample", "recordings", "chapter1.mp3"): "",
		testenv.WriteFile(t, filepath.Join(t.TempDir(), "cut.txt"), "<package><metadata"): convert.Package,
	} {
		if got := convert.DetectFile(path); got != want {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
	if _, err := tryReading("\n<other/>"); err == nil || !strings.HasPrefix(err.Error(), "in.xml:2: the root element is <other>, expected <dtbook>, <bookx>") {
		t.Errorf("got %v", err)
	}
}

// FuzzRead holds that reading never crashes, and that what it gives needs no further repair.
func FuzzRead(f *testing.F) {
	f.Add([]byte(sample(f, "dtbook110.xml")))
	f.Add([]byte(`<bookx lang="en"><bookinfo><booktitle>T</booktitle></bookinfo><bodymatter><chaptitle id="a">A</chaptitle><p><link linktarget="#a">b</link></p></bodymatter></bookx>`))
	f.Add([]byte(`<guttext><poem><poembody id="1"><title>T</title><line><reference ref="1">a</reference></line><footnote id="1">b</footnote></poembody></poem></guttext>`))
	f.Add([]byte(`<package><metadata><dc:Title>T</dc:Title></metadata><manifest><item href="dtbook110.xml"/></manifest></package>`))
	f.Add([]byte(dtbookWith(`<meta name="dc:date" content="1/2/2003"/>`, `<p id="1" xml:lang="en_US"><a href="#1">a</a><noteref idref="n">b</noteref><math><mi>x</mi></math></p>`)))
	f.Fuzz(func(t *testing.T, data []byte) {
		source, err := convert.Read(bytes.NewReader(data), "in.xml", os.DirFS("testdata"))
		if err != nil {
			return
		}
		once := resultOf(source)
		if twice, err := tryReading(once.text); err != nil || twice.text != once.text {
			t.Fatalf("%s\ncame back as\n%s\n%v", once.text, twice.text, err)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	data := testenv.ReadFile(b, testenv.Shared(b, "corpus", "dtbooks", "braillenet-droit-notes-shuffled.xml"))
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		if _, err := convert.Read(bytes.NewReader(data), "in.xml", nil); err != nil {
			b.Fatal(err)
		}
	}
}
