package convert_test

import (
	"fmt"
	"log"
	"strings"

	"dtbkit/convert"
	"dtbkit/dtbook"
)

func ExampleRead() {
	const play = `<guttext>
<markupmeta><title>The Toll</title></markupmeta>
<play><playbody><act id="1"><title>Act I</title>
<scene id="1"><title>The bridge</title><aside>Enter Ann.</aside></scene>
</act></playbody></play>
</guttext>`
	source, err := convert.Read(strings.NewReader(play), "toll.xml", nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, from %s\n", source.Document.Meta("dc:Title"), source.Format)
	for e := range source.Document.Book().Child("bodymatter").Walk() {
		if dtbook.IsLevel(e) {
			fmt.Println(e.Name, dtbook.Label(dtbook.Heading(e)))
		}
	}
	fmt.Println(source.Warnings[0])
	// Output:
	// The Toll, from Project Gutenberg XML
	// level1 Act I
	// level2 The bridge
	// toll.xml:4: <aside> is not an element of Project Gutenberg XML; its text was kept
}
