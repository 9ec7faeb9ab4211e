//go:build unix

package review

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"dtbkit/dtbook"
	"dtbkit/internal/testenv"
	"dtbkit/ncx"
	opf "dtbkit/package"
	"dtbkit/produce"
	"dtbkit/smil"
)

func writeWith(b testing.TB, path string, write func(io.Writer) error) {
	var content bytes.Buffer
	if err := write(&content); err != nil {
		b.Fatal(err)
	}
	testenv.WriteFile(b, path, content.Bytes())
}

// longBook writes a book of 60 chapters of half an hour, and a report that doubts one unit in 25.
// Each unit has so many words, at 150 a minute. The sound is the sample's, over and over.
func longBook(b testing.TB, words int) string {
	const chapters, chapterLength, wordLength = 60, 30 * time.Minute, 400 * time.Millisecond
	folder, sound := filepath.Join(b.TempDir(), "long"), filepath.Join(b.TempDir(), "sound.mp3")
	testenv.Run(b, "ffmpeg", "-v", "error", "-stream_loop", "-1", "-i", testenv.Project("testdata", "sample", "recordings", "chapter1.mp3"), "-t", "1801", "-c", "copy", sound)
	vocabulary := strings.Fields(string(testenv.ReadFile(b, testenv.Project("testdata", "sample", "narration.txt"))))
	random, length := rand.New(rand.NewPCG(1, 2)), time.Duration(words)*wordLength
	report, navigation := &produce.Report{Version: 1, UID: "long"}, &ncx.Document{UID: "long"}
	pack := &opf.Package{
		UniqueIdentifier: "uid", DublinCore: []opf.Entry{{Name: "dc:Identifier", ID: "uid", Value: "long"}, {Name: "dc:Title", Value: "Long"}},
		Manifest: []opf.Item{{ID: "ncx", Href: "book.ncx", MediaType: opf.TypeNCX}, {ID: "text", Href: "book.xml", MediaType: opf.TypeDTBook}},
	}
	var text strings.Builder
	for chapter := range chapters {
		name, body := fmt.Sprint("c", chapter), &smil.Node{Kind: smil.Seq, ID: "all"}
		text.WriteString("<level1><h1>" + name + "</h1><p>")
		for at := time.Duration(0); at+length <= chapterLength; at += length {
			unit := produce.ReportUnit{ID: fmt.Sprint("s", len(report.Units)), Status: produce.OK, Confidence: 0.9}
			unit.Clips = []produce.Clip{{Audio: name + ".mp3", Begin: produce.Seconds(at), End: produce.Seconds(at + length)}}
			unit.Text = strings.Join(vocabulary[random.IntN(len(vocabulary)-words):][:words], " ")
			if random.IntN(25) == 0 {
				unit.Status, unit.Confidence = produce.Doubtful, float64(random.IntN(500))/1000
			}
			if at > 0 && at%(60*wordLength) == 0 {
				text.WriteString("</p>\n<p>")
			}
			fmt.Fprintf(&text, `<span id="%s" smilref="%s.smil#%[1]s">%[3]s</span> `, unit.ID, name, unit.Text)
			report.Units = append(report.Units, unit)
			body.Children = append(body.Children, &smil.Node{Kind: smil.Par, ID: unit.ID, Children: []*smil.Node{
				{Kind: smil.Text, Src: "book.xml#" + unit.ID}, {Kind: smil.Audio, Clip: smil.Clip{Src: name + ".mp3", Begin: at, End: at + length}},
			}})
		}
		text.WriteString("</p></level1>\n")
		writeWith(b, filepath.Join(folder, name+".smil"), (&smil.Document{UID: "long", Body: []*smil.Node{body}}).Write)
		if err := os.Link(sound, filepath.Join(folder, name+".mp3")); err != nil {
			b.Fatal(err)
		}
		report.Recordings = append(report.Recordings, produce.ReportRecording{Audio: name + ".mp3", Source: name + ".mp3", Duration: produce.Seconds(chapterLength)})
		pack.Manifest, pack.Spine = append(pack.Manifest, opf.Item{ID: name, Href: name + ".smil", MediaType: opf.TypeSMIL}), append(pack.Spine, name)
		navigation.Contents = append(navigation.Contents, &ncx.Target{ID: name, PlayOrder: chapter + 1, Label: ncx.Label{Text: name}, Src: name + ".smil#all"})
	}
	testenv.WriteFile(b, filepath.Join(folder, "book.xml"), `<dtbook xmlns="`+dtbook.Namespace+`"><book><bodymatter>`+text.String()+`</bodymatter></book></dtbook>`)
	writeWith(b, filepath.Join(folder, "package.opf"), pack.Write)
	writeWith(b, filepath.Join(folder, "book.ncx"), navigation.Write)
	writeWith(b, folder+".report.json", report.Write)
	return folder
}

func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkThirtyHours times what a producer waits for: the server's start, the page up to its
// highlighted text, the key for the next place up to its sound, and a fix up to its announcement.
func BenchmarkThirtyHours(b *testing.B) {
	for _, sync := range []struct {
		name  string
		words int
	}{{"sentences", 10}, {"words", 1}} {
		b.Run(sync.name, func(b *testing.B) {
			folder := longBook(b, sync.words)
			browser := openTab(b, serve(b, Options{Book: folder}).url)
			spent := map[string]time.Duration{}
			timed := func(unit string, work func()) {
				start := time.Now()
				work()
				spent[unit] += time.Since(start)
			}
			for b.Loop() {
				var s *site
				spent["server-cpu-ms"] -= processorTime(b)
				timed("server-ms", func() { s = serve(b, Options{Book: folder}) })
				spent["server-cpu-ms"] += processorTime(b)
				timed("page-ms", func() { browser.open(s.url) })
				timed("sound-ms", func() {
					browser.Press("n", " of ")
					browser.Until(`state.heard >= 0 && state.cursor.time > state.book.begin[state.selected] - 2000`)
				})
				timed("fix-ms", func() { browser.Press("c", "Saved") })
			}
			for unit, total := range spent {
				b.ReportMetric(float64(total.Milliseconds())/float64(b.N), unit)
			}
		})
	}
}
