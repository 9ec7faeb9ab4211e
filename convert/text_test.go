package convert_test

import (
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dtbkit/convert"
	"dtbkit/internal/testenv"
)

const wrapped = `Every morning the ferry crossed the river at seven. In summer the
passengers could see the far bank, with its willows and its well-
kept landing. In autumn they could see _nothing_ at all, and
Mrs. Alder rang the bell for them.`

const joined = `<p>Every morning the ferry crossed the river at seven. In summer the passengers could see the far bank, with its willows and its well-kept ` +
	`landing. In autumn they could see <em>nothing</em> at all, and Mrs. Alder rang the bell for them.</p>`

var textCases = map[string]struct{ source, want, warning string }{
	"wrapped lines": {wrapped + "\n\n" + wrapped, joined + joined, "wrapped at about 65 characters"},
	"indents":       {"  " + wrapped + "\n  " + wrapped, joined + joined, "no headings"},
	"double spaces": {strings.ReplaceAll(wrapped+"\n\n"+wrapped, "\n", "\n\n"), joined + joined, ""},
	"a line each":   {"It was dark.\nThe bell rang.\n", "<p>It was dark.</p><p>The bell rang.</p>", ""},
	"verse": {wrapped + "\n\nCome over the water,\ncome steady and slow.\n\n" + wrapped,
		"<linegroup><line>Come over the water,</line><line>come steady and slow.</line></linegroup>", "in.xml:6: the lines of 1 passage were kept apart"},
	"chapters": {"The Bell\nby A. Hand\n\nPART ONE\n\nChapter I.\n\nFog\n\nChapter 2 tells of the rope.\n\nCHAPTER II\nThe Rope\n\nIt broke.",
		`<doctitle>The Bell</doctitle><docauthor>by A. Hand</docauthor></frontmatter><bodymatter><level1><h1>PART ONE</h1><level2><h2>Chapter I.<br/> <span>Fog</span></h2>` +
			`<p>Chapter 2 tells of the rope.</p></level2><level2><h2>CHAPTER II<br/>The Rope</h2>`, "3 paragraphs that name a chapter"},
	"contents": {"Chapter 1\n\nChapter 2\n\nChapter 1\n\nIt was dark.\n\nChapter 2\n\nIt broke.", "<p>Chapter 1</p><p>Chapter 2</p></level1><level1><h1>Chapter 1</h1>", ""},
	"Project Gutenberg": {"Title: The Bell\n\nLanguage: French\n\n*** START OF THE PROJECT GUTENBERG EBOOK THE BELL ***\nCHAPITRE I\n\nIl pleut.\n\n*** END OF THE PROJECT GUTENBERG EBOOK ***\n\nTerms.",
		`BELL ***</p></level1></frontmatter><bodymatter><level1><h1>CHAPITRE I</h1><p>Il pleut.</p></level1></bodymatter><rearmatter>`, "header and licence"},
	"notes and pages": {"A bell.[1] [Pg 2]Fog.[2]\n\n[Footnote 1: Of brass.]",
		`<noteref idref="#note-3">[1]</noteref> <pagenum id="pagenum_1" page="normal">2</pagenum>Fog.<span>[2]</span></p><note id="note-3"><p>[Footnote 1:`, ""},
	"markup is text": {"If a < b & c, then <b> is no tag.", "If a &lt; b &amp; c, then &lt;b&gt; is no tag.", ""},
	"Markdown": {"---\ntitle: The Bell\nauthor: [A. Hand]\nlang: en\n---\n\n# Fog\n\nPress <Enter>.[^a] See [it](#fog).\n\n[^a]: Noted.\n[^b]: Unused.\n",
		`<doctitle>The Bell</doctitle><docauthor>A. Hand</docauthor></frontmatter><bodymatter><level1><h1 id="fog">Fog</h1><p>Press &lt;Enter&gt;.`, ""},
	"Markdown's notes":  {"# A\n\nb[^a]\n\n[^a]: Noted.\n[^b]: Unused.\n", `<note id="id-fn-2"><p>Unused.`, ""},
	"Markdown's title":  {"# The Bell\n\n## Fog\n\n| a |\n|---|\n| b |\n", "The Bell</doctitle></frontmatter><bodymatter><level1><h1 id=\"fog\">Fog</h1><table><thead>", ""},
	"HTML in code page": {"<meta charset=koi8-r><meta name=author content=A><h1>\xf4\xd5\xcd\xc1\xce</h1>", "<h1>Туман</h1>", ""},
}

func TestTexts(t *testing.T) {
	for name, c := range textCases {
		t.Run(name, func(t *testing.T) {
			r := read(t, c.source)
			wantIn(t, r.text, c.want)
			wantIn(t, r.warnings, c.warning)
		})
	}
}

func TestCodePagesAreToldByTheirLetters(t *testing.T) {
	for encoding, text := range map[string]string{
		"UTF-16": "Le café était fermé.", "WINDOWS-1252": "Le café était déjà fermé, où qu’on aille.", "MACINTOSH": "Le café était déjà fermé, où qu’on aille.",
		"WINDOWS-1250": "Příliš žluťoučký kůň úpěl ďábelské ódy.", "ISO-8859-2": "Zażółć gęślą jaźń, śpiewając piosenkę.",
		"WINDOWS-1254": "Sabahları ırmağın karşısına geçmişti.", "WINDOWS-1251": "Каждое утро паром пересекал реку.", "KOI8-R": "Каждое утро паром пересекал реку.",
		"WINDOWS-1253": "Κάθε πρωί το πορθμείο περνούσε τον ποταμό.", "SHIFT_JIS": "渡し船は毎朝七時に川を渡っていた。", "EUC-JP": "渡し船は毎朝七時に川を渡っていた。",
		"GBK": "渡船每天早上七点过河，他们都在那里。", "BIG5": "渡船每天早上七點過河，他們都在那裡。", "EUC-KR": "나룻배는 아침마다 강을 건너고 있었다.",
	} {
		saved := testenv.Run(t, "iconv", "-f", "UTF-8", "-t", encoding, testenv.WriteFile(t, filepath.Join(t.TempDir(), "in.txt"), text))
		if r, err := tryReading(string(saved)); err != nil || !strings.Contains(r.text, text) {
			t.Errorf("%s: %v\n%s", encoding, err, r.text)
		}
	}
}

const (
	container = `<container><rootfiles><rootfile full-path="p.opf" media-type="application/oebps-package+xml"/></rootfiles></container>`
	oneItem   = `<package><metadata><title>T</title></metadata><manifest><item id="a" href="a.html"/></manifest><spine><itemref idref="a"/></spine></package>`
)

func TestRefusalsNameTheKindAndTheRemedy(t *testing.T) {
	for want, source := range map[string]string{
		"it is a PDF": "%PDF-1.7\n", "old Word document (.doc)": "\xd0\xcf\x11\xe0\xa1\xb1", "Rich Text": `{\rtf1 a}`, "a recording": "ID3\x03\x00",
		"it is not a text": "\x89PNG\r\n\x1a\n\x00\x00\x00\x0dIHDR\x00\x00\x00\x01", "Adobe licence": `<fulfillmentToken/>`, "not a whole zip": zipOf("a", "b")[:40],
		"OpenDocument": zipOf("mimetype", "application/vnd.oasis.opendocument.text"), "no Word document": zipOf("[Content_Types].xml", "<a/>"),
		"holds no text": zipOf("README.txt", "Hello."), "cannot be joined": zipOf("a.epub", zipOf("META-INF/container.xml", ""), "b.epub", zipOf("META-INF/container.xml", "")),
		"DRM": zipOf("META-INF/container.xml", container, "p.opf", oneItem, "a.html", "\x01", "META-INF/encryption.xml",
			`<encryption><EncryptedData><EncryptionMethod Algorithm="http://www.w3.org/2001/04/xmlenc#aes128-cbc"/><CipherData><CipherReference URI="a.html"/></CipherData></EncryptedData></encryption>`),
	} {
		if _, err := tryReading(source); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "in.xml") {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAFolderAZipAndAListGiveOneText(t *testing.T) {
	files := []string{
		"book/ch10.md", "# Ten\n\n![A bell](../art/bell.png) [Back](ch2.html#x)", "book/ch2.html", `<h1 id="x">Two</h1>`,
		"book/ch1.docx", docx(wordCases()["drawings"].body), "book/README.txt", "Not this.", "book/._ch3.txt", "Nor this.", "art/bell.png", "\x00\x00\x00",
	}
	folder := t.TempDir()
	for pair := range slices.Chunk(files, 2) {
		testenv.WriteFile(t, filepath.Join(folder, pair[0]), pair[1])
	}
	for _, path := range []string{folder, testenv.WriteFile(t, filepath.Join(t.TempDir(), "book.zip"), zipOf(files...))} {
		source, err := convert.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		r := resultOf(source)
		wantSameWords(t, wordsIn(t, r.text), []string{"Boxed", "Two", "Ten", "Back"})
		wantIn(t, r.text, `<level1 class="toc-title" title="ch1">`, `<a href="#x">Back</a>`)
		wantIn(t, r.warnings, "left out: book/README.txt")
		for _, image := range []string{"art/bell.png", "book/ch1-images/word/media/a b.png"} {
			if _, err := fs.ReadFile(source.Files, image); err != nil || !strings.Contains(r.text, strings.ReplaceAll(image, " ", "%20")) {
				t.Errorf("%s: %v\n%s", image, err, r.text)
			}
		}
		if err := source.Close(); err != nil {
			t.Error(err)
		}
	}
	other := testenv.WriteFile(t, filepath.Join(t.TempDir(), "first.md"), "# One\n\n![A rope](rope.png)")
	testenv.WriteFile(t, filepath.Join(filepath.Dir(other), "rope.png"), "rope")
	output := filepath.Join(t.TempDir(), "book.xml")
	done, err := convert.ImportAll([]string{filepath.Join(folder, "book", "ch2.html"), other}, output, false)
	if err != nil || len(done.Copied) != 1 {
		t.Fatal(done, err)
	}
	wantSameWords(t, wordsIn(t, string(testenv.ReadFile(t, output))), []string{"Two", "One"})
}

func TestAZippedSourceIsItsText(t *testing.T) {
	text, epub := dtbookWith("", "<p>Fog</p>"), zipOf("META-INF/container.xml", container, "p.opf", oneItem, "a.html", "<p>Fog")
	for _, zipped := range []string{zipOf("a/book.xml", text, "a/notes.txt", "Rain"), zipOf("book.epub", epub), epub,
		zipOf("a/META-INF/container.xml", container, "a/p.opf", oneItem, "a/a.html", "<p>Fog")} {
		if r := read(t, zipped); !strings.Contains(r.text, "<p>Fog</p>") || strings.Contains(r.text, "Rain") {
			t.Error(r.text)
		}
	}
}

func TestChoose(t *testing.T) {
	folder := t.TempDir()
	var paths []string
	for pair := range slices.Chunk([]string{"10.txt", "a", "9.txt", "b", "readme.txt", "c", "list.m3u", "a.mp3", "marks.txt", "0.5\t1.5\tx", "a.json", "{}", "empty.txt", ""}, 2) {
		paths = append(paths, testenv.WriteFile(t, filepath.Join(folder, pair[0]), pair[1]))
	}
	if got, format := convert.Choose(paths); !slices.Equal(got, []string{paths[1], paths[0]}) || format != convert.PlainText || !format.Joins() {
		t.Error(got, format)
	}
	text := testenv.WriteFile(t, filepath.Join(folder, "book"), dtbookWith("", ""))
	if got, format := convert.Choose(append(paths, text)); !slices.Equal(got, []string{text}) || format.Joins() {
		t.Error(got, format)
	}
}

// FuzzText holds that what is told to be Markdown or plain text always becomes a valid text, and that plain text keeps its letters.
func FuzzText(f *testing.F) {
	for _, c := range textCases {
		f.Add(c.source)
	}
	letters := func(text string) string { return strings.Join(word.FindAllString(text, -1), "") }
	f.Fuzz(func(t *testing.T, text string) {
		source, err := convert.Read(strings.NewReader(text), "in.txt", nil)
		if err != nil && strings.Contains(err.Error(), "may not stand") && !strings.Contains(text, "<dtbook") {
			t.Fatal(err)
		}
		isASCII := !strings.ContainsFunc(text, func(r rune) bool { return r > '~' || r == 0 || r == '[' }) // a page mark loses its word
		if err == nil && source.Format == convert.PlainText && isASCII && letters(source.Document.Book().Text()) != letters(text) {
			t.Fatal(resultOf(source).text)
		}
	})
}

func TestMoreRepairsOfXMLSources(t *testing.T) {
	r := read(t, dtbookWith(`<meta name="dc:Date" content="2006-03-23+01:00"/><meta name="dtb:sourceDate" content="2006-03-24Z"/>`, `<level2><h2>Part</h2></level2>`))
	wantIn(t, r.text, `content="2006-03-23"`, `content="2006-03-24"`, "<h2>Part</h2><p/>")

	r = read(t, `<package><metadata/><manifest><item href="a.xml"/></manifest><tours/><guide/></package>`, "a.xml", dtbookWith("", "<p>a</p>"))
	wantIn(t, r.warnings, "<tours> was left out", "<guide> was left out")

	const opening = `<guttext><markupmeta><title>The Project Gutenberg Etext of Bells, by A. Hand</title></markupmeta><book>`
	wantIn(t, read(t, opening+`<frontmatter><titlepage><title>The Bells</title></titlepage></frontmatter></book></guttext>`).text, `"dc:Title" content="The Bells"`)
	wantIn(t, read(t, opening+`</book></guttext>`).text, `"dc:Title" content="Bells"`)

	source, err := convert.Open(filepath.Join("testdata", "bookx.xml"))
	if err != nil {
		t.Fatal(err)
	}
	if rules, err := fs.ReadFile(source.Files, source.Document.Files()[0].Reference); err != nil || !strings.Contains(string(rules), ".small-caps {") {
		t.Errorf("BookX's style sheet: %v", err)
	}
}
