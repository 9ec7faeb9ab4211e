package check

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/japanese"

	"dtbkit/internal/testenv"
)

const nccName, htmlName, masterName = "ncc.html", "text.html", "master.smil"

func inNCC(pairs ...string) edit  { return replace(nccName, pairs...) }
func inHTML(pairs ...string) edit { return replace(htmlName, pairs...) }

// as202 starts from the DAISY 2.02 book.
func as202(edits ...edit) edit { return together(from("daisy202"), together(edits...)) }

func entryCount(count string) edit {
	return inNCC(`tocItems" content="5"`, `tocItems" content="`+count+`"`)
}

func mp3For202(data []byte) edit { return together(rename("b.wav", "b.mp3"), put("b.mp3", data)) }

// volume makes the book the first or second of two discs, each with one SMIL file.
func volume(number string) edit {
	prompt := together(duplicate("2.smil", "ask.smil"), dropLines("ask.smil", `"p7"`, `"p8"`, `"p9"`),
		replace("ask.smil", `<text id="t6" src="text.html#low"/>`, "", `dur="4.000s"`, `dur="1s"`, "b.wav", "ask.wav"), duplicate("b.wav", "ask.wav"))
	common := together(prompt, remove(masterName), inNCC("1 of 1", number+" of 2"))
	if number == "1" {
		return together(common, remove("2.smil"), remove("b.wav"), inNCC(`2.smil#p6"`, `ask.smil#p6" rel="2 of 2"`, `2.smil#p7"`, `ask.smil#p6" rel="2 of 2"`))
	}
	return together(common, remove("1.smil"), remove("a.wav"), duplicate("ask.smil", "title.smil"),
		inNCC("1.smil#p1", "title.smil#p6", `1.smil#t2"`, `ask.smil#p6" rel="1 of 2"`, `1.smil#p4"`, `ask.smil#p6" rel="1 of 2"`))
}

// bothVolumes puts the two discs in folders, and changes the second.
func bothVolumes(edits ...edit) edit {
	return func(f *fixture) {
		clear(f.files)
		for number, change := range map[string]edit{"1": together(), "2": together(edits...)} {
			disc := load(f.t, "daisy202")
			together(volume(number), change)(disc)
			for name, file := range disc.files {
				f.files["disc"+number+"/"+name] = file
			}
		}
		f.volumes = []string{"disc1/ncc.html", "disc2/ncc.html"}
	}
}

var stereoMP3 = []byte(strings.ReplaceAll(string(silentMP3(200, 1)), "\x18\xc0", "\x18\x00"))

// breaches202 has, for each rule, ways to break that rule once and no other.
var breaches202 = map[string][]edit{
	"input-refused": {inHTML("style.css", "../style.css")},
	"audio-damaged": {put("b.wav", silentWAV(6)[:90_000])},

	"d202-ncc-file": {duplicate(nccName, "NCC.HTML")},
	"d202-xml-valid": {
		inHTML("<h2 ", "<h2 colour='red' "), inHTML(` xmlns="http://www.w3.org/1999/xhtml"`, ""), dropLines("1.smil", "DOCTYPE"), inHTML("<p>", "<p><br>"),
		inTwo("</smil>", ""), inNCC("Low water", "Low w\xe4ter"), inHTML("Transitional", "Strict", "<p>", "<p><u/>", `<span class="page-normal" id="page"><a href="1.smil#p2">5</a></span>`, `<p class="page-normal" id="page"><a href="1.smil#p2">5</a></p>`),
		inOne("<layout>", `<meta name="title" content="Ebb & flow"/><layout>`),
	},
	"d202-file-exists": {remove("b.wav"), remove(htmlName), remove("2.smil"), together(duplicate("a.wav", "A.WAV"), remove("a.wav")), inHTML("style.css", `.\style.css`), inHTML("style.css", ".%5Cstyle.css")},
	"d202-file-type": {
		together(inHTML("Mud</a>", `Mud</a><img src="m.svg" alt=""/>`), put("m.svg", "<svg/>")), together(inHTML("Mud</a>", `Mud</a><img src="m.png" alt=""/>`), put("m.png", "GIF89a")),
		rename("b.wav", "b.mp3"), put("b.wav", "\x00\x00\x00\x14ftypM4A \x00\x00\x00\x00"),
	},
	"d202-file-name":  {rename("a.wav", "a 1.wav"), rename("a.wav", "sound/a.wav")},
	"d202-audio-cbr":  {mp3For202(variableMP3())},
	"d202-audio-mono": {mp3For202(stereoMP3)},
	"d202-charset":    {inNCC(`charset" content="utf-8`, `charset" content="windows-1252`), inNCC("charset=utf-8", "charset=Shift_JIS"), inHTML("utf-8", "ISO-8859-1", "Mud", "Müd")},

	"d202-meta-count": {dropLines(nccName, "dc:identifier"), dropLines(nccName, "ncc:sidebars"), withMeta(nccName, `<meta name="dc:title" content="Ebb"/>`)},
	"d202-meta-value": {inNCC("2026-01-31", "31.1.2026"), inNCC("Daisy 2.02", "DAISY 2.02"), inNCC("audioFullText", "audioNCC"), inNCC("00:00:09", "9"), inNCC(`"en"`, `"English"`)},
	"d202-meta-name":  {inNCC("ncc:tocItems", "ncc:tocitems"), inNCC("ncc:pageFront", "ncc:page-front"), withMeta(nccName, `<meta name="dtb:uid" content="x"/>`)},
	"d202-meta-tally": {entryCount("6"), inNCC(`depth" content="2`, `depth" content="3`), inNCC(`maxPageNormal" content="5`, `maxPageNormal" content="1`), inNCC(`footnotes" content="1`, `footnotes" content="0`)},
	"d202-meta-files": {withMeta(nccName, `<meta name="ncc:files" content="7"/>`), withMeta(nccName, `<meta name="ncc:kByteSize" content="900"/>`)},
	"d202-meta-type":  {inNCC("audioFullText", "textNcc")},

	"d202-ncc-title":    {inNCC(` class="title"`, "")},
	"d202-ncc-children": {inNCC(` id="n4"`, ""), inNCC(` id="n4"`, ` id="n4" xml:lang="fr"`), together(entryCount("6"), inNCC("</body>", `<p id="n6"><a href="2.smil#p9">End</a></p></body>`)), inNCC("</body>", "End</body>")},
	"d202-ncc-anchor":   {inNCC(`#p6"`, `#p6" title="Ebb"`), inNCC("Low water", "<em>Low</em> water"), inNCC("Low water</a>", "Low</a> water")},
	"d202-ncc-label":    {inNCC(">Mud<", "> <")},
	"d202-ncc-href":     {inNCC("#p4", "#q"), inNCC("#p6", "#none"), inNCC("2.smil#p7", "text.html#mud"), inNCC("2.smil#p7", "2.smil")},
	"d202-ncc-span":     {together(entryCount("6"), inNCC("</body>", `<span class="figure" id="n6"><a href="2.smil#p9">End</a></span></body>`))},
	"d202-page-label": {
		inNCC(">5<", ">5a<"),
		together(everywhere("page-normal", "page-front"), inNCC(">5<", ">A<", `Front" content="0`, `Front" content="1`, `pageNormal" content="1`, `pageNormal" content="0`), dropLines(nccName, "maxPage")),
	},
	"d202-heading-step": {inHTML("</body>", "<h4>End</h4></body>")},
	"d202-ncc-order":    {together(entryCount("6"), inNCC("</body>", `<div class="group" id="n6"><a href="1.smil#p3">Sea</a></div></body>`))},
	"d202-smil-reached": {duplicate("2.smil", "3.smil"), together(dropLines(nccName, "2.smil", "ncc:sidebars", "ncc:depth"), entryCount("3"))},

	"d202-smil-format":  {dropLines("1.smil", "dc:format"), replace(masterName, "2.02", "2.0")},
	"d202-smil-meta":    {withMeta("1.smil", `<meta name="dtb:uid" content="x"/>`), withMeta("1.smil", `<meta name="dc:identifier" content="tides-2"/>`), inTwo("00:00:04", "0:4")},
	"d202-smil-uid":     {inNCC("tides-2", "tides-1")},
	"d202-smil-layout":  {dropLines("1.smil", "<layout>"), inOne(`"txtView"`, `"txtView" width="9"`)},
	"d202-smil-seq":     {inTwo(`<seq dur="4.000s">`, "", "</seq>", ""), inTwo("</seq>", `<img src="text.html"/></seq>`)},
	"d202-smil-dur":     {inOne(` dur="5.000s"`, ""), inOne(`dur="5.000s"`, `dur="5.2s"`)},
	"d202-par":          {inOne(`endsync="last"`, `endsync="first"`), inOne(`<text id="t3"`, `<text id="t0" src="text.html#s1"/><text id="t3"`), inOne(`clip-end="npt=1.000s"/>`, `clip-end="npt=0.500s"/><audio id="a0" src="a.wav" clip-begin="npt=0.500s" clip-end="npt=1.000s"/>`)},
	"d202-smil-id":      {inOne(` id="a1"`, "", ` id="a2"`, ""), inOne(` id="t3"`, "")},
	"d202-text-src":     {inOne("text.html#s1", "text.html#none"), inOne("text.html#s1", "style.css#s1")},
	"d202-clip-attrs":   {inOne(` clip-begin="npt=0.000s"`, ""), inOne(`clip-end="npt=1.000s"`, `clipEnd="npt=1.000s"`), inOne("npt=1.000s", "npt=1,000s"), inOne("a.wav", "style.css")},
	"d202-clip-form":    {inOne("npt=1.000s", "0:00:01"), inOne("npt=1.000s", "npt=1.000")},
	"d202-clip-order":   {inOne(`clip-begin="npt=2.000s" clip-end="npt=3.000s"`, `clip-begin="npt=3.000s" clip-end="npt=2.000s"`)},
	"d202-clip-eof":     {put("a.wav", silentWAV(3))},
	"d202-smil-heading": {together(dropLines(nccName, `id="n4"`, "ncc:depth"), entryCount("4"))},
	"d202-time-smil":    {inTwo("00:00:04", "00:00:04.501")},
	"d202-time-elapsed": {inTwo("00:00:05", "00:00:06"), bothVolumes(inTwo("00:00:05", "00:00:00"))},
	"d202-time-total":   {inNCC("00:00:09", "00:00:10"), inNCC("00:00:09", "00:00:08.499")},
	"d202-master":       {dropLines(masterName, `"r2"`), replace(masterName, "1.smil", "2.smil"), replace(masterName, "00:00:09", "00:00:19")},

	"d202-link-target":  {inHTML("#note", "1.smil#q"), inHTML("1.smil#p3", "1.smil#none")},
	"d202-backlink":     {inHTML(`<a href="1.smil#p3">The sea comes in.</a>`, "The sea comes in."), inHTML("1.smil#p3", "1.smil#p1")},
	"d202-text-matches": {inHTML("<h2", "<p", "</h2>", "</p>"), inHTML("page-normal", "page-front")},

	"d202-skip-value":  {inOne("pagenumber-on", "page-on"), inOne(`<seq id="q"`, `<seq id="q" system-required="footnote-on"`)},
	"d202-note-seq":    {inTwo(`<par endsync="last" id="p9"`, `<seq><par endsync="last" id="p9"`, "</seq>", "</seq></seq>")},
	"d202-note-pair":   {inOne(` system-required="footnote-on"`, ""), inOne(`id="p4"`, `id="p4" system-required="footnote-on"`)},
	"d202-skip-listed": {inTwo(`id="p9"`, `id="p9" system-required="prodnote-on"`), inNCC("#p4", "#p3"), inNCC("#p7", "#p8")},

	"d202-set-info":   {inNCC("1 of 1", "2 of 1"), inNCC("1 of 1", "1/1")},
	"d202-set-rel":    {inNCC("1 of 1", "1 of 2"), together(volume("1"), inNCC(`rel="2 of 2"`, `rel="2 of 3"`)), together(volume("1"), inNCC(`#p4"`, `#p4" rel="1 of 2"`))},
	"d202-set-prompt": {together(volume("1"), remove("ask.smil"))},
	"d202-set-title":  {together(volume("2"), remove("title.smil"))},
	"d202-set-same":   {bothVolumes(everywhere("tides-2", "tides-9")), bothVolumes(inNCC("Low water", "High water"))},
}

func TestEachRuleOf202Alone(t *testing.T) { expectEachAlone(t, as202(), breaches202) }

// asHTML4 writes the book as the tools of 1998 did.
var asHTML4 = together(
	dropLines(nccName, "<?xml", "DOCTYPE", "ncc:multimediaType"), dropLines(htmlName, "<?xml", "DOCTYPE"), dropLines("1.smil", "DOCTYPE", "dc:format"),
	everywhere(` xmlns="http://www.w3.org/1999/xhtml"`, ""), everywhere("<h2 ", "<H2 "), inHTML("<p>", "<P><BR>"),
	inNCC(`<meta name="dc:format" content="Daisy 2.02"/>`, `<META NAME="NCC:Format" CONTENT="Daisy 2.0">`, `id="n1"`, "ID=n1", "dc:identifier", "NCC:Identifier"),
	everywhere("npt=", ""),
)

func TestSound202BooksHaveNoFinding(t *testing.T) {
	title, _ := japanese.ShiftJIS.NewEncoder().String("潮の表")
	for name, c := range map[string]struct {
		edit            edit
		standard, title string
		skips           bool
	}{
		"plain":      {together(), "DAISY 2.02", "Tides", false},
		"entities":   {inNCC(`content="Tides"`, `content="Mar&eacute;es"`), "DAISY 2.02", "Marées", false},
		"code page":  {together(everywhere("utf-8", "windows-1252"), everywhere("Tides", "Mar\xe9es")), "DAISY 2.02", "Marées", false},
		"true sizes": {withMeta(nccName, `<meta name="ncc:files" content="8"/><meta name="ncc:kByteSize" content="178"/>`), "DAISY 2.02", "Tides", false},
		"HTML 4":     {asHTML4, "DAISY 2.0", "Tides", true},
		"Shift_JIS":  {together(asHTML4, inNCC("utf-8", "Shift_JIS", "utf-8", "Shift_JIS", `content="Tides`, `content="`+title)), "DAISY 2.0", "潮の表", true},
		"disc 1":     {volume("1"), "DAISY 2.02", "Tides", true},
		"disc 2":     {volume("2"), "DAISY 2.02", "Tides", true},
		"both discs": {bothVolumes(), "DAISY 2.02", "Tides", true},
	} {
		t.Run(name, func(t *testing.T) {
			report := checked(t, Options{}, as202(c.edit))
			if expectRules(t, report); report.Standard != c.standard || report.Title != c.title || len(report.Skipped) > 0 != c.skips {
				t.Errorf("%q is %s, and skipped %v", report.Title, report.Standard, report.Skipped)
			}
		})
	}
}

func TestOldBooksAreStillHeldToPlaying(t *testing.T) {
	report := checked(t, Options{}, as202(asHTML4, put("a.wav", silentWAV(3)), inNCC("#p6", "#none")))
	expectRules(t, report, "d202-clip-eof", "d202-ncc-href")
	if at := slices.IndexFunc(report.Findings, func(f Finding) bool { return f.File == nccName }); at < 0 || report.Findings[at].Line != 28 {
		t.Errorf("got %v, want the entry on line 28", report.Findings)
	}
}

func TestSlightFaultsOf202AreWarnings(t *testing.T) {
	for rule, slight := range map[string]edit{
		"d202-clip-eof":     inOne(`clip-begin="npt=4.000s" clip-end="npt=5.000s"`, `clip-begin="npt=4.050s" clip-end="npt=5.050s"`),
		"d202-par":          inOne(` endsync="last"`, ""),
		"d202-meta-count":   dropLines(nccName, "dc:creator"),
		"d202-meta-tally":   inNCC(`depth" content="2`, `depth" content="3`),
		"d202-smil-reached": duplicate("2.smil", "3.smil"),
	} {
		report := checked(t, Options{}, as202(slight))
		if expectRules(t, report, rule); report.Fails(Error) {
			t.Errorf("got %v", report.Findings)
		}
		if !slices.ContainsFunc(breaches202[rule], func(grave edit) bool { return checked(t, Options{}, as202(grave)).Fails(Error) }) {
			t.Errorf("%s never gives an error", rule)
		}
	}
}

// D202Val finds no error in these.
func TestReal202Books(t *testing.T) {
	for name, want := range map[string][]string{"audio-only": nil, "mountains": nil, "mental-health": {"d202-backlink"}} {
		report := checkPath(t, testenv.Shared(t, "corpus", "others", "daisy202", name), Options{})
		if expectRules(t, report, want...); len(report.Skipped) > 0 {
			t.Errorf("%s: skipped %v", name, report.Skipped)
		}
	}
}

func TestFolderNCCAndZipAgree(t *testing.T) {
	f := load(t, "daisy202")
	inNCC("00:00:09", "00:00:10")(f)
	folder := f.save()
	for _, path := range []string{folder, filepath.Join(folder, nccName), f.zip()} {
		expectRules(t, checkPath(t, path, Options{}), "d202-time-total")
	}
	if _, err := Path(t.Context(), filepath.Join(folder, "1.smil"), Options{}); err == nil || !strings.Contains(err.Error(), "part of a DAISY 2.02 book") {
		t.Errorf("a SMIL file by itself gave %v", err)
	}
	bothVolumes(inNCC("Low water", "High water"))(f)
	expectRules(t, checkPath(t, f.zip(), Options{}), "d202-set-same")
}
