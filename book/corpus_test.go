package book_test

import (
	"os"
	"testing"

	"dtbkit/book"
	"dtbkit/internal/testenv"
	"dtbkit/smil"
)

func TestTimelineAgreesWithTheProducersOwnFigures(t *testing.T) {
	for _, name := range []string{"mental-health", "great-painters"} {
		t.Run(name, func(t *testing.T) {
			b, err := book.Open(os.DirFS(testenv.Shared(t, "corpus", "produced")), name+"/speechgen.opf")
			if err != nil || len(b.Problems) > 0 {
				t.Fatal(err, b)
			}
			if got, want := smil.FormatClock(b.Duration), b.Package.Value("dtb:totalTime"); got != want {
				t.Errorf("the book lasts %s, its package says %s", got, want)
			}
			for _, file := range b.Files {
				if file.Body.Begin != file.SMIL.Elapsed {
					t.Errorf("%s begins at %v, its head says %v", file.Path, file.Body.Begin, file.SMIL.Elapsed)
				}
			}
			for _, p := range b.Pars {
				c, err := b.LookupFrom(p.Text.Path, p.Element.Attr("smilref"))
				if err != nil || b.Pars[c.First].Element != p.Element { // not always p: a note plays after each of its references
					t.Errorf("the smilref of the text of %s does not lead back: %v", b.URI(p.Container), err)
				}
				if c, _ := b.Lookup(b.URI(p.Container)); c != p.Container || b.ParAt(p.Begin) != p {
					t.Errorf("%s is not found by its URI and its time", b.URI(p.Container))
				}
			}
			for _, h := range b.Headings {
				p := b.Pars[h.Par]
				if b.HeadingAt(p) != h || p.Clips[0].Begin != h.Label.Audio.Begin || p.Clips[0].Path != name+"/"+h.Label.Audio.Src {
					t.Errorf("%q is placed at %v, its label at %v", h.Label.Text, p.Clips, h.Label.Audio)
				}
			}
		})
	}
}
