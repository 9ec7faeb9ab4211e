package bookmark_test

import (
	"bytes"
	"context"
	"encoding/xml"
	"io/fs"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"pgregory.net/rapid"

	"dtbkit/book"
	"dtbkit/bookmark"
	"dtbkit/dtbook"
	"dtbkit/internal/testenv"
)

var whiteSpace = regexp.MustCompile(`[ \t\r\n]+`)

// contents returns what charOffset counts in each element, as encoding/xml reads the book's text.
func contents(t rapid.TB, b *book.Book) map[string][]rune {
	decoder := xml.NewDecoder(bytes.NewReader(testenv.Must(fs.ReadFile(b.FS, b.Texts[0].Path))))
	var text []byte
	var ids []string
	var starts []int
	found := map[string][]rune{}
	for {
		token, err := decoder.Token()
		switch token := token.(type) {
		case nil:
			if len(found) == 0 || len(ids) > 0 {
				t.Fatal(err)
			}
			return found
		case xml.CharData:
			text = append(text, token...)
		case xml.StartElement:
			ids, starts = append(ids, ""), append(starts, len(text))
			for _, a := range token.Attr {
				if a.Name.Local == "id" {
					ids[len(ids)-1] = a.Value
				}
			}
		case xml.EndElement:
			last := len(ids) - 1
			found[ids[last]] = []rune(whiteSpace.ReplaceAllString(string(text[starts[last]:]), " "))
			ids, starts = ids[:last], starts[:last]
		}
	}
}

// throughFile writes a mark with both offsets and one with only the given offset, and returns where each leads.
func throughFile(t *rapid.T, b *book.Book, l *bookmark.Locator, p bookmark.Place, only bookmark.Offset) []bookmark.Result {
	both := testenv.Must(l.Mark(bookmark.Bookmark, p))
	one := both
	one.Start.HasTime, one.Start.HasChar = only == bookmark.TimeOffset, only == bookmark.CharOffset
	set := bookmark.NewSet(b)
	set.Marks = []bookmark.Mark{both, one}
	report := verify(t, l, written(t, set), nil)
	if len(report.Findings) > 0 {
		t.Fatal(report.Findings)
	}
	return report.Marks
}

func timeIsExact(t *rapid.T, b *book.Book, l *bookmark.Locator) {
	ms := rapid.Int64Range(0, b.Duration.Milliseconds()).Draw(t, "ms")
	var want book.Clip // found by adding up the clips
	left := time.Duration(ms) * time.Millisecond
	for _, p := range b.Pars {
		for _, c := range p.Clips {
			if left >= 0 {
				want = book.Clip{Path: c.Path, Begin: c.Begin + left}
			}
			left -= c.End - c.Begin
		}
	}
	for _, got := range throughFile(t, b, l, testenv.Must(l.AtTime(context.Background(), time.Duration(ms)*time.Millisecond)), bookmark.TimeOffset) {
		if *got.BookTime != float64(ms)/1000 || got.Audio != want.Path || *got.AudioTime != float64(want.Begin.Milliseconds())/1000 {
			t.Fatalf("%d ms comes back as %s, want %v", ms, summary(got), want)
		}
	}
}

func characterIsExact(t *rapid.T, b *book.Book, l *bookmark.Locator, texts map[string][]rune) {
	p := b.Pars[rapid.IntRange(0, len(b.Pars)-1).Draw(t, "par")]
	if p.Element == nil {
		return
	}
	id := p.Element.Attr("id")
	offset := rapid.IntRange(0, len(texts[id])).Draw(t, "offset")
	rest := []rune(strings.ReplaceAll(string(texts[id][offset:]), " ", ""))
	for _, got := range throughFile(t, b, l, testenv.Must(l.AtChar(context.Background(), p, offset)), bookmark.CharOffset) {
		if got.TextID != id || *got.CharOffset != offset || !strings.HasPrefix(strings.ReplaceAll(got.Context, " ", ""), string(rest[:min(len(rest), 15)])) {
			t.Fatalf("character %d of %q comes back as %s", offset, string(texts[id]), summary(got))
		}
	}
	if _, err := l.AtChar(context.Background(), p, len(texts[id])+1); err == nil {
		t.Fatalf("%q has a character %d", string(texts[id]), len(texts[id])+1)
	}
}

// awkwardSample is the sample book with nested markup, entities, combining marks and characters beyond the BMP.
func awkwardSample(t *testing.T) string {
	source := strings.NewReplacer(
		`dtbook-2005-3.dtd">`, `dtbook-2005-3.dtd" [<!ENTITY ferry "the <em>ferry</em>">]>`,
		"the ferry crossed", "&ferry; <strong> cro<em>ss</em>ed <!-- or sailed --> </strong>",
		"willows and", "wi&#x301;llo\u0308ws &amp; 𝄞 <![CDATA[<and>]]>",
		"<h1>", "<h1>\n\t ", "kettle", "&#x1F375;&#160;kettle", "braille", "𠮷 braille",
	).Replace(string(testenv.ReadFile(t, testenv.Project("testdata", "sample", "book.xml"))))
	return testenv.WriteFile(t, t.TempDir()+"/book.xml", source)
}

// unheard hides the recordings of b, so that offsets are derived by proportion.
func unheard(b *book.Book) *book.Book {
	b.FS = fstest.MapFS{b.Texts[0].Path: {Data: testenv.Must(fs.ReadFile(b.FS, b.Texts[0].Path))}}
	return b
}

func TestMarksAreExactInWholeBooks(t *testing.T) {
	recordings := testenv.Project("testdata", "sample", "recordings")
	for name, open := range map[string]func(*testing.T) *book.Book{
		"sentences":      func(t *testing.T) *book.Book { return build(t, awkwardSample(t), dtbook.Sentence, recordings) },
		"words":          func(t *testing.T) *book.Book { return build(t, awkwardSample(t), dtbook.Word, recordings) },
		"text only":      func(t *testing.T) *book.Book { return build(t, awkwardSample(t), dtbook.Paragraph) },
		"mental-health":  func(t *testing.T) *book.Book { return produced(t, "mental-health") },
		"great-painters": func(t *testing.T) *book.Book { return unheard(produced(t, "great-painters")) },
	} {
		t.Run(name, func(t *testing.T) {
			b := open(t)
			l, texts := bookmark.NewLocator(b), contents(t, b)
			if found := bookmark.Prove(b); len(found) > 0 {
				t.Error(found)
			}
			rapid.Check(t, func(t *rapid.T) {
				if characterIsExact(t, b, l, texts); b.Duration > 0 {
					timeIsExact(t, b, l)
				}
			})
		})
	}
}

var anyMarkup = rapid.Custom(func(t *rapid.T) string {
	pieces := rapid.SampledFrom([]string{"tide", "Ebb.", " ", "\n\t", "&#32;", "&#160;", "&amp;", "&sea;", "e\u0301", "𝄞", "𠮷", "<br/>", "<!-- x -->", "<![CDATA[ < ]]>", "<em/>", "<pagenum>3</pagenum>", "<"})
	var markup func(depth int) string
	markup = func(depth int) (out string) {
		for _, piece := range rapid.SliceOfN(pieces, 0, 8).Draw(t, "pieces") {
			if piece != "<" {
				out += piece
			} else if depth < 3 {
				out += "<em>" + markup(depth+1) + "</em>"
			}
		}
		return out
	}
	return "<h1>Tides </h1><p>" + markup(0) + "</p><p>" + markup(0) + "</p>"
})

func TestMarksAreExactInAnyMarkup(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := narrated(t, anyMarkup.Draw(t, "text"), rapid.SampledFrom([]dtbook.Granularity{dtbook.Paragraph, dtbook.Sentence, dtbook.Word}).Draw(t, "sync"))
		l, texts := bookmark.NewLocator(b), contents(t, b)
		for range 5 {
			characterIsExact(t, b, l, texts)
			timeIsExact(t, b, l)
		}
	})
}

func TestCharactersAreCountedAsXMLLintCountsThem(t *testing.T) {
	files := tidesFiles()
	path := testenv.WriteFile(t, t.TempDir()+"/book.xml", files["book.xml"].Data)
	b := open(t, files, "package.opf")
	l := bookmark.NewLocator(b)
	for _, p := range b.Pars {
		if p.Element == nil {
			continue
		}
		// The brackets keep normalize-space from dropping a leading or trailing run.
		query := `concat("", string-length(normalize-space(concat("[", //*[@id="` + p.Element.Attr("id") + `"], "]"))) - 2)`
		want := strings.TrimSpace(string(testenv.Run(t, "xmllint", "--noent", "--xpath", query, path)))
		_, atEnd := l.AtChar(t.Context(), p, testenv.Must(strconv.Atoi(want)))
		if _, beyond := l.AtChar(t.Context(), p, testenv.Must(strconv.Atoi(want))+1); atEnd != nil || beyond == nil {
			t.Errorf("#%s does not have the %s characters that xmllint counts", p.Element.Attr("id"), want)
		}
	}
}
