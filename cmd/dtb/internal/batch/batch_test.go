package batch_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/internal/testenv"
	"dtbkit/internal/version"
	"dtbkit/produce"
)

// TestMain makes this program a book's process when it is asked to be, with the troubles that some books bring.
func TestMain(m *testing.M) {
	if len(os.Args) < 3 || os.Args[1] != "serve" {
		os.Exit(m.Run())
	}
	version.Number = os.Args[2]
	var order json.RawMessage
	_ = json.NewDecoder(os.Stdin).Decode(&order)
	switch {
	case strings.Contains(string(order), `"name":"panics"`):
		go panic("a bug")
		time.Sleep(time.Minute)
	case strings.Contains(string(order), `"name":"killed"`):
		self, _ := os.FindProcess(os.Getpid())
		_ = self.Kill()
	case strings.Contains(string(order), `"name":"terminated"`):
		os.Exit(1) // as Windows ends a process
	}
	rest := os.Stdin
	var again *os.File
	os.Stdin, again, _ = os.Pipe()
	go func() {
		_, _ = io.Copy(again, io.MultiReader(strings.NewReader(string(order)), rest))
		again.Close()
	}()
	os.Exit(batch.Serve(context.Background()))
}

func text(body string) string {
	return `<dtbook xmlns="http://www.daisy.org/z3986/2005/dtbook/" version="2005-3" xml:lang="en"><head/><book><bodymatter><level1><h1>Title</h1><p>Text</p>` +
		body + `</level1></bodymatter></book></dtbook>`
}

// sample returns the text of the sample book and its two recordings.
func sample(t testing.TB) (book, one, two string) {
	read := func(name string) string {
		return string(testenv.ReadFile(t, testenv.Project("testdata", "sample", name)))
	}
	return read("book.xml"), read("recordings/chapter1.mp3"), read("recordings/chapter2.mp3")
}

// tagged puts an ID3 tag of one megabyte, with a title of one letter, before a recording.
func tagged(recording, letter string) string {
	const frame = "TIT2\x00\x00\x00\x02\x00\x00\x00"
	return "ID3\x03\x00\x00\x00\x40\x00\x00" + frame + letter + strings.Repeat("\x00", 1<<20-len(frame)-1) + recording
}

// shelf is a folder with a library and an output in it.
type shelf struct {
	testing.TB
	root     string
	runner   batch.Runner
	settings batch.Settings
	force    bool
}

func newShelf(t testing.TB, files map[string]string) *shelf {
	s := &shelf{TB: t, root: t.TempDir(), runner: batch.Runner{Command: []string{os.Args[0], "serve", version.Number}, NoCache: true}}
	for name, content := range files {
		s.write(name, content)
	}
	return s
}

func (s *shelf) path(name string) string { return filepath.Join(s.root, filepath.FromSlash(name)) }

func (s *shelf) write(name, content string) { testenv.WriteFile(s, s.path(name), content) }

func (s *shelf) must(err error) {
	if s.Helper(); err != nil {
		s.Fatal(err)
	}
}

func (s *shelf) link(name, target string) {
	s.must(os.MkdirAll(filepath.Dir(s.path(name)), 0o755))
	s.must(os.Symlink(s.path(target), s.path(name)))
}

func (s *shelf) runOn(library string, done func(batch.Outcome)) {
	jobs, err := batch.Plan(s.path(library), s.path("out"), s.settings, s.force)
	s.must(err)
	s.must(s.runner.Run(s.Context(), jobs, 2, done))
}

// want runs a batch. Each book's "status: error" must contain what is wanted of it.
func (s *shelf) want(library string, wanted map[string]string) map[string]batch.Outcome {
	s.Helper()
	got := map[string]batch.Outcome{}
	s.runOn(library, func(o batch.Outcome) { got[o.Book] = o })
	for book, want := range wanted {
		if o := got[book]; !strings.Contains(fmt.Sprint(o.Status, ": ", o.Error), want) || len(got) != len(wanted) {
			s.Fatalf("%s, one of %d books, is %s: %s; want %q", book, len(got), o.Status, o.Error, want)
		}
	}
	return got
}

func TestEveryChangeRebuildsAndNothingElseDoes(t *testing.T) {
	const svg = `<svg xmlns="http://www.w3.org/2000/svg"/>`
	book, one, two := sample(t)
	book = strings.Replace(book, `.dtd">`, `.dtd" [<!ENTITY part SYSTEM "part.ent">]><?xml-stylesheet href="css/a.css"?>`, 1)
	book = strings.Replace(book, "<imggroup>", `&part;<imggroup><img src="pictures/a.svg" alt=""/>`, 1)
	s := newShelf(t, map[string]string{
		"library/a/book.xml": book, "library/a/part.ent": "<p>Part</p>", "library/a/pictures/a.svg": svg,
		"library/a/css/a.css": `@import "b.css";`, "library/a/css/b.css": "p {}",
		"library/a/order.m3u": "one.mp3\n../../elsewhere/two.mp3\n", "library/a/one.mp3": tagged(one, "A"), "elsewhere/two.mp3": two,
	})
	edit := func(name, content string) func() { return func() { s.write(name, content) } }
	remove := func(name string) func() { return func() { s.must(os.RemoveAll(s.path(name))) } }
	for _, step := range []struct {
		what   string
		change func()
		want   string
	}{
		{"nothing yet", func() {}, "built"},
		{"a recording elsewhere", edit("elsewhere/two.mp3", tagged(two, "A")), "built"},
		{"a large file saved again", edit("library/a/one.mp3", tagged(one, "A")), "skipped"},
		{"a large file with its old size and time", func() {
			info, err := os.Stat(s.path("library/a/one.mp3"))
			s.must(err)
			s.write("library/a/one.mp3", tagged(one, "B"))
			s.must(os.Chtimes(s.path("library/a/one.mp3"), info.ModTime(), info.ModTime()))
		}, "built"},
		{"no recordings", func() {
			remove("library/a/order.m3u")()
			remove("library/a/one.mp3")()
			s.want("library", map[string]string{"a": "would drop narration"})
			s.force = true
			s.want("library", map[string]string{"a": "built"})
			s.force = false
		}, "skipped"},
		{"an entity file", edit("library/a/part.ent", "<p>Tarp</p>"), "built"},
		{"an imported style sheet", edit("library/a/css/b.css", "a {}"), "built"},
		{"an image", edit("library/a/pictures/a.svg", svg+" "), "built"},
		{"an image that was missing", edit("library/a/bell.svg", svg), "built"},
		{"metadata", edit("library/a/metadata.json", `{"title": "New"}`), "built"},
		{"fixes", edit("library/a/book.fixes.json", `{}`), "built"},
		{"no fixes", remove("library/a/book.fixes.json"), "built"},
		{"a file manager's litter", edit("library/a/pictures/Thumbs.db", "x"), "skipped"},
		{"a note in the built book", edit("out/a/note.txt", "x"), "skipped"},
		{"no note", remove("out/a/note.txt"), "skipped"},
		{"a damaged book", edit("out/a/book.xml", "x"), "built"},
		{"a lost report", remove("out/a.report.json"), "built"},
		{"a lost book", remove("out/a"), "built"},
		{"a damaged record", edit("out/.dtb-batch/a.json", `{"version": 1, "fol`), "built"},
		{"the sync", func() { s.settings.Sync = "word" }, "built"},
		{"the date", func() { s.settings.Epoch = "86400" }, "built"},
		{"the tool", func() {
			earlier := version.Number
			t.Cleanup(func() { version.Number = earlier })
			version.Number, s.runner.Command[2] = "99", "99"
		}, "built"},
	} {
		t.Log("changing", step.what)
		step.change()
		s.want("library", map[string]string{"a": step.want})
		jobs, err := batch.Plan(s.path("library"), s.path("out"), s.settings, false)
		s.must(err)
		if outcome, unchanged := batch.Unchanged(jobs[0]); !unchanged || outcome.Status != batch.Skipped {
			t.Fatalf("afterwards it is not plainly unchanged: %+v", outcome)
		}
	}
	s.write("out/.dtb-batch/a.json", `{"version": 2}`)
	s.want("library", map[string]string{"a": "has version 2, expected 1"})
}

func TestWhatABooksFolderMayHold(t *testing.T) {
	book, one, two := sample(t)
	s := newShelf(t, map[string]string{
		"library/beside/text": book, "library/beside/2.mp3": one, "library/beside/10.mp3": two, "library/beside/cover.jpg": "x", "library/beside/text.bak": book,
		"library/discs/b.xml": book, "library/discs/CD1/a.mp3": one, "library/discs/CD2/a.mp3": two,
		"library/both/b.xml": book, "library/both/z.mp3": one, "library/both/Audio/a.mp3": two,
		"library/listed/b.xml": book, "library/listed/audio/a.mp3": two, "library/listed/audio/b.mp3": one, "library/listed/audio/retake.mp3": one,
		"library/listed/audio/all.M3U": "b.mp3\r\na.mp3\r\n",
		"library/linked/b.xml":         book, "sound/a.mp3": one, "sound/b.mp3": two,
		"library/packaged/b.xml": book, "library/packaged/b.opf": `<package><manifest><item id="t" href="b.xml" media-type="application/x-dtbook+xml"/></manifest></package>`,
		"library/two/a.xml": book, "library/two/b.xml": book,
		"library/lists/a.xml": book, "library/lists/a.m3u": "", "library/lists/b.pls": "",
		"library/silent/a.xml": book, "library/silent/audio/read me.txt": "to come",
		"library/blank/a.xml": "",
		"library/typo/a.xml":  book, "library/typo/metadata.json": "{\n\"titel\": \"x\"}",
		"library/__MACOSX/a.xml": book, "library/@eaDir/a.xml": book,
	})
	s.link("library/linked/audio", "sound")
	s.link("library/unplugged", "no disk")
	s.want("library", map[string]string{
		"packaged": "built", "beside": "built", "discs": "built", "both": "built", "listed": "built", "linked": "built",
		"two": "there are 2 source documents", "lists": "there are 2 playlists", "silent": "holds no recordings", "blank": "a.xml:1: ",
		"typo": `metadata.json:2: unknown field "titel"`, "unplugged": "cannot open",
	})
	for book, want := range map[string]string{"beside": "2.mp3 10.mp3", "discs": "CD1/a.mp3 CD2/a.mp3", "both": "z.mp3 a.mp3", "listed": "b.mp3 a.mp3", "linked": "a.mp3 b.mp3"} {
		report, err := produce.ReadReport(s.path("out/" + book + ".report.json"))
		if s.must(err); len(report.Recordings) != 2 || report.Recordings[0].Source+" "+report.Recordings[1].Source != want {
			t.Errorf("%s has the recordings %v, want %s", book, report.Recordings, want)
		}
	}
}

func TestNameThatIsNotUTF8(t *testing.T) {
	s := newShelf(t, nil)
	if os.MkdirAll(s.path("library/caf\xe9"), 0o755) != nil {
		t.Skip("this file system takes no such name")
	}
	s.write("library/caf\xe9/b\xe9.xml", text(""))
	s.want("library", map[string]string{"caf\xe9": "built"})
	s.want("library", map[string]string{"caf\xe9": "skipped"})
}

func TestCrashesStopOnlyTheirBook(t *testing.T) {
	s := newShelf(t, map[string]string{
		"library/panics/b.xml": text(""), "library/killed/b.xml": text(""), "library/terminated/b.xml": text(""), "library/sound/b.xml": text(""),
		"library/huge/b.xml": text(strings.Repeat("<p>a</p>", 500_000)),
	})
	s.runner.Memory = 48 << 20
	got := s.want("library", map[string]string{"panics": "the build stopped: panic: a bug", "killed": "killed from outside", "terminated": "killed from outside", "huge": "more memory than the limit of 48 MB", "sound": "built"})
	if !strings.Contains(got["panics"].Trace, "goroutine") {
		t.Errorf("the trace is %q", got["panics"].Trace)
	}
	s.wantOnly("out", ".dtb-batch", "sound", "sound.report.json")
	s.wantOnly("out/.dtb-batch", "sound.json")
}

func (s *shelf) wantOnly(folder string, names ...string) {
	s.Helper()
	entries, err := os.ReadDir(s.path(folder))
	if err != nil || !slices.EqualFunc(entries, names, func(e os.DirEntry, name string) bool { return e.Name() == name }) {
		s.Errorf("%s holds %v, want %q; %v", folder, entries, names, err)
	}
}

func TestLeftoversOfABookThatLeftTheLibraryGo(t *testing.T) {
	s := newShelf(t, map[string]string{
		"library/a/b.xml": text(""), "out/.gone.dtb-123/book/001.mp3": "x", "out/.gone.dtb-turn": "", "out/.mine": "",
		"out/.dtb-batch/gone.lock": "", "out/.dtb-batch/gone.json": "{}", "out/.dtb-batch/.a.json.tmp-5": "",
	})
	s.want("library", map[string]string{"a": "built"})
	s.wantOnly("out", ".dtb-batch", ".mine", "a", "a.report.json")
	s.wantOnly("out/.dtb-batch", "a.json")
}

func TestOthersBooksAreReplacedOnlyByForce(t *testing.T) {
	s := newShelf(t, map[string]string{"first/a/b.xml": text("<p>1</p>"), "second/a/b.xml": text("<p>2</p>"), "copy/a/b.xml": text("<p>1</p>")})
	_, err := produce.Build(t.Context(), produce.Options{Source: s.path("second/a/b.xml"), Output: s.path("out/a")})
	s.must(err)
	s.want("first", map[string]string{"a": "already holds a book"})
	s.want("first", map[string]string{"a": "already holds a book"})
	s.force = true
	s.want("first", map[string]string{"a": "built"})
	s.force = false
	s.want("second", map[string]string{"a": "was built from another book"})
	s.want("copy", map[string]string{"a": "skipped"})
	s.must(os.Rename(s.path("first"), s.path("moved")))
	s.want("moved", map[string]string{"a": "skipped"})
	s.want("second", map[string]string{"a": "was built from another book"})
}

func TestFenceHoldsAgainstLinksAndPlaylists(t *testing.T) {
	book, one, two := sample(t)
	s := newShelf(t, map[string]string{"private/book/b.xml": book, "private/a.mp3": one, "private/f.json": "{}", "library/.pool/1.mp3": one, "library/.pool/2.mp3": two})
	wanted := map[string]string{"folder": "outside the folders", "source": "outside the folders"}
	s.link("library/folder", "private/book")
	s.link("library/source/b.xml", "private/book/b.xml")
	add := func(name, want string) {
		s.write("library/"+name+"/b.xml", book)
		wanted[name] = want
	}
	for name, link := range map[string][2]string{
		"recording": {"library/recording/a.mp3", "private/a.mp3"},
		"audio":     {"library/audio/audio", "private"},
		"deep":      {"library/deep/CD1/a.mp3", "private/a.mp3"},
		"metadata":  {"library/metadata/metadata.json", "private/f.json"},
		"fixes":     {"out/fixes.fixes.json", "private/f.json"},
		"target":    {"out/target", "private/book"},
		"unborn":    {"out/unborn", "private/new"},
		"earlier":   {"out/earlier/navigation.ncx", "private/f.json"},
		"report":    {"out/report.report.json", "private/f.json"},
	} {
		add(name, "outside the folders")
		s.link(link[0], link[1])
	}
	for name, entry := range map[string]string{"relative": "../../private/a.mp3", "absolute": s.path("private/a.mp3"), "url": "file://" + s.path("private/a.mp3")} {
		add(name, "outside the folders")
		s.write("library/"+name+"/list.m3u", entry)
	}
	add("lock", "not a plain file")
	s.link("out/.dtb-batch/lock.lock", "private/new.lock")
	add("pooled", "built")
	s.link("library/pooled/audio", "library/.pool")

	var err error
	s.runner.Fence, err = batch.NewFence([]string{s.path("library")}, []string{s.path("out")})
	s.must(err)
	s.want("library", wanted)
	s.wantOnly("private", "a.mp3", "book", "f.json")
	s.wantOnly("private/book", "b.xml")
	if got := testenv.ReadFile(t, s.path("private/f.json")); string(got) != "{}" {
		t.Errorf("a private file now holds %q", got)
	}
}

func TestSummaryPutsTheWorstFirst(t *testing.T) {
	var summary batch.Summary
	summary.Add(batch.Outcome{Book: "text", Status: batch.Built})
	summary.Add(batch.Outcome{Book: "good", Status: batch.Built, Aligned: new(1.0), Duration: produce.Seconds(time.Minute)})
	summary.Add(batch.Outcome{Book: "poor", Status: batch.Skipped, Aligned: new(0.574), Doubtful: 3, Unread: 4, Duration: produce.Seconds(time.Second)})
	summary.Add(batch.Outcome{Book: "zero", Status: batch.Failed, Error: "no"})
	var out strings.Builder
	if err := summary.Table(time.Duration.String).WriteText(&out); err != nil || out.String() != `zero: status failed, error no
poor: status skipped, length 1s, aligned 57.4%, doubtful 3, unread 4, extra 0
good: status built, length 1m0s, aligned 100%, doubtful 0, unread 0, extra 0
text: status built, length none (text only)
` {
		t.Error(&out, err)
	}
}

func TestAnyPathSurvivesJSON(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		path := batch.Path(rapid.SliceOf(rapid.OneOf(rapid.Byte(), rapid.SampledFrom([]byte("%41+\xef\xbf\xbd")))).Draw(t, "path"))
		var back batch.Path
		if data, _ := json.Marshal(path); json.Unmarshal(data, &back) != nil || back != path {
			t.Fatalf("%s came back as %q", data, back)
		}
	})
}
