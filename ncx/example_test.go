package ncx_test

import (
	"fmt"
	"log"
	"strings"

	"dtbkit/ncx"
)

func ExampleRead() {
	const file = `<ncx xmlns="http://www.daisy.org/z3986/2005/ncx/" version="2005-1"><head/>
	<docTitle><text>Tides</text></docTitle>
	<navMap><navPoint id="n1" playOrder="1"><navLabel><text>The Moon</text></navLabel><content src="1.smil#p1"/>
		<navPoint id="n2" playOrder="2"><navLabel><text>Spring Tides</text></navLabel><content src="1.smil#p9"/></navPoint>
	</navPoint></navMap></ncx>`
	doc, err := ncx.Read(strings.NewReader(file), "book.ncx")
	if err != nil {
		log.Fatal(err)
	}
	for point, depth := range doc.Points() {
		fmt.Println(depth, point.Label.Text, point.Src)
	}
	// Output:
	// 1 The Moon 1.smil#p1
	// 2 Spring Tides 1.smil#p9
}
