package bookmark_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"pgregory.net/rapid"

	"dtbkit/book"
	"dtbkit/bookmark"
	"dtbkit/internal/testenv"
)

func clip(name string, begin, end int) string {
	return fmt.Sprintf(`<audio src="%s" clipBegin="%d" clipEnd="%d"/>`, name, begin, end)
}

func par(id, text string, content ...string) string {
	if text != "" {
		text = `<text id="text-` + id + `" src="book.xml#` + text + `"/>`
	}
	return `<par id="` + id + `">` + text + strings.Join(content, "") + "</par>\n"
}

func tidesFiles() fstest.MapFS {
	return bookFiles(dtbookOf(`<h1 id="h1">High Water</h1><pagenum id="pg" page="front">iv</pagenum>
		<p><sent id="s1">The moon pulls &sea; up the long beach twice a day.</sent> <sent id="s2">
			Boats <em> lift</em><!-- x --> 𝄞 off the mu&#x301;d.</sent></p>
		<p id="unread">Nobody read this.</p>
		<level2><h2 id="h2">Slack Water</h2><p id="s3"><w id="w1">Then</w>, <w id="w2">nothing</w> <w id="w3">moves</w>.</p></level2>
		<level2><h2 id="h3">Low Water</h2><p id="s4">It all runs out again.</p></level2>`),
		par("p0", "h1", clip("1.mp3", 10, 12))+par("page", "pg", clip("1.mp3", 12, 13))+
			`<seq id="both">`+par("p1", "s1", `<seq id="clips">`, clip("1.mp3", 13, 23), clip("2.mp3", 100, 110), `</seq>`)+par("p2", "s2", clip("2.mp3", 110, 114))+`</seq>`+
			par("silent", "unread")+par("extra", "", clip("2.mp3", 114, 116))+par("p3", "h2", clip("2.mp3", 116, 118))+
			par("sentence", "s3", `<seq id="words">`, par("pw1", "w1", clip("2.mp3", 118, 119)), par("pw2", "w2", clip("2.mp3", 119, 121)), par("pw3", "w3", clip("2.mp3", 121, 122)), `</seq>`)+
			par("p4", "h3", clip("2.mp3", 122, 124))+`<seq id="split">`+par("p5", "s4", clip("2.mp3", 124, 125))+par("p6", "s4", clip("3.mp3", 0, 10))+`</seq>`,
		"<navMap>"+entry("navPoint", "n1", "High Water", "p0", entry("navPoint", "n2", "Slack Water", "p3"), entry("navPoint", "n3", "Low Water", "p4"))+
			"</navMap><pageList>"+entry("pageTarget", "iv", "iv", "page")+"</pageList>")
}

func tides(t rapid.TB) *book.Book { return open(t, tidesFiles(), "package.opf") }

// position writes "n1 p1 1.5s 7" as XML. A dash leaves an offset out.
func position(short string) string {
	fields := strings.Fields(short + " - -")
	if !strings.Contains(fields[0], ".") {
		fields[0] = "nav.ncx#" + fields[0]
	}
	if !strings.Contains(fields[1], ".") {
		fields[1] = "1.smil#" + fields[1]
	}
	var out string
	for i, name := range []string{"ncxRef", "URI", "timeOffset", "charOffset"} {
		if fields[i] != "-" {
			out += "<" + name + ">" + fields[i] + "</" + name + ">"
		}
	}
	return out
}

func mark(short string, more ...string) string {
	return "<bookmark>" + position(short) + strings.Join(more, "") + "</bookmark>"
}

func highlight(start, end string) string {
	return "<hilite><hiliteStart>" + position(start) + "</hiliteStart><hiliteEnd>" + position(end) + "</hiliteEnd></hilite>"
}

func summary(r bookmark.Result) string {
	var parts []string
	if r.Audio != "" {
		parts = append(parts, fmt.Sprintf("%s@%v=%v", r.Audio, *r.AudioTime, *r.BookTime))
	}
	if r.TextID != "" {
		parts = append(parts, fmt.Sprintf("%s+%d %.12q", r.TextID, *r.CharOffset, r.Context))
	}
	return strings.TrimSpace(strings.Join(append(parts, string(r.Method)), " "))
}

func TestResolve(t *testing.T) {
	l := bookmark.NewLocator(tides(t))
	for short, want := range map[string]string{
		"n1 p1 0s":          `1.mp3@13=3 s1+0 "The moon pul" edge`,
		"n1 p1 10s":         `2.mp3@100=13 s1+28 "up the long " proportion`,
		"n1 p1 20s":         `2.mp3@110=23 s1+58 "Boats lift 𝄞" edge`,
		"n1 p1 - 19":        `1.mp3@19.552=9.552 s1+19 "open sea up " proportion`,
		"n1 p1 7s 21":       `1.mp3@20=10 s1+21 "en sea up th"`,
		"n1 clips 20s":      `2.mp3@110=23 s1+58 "Boats lift 𝄞" edge`,
		"n1 both 20s":       `2.mp3@110=23 s2+0 "Boats lift 𝄞" edge`,
		"n1 both 21s 65":    `2.mp3@111=24 s2+7 "lift 𝄞 off t"`,
		"n1 p2 2s 14":       `2.mp3@112=25 s2+14 "off the mu` + "\u0301" + `d"`,
		"n1 p2 4s 27":       `2.mp3@114=27 s2+27 "Nobody read "`,
		"n1 silent - 7":     `unread+7 "read this."`,
		"n1 silent 0s":      `unread+0 "Nobody read "`,
		"n1 extra 1s":       `2.mp3@115=28`,
		"n1 extra 1s 0":     `2.mp3@115=28`,
		"n2 pw2 1.5s":       `2.mp3@120.5=33.5 w2+0 "nothing move" words`,
		"n2 pw2 - 3":        `2.mp3@119=32 w2+3 "hing moves." words`,
		"n2 sentence - 14":  `2.mp3@121=34 w3+0 "moves." words`,
		"n2 sentence 1.25s": `2.mp3@119.25=32.25 w2+0 "nothing move" words`,
		"n3 p5 - 12":        `3.mp3@5=43 s4+12 "out again." proportion`,
		"n3 p6 0s":          `3.mp3@0=38 s4+0 "It all runs " proportion`,
		"n3 split 6s 12":    `3.mp3@5=43 s4+12 "out again."`,
		"n3 split 11s 22":   `3.mp3@10=48 s4+22 ""`,
	} {
		report := verify(t, l, setFile(mark(short)), nil)
		if got := summary(report.Marks[0]); got != want || len(report.Findings) > 0 {
			t.Errorf("%s is at %s with %v, want %s", short, got, report.Findings, want)
		}
	}
}

func TestHeadingPageAndNumber(t *testing.T) {
	report := verify(t, bookmark.NewLocator(tides(t)), setFile(mark("n3 p5 0s")+mark("n1 p0 1s")+mark("n2 pw1 0s")), nil)
	var got []string
	for _, m := range report.Marks {
		got = append(got, fmt.Sprintf("%d %s %s", m.Number, m.Heading, m.Page))
	}
	if want := "[3 Low Water iv 1 High Water  2 Slack Water iv]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestHighlightText(t *testing.T) {
	l := bookmark.NewLocator(tides(t))
	for marks, want := range map[string]string{
		highlight("n1 p1 - 4", "n1 p1 - 27"):      "moon pulls the open sea",
		highlight("n1 p1 - 4", "n1 p1 - 4"):       "",
		highlight("n1 p0 0s", "n1 p1 - 8"):        "High Water iv The moon",
		highlight("n1 p1 - 54", "n1 p2 - 11"):     "day. Boats lift",
		highlight("n1 silent - 12", "n2 pw2 2s"):  "this. Slack Water Then, nothing",
		highlight("n2 pw3 0s", "n3 p6 10s"):       "moves. Low Water It all runs out again.",
		highlight("n2 pw1 0.1s", "n2 pw2 1.9s"):   "Then, nothing",
		highlight("n1 extra 0s", "n1 extra 1.5s"): "",
	} {
		if report := verify(t, l, setFile(marks), nil); report.Marks[0].Text != want || len(report.Findings) > 0 {
			t.Errorf("%s\nhighlights %q with %v, want %q", marks, report.Marks[0].Text, report.Findings, want)
		}
	}
}

func spoken(attributes string) string {
	return mark("n1 p1 1s", "<note><audio "+attributes+"/></note>")
}

var faults = []struct {
	marks, rules string
	resolved     bool
}{
	{mark("n1 gone 1s"), "bmk-uri", false},
	{mark("n1 9.smil#p1 1s"), "bmk-uri", false},
	{mark("n1 1.smil 1s"), "bmk-uri", false},
	{mark("n1 text-p1 1s"), "bmk-uri", false},
	{mark("n1 book.xml#s1 - 1"), "bmk-uri", false},
	{mark("n1 1.mp3 14s"), "bmk-uri", false},
	{mark("n1 ../1.smil#p1 1s"), "bmk-uri", false},
	{"<hilite/>", "bmk-uri bmk-ncxref bmk-uri bmk-ncxref", false},
	{mark("gone p1 1s"), "bmk-ncxref", true},
	{mark("old.ncx#n1 p1 1s"), "bmk-ncxref", true},
	{mark("n3 p1 1s"), "bmk-ncxref", true},
	{mark("n2 p5 1s"), "bmk-ncxref", true},
	{mark("n1 p5 1s"), "bmk-ncxref-pick", true},
	{mark("iv p1 1s"), "bmk-ncxref-pick", true},
	{strings.Replace(mark("n1 p1 1s"), "nav.ncx#", "", 1), "bmk-form", true},
	{mark("n2 all 33s"), "bmk-form", true},
	{mark("n1 p1"), "bmk-form", true},
	{mark("n1 p1 -1s"), "bmk-time", false},
	{mark("n1 p1 soon 4"), "bmk-time", true},
	{mark("n1 p1 - -1"), "bmk-char", false},
	{mark("n1 p1 - 1.5"), "bmk-char", false},
	{mark("n1 p1 20.001s"), "bmk-range", false},
	{mark("n1 p1 - 59"), "bmk-range", false},
	{mark("n1 p1 1s 59"), "bmk-range", true},
	{mark("n1 silent 1s"), "bmk-range", false},
	{mark("n1 extra - 1"), "bmk-range", false},
	{mark("n1 p1 1s 54"), "bmk-offsets-agree", true},
	{mark("n1 both 22s 4"), "bmk-offsets-agree", true},
	{mark("n2 sentence 0.5s 6"), "bmk-offsets-agree", true},
	{highlight("n1 p2 0s", "n1 p1 1s"), "bmk-hilite-order", true},
	{highlight("n1 p1 1.002s", "n1 p1 1.001s"), "bmk-hilite-order", true},
	{highlight("n1 p1 - 6", "n1 p1 - 5"), "bmk-hilite-order", true},
	{highlight("n1 p1 18s", "n1 p1 - 4"), "bmk-hilite-order", true},
	{highlight("n1 p2 0s", "n1 p1 20s"), "", true},
	{spoken(`src="note.mp3" clipBegin="1s" clipEnd="2s"`), "", true},
	{spoken(`src="note.mp4"`), "", true},
	{spoken(`src="gone.mp3"`), "bmk-note-audio", true},
	{spoken(`src="../note.mp3"`), "bmk-note-audio", true},
	{spoken(`src="note.ogg"`), "bmk-note-audio", true},
	{spoken(`src="note.mp3" clipEnd="1h"`), "bmk-note-audio", true},
	{spoken(`src="note.mp3" clipBegin="2s" clipEnd="1s"`), "bmk-note-audio", true},
	{spoken(`src="note.mp3" clipEnd="later"`), "bmk-note-audio", true},
}

func TestEachFaultBreaksOneRuleAndNoOtherMark(t *testing.T) {
	l := bookmark.NewLocator(tides(t))
	notes := fstest.MapFS{
		"note.mp3": {Data: testenv.ReadFile(t, testenv.Project("testdata", "sample", "recordings", "chapter1.mp3"))},
		"note.ogg": {Data: []byte("OggS" + strings.Repeat("\x00", 99))}, "note.mp4": {Data: []byte("\x00\x00\x00\x20ftypM4A " + strings.Repeat("\x00", 99))},
	}
	for _, test := range faults {
		report := verify(t, l, setFile("\n"+test.marks+"\n"+mark("n1 p0 0s")), notes)
		if rules(report.Findings) != test.rules || report.Marks[0].Resolved != test.resolved || !report.Marks[len(report.Marks)-1].Resolved {
			t.Errorf("%s\ngives %v, resolved %v; want %s", test.marks, report.Findings, report.Marks[0].Resolved, test.rules)
		}
		if len(report.Findings) > 0 && (report.Findings[0].Line != 2 || !test.resolved && !report.Failed()) {
			t.Errorf("%s\nis reported on line %d; failed is %v", test.marks, report.Findings[0].Line, report.Failed())
		}
	}
	if report := verify(t, l, strings.Replace(setFile(mark("n1 p0 0s")), "tides-1", "TIDES-1", 1), nil); rules(report.Findings) != "bmk-uid" || !report.Marks[0].Resolved {
		t.Errorf("another book's uid gives %v", report.Findings)
	}
}

func TestThe2002FormMayPointAtTextAndSound(t *testing.T) {
	file := strings.NewReplacer("URI", "uri", "xmlns", "xmlns:x").Replace(setFile(mark("n1 book.xml#s1 - 4") + mark("n1 2.mp3 101")))
	report := verify(t, bookmark.NewLocator(tides(t)), file, nil)
	if report.Failed() || !strings.HasPrefix(report.Marks[0].Context, "moon") || *report.Marks[1].BookTime != 14 {
		t.Errorf("got %v", report)
	}
}

func TestAudioOnlyBook(t *testing.T) {
	files := bookFiles("<none/>", par("p1", "", clip("1.mp3", 5, 9)), oneHeading)
	b := open(t, files, "package.opf")
	report := verify(t, bookmark.NewLocator(b), setFile(mark("n1 p1 1s 0")), nil)
	if got := summary(report.Marks[0]); got != "1.mp3@6=1" || rules(report.Findings) != "bmk-form" || len(bookmark.Prove(b)) > 0 {
		t.Errorf("got %s with %v", got, report.Findings)
	}
}

func TestFind(t *testing.T) {
	l := bookmark.NewLocator(narrated(t, `<h1>The Catalogue</h1><p>A cat sat.<noteref idref="#n">1</noteref> The dog<pagenum>7</pagenum> didn’t
		<em>mo</em>ve<br/>at all.</p><p>Cafe&#x301; 𝄞 STRASSE, soft&#xAD;ly&#xA0;now. 我们去海边。 <img src="a.png" alt="A red kite"/></p>`, "sentence"))
	for phrase, want := range map[string]string{
		"cat": "[cat]", "Cat": "[cat]", "atalog": "[atalog]", "The": "[The The]", "sat. The dog didn't move at all": "[sat.1 The dog7 didn’t move at all]",
		"sat.1 The": "[sat.1 The]", "Café": "[Cafe\u0301]", "cafe 𝄞 straße": "[Cafe\u0301 𝄞 STRASSE]", "softly   now": "[soft\u00adly\u00a0now]",
		"Catalogue A cat": "[Catalogue A cat]", "海边": "[海边]", "red kite": "[]", "whale": "none", " ": "none", "\u00ad\u0301": "none",
	} {
		var texts []string
		for _, match := range l.Find(phrase) {
			texts = append(texts, l.Text(match.Start, match.End))
		}
		if got := fmt.Sprint(texts); texts == nil && want != "none" || texts != nil && got != want {
			t.Errorf("%q finds %q, want %s", phrase, texts, want)
		}
	}
}
