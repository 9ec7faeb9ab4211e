package bookmark_test

import (
	"fmt"
	"strings"
	"testing"

	"dtbkit/book"
	"dtbkit/bookmark"
	"dtbkit/internal/testenv"
)

func TestProve(t *testing.T) {
	text := dtbookOf(`<h1 id="a">One two</h1><p id="b">Three four</p>`)
	first, sound := par("p1", "a", clip("1.mp3", 0, 1)), clip("1.mp3", 1, 3)
	for name, test := range map[string]struct{ timeline, navigation, want string }{
		"plain":          {first + par("p2", "b", sound), oneHeading, ""},
		"bare text":      {`<text src="book.xml#a"/><text src="book.xml#b"/>`, oneHeading, ""},
		"par with no id": {first + par("", "b", sound), oneHeading, ""},
		"same id twice":  {first + par("p1", "b", sound), oneHeading, "1.smil:2: error bmk-proof: a bookmark cannot be set here: 1.smil#p1 leads to line 1"},
		"id with spaces": {first + par("p2 ", "b", sound), oneHeading, "1.smil:2: "},
		"outside a seq":  {first + `</seq><text src="book.xml#b"/><seq>`, oneHeading, "lies in no par or seq"},
		"no headings":    {first, "", "nothing to name"},
		"heading ids":    {first + par("p2", "b", sound), "<navMap>" + entry("navPoint", "n", "A", "p1") + entry("navPoint", "n", "B", "p2") + "</navMap>", "is stale"},
	} {
		found := bookmark.Prove(open(t, bookFiles(text, test.timeline, test.navigation), "package.opf"))
		if len(found) != min(1, len(test.want)) || !strings.Contains(fmt.Sprint(found), test.want) {
			t.Errorf("%s: got %v, want %q", name, found, test.want)
		}
	}
	if found := bookmark.Prove(open(t, bookFiles(text, strings.Repeat(first, 500), oneHeading), "package.opf")); len(found) != 20 || !strings.HasSuffix(found[19].Message, "479 more pars fail too") {
		t.Errorf("499 failing pars give %d findings", len(found))
	}
}

func largeText(sentences int, edited bool) string {
	var text strings.Builder
	for i := range sentences {
		verb := map[bool]string{false: "carried", true: "took"}[edited && i%10 == 0]
		fmt.Fprintf(&text, "<p>On crossing %d the ferry %s <em>%d passengers</em> and a crate of hens over the river.</p>\n", i, verb, i*7)
	}
	return text.String()
}

func BenchmarkLargeBook(b *testing.B) {
	for _, pars := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint("Open/", pars), func(b *testing.B) {
			files := narratedFiles(b, largeText(pars, false), "paragraph")
			for b.Loop() {
				testenv.Must(book.Open(files, "package.opf"))
			}
		})
		b.Run(fmt.Sprint("Prove/", pars), func(b *testing.B) {
			opened := narrated(b, largeText(pars, false), "paragraph")
			for b.Loop() {
				if found := bookmark.Prove(opened); len(found) > 0 {
					b.Fatal(found)
				}
			}
		})
		b.Run(fmt.Sprint("Move100Marks/", pars), func(b *testing.B) {
			opened, next := narrated(b, largeText(pars, false), "paragraph"), narrated(b, largeText(pars, true), "paragraph")
			l, set := bookmark.NewLocator(opened), bookmark.NewSet(opened)
			for i := range 100 {
				set.Marks = append(set.Marks, testenv.Must(l.Mark(bookmark.Bookmark, bookmark.Place{Par: opened.Pars[i*(pars/100-1)]})))
			}
			for b.Loop() {
				if moved, _, err := bookmark.Move(b.Context(), set, bookmark.NewLocator(opened), bookmark.NewLocator(next)); err != nil || len(moved.Marks) != 100 {
					b.Fatal(len(moved.Marks), err)
				}
			}
		})
	}
}
