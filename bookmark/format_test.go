package bookmark_test

import (
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"dtbkit/bookmark"
	"dtbkit/internal/testenv"
	"dtbkit/smil"
)

var anySet = rapid.Custom(func(t *rapid.T) *bookmark.Set {
	text := func() string {
		return rapid.StringOfN(rapid.RuneFrom([]rune("ab <>&\"'\t\n\ré\u0301𝄞中]-")), 0, 9, -1).Draw(t, "text")
	}
	name := func() string { return rapid.StringMatching(`[a&<é]{1,3}\.x#[a-c]`).Draw(t, "name") }
	ms := func() time.Duration { return time.Duration(rapid.IntRange(0, 1e9).Draw(t, "ms")) * time.Millisecond }
	note := func() bookmark.Note {
		return bookmark.Note{Text: text(), Audio: rapid.SampledFrom([]smil.Clip{{}, {Src: name()}, {Src: name(), Begin: ms()}, {Src: name(), Begin: ms(), End: ms()}}).Draw(t, "clip")}
	}
	position := func() bookmark.Position {
		p := bookmark.Position{NCXRef: name(), URI: name(), HasTime: rapid.Bool().Draw(t, "timed")}
		if p.HasTime {
			p.Time = ms()
		}
		if !p.HasTime || rapid.Bool().Draw(t, "counted") {
			p.HasChar, p.Char = true, rapid.IntRange(0, 1e6).Draw(t, "char")
		}
		return p
	}
	set := &bookmark.Set{Title: note(), UID: name()}
	if rapid.Bool().Draw(t, "lastmark") {
		set.Marks = append(set.Marks, bookmark.Mark{Kind: bookmark.Lastmark, Start: position()})
	}
	for range rapid.IntRange(0, 4).Draw(t, "marks") {
		m := bookmark.Mark{Kind: bookmark.Bookmark, Start: position(), Label: text(), Note: note(), Language: rapid.SampledFrom([]string{"", "pt-BR"}).Draw(t, "language")}
		if rapid.Bool().Draw(t, "highlight") {
			m.Kind, m.End, m.Language = bookmark.Highlight, position(), ""
		}
		set.Marks = append(set.Marks, m)
	}
	return set
})

func TestSetRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := anySet.Draw(t, "set")
		got := read(t, written(t, want))
		for i := range got.Marks {
			got.Marks[i].Start.Line, got.Marks[i].End.Line = 0, 0
		}
		if got.Title != want.Title || got.UID != want.UID || !reflect.DeepEqual(got.Marks, want.Marks) || len(got.Findings) > 0 {
			t.Fatalf("%+v became %+v", want, got)
		}
	})
}

func TestWrittenSetsAreValid(t *testing.T) {
	var files []string
	for seed := range 50 {
		files = append(files, testenv.WriteFile(t, fmt.Sprint(t.TempDir(), "/a.bmk"), written(t, anySet.Example(seed))))
	}
	testenv.ValidXML(t, files...)
}

func TestPlayersFiles(t *testing.T) {
	for _, name := range []string{"gone-with-the-wind-example.bmk", "lyt-fixture.bmk"} {
		path := testenv.Shared(t, "corpus", "bookmarks", name)
		set := testenv.Must(bookmark.ReadFile(path))
		again := testenv.WriteFile(t, t.TempDir()+"/a.bmk", written(t, set))
		testenv.ValidXML(t, again)
		const figures = `concat(count(//*), " ", count(//@*), " ", count(//comment()), " ", //*[name()="uid"], (//*[name()="URI"])[last()], //*[name()="note"]/*)`
		if ours, theirs := testenv.Run(t, "xmllint", "--nonet", "--xpath", figures, again), testenv.Run(t, "xmllint", "--nonet", "--xpath", figures, path); string(ours) != string(theirs) || len(set.Findings) > 0 {
			t.Errorf("%s: %s became %s, with %v", name, theirs, ours, set.Findings)
		}
	}
}

const plainPosition = `<ncxRef>nav.ncx#n1</ncxRef><URI>1.smil#p1</URI><timeOffset>0:00:01.5</timeOffset>`

// liberties all hold a first mark at 1.smil#p1, 1.5 seconds in. kept must survive a rewrite.
var liberties = []struct{ name, file, warning, kept string }{
	{"2002", `<bookmarkSet><title><text>T</text></title><uid>u</uid><bookmark><ncxRef>a#b</ncxRef><uri>1.smil#p1</uri><timeOffset>1.5</timeOffset></bookmark></bookmarkSet>`, "2002 standard", ""},
	{"DAISY Online", `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" xmlns:d="http://www.daisy.org/ns/daisy-online/" xmlns:b="` + bookmark.Namespace + `"><s:Body><d:getBookmarksResponse>
		<d:bookmarkSet><b:title><b:text>T</b:text></b:title><b:uid>u</b:uid><b:lastmark><b:ncxRef>a#b</b:ncxRef><b:URI>1.smil#p1</b:URI><b:timeOffset>00:01.5</b:timeOffset></b:lastmark></d:bookmarkSet>
		</d:getBookmarksResponse></s:Body></s:Envelope>`, "DAISY Online", ""},
	{"no namespace", strings.Replace(setFile(`<bookmark>`+plainPosition+`</bookmark>`), "xmlns", "xmlns:x", 1), "namespace", ""},
	{"bare seconds", setFile(`<bookmark><ncxRef>a#b</ncxRef><URI> 1.smil#p1 </URI><timeOffset> 1.5 </timeOffset></bookmark>`), "bare number", ""},
	{"children out of order", setFile(`<bookmark><note><text>first</text></note>` + plainPosition + `</bookmark>`), "out of order", "first"},
	{"late lastmark", setFile(`<bookmark>` + plainPosition + `</bookmark><lastmark>` + plainPosition + `</lastmark>`), "<lastmark> is out of order", "<lastmark>"},
	{"two lastmarks", setFile(strings.Repeat(`<lastmark>`+plainPosition+`</lastmark>`, 2)), "one <lastmark>", `label="lastmark"`},
	{"foreign element", setFile(`<bookmark>` + plainPosition + `<made>one -- two ---</made></bookmark>`), "<made>", "one - - two"},
	{"foreign attribute", setFile(`<bookmark colour="red">` + plainPosition + `</bookmark>`), "colour", "red"},
	{"bad language", setFile(`<bookmark xml:lang="plain English">` + plainPosition + `</bookmark>`), "xml:lang", "plain English"},
	{"note on a lastmark", setFile(`<lastmark>` + plainPosition + `<note><text>so sleepy</text></note></lastmark>`), "<note> in <lastmark>", "so sleepy"},
	{"bare note", setFile(`<bookmark>` + plainPosition + `<note>bare words</note></bookmark>`), "<text>", "<text>bare words</text>"},
}

func TestLibertiesAreReadWithAWarning(t *testing.T) {
	for _, test := range liberties {
		t.Run(test.name, func(t *testing.T) {
			set := read(t, test.file)
			if p := set.Marks[0].Start; p.URI != "1.smil#p1" || p.Time != 1500*time.Millisecond {
				t.Errorf("the position is %+v", p)
			}
			if len(set.Findings) == 0 || !strings.Contains(set.Findings[0].Message, test.warning) || strings.Contains(fmt.Sprint(set.Findings), " error ") {
				t.Errorf("the findings are %v", set.Findings)
			}
			file := written(t, set)
			if again := read(t, file); !strings.Contains(file, test.kept) || len(again.Marks) != len(set.Marks) || len(again.Findings) > 0 {
				t.Errorf("written again, with %v:\n%s", again.Findings, file)
			}
			validXML(t, file)
		})
	}
}

func TestReadRefuses(t *testing.T) {
	for file, want := range map[string]string{
		"":                                       "holds no XML element",
		"<package/>":                             "a.bmk:1: <package> holds no <bookmarkSet>",
		"<a><bookmarkSet/>\n<bookmarkSet/></a>":  "a.bmk:2: found a second",
		"<bookmarkSet>\n<uid>\n</bookmarkSet>\n": "a.bmk:3: ",
	} {
		if _, err := bookmark.Read(strings.NewReader(file), "a.bmk"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %s", file, err, want)
		}
	}
}

func TestAddingLosesNothing(t *testing.T) {
	l := bookmark.NewLocator(tides(t))
	path := testenv.WriteFile(t, t.TempDir()+"/a.bmk", `<!-- from my player --><bookmarkSet><title><text>Mine</text><audio src="title.wav"/></title><uid>tides-1</uid>
		<bookmark label="odd"><ncxRef>nav.ncx#n1</ncxRef><uri>gone.smil#x</uri><timeOffset>soon</timeOffset><note><text> two
		lines </text><audio src="n.wav" clipBegin="1,5"/></note></bookmark>
		<bookmark><ncxRef>nav.ncx#n1</ncxRef><uri>book.xml#s1</uri><charOffset>4</charOffset></bookmark></bookmarkSet>`)
	testenv.Must(l.AddToFile(path, testenv.Must(l.Mark(bookmark.Bookmark, testenv.Must(l.AtPage("iv"))))))
	file := string(testenv.Must(os.ReadFile(path)))
	for _, want := range []string{"from my player", "Mine", `<audio src="title.wav"/>`, `label="odd"`, "gone.smil#x", ">soon<", " two\n\t\tlines ", `clipBegin="1,5"`, "1.smil#p1", "1.smil#page"} {
		if !strings.Contains(file, want) {
			t.Errorf("%q is not in\n%s", want, file)
		}
	}
	validXML(t, file)
}

// FuzzRead requires that whatever is read can be verified, moved and written, and that no mark is lost on the way.
func FuzzRead(f *testing.F) {
	for _, test := range liberties {
		f.Add(test.file)
	}
	for _, test := range faults {
		f.Add(setFile(test.marks))
	}
	l := bookmark.NewLocator(tides(f))
	f.Fuzz(func(t *testing.T, file string) {
		set, err := bookmark.Read(strings.NewReader(file), "a.bmk")
		if err != nil {
			return
		}
		if again := read(t, written(t, set)); len(again.Marks) != len(set.Marks) || again.UID != set.UID {
			t.Fatalf("%+v became %+v", set, again)
		}
		if report := verify(t, l, file, nil); len(report.Marks) < len(set.Marks) {
			t.Fatalf("%d marks give %d results", len(set.Marks), len(report.Marks))
		}
		if moved, outcomes, err := bookmark.Move(t.Context(), set, l, l); err == nil {
			if read(t, written(t, moved)); len(outcomes) != len(set.Marks) {
				t.Fatalf("%d marks give %d outcomes", len(set.Marks), len(outcomes))
			}
		}
	})
}
