package convert_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"dtbkit/convert"
)

// zipOf packs files that are given as name-content pairs.
func zipOf(files ...string) string {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for pair := range slices.Chunk(files, 2) {
		file, _ := archive.CreateHeader(&zip.FileHeader{Name: pair[0]}) // a Buffer cannot fail
		_, _ = file.Write([]byte(pair[1]))
	}
	_ = archive.Close()
	return data.String()
}

const (
	wordSpaces = ` xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:r="r" xmlns:m="m" xmlns:mc="mc"`
	wordStyles = `<w:docDefaults><w:rPrDefault><w:rPr><w:lang w:val="en-GB" w:eastAsia="ja-JP"/></w:rPr></w:rPrDefault></w:docDefaults>
		<w:style w:styleId="Titre1"><w:name w:val="heading 1"/></w:style>
		<w:style w:styleId="Mine"><w:name w:val="My chapter"/><w:basedOn w:val="Titre1"/><w:pPr><w:numPr><w:numId w:val="3"/></w:numPr></w:pPr></w:style>
		<w:style w:styleId="U2"><w:name w:val="Überschrift 2"/></w:style>
		<w:style w:styleId="Page"><w:name w:val="Page Number (DAISY)"/></w:style>
		<w:style w:styleId="Poem"><w:name w:val="Poem (DAISY)"/></w:style>
		<w:style w:styleId="Rear"><w:name w:val="Rearmatter (DAISY)"/></w:style>
		<w:style w:styleId="Side"><w:name w:val="Sidebar - Optional(DAISY)"/></w:style>`
	wordNumbering = `<w:abstractNum w:abstractNumId="0">
		<w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="upperRoman"/><w:lvlText w:val="%1."/></w:lvl>
		<w:lvl w:ilvl="1"><w:start w:val="26"/><w:numFmt w:val="lowerLetter"/><w:lvlText w:val="%1-%2)"/></w:lvl></w:abstractNum>
		<w:abstractNum w:abstractNumId="1"><w:lvl w:ilvl="0"><w:start w:val="21"/><w:numFmt w:val="cardinalText"/><w:lvlText w:val="Chapter %1"/></w:lvl></w:abstractNum>
		<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>
		<w:num w:numId="2"><w:abstractNumId w:val="0"/><w:lvlOverride w:ilvl="0"><w:startOverride w:val="9"/></w:lvlOverride></w:num>
		<w:num w:numId="3"><w:abstractNumId w:val="1"/></w:num>`
)

// docx makes a Word document with this body.
func docx(body string) string {
	part := func(root, content string) string {
		return "<w:" + root + wordSpaces + ">" + content + "</w:" + root + ">"
	}
	related := func(pairs ...string) (list string) {
		for pair := range slices.Chunk(pairs, 2) {
			list += fmt.Sprintf(`<Relationship Id="%s" Type="http://example.org/%[1]s" Target="%s"/>`, pair[0], pair[1])
		}
		return "<Relationships>" + list + "</Relationships>"
	}
	return zipOf("_rels/.rels", related("officeDocument", "/word/main.xml"), "word/main.xml", part("document", "<w:body>"+body+"</w:body>"),
		"word/_rels/main.xml.rels", related("styles", "s.xml", "numbering", "n.xml", "footnotes", "f.xml", "image", "media/a b.png"),
		"word/s.xml", part("styles", wordStyles), "word/n.xml", part("numbering", wordNumbering), "word/media/a b.png", "picture",
		"word/f.xml", part("footnotes", `<w:footnote w:id="7"><w:p><w:r><w:footnoteRef/><w:t>Noted.</w:t></w:r></w:p></w:footnote>`))
}

func wordRun(text string) string { return "<w:r><w:t>" + text + "</w:t></w:r>" }

func wordParagraph(properties, content string) string {
	if !strings.HasPrefix(content, "<") {
		content = wordRun(content)
	}
	if properties != "" && properties[0] != '<' {
		properties = `<w:pStyle w:val="` + properties + `"/>`
	}
	return "<w:p><w:pPr>" + properties + "</w:pPr>" + content + "</w:p>"
}

func wordCases() map[string]struct{ body, want, warning string } {
	p, run := wordParagraph, wordRun
	item := func(list, level int, text string) string {
		return p(fmt.Sprintf(`<w:numPr><w:ilvl w:val="%d"/><w:numId w:val="%d"/></w:numPr>`, level, list), text)
	}
	mark := func(kind string) string { return `<w:r><w:fldChar w:fldCharType="` + kind + `"/></w:r>` }
	field := func(instruction string) string {
		return mark("begin") + "<w:r><w:instrText>" + instruction + "</w:instrText></w:r>"
	}
	cell := func(properties, text string) string {
		return "<w:tc><w:tcPr>" + properties + "</w:tcPr>" + p("", text) + "</w:tc>"
	}
	box := "<w:txbxContent>" + p("", "Boxed") + "</w:txbxContent>"
	return map[string]struct{ body, want, warning string }{
		"headings": {body: p("Mine", "Fog") + p("U2", "Bell") + p(`<w:outlineLvl w:val="3"/>`, "Rope") + p("", "a"), warning: `"Rope": its rank is 4`,
			want: `<h1><span class="label">Chapter Twenty-one</span> Fog</h1><level2><h2>Bell</h2><level3><h3>Rope</h3>`},
		"runs": {body: p("", run("ex")+`<w:r><w:rPr><w:i w:val="0"/></w:rPr><w:t>am </w:t><w:sym w:font="Symbol" w:char="F061"/></w:r>`+
			`<w:r><w:rPr><w:vanish/></w:rPr><w:t>x</w:t></w:r><w:r><w:rPr><w:i/><w:lang w:val="fr-FR"/></w:rPr><w:t>é</w:t></w:r>`),
			want: `<p>exam α<span xml:lang="fr-FR"><em>é</em></span></p>`, warning: "hidden text"},
		"labels": {body: item(1, 0, "a") + item(1, 1, "b") + item(1, 1, "c") + item(1, 0, "d") + p("", "x") + item(2, 0, "e") + item(2, 1, "f"),
			want: `I-aa)</span> c</li></list></li><li><span class="label">II.</span> d</li></list><p>x</p><list type="pl"><li><span class="label">IX.</span> e<list type="pl"><li><span class="label">IX-z)`},
		"notes and pages": {body: p("", run("a")+`<w:r><w:footnoteReference w:id="7"/></w:r>`) + p("", `<w:r><w:rPr><w:rStyle w:val="Page"/></w:rPr><w:t>1</w:t></w:r><w:r><w:rPr><w:rStyle w:val="Page"/><w:b/></w:rPr><w:t>2</w:t></w:r>`) + p("Titre1", "B"),
			want: `<p>a<noteref idref="#footnote-7">1</noteref></p><note class="footnote" id="footnote-7"><p>Noted.</p></note></level1><level1><pagenum id="pagenum_1" page="normal">12</pagenum><h1>B</h1>`},
		"fields": {body: p("", field(`TOC \o`)+mark("separate")+run("Gone 1")) + p("", run("Gone 2")+mark("end")) +
			p("", field(`HYPERLINK "http://example.org/"`)+mark("separate")+run("a")+mark("end")+field("REF x")+run(" b")),
			want: `<level1><p><a href="http://example.org/" external="true">a</a> b</p>`, warning: "table of contents was left out"},
		"changes": {body: p(`<w:rPr><w:del/></w:rPr>`, run("a")+"<w:del><w:r><w:delText>x</w:delText></w:r></w:del>") + p("", "<w:ins>"+run("b")+"</w:ins>"),
			want: "<p>ab</p>", warning: "tracked changes"},
		"drop capital": {body: p(`<w:framePr w:dropCap="drop"/>`, "T") + p("", "he end"), want: "<p>The end</p>"},
		"DAISY's styles": {body: p("Poem", "a") + p("Poem", "") + p("Poem", "b") + p("Rear", "") + p("Side", "c") + p("Side", "d"),
			want: `<poem><linegroup><line>a</line></linegroup><linegroup><line>b</line></linegroup></poem></level1></bodymatter><rearmatter><level1><sidebar render="optional"><p>c</p><p>d</p></sidebar>`},
		"table": {body: `<w:tbl><w:tr><w:trPr><w:tblHeader/></w:trPr>` + cell(`<w:gridSpan w:val="2"/>`, "h") + "</w:tr><w:tr>" + cell(`<w:vMerge w:val="restart"/>`, "a") + cell("", "b") +
			"</w:tr><w:tr>" + cell("<w:vMerge/>", "") + cell("", "c") + "</w:tr></w:tbl>",
			want: `<thead><tr><th colspan="2">h</th></tr></thead><tbody><tr><td rowspan="2">a</td><td>b</td></tr><tr><td>c</td></tr>`},
		"drawings": {body: p("", `<w:r><w:drawing><docPr descr="A bell"/><blip r:embed="image"/></w:drawing><mc:AlternateContent><mc:Choice Requires="wps"><w:drawing>`+box+
			`</w:drawing></mc:Choice><mc:Fallback><w:pict>`+box+`</w:pict></mc:Fallback></mc:AlternateContent></w:r>`),
			want: `<p><img src="in-images/word/media/a%20b.png" alt="A bell"/></p><sidebar render="required"><p>Boxed</p></sidebar></level1>`},
		"equation": {body: p("", `<m:oMath><m:rad><m:deg/><m:e><m:r><m:t>2.5x-y</m:t></m:r></m:e></m:rad></m:oMath>`),
			want: `<m:msqrt><m:mrow><m:mn>2.5</m:mn><m:mi>x</m:mi><m:mo>−</m:mo><m:mi>y</m:mi></m:mrow></m:msqrt>`},
		"ruby": {body: p("", `<w:r><w:ruby><w:rt>`+run("かね")+`</w:rt><w:rubyBase>`+run("鐘")+`</w:rubyBase></w:ruby></w:r>`),
			want: `<span class="ruby">鐘<span class="rt">かね</span></span>`},
	}
}

func TestWord(t *testing.T) {
	for name, c := range wordCases() {
		t.Run(name, func(t *testing.T) {
			r := read(t, docx(c.body))
			wantIn(t, r.text, c.want)
			wantIn(t, r.warnings, c.warning)
		})
	}
}

// FuzzWord holds that any well-formed body gives a valid text, unless it has none.
func FuzzWord(f *testing.F) {
	for _, c := range wordCases() {
		f.Add(c.body)
	}
	f.Fuzz(func(t *testing.T, body string) {
		_, err := convert.Read(strings.NewReader(docx(body+wordParagraph("", "End"))), "in.docx", nil)
		if err != nil && !strings.Contains(err.Error(), "word/main.xml") && !strings.Contains(err.Error(), "holds no text") {
			t.Fatal(err)
		}
	})
}
