package book_test

import (
	"fmt"
	"log"
	"testing/fstest"
	"time"

	"dtbkit/book"
)

func ExampleOpen() {
	files := fstest.MapFS{
		"package.opf": {Data: []byte(`<package><manifest>
			<item id="ncx" href="book.ncx"/><item id="text" href="book.xml"/><item id="one" href="1.smil"/>
			</manifest><spine><itemref idref="one"/></spine></package>`)},
		"book.ncx": {Data: []byte(`<ncx><navMap>
			<navPoint id="n1"><navLabel><text>Tides</text></navLabel><content src="1.smil#p1"/></navPoint></navMap></ncx>`)},
		"book.xml": {Data: []byte(`<dtbook><book><h1 id="h">Tides</h1><p id="s">The moon pulls the sea.</p></book></dtbook>`)},
		"1.smil": {Data: []byte(`<smil><body><seq id="all">
			<par id="p1"><text src="book.xml#h"/><audio src="1.mp3" clipBegin="10s" clipEnd="12s"/></par>
			<par id="p2"><text src="book.xml#s"/><audio src="1.mp3" clipBegin="12s" clipEnd="15s"/></par>
			</seq></body></smil>`)},
	}
	b, err := book.Open(files, "package.opf")
	if err != nil {
		log.Fatal(err)
	}
	par := b.ParAt(3 * time.Second)
	clip, at, _ := par.ClipAt(3*time.Second - par.Begin)
	fmt.Println(b.URI(par.Container), clip.Path, at, b.HeadingAt(par).Label.Text, par.Element.Text())
	// Output: 1.smil#p2 1.mp3 13s Tides The moon pulls the sea.
}
