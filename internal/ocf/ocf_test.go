package ocf_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"dtbkit/internal/ocf"
)

var files = map[string]string{
	ocf.ContainerFile: `<container><rootfiles><rootfile full-path="OPS/Book.opf" media-type="application/oebps-package+xml"/></rootfiles></container>`,
	"OPS/book.opf": `<package xmlns="http://www.idpf.org/2007/opf" xmlns:o="http://www.idpf.org/2007/opf" version="3.0" unique-identifier="u">
<metadata xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:identifier o:scheme="ISBN">978</dc:identifier><dc:identifier id="u"> tides-1 </dc:identifier>
<dc:title>A Series</dc:title><dc:title id="t">Tides</dc:title><meta refines="#t" property="title-type">main</meta><dc:subject/>
<dc:creator id="c" o:role="aut">Ada Reed</dc:creator><meta refines="#c" property="file-as">Reed, Ada</meta><dc:date>2020-02-03T04:05:06Z</dc:date>
<meta property="media:narrator">A. Voice</meta><meta property="dcterms:conformsTo">WCAG</meta></metadata>
<manifest><item id="a" href="text/a%20b.xhtml" media-overlay="m"/><item id="m" href="gone.smil"/><item id="n" href="NAV.xhtml" properties="nav scripted"/>
<item id="x" href="toc.ncx" media-type="application/x-dtbncx+xml"/><item id="f" href="f.otf"/><item id="out" href="../../secret"/></manifest>
<spine><itemref idref="a"/><itemref idref="none"/><itemref idref="n" linear="no"/><itemref idref="a"/></spine></package>`,
	"OPS/text/a b.xhtml": `<html/>`,
	"OPS/f.otf":          "font",
	"OPS/nav.xhtml": `<html xmlns:e="http://www.idpf.org/2007/ops"><body><nav e:type="toc"><h1>Contents</h1><ol>
<li><span>Part</span><ol><li><a href="text/a b.xhtml#h%C3%A9">One <i>two</i></a></li><li><a href="gone.xhtml"><img alt="Three"/></a></li></ol></li></ol></nav></body></html>`,
	"OPS/toc.ncx": `<ncx><navMap><navPoint><navLabel><text>Old</text></navLabel></navPoint></navMap>
<pageList><pageTarget type="front"><navLabel><text>iv</text></navLabel><content src="text/a%20b.xhtml#p"/></pageTarget></pageList></ncx>`,
	ocf.EncryptionFile: encryption("http://www.idpf.org/2008/embedding", ""),
}

func encryption(algorithm, key string) string {
	return `<encryption><EncryptedData><EncryptionMethod Algorithm="` + algorithm + `"/>` + key + `<CipherData><CipherReference URI="OPS/f.otf"/></CipherData></EncryptedData></encryption>`
}

// open opens the book with some files changed. An empty one is left out.
func open(changes map[string]string) (*ocf.Book, error) {
	all, folder := maps.Clone(files), fstest.MapFS{}
	maps.Copy(all, changes)
	for name, content := range all {
		if content != "" {
			folder[name] = &fstest.MapFile{Data: []byte(content)}
		}
	}
	return ocf.Open(folder)
}

func outline(links []ocf.Link) (text string) {
	for _, l := range links {
		text += fmt.Sprintf("(%s|%s#%s%s)", l.Label, l.Path, l.Fragment, outline(l.Children))
	}
	return text
}

func TestOpen(t *testing.T) {
	b, err := open(map[string]string{"META-INF/rights.xml": "<left-over/>"})
	if err != nil {
		t.Fatal(err)
	}
	n := b.Navigation()
	for got, want := range map[string]string{
		b.Path + " " + b.UID: "OPS/book.opf tides-1",
		fmt.Sprintln(len(b.Spine), b.Spine[0].Path, b.Spine[0].Overlay.Missing, b.Spine[1].Linear, len(b.Warnings)): "2 OPS/text/a b.xhtml true false 2\n",
		fmt.Sprintf("%v %v %q", b.Item("OPS/f.otf").Obfuscated, b.Items[5].Missing, b.Items[5].Path):                `true true ""`,
		outline(n.Contents): "(Part|#(One two|OPS/text/a b.xhtml#hé)(Three|#))",
		outline(n.Pages):    "(iv|OPS/text/a b.xhtml#p)",
		strings.Join(strings.Fields(fmt.Sprint(b.Metadata())), " "): "[{dc:Title Tides } {dc:Identifier 978 ISBN } {dc:Identifier tides-1 } {dc:Title A Series } " +
			"{dc:Creator Ada Reed aut Reed, Ada } {dc:Date 2020-02-03 } {dtb:narrator A. Voice }]",
	} {
		if got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	const aes = "http://www.w3.org/2001/04/xmlenc#aes128-cbc"
	for want, changes := range map[string]map[string]string{
		"protected by Readium LCP DRM":    {ocf.EncryptionFile: encryption(aes, `<KeyInfo><RetrievalMethod URI="license.lcpl#/encryption/content_key"/></KeyInfo>`)},
		"protected by Adobe ADEPT DRM":    {ocf.EncryptionFile: encryption(aes, ""), "META-INF/rights.xml": "<rights/>"},
		"protected by Apple FairPlay DRM": {ocf.EncryptionFile: encryption("x", ""), "META-INF/sinf.xml": "<sinf/>"},
		"an unknown kind of DRM":          {ocf.EncryptionFile: encryption(aes, "")},
		"container.xml is missing":        {ocf.ContainerFile: ""},
		`"OPS/Book.opf" is missing`:       {"OPS/book.opf": ""},
		"lies outside":                    {ocf.ContainerFile: `<container><rootfile full-path="../book.opf"/></container>`},
		"OPS/book.opf:1: the spine lists": {"OPS/book.opf": "<package/>"},
	} {
		if _, err := open(changes); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzOpen(f *testing.F) {
	names := slices.Sorted(maps.Keys(files))
	for i, name := range names {
		f.Add(uint8(i), files[name])
	}
	f.Fuzz(func(t *testing.T, which uint8, content string) {
		b, err := open(map[string]string{names[int(which)%len(names)]: content})
		if err != nil {
			return
		}
		b.Navigation()
		b.Head()
		for _, item := range b.Items {
			if strings.HasPrefix(item.Path, "../") || !item.Missing && !item.Remote && item.Path == "" {
				t.Errorf("%q has the path %q", item.Href, item.Path)
			}
		}
	})
}
