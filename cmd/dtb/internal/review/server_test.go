package review

import (
	"archive/zip"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"dtbkit/dtbook"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

func TestOtherSitesAreRefused(t *testing.T) {
	folder := sampleBook(t)
	s := serve(t, Options{Book: folder, Host: "studio"})
	for _, c := range []struct {
		path    string
		headers []string
		want    int
	}{
		{"/book", nil, 200},
		{"/book", []string{"Host", "LOCALHOST:9"}, 200},
		{"/book", []string{"Host", "[::1]:9"}, 200},
		{"/book", []string{"Host", "studio"}, 200},
		{"/book", []string{"Origin", s.url, "Sec-Fetch-Site", "same-origin"}, 200},
		{"/", []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document"}, 200},
		{"/", []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "iframe"}, 403},
		{"/", []string{"Host", "other.example"}, 403},
		{"/book", []string{"Host", "localhost.other.example"}, 403},
		{"/book", []string{"Host", "192.0.2.1"}, 403},
		{"/book", []string{"Origin", "http://other.example"}, 403},
		{"/book", []string{"Origin", "http://127.0.0.1:9"}, 403},
		{"/book", []string{"Origin", "null"}, 403},
		{"~/file/001.mp3", []string{"Sec-Fetch-Site", "same-site"}, 403},
	} {
		if got := s.ask("GET", c.path, "", c.headers...); got.code != c.want {
			t.Errorf("GET %s with %q: %d, want %d", c.path, c.headers, got.code, c.want)
		}
	}
	body := `{"action":"unread","ids":["s3"],"revision":"` + fetch[status](s, "/status").Revision + `"}`
	if got := s.ask("POST", "~/edit", body, "Origin", "http://other.example"); got.code != 403 || len(savedFixes(t, folder).Unread) > 0 {
		t.Errorf("an edit from another site: %d, and the fixes are %+v", got.code, savedFixes(t, folder))
	}
	if got := s.ask("POST", "~/edit", body, "Origin", s.url); got.code != 200 {
		t.Errorf("the same edit from the page: %d %s", got.code, got.body)
	}
}

func TestOnlyTheBooksMediaAreServed(t *testing.T) {
	folder := sampleBook(t)
	outside := testenv.WriteFile(t, filepath.Join(folder, "..", "private.png"), "private")
	testenv.WriteFile(t, filepath.Join(folder, "page.html"), "private")
	if err := os.Symlink(outside, filepath.Join(folder, "link.png")); err != nil {
		t.Log("no symbolic links here:", err)
	}
	s := serve(t, Options{Book: folder})
	for _, path := range []string{
		"~/file/../private.png", "~/file/%2e%2e%2fprivate.png", "~/file/..%5cprivate.png", "~/file/%2f" + filepath.ToSlash(outside)[1:],
		"~/file/link.png", "~/file/page.html", "~/file/book.xml", "~/file/", "/page/..%2freview.go",
		"~/sound/2?begin=0&end=9", "~/sound/-1?begin=0&end=9", "~/text/1",
	} {
		if got := s.ask("GET", path, ""); got.code != http.StatusNotFound {
			t.Errorf("GET %s: %d %.40q, want 404", path, got.code, got.body)
		}
	}
	got := s.ask("GET", "~/file/bell.svg", "")
	if got.code != 200 || got.header.Get("Content-Type") != "image/svg+xml" || !strings.HasPrefix(got.header.Get("Content-Security-Policy"), "sandbox;") {
		t.Errorf("the image: %d %v", got.code, got.header)
	}
}

func TestPlayOnlySaysWhy(t *testing.T) {
	for want, spoil := range map[string]func(folder string){
		"there is no report":     func(folder string) { os.Remove(folder + ".report.json") },
		"this is not valid JSON": func(folder string) { testenv.WriteFile(t, folder+".report.json", "{") },
		`about the book "other"`: func(folder string) { changeReport(t, folder, func(r *produce.Report) { r.UID = "other" }) },
		"disagrees with the book about “Every morning": func(folder string) {
			changeReport(t, folder, func(r *produce.Report) { r.Units[3].Clips[0].Begin += seconds(1) })
		},
		"lies in the book's folder": func(folder string) {
			changeReport(t, folder, func(r *produce.Report) { r.Inputs.Fixes = "out/fixes.json" })
		},
	} {
		folder := sampleBook(t)
		spoil(folder)
		s := serve(t, Options{Book: folder})
		if o := fetch[overview](s, "/book"); !strings.Contains(o.PlayOnly, want) || len(o.Timeline.Audio) < 27 {
			t.Errorf("%d entries and the reason %q, want %q", len(o.Timeline.Audio), o.PlayOnly, want)
		}
		if edited, rebuilt := s.try(pinAt("s3", 5000)), s.ask("POST", "~/rebuild", ""); edited.code != 422 || rebuilt.code != 422 {
			t.Errorf("%s: an edit gives %d and a rebuild %d", want, edited.code, rebuilt.code)
		}
		_, err := Open(Options{Book: folder, Report: folder + ".report.json"})
		if _, isUsage := errors.AsType[*produce.UsageError](err); !isUsage || !strings.Contains(err.Error(), want) {
			t.Errorf("with the report named: %v, want a usage error with %q", err, want)
		}
	}
}

func TestZipFilePlays(t *testing.T) {
	folder := sampleBook(t)
	file := testenv.Must(os.Create(folder + ".zip"))
	archive := zip.NewWriter(file)
	if err := errors.Join(archive.AddFS(os.DirFS(folder)), archive.Close(), file.Close()); err != nil {
		t.Fatal(err)
	}
	const sound = "~/sound/1?begin=9000&end=12000"
	zipped, plain := serve(t, Options{Book: file.Name()}), serve(t, Options{Book: filepath.Join(folder, "package.opf")})
	if got, want := zipped.ask("GET", sound, ""), plain.ask("GET", sound, ""); got.code != 200 || got.body != want.body {
		t.Errorf("the zip file's sound differs from the folder's: %d, %d and %d bytes", got.code, len(got.body), len(want.body))
	}
	if !strings.Contains(zipped.Summary().PlayOnly, "no report") || plain.Summary().Fixes != folder+".fixes.json" {
		t.Errorf("summaries %+v and %+v", zipped.Summary(), plain.Summary())
	}
}

func (s *site) rebuildAndWait() status {
	s.t.Helper()
	if got := s.ask("POST", "~/rebuild", ""); got.code != 200 {
		s.t.Fatalf("rebuild: %d %s", got.code, got.body)
	}
	s.options.Job.Wait()
	return fetch[status](s, "/status")
}

func TestRebuildObeysEveryKindOfFix(t *testing.T) {
	folder := sampleBook(t)
	s := serve(t, Options{Book: folder})
	oldText := fmt.Sprint("/book/", s.current().overview.Edition, "/text/0")
	s.do(pinAt("s4", 9123), cutFrom(11000, 11500), edit{Action: actionUnread, IDs: []string{"s11"}})
	if fetch[status](s, "/status").Built || s.ask("GET", oldText, "").code != 200 {
		t.Error("before the rebuild the fixes count as built, or the text is not served")
	}
	if now := s.rebuildAndWait(); !now.Built || now.Rebuild.Error != "" || !now.CanUndo {
		t.Fatalf("after the rebuild: %+v", now)
	}
	line := fetch[overview](s, "/book").Timeline
	if i := slices.Index(line.Unit, "s4"); line.Begin[i] != 9123 || line.End[i] != 11000 || line.Begin[i+1] != 11500 || line.Anchor[i+1] != i {
		t.Errorf("s4 plays %d to %d, then from %d", line.Begin[i], line.End[i], line.Begin[i+1])
	}
	if line.Audio[slices.Index(line.Unit, "s11")] != none {
		t.Error("s11 is still read")
	}
	if got := s.ask("GET", oldText, ""); got.code != http.StatusConflict {
		t.Errorf("the earlier edition's text: %d", got.code)
	}
	if !fetch[status](serve(t, Options{Book: folder}), "/status").Built {
		t.Error("a new server does not know that the fixes are in the book")
	}
}

func TestRebuildFromWithinTheBooksFolder(t *testing.T) {
	t.Chdir(sampleBook(t))
	s := serve(t, Options{Book: "."})
	for _, begin := range []int32{5700, 5900} {
		s.do(pinAt("s3", begin))
		if now := s.rebuildAndWait(); !now.Built || !slices.Contains(s.current().overview.Timeline.Begin, int64(begin)) {
			t.Fatalf("after the rebuild: %+v", now)
		}
	}
}

func TestStoppedRebuildKeepsTheBook(t *testing.T) {
	s := serve(t, Options{Book: sampleBook(t)})
	edition := s.current().overview.Edition
	if err := s.startRebuild(s.current(), ""); err != nil {
		t.Fatal(err)
	}
	s.Close()
	if now := fetch[status](s, "/status"); now.Edition != edition || now.Rebuild.Running || now.Rebuild.Error != "" {
		t.Errorf("after stopping: %+v", now)
	}
}

func TestFailedRebuildKeepsTheBook(t *testing.T) {
	folder := sampleBook(t)
	s := serve(t, Options{Book: folder})
	testenv.WriteFile(t, folder+".fixes.json", `{"pins": [{"id": "s3", "audio": "lost.mp3", "begin": 1}]}`)
	edition := s.current().overview.Edition
	if now := s.rebuildAndWait(); !strings.Contains(now.Rebuild.Error, "lost.mp3") || now.Edition != edition || now.Built {
		t.Errorf("after the rebuild: %+v", now)
	}
	if got := s.ask("GET", "~/sound/0?begin=0&end=500", ""); got.code != 200 {
		t.Errorf("sound: %d %s", got.code, got.body)
	}
}

func TestBuildByAnotherProgramIsNoticed(t *testing.T) {
	folder := sampleBook(t)
	s := serve(t, Options{Book: folder})
	before := fetch[status](s, "/status").Edition
	options := testenv.Must(produce.ReadReport(folder + ".report.json")).Options(folder + ".report.json")
	options.Output, options.Force, options.Sync = folder, true, dtbook.Word
	report := testenv.Must(produce.Build(t.Context(), options))
	if fetch[status](s, "/status").Edition == before {
		t.Fatal("the edition is the same")
	}
	var words []string
	for _, unit := range report.Units {
		if unit.Sentence == "s3" {
			words = append(words, unit.ID)
		}
	}
	doubt(t, folder, words...)
	later := time.Now().Add(time.Second)
	if err := os.Chtimes(folder+".report.json", later, later); err != nil {
		t.Fatal(err)
	}
	fetch[status](s, "/status")
	if first := fetch[overview](s, "/book").Items[0]; len(first.Entries) != 9 || !strings.HasPrefix(first.Text, "Every morning the ferry") {
		t.Errorf("a doubtful sentence of words is the item %+v", first)
	}
}

func TestItemsAreRanked(t *testing.T) {
	unit := func(id string, status produce.Status, confidence float64) produce.ReportUnit {
		return produce.ReportUnit{ID: id, Text: id, Status: status, Confidence: confidence}
	}
	f := &findings{Report: &produce.Report{Units: []produce.ReportUnit{
		unit("a", produce.Doubtful, 0.4), unit("b", produce.Unread, 0), unit("c", produce.Doubtful, 0.1),
		unit("d", produce.Unread, 0), unit("e", produce.Unread, 0), unit("f", produce.OK, 1),
	}}, units: map[string]int{"a": 0, "b": 1, "c": 2, "d": 3, "e": 4, "f": 5}, entries: map[string]int{"a": 1, "b": 2, "c": 3, "d": 4, "e": 5, "f": 6}}
	f.Recordings = []produce.ReportRecording{{Audio: "001.mp3", Source: "one.mp3", Duration: seconds(9)}}
	f.sources = traceSources(f.Report)
	line := &timeline{
		Unit: []string{"", "a", "b", "c", "d", "e", "f", ""}, Anchor: []int{none, 1, 2, 3, 4, 5, 6, none},
		Audio: []int{0, 0, none, 0, none, none, 0, 0}, Begin: []int64{0, 1, 0, 2, 0, 0, 3, 4}, End: []int64{1, 2, 0, 3, 0, 0, 4, 9},
	}
	want := []item{
		{Kind: doubtfulItem, Entries: []int{3}, Text: "c"}, {Kind: doubtfulItem, Entries: []int{1}, Text: "a"},
		{Kind: unreadItem, Entries: []int{4, 5}, Text: "d e"}, {Kind: unreadItem, Entries: []int{2}, Text: "b"},
		{Kind: extraItem, Entries: []int{7}}, {Kind: extraItem, Entries: []int{0}},
	}
	same := func(a, b item) bool {
		return a.Kind == b.Kind && a.Text == b.Text && slices.Equal(a.Entries, b.Entries)
	}
	if got := f.rank(line); !slices.EqualFunc(got, want, same) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}
