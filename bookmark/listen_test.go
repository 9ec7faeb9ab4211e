package bookmark_test

import (
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"dtbkit/audio"
	"dtbkit/book"
	"dtbkit/bookmark"
	"dtbkit/internal/testenv"
)

// joined returns a book with one par for all the text and sound of pars, and the offsets of their
// texts in it. With cut, the clips are not in one piece, as when a passage spans recordings.
func joined(t *testing.T, pars []*book.Par, sound []byte, cut bool) (*book.Book, []int) {
	var text, clips string
	var offsets []int
	for i, p := range pars {
		offsets = append(offsets, len([]rune(text)))
		text += strings.Join(strings.Fields(p.Element.Text()), " ") + " "
		name := "1.mp3"
		if cut && i == len(pars)-1 {
			name = "2.mp3"
		}
		clips += fmt.Sprintf(`<audio src="%s" clipBegin="%dms" clipEnd="%dms"/>`, name, p.Clips[0].Begin.Milliseconds(), p.Clips[0].End.Milliseconds())
	}
	files := bookFiles(dtbookOf(`<p id="s"><![CDATA[`+text+`]]></p>`), par("p", "s", `<seq id="q">`, clips, `</seq>`), oneHeading)
	if sound != nil {
		files["1.mp3"], files["2.mp3"] = &fstest.MapFile{Data: sound}, &fstest.MapFile{Data: sound}
	}
	return open(t, files, "package.opf"), offsets
}

// TestDerivedTimesAgainstTheProducers hides the producer's cuts inside clips of three sentences, and derives them again.
func TestDerivedTimesAgainstTheProducers(t *testing.T) {
	b := produced(t, "mental-health")
	misses := map[string][]time.Duration{}
	for i := 0; i+3 <= len(b.Pars); i += 15 {
		pars := b.Pars[i : i+3]
		if pars[0].File != pars[2].File || slices.ContainsFunc(pars, func(p *book.Par) bool { return p.Element.Local() != "sent" }) {
			continue
		}
		sound := testenv.Must(fs.ReadFile(b.FS, pars[0].Clips[0].Path))
		for _, way := range []struct {
			sound []byte
			cut   bool
		}{{nil, false}, {sound, false}, {sound, true}} {
			one, offsets := joined(t, pars, way.sound, way.cut)
			l := bookmark.NewLocator(one)
			for k := 1; k < len(pars); k++ {
				p := testenv.Must(l.AtChar(t.Context(), one.Pars[0], offsets[k]))
				name := fmt.Sprint(p.Method, " ", way.cut)
				misses[name] = append(misses[name], (p.Time - (pars[k].Begin - pars[0].Begin)).Abs())
			}
		}
	}
	median := func(name string) time.Duration {
		list := slices.Sorted(slices.Values(misses[name]))
		if len(list) < 20 {
			t.Fatalf("only %d times were derived by %s: %v", len(list), name, misses)
		}
		t.Logf("%s: %d cuts, median miss %v, worst %v", name, len(list), list[len(list)/2], list[len(list)-1])
		return list[len(list)/2]
	}
	if supposed := median("proportion false"); median("alignment false") >= supposed || median("alignment true") >= supposed {
		t.Error("listening is no better than proportion")
	}
}

func TestSoundThatCannotBeUsedFallsBackOnProportion(t *testing.T) {
	path := testenv.Project("testdata", "sample", "recordings", "chapter1.mp3")
	tooLong := int(testenv.Must(audio.OpenFile(path)).Duration().Seconds()) + 5
	for name, test := range map[string]struct {
		sound []byte
		end   int
	}{"damaged": {[]byte("not sound"), 4}, "cut short": {testenv.ReadFile(t, path), tooLong}} {
		files := bookFiles(dtbookOf(`<p id="s">The Keeper of the Ferry Bell</p>`), par("p", "s", clip("1.mp3", 0, test.end)), oneHeading)
		files["1.mp3"] = &fstest.MapFile{Data: test.sound}
		if p := testenv.Must(bookmark.NewLocator(open(t, files, "package.opf")).AtTime(t.Context(), time.Second)); p.Method != bookmark.Proportion {
			t.Errorf("%s: the method is %q", name, p.Method)
		}
	}
}
