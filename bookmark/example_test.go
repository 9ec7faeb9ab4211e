package bookmark_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"dtbkit/book"
	"dtbkit/bookmark"
)

func ExampleLocator_Verify() {
	b, err := book.Open(tidesFiles(), "package.opf") // or the FS and Package of book.OpenSource(path)
	if err != nil {
		log.Fatal(err)
	}
	set, err := bookmark.Read(strings.NewReader(`<bookmarkSet xmlns="http://www.daisy.org/z3986/2005/bookmark/">
		<title><text>Tides</text></title><uid>tides-1</uid>
		<bookmark><ncxRef>nav.ncx#n2</ncxRef><URI>1.smil#pw2</URI><timeOffset>00:00.5</timeOffset></bookmark>
	</bookmarkSet>`), "tides-1.bmk")
	if err != nil {
		log.Fatal(err)
	}
	report, err := bookmark.NewLocator(b).Verify(context.Background(), set, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Marks[0])
	// Output:
	// Bookmark 1: at "nothing moves.", under "Slack Water", page iv
	//   Sound: 2.mp3 at 0:01:59.500; book time 0:00:32.500
	//   Text: character 0 of w2
	//   The character was derived exactly, from word timings.
	//   URI: 1.smil#pw2
}
