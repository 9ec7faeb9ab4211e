package epub_test

import (
	"flag"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"dtbkit/dtbook"
	"dtbkit/epub"
	"dtbkit/internal/fromhtml"
	"dtbkit/internal/ocf"
	"dtbkit/internal/testenv"
)

func TestSpansInThePublishersText(t *testing.T) {
	madeID := regexp.MustCompile(`( class="mo-text")? id="mo-\d+"`)
	for _, test := range []struct{ name, body, want string }{
		{"a whole element needs no span", `<p class="a">One only.</p><p id="own">Two.</p>`, `<p class="a"*>One only.</p><p id="own">Two.</p>`},
		{"sentences", `<p>“One.” Two <i>words</i> here. </p>`, `<p><span*>“One.”</span> <span*>Two <i>words</i> here.</span> </p>`},
		{"an opening capital", `<p><span class="cap">O</span>ne. Two.</p>`, `<p><span*><span class="cap">O</span>ne.</span> <span*>Two.</span></p>`},
		{"loose text", `<div>Loose. Text.<p>Firm.</p>Loose.</div>`, `<div><span*>Loose.</span> <span*>Text.</span><p*>Firm.</p><span*>Loose.</span></div>`},
		{"the same sentence again", `<p>No. No.</p><p>No.</p>`, `<p><span*>No.</span> <span*>No.</span></p><p*>No.</p>`},
		{"invisible characters and accents", "<p>Ba\u00adnana\u2060—cafe\u0301. Yes.</p>", "<p><span*>Ba\u00adnana\u2060—cafe\u0301.</span> <span*>Yes.</span></p>"},
		{"a page in a sentence", `<p>Before <span epub:type="pagebreak" id="p" title="7"/>after.</p>`,
			`<p><span*>Before</span> <span epub:type="pagebreak" id="p" title="7"/><span*>after.</span></p>`},
		{"ruby", `<p><ruby>海<rt>うみ</rt></ruby>だ。<ruby>山<rt>やま</rt></ruby>だ。</p>`,
			`<p><span*><ruby>海<rt>うみ</rt></ruby>だ。</span><span*><ruby>山<rt>やま</rt></ruby>だ。</span></p>`},
		{"what is not text", `<p>A <script>x()</script>cat. <!-- note -->A dog.</p>`, `<p><span*>A <script>x()</script>cat.</span> <!-- note --><span*>A dog.</span></p>`},
		{"a group of headings", `<hgroup><h2>II</h2><p>The Sea</p></hgroup><p>Wet.</p>`, `<hgroup*><h2>II</h2><p>The Sea</p></hgroup><p*>Wet.</p>`},
	} {
		t.Run(test.name, func(t *testing.T) {
			e, options := fromEPUB(t, publisher("3.0", modified, map[string]string{"a.xhtml": page(`<h1 id="h">Tides</h1>` + test.body)}).files, dtbook.Sentence, 0)
			contains(t, madeID.ReplaceAllString(write(t, e, options).text("OPS/a.xhtml"), "*"), `</h1>`+test.want+`</body>`)
		})
	}
}

// keeps fails t unless a narrated book has every file of the publisher's, with the same text or the same bytes.
func keeps(t *testing.T, before fs.FS, book *written) {
	t.Helper()
	old, now := testenv.Must(ocf.Open(before)), testenv.Must(ocf.Open(book.files))
	for _, item := range old.Items {
		switch data := testenv.Must(fs.ReadFile(before, item.Path)); {
		case item.MediaType == ocf.TypeOverlay || strings.HasPrefix(item.MediaType, "audio/") || item.MediaType == ocf.TypeNCX:
		case now.Item(item.Path) == nil:
			t.Errorf("%s is gone", item.Path)
		case item.MediaType == ocf.TypeXHTML:
			if testenv.Must(old.Parse(item.Path)).Root.Child("body").Text() != testenv.Must(now.Parse(item.Path)).Root.Child("body").Text() {
				t.Errorf("the text of %s changed", item.Path)
			}
		case string(data) != book.text(item.Path):
			t.Errorf("%s changed", item.Path)
		}
	}
	for _, m := range old.Metadata() {
		if m.Name != "dc:Date" {
			contains(t, fmt.Sprint(now.Metadata()), fmt.Sprint(m))
		}
	}
}

func tides() *written {
	return publisher("3.0", modified+`<meta property="schema:accessibilityHazard">none</meta><dc:creator id="c">Ada Reed</dc:creator>
<meta property="dcterms:conformsTo" id="claim">EPUB Accessibility 1.1 - WCAG 2.2 Level AA</meta>
<meta property="a11y:certifiedBy" refines="#claim">Somebody</meta>`, map[string]string{
		"a.xhtml": page(`<h1 id="mo-1">Ebb</h1><p>It goes <b class="x">out. It comes</b> back. Twice<a epub:type="noteref" href="b.xhtml#n">1</a> a day.</p>
<table><tr><td>High</td><td>Six. Or so.</td></tr></table><p><img src="wave.svg" alt="A wave"/></p>`),
		"b.xhtml":   page(`<h1>Notes</h1><aside epub:type="footnote" id="n"><p>Nearly. Not quite.</p></aside>`),
		"nav.xhtml": nav(`<li><a href="a.xhtml">Ebb</a></li><li><a href="b.xhtml">Notes</a></li>`),
		"wave.svg":  `<svg xmlns="http://www.w3.org/2000/svg"/>`,
	})
}

func TestThePublishersBookStays(t *testing.T) {
	for seed := range uint64(12) {
		before := tides()
		e, options := fromEPUB(t, before.files, []dtbook.Granularity{dtbook.Sentence, dtbook.Word, dtbook.Paragraph}[seed%3], seed)
		book := write(t, e, options)
		keeps(t, before.files, book)
		if len(e.NotesAfter) > 0 {
			contains(t, fmt.Sprint(book.warnings), "1 note plays where the publisher printed it")
			clear(e.NotesAfter)
		}
		same(t, fmt.Sprint("seed ", seed), book.plays(t), plays(e))
		contains(t, book.text("OPS/book.opf"), `Hazard">none<`, `NOT Hazard">unknown`, "NOT WCAG", "NOT Somebody", `modified">2020-01-01T00:00:01Z`, ">synchronizedAudioText<")
		contains(t, fmt.Sprint(book.warnings), "claim of conformance was left out")
		if book.text("OPS/nav.xhtml") != before.text("OPS/nav.xhtml") {
			t.Error("the navigation document changed")
		}
	}
}

func TestNarratingAgainReplacesTheNarration(t *testing.T) {
	e, options := fromEPUB(t, tides().files, dtbook.Sentence, 0)
	first := write(t, e, options)
	e, options = fromEPUB(t, first.files, dtbook.Sentence, 0)
	e.Title, e.Retitled, e.UID = "Neap", true, "tides-2"
	second := write(t, e, options)
	contains(t, fmt.Sprint(second.warnings), "had narration already")
	same(t, "words", []string{fmt.Sprint(second.plays(t))}, []string{fmt.Sprint(first.plays(t))})
	if len(second.order) != len(first.order) || second.text("OPS/a.xhtml") != first.text("OPS/a.xhtml") {
		t.Errorf("the files were %v, and are %v\n%s", first.order, second.order, second.text("OPS/a.xhtml"))
	}
	if book := testenv.Must(ocf.Open(second.files)); book.UID != "tides-2" || len(book.Property("media:narrator")) != 1 || len(book.Property("media:duration")) != 1 {
		t.Errorf("the package is %s", second.text("OPS/book.opf"))
	}
	contains(t, second.text("OPS/book.opf"), "<dc:title>Neap<", ">tides-1<")
}

// oldTides is a valid EPUB 2 with much that EPUB 3 forbids.
func oldTides() *written {
	old := func(head, body string) string {
		return `<?xml version="1.0" encoding="UTF-8"?><!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.1//EN" "http://www.w3.org/TR/xhtml11/DTD/xhtml11.dtd">
<html xmlns="http://www.w3.org/1999/xhtml" version="-//W3C//DTD XHTML 1.1//EN"><head profile="http://example.org/">` + head + `</head><body>` + body + `</body></html>`
	}
	return publisher("2.0", `<dc:creator opf:role="aut" opf:file-as="Reed, Ada">Ada Reed</dc:creator><dc:identifier opf:scheme="ISBN">9780000000002</dc:identifier>
<dc:date opf:event="creation">2001</dc:date><dc:date opf:event="publication">2002-03-04</dc:date><meta name="cover" content="wave.svg"/>`, map[string]string{
		"a.xhtml": old(`<title></title><meta http-equiv="Content-Type" content="application/xhtml+xml; charset=utf-8"/><meta http-equiv="Content-Style-Type" content="text/css"/>
<meta content="x"/><meta name="DC.type" scheme="DCMI" content="Text"/><link rel="stylesheet" type="text/css" href="own.css" charset="utf-8"/><style type="text/css">p { unicode-bidi: embed }</style>`,
			`<h1 id="h">Ebb&nbsp;&amp; Flow</h1><p style="direction: ltr">It is <big>big</big>. <tt>Typed</tt> by the <acronym title="Navy">RN</acronym>.</p>
<table summary="Times" border="2" cellpadding="3" cellspacing="0" width="50%" frame="box" rules="all"><col width="20"/><tfoot><tr><td>End</td></tr></tfoot>
<tbody><tr valign="top"><td align="right" abbr="h" scope="row">High</td></tr></tbody></table><pre xml:space="preserve">a  b</pre>
<dl><dd>Alone.</dd></dl><p><img src="wave.svg" alt="A wave" width="100%" height="20" longdesc="#h"/><a id="p2"/> <a href="#h" charset="utf-8" shape="rect">Up</a>.</p>`),
		"cover.xhtml": old(`<title>Cover</title>`, `<div><svg xmlns="http://www.w3.org/2000/svg" version="1.1"><rect width="1" height="1"/></svg></div>`),
		"own.css":     "body { direction: ltr; color: black }",
		"wave.svg":    `<svg xmlns="http://www.w3.org/2000/svg" version="1.1"/>`,
		"toc.ncx": `<!DOCTYPE ncx PUBLIC "-//NISO//DTD ncx 2005-1//EN" "http://www.daisy.org/z3986/2005/ncx-2005-1.dtd">
<ncx xmlns="http://www.daisy.org/z3986/2005/ncx/" version="2005-1"><head><meta name="dtb:uid" content="tides-1"/></head><docTitle><text>Tides</text></docTitle>
<navMap><navPoint id="n1" playOrder="1"><navLabel><text>The ebb</text></navLabel><content src="a.xhtml#h"/></navPoint></navMap>
<pageList><pageTarget id="n2" playOrder="2" type="normal" value="2"><navLabel><text>2</text></navLabel><content src="a.xhtml#p2"/></pageTarget></pageList></ncx>`,
	})
}

func TestEPUB2BecomesEPUB3(t *testing.T) {
	e, options := fromEPUB(t, oldTides().files, dtbook.Sentence, 0)
	book := write(t, e, options)
	same(t, "clips", sounds(book.plays(t)), sounds(plays(e)))
	contains(t, book.text("OPS/book.opf"), `version="3.0"`, `property="file-as" refines="#creator-1">Reed, Ada<`, "<dc:date>2002-03-04<", `created">2001<`, "cover-image", `properties="svg"`)
	contains(t, book.text("OPS/nav.xhtml"), `<a href="a.xhtml#h">The ebb</a>`, `<a href="a.xhtml#p2">2</a>`, `href="cover.xhtml"`)
	contains(t, book.text("OPS/a.xhtml"), "<!DOCTYPE html>", `<span style="font-size: larger">big`, "text-align: right; padding: 3px", `style="width: 100%"`, `height="20"`)
	contains(t, book.text("OPS/own.css"), "color: black", "NOT direction")
}

// markup makes up a page. Its few words come again and again, so that a unit could be taken for another.
func markup(random *rand.Rand, depth int, inline bool) (out string) {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	for range 1 + random.IntN(4) {
		switch n := random.IntN(10); {
		case n < 3 || depth > 4:
			out += pick("No. ", "The tide is out", " and in. ", "It is high, ", "Yes! ", "1", " ", "“Low.” ")
		case n == 3:
			out += pick("<br/>", `<img src="a.svg" alt="A wave"/>`, `<span epub:type="pagebreak" title="1">1</span>`, "<ruby>海<rt>うみ</rt></ruby>", "<!-- x -->", "<a/>")
		case n < 6 || inline:
			tag := pick("i", "b", "span", "small", "sup", "q")
			out += "<" + tag + ">" + markup(random, depth+1, true) + "</" + tag + ">"
		case n < 8:
			tag := pick("p", "p", "h2", "pre")
			out += "<" + tag + ">" + markup(random, depth+1, true) + "</" + tag + ">"
		default:
			shape := pick("<div>%s</div>", "<section>%s</section>", "<blockquote>%s</blockquote>", "<aside>%s</aside>", "<ul><li>%s</li><li>No.</li></ul>",
				"<table><tr><td>%s</td><td>1</td></tr></table>", `<div class="poem">%s</div>`, "<figure>%s<figcaption>No.</figcaption></figure>")
			out += fmt.Sprintf(shape, markup(random, depth+1, false))
		}
	}
	return out
}

var pages = flag.Int("pages", 200, "how many made-up pages to narrate")

func TestAnyMarkupHighlightsWhatIsRead(t *testing.T) {
	for seed := range uint64(*pages) {
		body := "<h1>Tides</h1>" + markup(rand.New(rand.NewPCG(seed, 0)), 0, false)
		before := publisher("3.0", modified, map[string]string{"a.xhtml": page(body)})
		e, options := fromEPUB(t, before.files, []dtbook.Granularity{dtbook.Sentence, dtbook.Word, dtbook.Paragraph}[seed%3], 0)
		book := write(t, e, options)
		keeps(t, before.files, book)
		same(t, body, book.plays(t), plays(e))
	}
}

// FuzzOriginal narrates any markup. Its text must stay, and all the sound must play.
func FuzzOriginal(f *testing.F) {
	f.Add(`<p>A <b>b. C <i>d. E</i></b> f<a epub:type="pagebreak" title="2"/>g.<br/>H <ruby>i. J<rt>k</rt></ruby></p>l<ul><li>m</li></ul>`, false)
	f.Add(foreignBody+`<p hidden="">x</p><svg><text>y. Z</text></svg><table><tfoot><tr><td>1</td></tr></tfoot><tr><td>2</td></tr></table>`, true)
	f.Fuzz(func(t *testing.T, body string, byWord bool) {
		before := publisher("3.0", modified, map[string]string{"a.xhtml": page(body)})
		book := testenv.Must(ocf.Open(before.files))
		text, err := fromhtml.EPUB(book, fromhtml.Options{})
		if _, malformed := book.Parse("OPS/a.xhtml"); err != nil || malformed != nil {
			return
		}
		e := narrated(text.Text, map[bool]dtbook.Granularity{true: dtbook.Word}[byWord], 0)
		after := write(t, e, epub.Options{Original: &epub.Original{Book: book, Origins: text.Origins}})
		keeps(t, before.files, after)
		same(t, "clips", sounds(after.plays(t)), sounds(plays(e)))
	})
}

func TestACarelessBookIsNarratedToo(t *testing.T) {
	before := publisher("2.0", "", map[string]string{
		"a.xhtml": `<HTML><body><h1>Ebb</h1><p>It goes&nbsp;out. It comes back.<p>Twice<br>a day.`,
		"b.xhtml": `<?xml version="1.0" encoding="ISO-8859-1"?>` + page("<p>Caf\xe9. Open.</p>"),
	})
	before.files["OPS/book.opf"].Data = []byte(strings.NewReplacer(`href="b.xhtml"`, `href="B.xhtml"`, `identifier="uid"`, `identifier="none"`).Replace(before.text("OPS/book.opf")))
	e, options := fromEPUB(t, before.files, dtbook.Sentence, 0)
	book := write(t, e, options)
	same(t, "clips", book.plays(t), plays(e))
	contains(t, book.text("OPS/book.opf"), `href="b.xhtml"`, `unique-identifier="uid"`)
	contains(t, book.text("OPS/a.xhtml"), `xmlns="http://www.w3.org/1999/xhtml"`, "<title>Tides</title>")
	contains(t, book.text("OPS/b.xhtml"), "Café.")
	contains(t, book.text("OPS/nav.xhtml"), ">Ebb</a>")
}
