package smil_test

import (
	"fmt"
	"log"
	"strings"

	"dtbkit/smil"
)

func ExampleRead() {
	const file = `<smil xmlns="http://www.w3.org/2001/SMIL20/"><head/><body><seq id="all">
		<par id="p1"><text src="book.xml#s1"/><audio src="1.mp3" clipBegin="0:00:00" clipEnd="npt=2.5s"/></par>
		<par id="p2"><text src="book.xml#s2"/><audio src="1.mp3" clipBegin="2500ms" clipEnd="00:04.25"/></par>
	</seq></body></smil>`
	doc, err := smil.Read(strings.NewReader(file), "1.smil")
	if err != nil {
		log.Fatal(err)
	}
	for _, par := range doc.Body[0].Children {
		fmt.Println(par.ID, par.Children[0].Src, par.Duration())
	}
	fmt.Println(smil.FormatClock(doc.Duration()))
	// Output:
	// p1 book.xml#s1 2.5s
	// p2 book.xml#s2 1.75s
	// 0:00:04.250
}
