package convert_test

import (
	"strings"
	"testing"
)

func TestGuttextKeepsItsWordsAndMeaning(t *testing.T) {
	source, boilerplate := sample(t, "guttext.xml"), sample(t, "generalmeta.xml")
	r := read(t, source, "generalmeta.xml", boilerplate)
	titlePage := strings.Fields("A Harbour Miscellany Zoë Marlé")
	wantSameWords(t, wordsIn(t, r.text), append(titlePage, wordsIn(t, strings.Replace(source, "&generalmeta;", boilerplate, 1))...))
	wantIn(t, r.text,
		`<meta name="dc:Title" content="A Harbour Miscellany"/><meta name="dc:Creator" content="Zoë Marlé"/>`, `<meta name="dc:Contributor" content="Ida Reed"/>`,
		`<meta name="dc:Date" content="2001-06"/><meta name="dtb:uid" content="gutenberg-90210"/>`,
		`</docauthor><level1 class="gutmeta toc-title" title="About Project Gutenberg"><p>This etext may be copied freely.</p>`,
		`<rearmatter><level1 class="endgutmeta`, `<level1 class="play"><h1>The Toll</h1>`,
		`<level2 id="act-1" class="act"><h2>Act I</h2><level3 id="scene-1" class="scene"><h3 class="scndesc">Scene 1. The bridge.</h3><p class="stagedir">Enter Ann.</p>`,
		`<div class="speech"><p class="speaker">Ann.</p><line>Lift up the bar, <span class="stagedir">knocking</span> good clerk.</line></div>`,
		`<pagenum id="page_1" page="normal">7</pagenum>`, `page="front">viii</pagenum>`,
		// Both footnotes are "1", and each reference means the next.
		`net<noteref class="reference" idref="#footnote-1">*</noteref>`, `<note id="footnote-1" class="footnote"><p>* The larger`,
		`floats.<noteref class="reference" idref="#footnote-1_1">*</noteref>`, `<note id="footnote-1_1" class="footnote"><p>* Mostly.`,
		`<a class="reference" href="#twine">`, `<table><caption>Prices</caption><tr><td>cork</td>`, `<li>needles<list type="pl"><li>bone ones</li></list></li>`,
		`<dl><dt>mesh</dt><dd class="desc">noun</dd>`, `<img src="pictures/cork.png" alt="A cork float"/>`, `<span class="txterr" title="for its">`,
		`<h1>Slack Water</h1><poem><author>`, `<poem class="song"><title>Toll Song</title><linegroup class="verse">`)
	if r.warnings != "" {
		t.Errorf("a faultless source gave warnings:\n%s", r.warnings)
	}
}

func TestOneWorkHasItsOwnFrontAndRearMatter(t *testing.T) {
	r := read(t, `<guttdtd xml:lang="en"><book><frontmatter><h1titlepage>Half</h1titlepage><titlepage><title>Whole</title><author>By A. Hand</author></titlepage></frontmatter>
<bookbody><chapter><chpheader><chapnum>I</chapnum></chpheader><para>Before<footnote ref="r">Aside</footnote>after<reference id="r">1</reference></para></chapter></bookbody>
<backmatter><colophon>Done</colophon></backmatter></book></guttdtd>`)
	wantIn(t, r.text, `<meta name="dc:Language" content="en"/><meta name="dc:Title" content="Whole"/><meta name="dc:Creator" content="A. Hand"/>`,
		`<level1 class="htitlepage">`, `</frontmatter><bodymatter><level1 class="chapter"><h1 class="chapnum">I</h1><p>Before</p><note id="footnote_1"`,
		`<p>after<noteref id="r" class="reference" idref="#footnote_1">1</noteref></p>`, `<rearmatter><level1 class="colophon">`)
}

func TestBoilerplateEntities(t *testing.T) {
	const source = `<!DOCTYPE guttext SYSTEM "gut.dtd"><guttext><gutmeta>&legalmeta;
&header; &releasemeta;</gutmeta><poem><para>Text <smudge>here</smudge></para></poem></guttext>`
	r := read(t, source, "legalmeta.xml", "<para>Legal</para>", "gut.dtd", `<!ELEMENT x (%broken;> <!ENTITY header SYSTEM "top.ent">`, "top.ent", "Top")
	wantSameWords(t, wordsIn(t, r.text), strings.Fields("Legal Top Text here"))
	wantIn(t, r.warnings, "in.xml:2: the entity &releasemeta; was left out: releasemeta.xml is missing", "in.xml:2: <smudge> is not an element of Project Gutenberg XML")
	if _, err := tryReading(source); err == nil || !strings.Contains(err.Error(), "in.xml:2: the entity &header; is not declared") {
		t.Errorf("an entity that is no boilerplate may hold the author's words: got %v", err)
	}
}
