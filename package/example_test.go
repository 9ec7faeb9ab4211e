package opf_test

import (
	"fmt"
	"log"
	"strings"

	opf "dtbkit/package"
)

func ExampleRead() {
	const file = `<package xmlns="http://openebook.org/namespaces/oeb-package/1.0/" unique-identifier="uid">
	<metadata><dc-metadata xmlns:dc="http://purl.org/dc/elements/1.1/">
		<dc:Title>Tides</dc:Title><dc:Identifier id="uid">tides-1</dc:Identifier>
	</dc-metadata><x-metadata><meta name="dtb:totalTime" content="1:02:03"/></x-metadata></metadata>
	<manifest><item id="one" href="1.smil" media-type="application/smil"/></manifest>
	<spine><itemref idref="one"/></spine></package>`
	p, err := opf.Read(strings.NewReader(file), "package.opf")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.UID(), p.Value("dc:Title"), p.Value("dtb:totalTime"), p.Manifest[0].Href)
	// Output: tides-1 Tides 1:02:03 1.smil
}
