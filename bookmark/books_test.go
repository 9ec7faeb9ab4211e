package bookmark_test

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"pgregory.net/rapid"

	"dtbkit/book"
	"dtbkit/bookmark"
	"dtbkit/dtbook"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
	"dtbkit/smil"
)

// bookFiles returns a book of one SMIL file, whose recordings are absent.
func bookFiles(text, timeline, navigation string) fstest.MapFS {
	return fstest.MapFS{
		"package.opf": {Data: []byte(`<package unique-identifier="u"><metadata><dc:Title>Tides</dc:Title><dc:Identifier id="u">tides-1</dc:Identifier></metadata>
			<manifest><item id="ncx" href="nav.ncx"/><item id="t" href="book.xml"/><item id="s" href="1.smil"/></manifest><spine><itemref idref="s"/></spine></package>`)},
		"book.xml": {Data: []byte(text)},
		"1.smil":   {Data: []byte(`<smil><body><seq id="all">` + timeline + `</seq></body></smil>`)},
		"nav.ncx":  {Data: []byte(`<ncx>` + navigation + `</ncx>`)},
	}
}

func dtbookOf(body string) string {
	return `<!DOCTYPE dtbook [<!ENTITY sea "the <em>open</em>  sea">]><dtbook xmlns="` + dtbook.Namespace + `" version="2005-3" xml:lang="en">` +
		`<head><meta name="dc:Title" content="Tides"/></head><book><bodymatter><level1>` + body + `</level1></bodymatter></book></dtbook>`
}

func entry(kind, id, label, target string, children ...string) string {
	return fmt.Sprintf(`<%s id="%s"><navLabel><text>%s</text></navLabel><content src="1.smil#%s"/>%s</%[1]s>`, kind, id, label, target, strings.Join(children, ""))
}

var oneHeading = "<navMap>" + entry("navPoint", "n1", "Tides", "all") + "</navMap>"

func open(t rapid.TB, files fs.FS, name string) *book.Book {
	t.Helper()
	b, err := book.Open(files, name)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

// narrated splits a text as a build does, and gives each unit a clip.
func narrated(t rapid.TB, body string, sync dtbook.Granularity) *book.Book {
	t.Helper()
	return open(t, narratedFiles(t, body, sync), "package.opf")
}

func narratedFiles(t rapid.TB, body string, sync dtbook.Granularity) fstest.MapFS {
	t.Helper()
	doc, err := dtbook.Read(strings.NewReader(dtbookOf(body)), "book.xml", nil)
	if err != nil {
		t.Fatal(err)
	}
	var timeline, text strings.Builder
	var at time.Duration
	for _, unit := range doc.Split(sync) {
		if len(unit.Words) == 0 {
			unit.Words = []dtbook.Unit{unit}
		}
		for _, u := range unit.Words {
			end := at + time.Duration(len(u.Text)+1)*67*time.Millisecond
			fmt.Fprintf(&timeline, `<par id="p-%s"><text src="book.xml#%[1]s"/><audio src="1.mp3" clipBegin="%s" clipEnd="%s"/></par>`, u.ID, smil.FormatClock(at), smil.FormatClock(end))
			at = end
		}
	}
	if err := doc.Write(&text); err != nil {
		t.Fatal(err)
	}
	return bookFiles(text.String(), timeline.String(), oneHeading)
}

// build runs the real pipeline.
func build(t *testing.T, source string, sync dtbook.Granularity, recordings ...string) *book.Book {
	t.Helper()
	out := t.TempDir() + "/book"
	if _, err := produce.Build(t.Context(), produce.Options{Source: source, Audio: recordings, Output: out, Sync: sync, NoCache: true}); err != nil {
		t.Fatal(err)
	}
	return open(t, os.DirFS(out), "package.opf")
}

func produced(t *testing.T, name string) *book.Book {
	t.Helper()
	return open(t, os.DirFS(testenv.Shared(t, "corpus", "produced")), name+"/speechgen.opf")
}

func setFile(marks string) string {
	return `<bookmarkSet xmlns="` + bookmark.Namespace + `"><title><text>Tides</text></title><uid>tides-1</uid>` + marks + `</bookmarkSet>`
}

func read(t rapid.TB, file string) *bookmark.Set {
	t.Helper()
	set, err := bookmark.Read(strings.NewReader(file), "a.bmk")
	if err != nil {
		t.Fatalf("%v\n%s", err, file)
	}
	return set
}

func written(t rapid.TB, set *bookmark.Set) string {
	t.Helper()
	var file bytes.Buffer
	if err := set.Write(&file); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func verify(t rapid.TB, l *bookmark.Locator, file string, notes fs.FS) *bookmark.Report {
	t.Helper()
	report, err := l.Verify(context.Background(), read(t, file), notes)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func rules(findings []bookmark.Finding) string {
	var names []string
	for _, f := range findings {
		names = append(names, f.Rule)
	}
	return strings.Join(names, " ")
}

func validXML(t *testing.T, file string) {
	t.Helper()
	testenv.ValidXML(t, testenv.WriteFile(t, t.TempDir()+"/a.bmk", file))
}
