package convert_test

import (
	"strings"
	"testing"
)

func packageWith(items string) string {
	return `<package xmlns="http://openebook.org/namespaces/oeb-package/1.0/" unique-identifier="id"><metadata>
<dc-metadata xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:Title>Tides</dc:Title><dc:Creator role="aut" file-as="Reed, Ida">Ida Reed</dc:Creator>
<dc:Identifier>other</dc:Identifier><dc:Identifier id="id" scheme="NIMAS">978-NIMAS</dc:Identifier><dc:Format>NIMAS 1.1</dc:Format>
<dc:Date event="DCTERMS.created">May 2020</dc:Date></dc-metadata>
<x-metadata><meta name="nimas-SourceEdition" content="2nd"/><meta name="dtb:totalTime" content="1s"/></x-metadata></metadata>
<manifest>` + items + `</manifest><spine><itemref idref="a"/><itemref idref="b"/></spine></package>`
}

func TestAPackageGivesItsTextAndMetadata(t *testing.T) {
	text := dtbookWith(`<meta name="dc:Title" content="Draft"/><meta name="dc:Subject" content="Sea"/>`, `<img src="../images/a.png" alt="" width="1px"/>`)
	r := read(t, packageWith(`<item id="x" href="junk.xml" media-type="text/xml"/><item id="a" href="The%20Text/BOOK.xml" media-type="text/xml"/>`),
		"The Text/book.xml", text, "junk.xml", "<junk/>")
	wantIn(t, r.text, `<head><meta name="dc:Subject" content="Sea"/><meta name="dtb:uid" content="978-NIMAS"/><meta name="dc:Title" content="Tides"/>`,
		`content="Ida Reed"/><meta name="opf:role" content="aut"/><meta name="opf:file-as" content="Reed, Ida"/>`, `content="978-NIMAS" scheme="NIMAS"/><meta name="dc:Date" content="2020-05"/>`,
		`<meta name="opf:event" content="DCTERMS.created"/><meta name="nimas-SourceEdition" content="2nd"/></head>`, `src="images/a.png"`)
	wantIn(t, r.warnings, `in.xml: dc:Date was "May 2020"`, "book.xml:3: width of <img>")
}

func TestAPackagesTextsAreJoinedInTheOrderOfItsSpine(t *testing.T) {
	first := dtbookWith("", `<p>One<noteref idref="#n1">1</noteref> <a href="two.xml#top">on</a></p>`)
	second := strings.NewReplacer("<book>", `<book xml:lang="fr"><frontmatter id="front"><doctitle>Deux</doctitle></frontmatter>`).Replace(
		dtbookWith("", `<p>Trois<noteref idref="#n1">1</noteref><noteref idref="one.xml#n1">2</noteref><a href="#front"/><math><mi>x</mi></math></p>`))
	r := read(t, packageWith(`<item id="b" href="two.xml"/><item id="a" href="one.xml"/>`), "one.xml", first, "two.xml", second)
	wantSameWords(t, wordsIn(t, r.text), append(wordsIn(t, first), wordsIn(t, second)...))
	wantIn(t, r.text, `One<noteref idref="#n1">1</noteref> <a href="#h1-top">`, `Trois<noteref idref="#note-n1">1</noteref><noteref idref="#n1">`,
		`<level1 xml:lang="fr"><h1 id="h1-top">`, `<a id="front"/><doctitle>Deux`)
}

func TestAPackageWithoutItsTextIsRefused(t *testing.T) {
	for items, want := range map[string]string{
		`<item id="a" href="gone.xml"/>`:    `in.xml:6: the package's text "gone.xml" is missing`,
		`<item id="a" href="../book.xml"/>`: `in.xml:6: the package's text "../book.xml" lies outside the source's folder`,
		`<item id="a" href="page.html"/>`:   "in.xml:1: the package lists no DTBook",
		`<item id="a" href="bad.xml"/>`:     "bad.xml:3: <li> may not stand here",
	} {
		if _, err := tryReading(packageWith(items), "page.html", "<html/>", "bad.xml", dtbookWith("", "<li/>")); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", items, err, want)
		}
	}
}
