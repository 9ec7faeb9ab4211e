package fromhtml_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"dtbkit/dtbook"
	"dtbkit/internal/fromhtml"
	"dtbkit/internal/grammar"
	"dtbkit/internal/testenv"
)

const frame = `<html xmlns="http://www.w3.org/1999/xhtml" xmlns:epub="http://www.idpf.org/2007/ops"><head><title/></head><body>%s</body></html>`

// convert makes a book of bodies, which are the pages a.html, b.html and so on. It must be valid.
func convert(t testing.TB, options fromhtml.Options, bodies ...string) *fromhtml.Book {
	t.Helper()
	var pages []fromhtml.Page
	for i, body := range bodies {
		name := string(rune('a'+i)) + ".html"
		tree, err := fromhtml.Parse(fmt.Appendf(nil, frame, body), name)
		if err != nil {
			t.Fatal(err)
		}
		pages = append(pages, fromhtml.Page{Path: name, Tree: tree})
	}
	book, err := fromhtml.Convert("book", pages, options)
	if err != nil {
		t.Fatal(err)
	}
	wantValid(t, book, bodies)
	return book
}

func wantValid(t testing.TB, book *fromhtml.Book, source any) {
	t.Helper()
	g, _ := grammar.Identify(book.Text.Tree)
	if problems := g.Validate(book.Text.Tree); len(problems) > 0 {
		t.Fatalf("%s\n%s\n%s", source, written(book), problems[0].Message)
	}
}

func written(book *fromhtml.Book) string {
	var text strings.Builder
	_ = book.Text.Write(&text) // a Builder cannot fail
	return text.String()
}

func TestMapping(t *testing.T) {
	contents := func(targets ...fromhtml.Target) fromhtml.Options { return fromhtml.Options{Contents: targets} }
	for name, c := range map[string]struct {
		options       fromhtml.Options
		pages         []string
		want, warning string
	}{
		"ranks": {pages: []string{`<div><h1>A</h1><p>a</p><h3>B</h3></div>`, `<p>b</p><h1>C</h1>c`}, warning: `under the heading "B": its rank is 3`,
			want: `<level1><h1>A</h1><p>a</p><level2><h2>B</h2><p>b</p></level2></level1><level1><h1>C</h1><p>c</p></level1>`},
		"sections": {pages: []string{`<section id="s" epub:type="chapter"><p>e</p><h1>A</h1><section><h1>B</h1><p>b</p></section><p>a</p></section>`},
			want: `<level1 id="s" class="chapter"><p>e</p><h1>A</h1><level2><h2>B</h2><p>b</p></level2><p>a</p></level1>`},
		"group of headings": {pages: []string{`<hgroup><h2>I</h2><p>Fog</p></hgroup><p>a</p>`}, want: `<h1><span>I</span><br/><span>Fog</span></h1>`},
		"title": {options: fromhtml.Options{Title: "Fog"}, pages: []string{`<h1>FOG</h1><h2>A</h2><p>a</p>`},
			want: `<frontmatter><doctitle>FOG</doctitle></frontmatter><bodymatter><level1><h1>A</h1>`},
		"headings from the contents": {options: contents(fromhtml.Target{Label: "One", Path: "a.html", Depth: 1}, fromhtml.Target{Label: "Two", Path: "b.html", ID: "x", Depth: 2}),
			pages: []string{`<div><p>ONE</p><p>a</p></div>`, `<p id="x">It was dark.</p>`}, warning: "2 divisions without a heading",
			want: `<level1><h1>ONE</h1><p>a</p><level2 class="toc-title" title="Two"><p id="x">It was dark.</p></level2></level1>`},
		"matters": {pages: []string{`<section epub:type="dedication"><p>d</p></section><h1>A</h1><p>a</p>`, `<section epub:type="backmatter"><h1>Z</h1><p>z</p></section>`},
			want: `<level1 class="dedication"><p>d</p></level1></frontmatter><bodymatter><level1><h1>A</h1><p>a</p></level1></bodymatter><rearmatter><level1><h1>Z`},
		"page marks": {pages: []string{`<p>a</p><div><span epub:type="pagebreak" id="p" aria-label="Page iv"/></div><h1>A</h1><p>b<span class="pagenum" id="q">[Pg 5]</span></p>`},
			want: `<level1><pagenum id="p" page="front">iv</pagenum><h1>A</h1><p>b<pagenum id="q" page="normal">5</pagenum></p>`},
		"list of pages": {options: fromhtml.Options{PageList: []fromhtml.Target{{Label: "7", Path: "a.html", ID: "x"}, {Label: "8", Path: "a.html", ID: "y"}}},
			pages: []string{`<p>a<a id="x"/></p><p id="y">b</p>`}, want: `<p>a<pagenum id="x" page="normal">7</pagenum></p><pagenum id="pagenum_1" page="normal">8</pagenum><p id="y">`},
		"notes in another file": {pages: []string{`<p id="n">a<a epub:type="noteref" href="b.html#n">1</a></p>`, `<ol><li id="n" epub:type="endnote"><p>b <a href="a.html#n">↩</a></p></li></ol>`},
			want: `<p id="n">a<noteref idref="#id-n">1</noteref></p><note id="id-n"><p>b </p></note>`},
		"notes by their looks": {pages: []string{`<p>a<sup><a id="r" href="#n">1</a></sup> <a href="#n">see</a></p><p><a id="n" href="#r">1</a> b</p>`},
			want: `a<noteref id="r" idref="#note_1">1</noteref> <a href="#n">see</a></p><note id="note_1"><p><a id="n" href="#r">1</a> b</p></note>`},
		"an index is no note": {pages: []string{`<p>Fog, <a href="#p">12</a></p><p id="p">Text</p>`}, want: `<a href="#p">12</a>`},
		"verse": {pages: []string{`<div class="poem"><p><span>a<br/></span><span>b<br/></span></p><div class="stanza"><div>c<span class="lnum">3</span></div></div></div>`},
			want: `<poem><linegroup><line><span>a</span></line><line><span>b</span></line></linegroup><linegroup><line>c<linenum>3</linenum></line></linegroup></poem>`},
		"table": {pages: []string{`<table><tr><td colspan="2">a</td></tr><tfoot><tr><td>b</td></tr></tfoot></table>`},
			want: `<table><tfoot><tr><td>b</td></tr></tfoot><tbody><tr><td colspan="2">a</td></tr></tbody></table>`},
		"figure": {pages: []string{`<h1>A</h1><p>Some words.</p><figure><p><img src="x/../é.png" alt="image"/></p><figcaption>c</figcaption></figure>`},
			want: `<imggroup><img src="%C3%A9.png" alt="image"/><caption>c</caption></imggroup>`, warning: `under the heading "A", near "c": the image é.png has no description`},
		"headings by their looks": {pages: []string{`<p><b>Fog</b></p><p>It was dark.</p><p><b>Rope</b></p><p>It broke.</p><p>Twice.</p>`}, warning: "2 paragraphs that are bold",
			want: `<level1><h1><strong>Rope</strong></h1><p>It broke.</p>`},
		"initial":  {pages: []string{`<p><img src="t.png" alt="T"/>he end</p>`}, want: `<span class="initial">T</span>he end`},
		"MathML 3": {pages: []string{`<p><math xmlns="http://www.w3.org/1998/Math/MathML" dir="ltr"><semantics><mi>x</mi><annotation>x</annotation></semantics></math></p>`}, want: `<m:math><m:mrow><m:mi>x</m:mi></m:mrow></m:math>`},
		"tag soup": {pages: []string{`<P lang=fr>a<a name=x /><br><br>b<p hidden>c<video src=v.mp4></video>`}, want: `<linegroup xml:lang="fr"><line>a<a id="x"/></line><line>b</line></linegroup><p showin="xxx">c</p>`, warning: `<video> "v.mp4" was left out`},
		"DAISY 2.02": {options: fromhtml.Options{Finished: true}, pages: []string{`<p><span class="sentence" id="s"><a href="1.smil#x">a</a></span><span class="noteref" bodyref="#n">1</span></p><div class="notebody" id="n">b</div>`},
			want: `<sent id="s">a</sent><noteref idref="#n">1</noteref></p><note id="n"><p>b</p></note>`},
	} {
		t.Run(name, func(t *testing.T) {
			book := convert(t, c.options, c.pages...)
			if got := strings.ReplaceAll(written(book), "\n", ""); !strings.Contains(got, c.want) {
				t.Errorf("got\n%s\nwant in it\n%s", got, c.want)
			}
			if got := fmt.Sprint(book.Warnings); !strings.Contains(got, c.warning) {
				t.Errorf("the warnings are %s, want %s", got, c.warning)
			}
		})
	}
}

func TestRubyIsSaidAsItsReading(t *testing.T) {
	book := convert(t, fromhtml.Options{}, "<p><ruby>東<rt>とう</rt>京<rp>(</rp><rt>きょう</rt><rp>)</rp></ruby> ex\u00adam</p>")
	unit := book.Text.Split(dtbook.Word)[0]
	if unit.Text != "東京 ex\u00adam" || unit.Spoken.Text != "とうきょう exam" || len(unit.Words) != 2 || unit.Spoken.Words[1].Offset != len("とうきょう ") {
		t.Errorf("got %+v, said as %+v", unit, unit.Spoken)
	}
}

var (
	tags = strings.Fields(`p div section span a em h1 h2 h3 hgroup ul ol li dl dt dd table tr td th thead tbody caption blockquote aside
		figure figcaption pre code sup br hr img address nav bdo unheard-of`)
	marks = strings.Split(`class="poem"|class="stanza"|class="sent"|class="w"|class="line"|class="doctitle"|class="docauthor"|class="hd"|class="title"|`+
		`class="lic"|class="prodnote"|class="imggroup"|class="bridgehead"|class="level1"|epub:type="footnote"|epub:type="chapter"|epub:type="frontmatter"|`+
		`epub:type="backmatter"|epub:type="epigraph"|lang="de"|dir="rtl"|hidden=""|href="#i3"|href="b.html#i5"|href="a.html"||||||||`, "|")
)

// jumble returns any elements nested in any way, with numbered words between them.
func jumble(random *rand.Rand, some []string, depth int, count *int) string {
	var out strings.Builder
	for range random.IntN(5) {
		*count++
		switch tag, chance := some[random.IntN(len(some))], random.IntN(20); {
		case chance == 0:
			fmt.Fprintf(&out, `<span epub:type="pagebreak" id="i%d" title="A"/>`, *count)
		case chance == 1:
			fmt.Fprintf(&out, `<a epub:type="noteref" href="#i%d"> w%d </a>`, random.IntN(20), *count)
		case depth == 0 || random.IntN(4) == 0:
			fmt.Fprintf(&out, " w%d ", *count)
		case tag == "br" || tag == "hr" || tag == "img":
			fmt.Fprintf(&out, `<%s id="i%d"/>`, tag, *count)
		default:
			id := []string{"", fmt.Sprintf(` id="i%d"`, *count)}[random.IntN(2)]
			fmt.Fprintf(&out, "<%s%s %s>%s</%[1]s>", tag, id, marks[random.IntN(len(marks))], jumble(random, some, depth-1, count))
		}
	}
	return out.String()
}

func TestAnyPagesKeepTheirWordsAndIDsAndBecomeValid(t *testing.T) {
	random, folder := rand.New(rand.NewPCG(1991, 2011)), t.TempDir()
	word, id := regexp.MustCompile(`w\d+`), regexp.MustCompile(` id="(\w+)"`)
	var files []string
	for i := range 1500 {
		some := make([]string, 2+random.IntN(10)) // few tags meet each other often
		for j := range some {
			some[j] = tags[random.IntN(len(tags))]
		}
		count := 0
		pages := []string{jumble(random, some, 4, &count), jumble(random, some, 3, &count) + "<p> w0 </p>"}
		book := convert(t, fromhtml.Options{Finished: i%2 == 0, Title: "w2", Contents: []fromhtml.Target{
			{Label: "w3", Path: "a.html", ID: "i2", Depth: 1}, {Label: "Two", Path: "b.html", Depth: 1 + i%3/2},
		}}, pages...)
		if got, want := word.FindAllString(book.Text.Book().Text(), -1), word.FindAllString(pages[0]+pages[1], -1); !slices.Equal(got, want) {
			t.Fatalf("%s\n%s\nhas the words %v, want %v", pages, written(book), got, want)
		}
		inBook := slices.Collect(book.Text.Book().Walk())
		for _, match := range id.FindAllStringSubmatch(pages[0], -1) {
			if !slices.Contains(inBook, book.Element("a.html", match[1])) {
				t.Fatalf("%s\n%s\nhas nothing for the id %s", pages, written(book), match[1])
			}
		}
		if book.Text.Split(dtbook.Word); i < 100 {
			files = append(files, testenv.WriteFile(t, filepath.Join(folder, fmt.Sprint(i, ".xml")), written(book)))
		}
		wantValid(t, book, pages)
	}
	testenv.ValidXML(t, files...)
}

func FuzzConvert(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 8 {
		f.Add(fmt.Appendf(nil, frame, jumble(random, tags, 3, new(int))))
	}
	f.Add([]byte(`<title>T</title><h1>T</h1><table><td><h2>a<sup><a href=#n>1</a></table><p id=n>1 b<math><mi>x</math><svg><text>c</svg>`))
	f.Fuzz(func(t *testing.T, data []byte) {
		tree, err := fromhtml.Parse(data, "a.html")
		if err != nil {
			return
		}
		if book, err := fromhtml.Convert("book", []fromhtml.Page{{Path: "a.html", Tree: tree}}, fromhtml.Options{Title: "T"}); err == nil {
			wantValid(t, book, data)
		}
	})
}
