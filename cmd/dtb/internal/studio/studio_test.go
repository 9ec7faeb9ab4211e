package studio

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/iotest"
	"time"

	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

func filesUnder(folder string) (names []string) {
	_ = fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			names = append(names, name)
		}
		return err
	})
	return names
}

func TestNothingIsServedWithoutTheToken(t *testing.T) {
	s := serve(t, t.TempDir())
	s.addSample()
	if code, _ := s.ask("POST", "books", strings.NewReader(`{"name": "x"}`), "Origin", "http://other.example"); code != http.StatusForbidden {
		t.Errorf("another site's request gives %d", code)
	}
	whole := s.url
	for _, token := range []string{"", s.token[1:] + "/", serve(t, t.TempDir()).token + "/"} {
		s.url = strings.Replace(whole, s.token+"/", token, 1)
		for _, request := range []string{"GET ", "GET books", "GET books/bell", "GET page/dom.js", "POST quit", "PUT books/bell/files/audio/3.mp3", "GET books/bell/review/"} {
			method, path, _ := strings.Cut(request, " ")
			if code, _ := s.ask(method, path, strings.NewReader("x")); code != http.StatusForbidden {
				t.Errorf("%s with the token %q gives %d", request, token, code)
			}
		}
	}
}

func TestItStaysInItsFolder(t *testing.T) {
	around := t.TempDir()
	outside := filepath.Dir(testenv.WriteFile(t, filepath.Join(around, "outside", "private.txt"), "private"))
	s := serve(t, filepath.Join(around, "books"))
	s.addSample()
	s.do("POST", "books", `{"name": "../up: one?"}`)
	for _, link := range []string{"linked", "bell/pickups", "bell/studio/finished"} {
		if err := os.Symlink(outside, filepath.Join(s.folder, link)); err != nil {
			t.Skip(err)
		}
	}
	for _, request := range []string{
		"PUT books/bell/files/audio/..%2F..%2F..%2Fx.mp3", "PUT books/..%2Foutside/files/audio/x.mp3", "PUT books/%2E%2E/files/audio/x.mp3", "PUT books/linked/files/audio/x.mp3",
		"PUT books/bell/files/pickups/x.mp3", "PUT books/bell/files/text/studio/studio.json", "PUT books/bell/files/text/fixes.json", "PUT books/bell/files/studio/x.mp3",
		"DELETE books/bell/files/..%2F..%2Foutside%2Fprivate.txt", "DELETE books/bell/files/pickups/private.txt",
		"GET books/bell/finished/private.txt", "GET books/bell/finished/..%2F..%2F..%2F..%2Foutside%2Fprivate.txt",
	} {
		method, path, _ := strings.Cut(request, " ")
		if code, answer := s.ask(method, path, strings.NewReader("x")); code < 400 {
			t.Errorf("%s gives %d %s", request, code, answer)
		}
	}
	if now := s.work("finish", `{"to": "daisy3"}`); now.Job.Error == "" {
		t.Error("a book was finished through a link")
	}
	strays := slices.DeleteFunc(filesUnder(around), func(name string) bool { return strings.HasPrefix(name, "books/bell/") })
	if books := fetch[shelf](s, "books").Books; !slices.Equal(strays, []string{"outside/private.txt"}) || len(books) != 2 || books[1].Name != "up one" {
		t.Errorf("beside the book are %q, and the shelf has %+v", strays, books)
	}
}

func TestAFailedUploadLeavesNothing(t *testing.T) {
	s := serve(t, t.TempDir())
	s.addSample()
	s.maxUpload = 1000
	before := filesUnder(s.folder)
	stale := testenv.WriteFile(t, filepath.Join(s.folder, "bell", "studio", uploadPrefix+"killed", "half.mp3"), "half")
	if err := os.Chtimes(stale, time.Time{}, time.Now().Add(-2*abandonedAfter)); err != nil {
		t.Fatal(err)
	}
	long := strings.Repeat("x", 1001)
	for _, c := range []struct {
		path string
		body io.Reader
		want string
	}{
		{"audio/chapter1.mp3", strings.NewReader(long), "larger than"},
		{"audio/chapter1.mp3", io.MultiReader(strings.NewReader(long)), "larger than"}, // of no stated length
		{"audio/chapter1.mp3", strings.NewReader(""), "chapter1.mp3 is empty"},
		{"text/book.pdf", strings.NewReader("%PDF-1.7\n%\xe2\xe3\n1 0 obj\n"), "PDF"},
	} {
		if code, answer := s.ask("PUT", "books/bell/files/"+c.path, c.body); code < 400 || !strings.Contains(answer, c.want) || strings.Contains(answer, uploadPrefix) {
			t.Errorf("%s: %d %q, want %q", c.path, code, answer, c.want)
		}
	}
	broken := testenv.Must(http.NewRequestWithContext(t.Context(), "PUT", "/"+s.token+"/books/bell/files/audio/chapter1.mp3", io.MultiReader(strings.NewReader("x"), iotest.ErrReader(errors.New("gone")))))
	broken.Host = "localhost"
	s.handler().ServeHTTP(httptest.NewRecorder(), broken)
	if after := filesUnder(s.folder); !slices.Equal(after, before) {
		t.Errorf("the files were %q, and are %q", before, after)
	}
}

func TestReplacedAndRemovedFilesAreSetAside(t *testing.T) {
	s := serve(t, t.TempDir())
	s.addSample()
	text := string(testenv.ReadFile(t, sample("book.xml")))
	s.do("PUT", "books/bell/files/text/corrected.xml", text)
	s.do("DELETE", "books/bell/files/audio/chapter1.mp3", "")
	s.do("DELETE", "books/bell/files/audio/chapter2.mp3", "")
	var aside []string
	for _, name := range filesUnder(filepath.Join(s.folder, "bell", asideFolder)) {
		aside = append(aside, filepath.Base(name))
	}
	now := s.work("build", "")
	if !slices.Equal(aside, []string{"book.xml", "chapter1.mp3", "chapter2.mp3"}) || len(now.Files) != 2 || now.Files[1].Part != textPart || now.Draft == nil {
		t.Errorf("set aside are %q, and the book is %+v", aside, now)
	}
}

func TestATextInSeveralFiles(t *testing.T) {
	s := serve(t, t.TempDir())
	s.do("POST", "books", `{"name": "bell"}`)
	s.do("PUT", "books/bell/files/text/old.md", "# Old\n\nGone.")
	s.do("PUT", "books/bell/files/text/10.md", "# Ten\n\nLast.")
	s.do("PUT", "books/bell/files/text/2.md?join", "# Two\n\nFrist.")
	s.do("PUT", "books/bell/details", string(testenv.Must(json.Marshal(fetch[details](s, "books/bell/details")))))
	s.work("build", "")
	path := filepath.Join(s.folder, "bell", draftFolder+".report.json")
	before := testenv.Must(produce.ReadReport(path))
	s.do("PUT", "books/bell/files/text/2.md", "# Two\n\nFirst.")
	now, after := s.work("build", ""), testenv.Must(produce.ReadReport(path))
	var text string
	for _, unit := range after.Units {
		text += unit.Text + " "
	}
	if now.Job.Error != "" || !strings.HasSuffix(text, "Two First. Ten Last. ") || strings.Contains(text, "Gone") || after.UID != before.UID {
		t.Errorf("%+v; the book reads %q, and its identifier went from %s to %s", now.Job, text, before.UID, after.UID)
	}
}

func TestWorkIsInFilesThatTheCommandsRead(t *testing.T) {
	s := serve(t, t.TempDir())
	s.addSample()
	if got := fetch[details](s, "books/bell/details"); got.Title != "The Keeper of the Ferry Bell" || got.Language != "en" || got.Headings != 3 || got.Pages != 2 {
		t.Errorf("the details are %+v", got)
	}
	if code, _ := s.ask("PUT", "books/bell/details", strings.NewReader(`{"language": "Old English"}`)); code != http.StatusUnprocessableEntity {
		t.Errorf("a language that is no code gives %d", code)
	}
	s.do("PUT", "books/bell/details", `{"title": "The Keeper of the Ferry Bell", "language": "en-GB", "narrator": "A. Reader", "sync": "sentence"}`)
	if now := s.work("build", ""); now.Draft == nil || now.Draft.Outdated {
		t.Fatalf("after the build: %+v", now)
	}
	fixes := filepath.Join(s.folder, "bell", fixesFile)
	testenv.WriteFile(t, fixes, `{"kept": [{"audio": "chapter1.mp3", "begin": 1, "end": 2}]}`)
	if fetch[state](s, "books/bell").Draft.Outdated {
		t.Error("a fix that moves no sound outdates the draft")
	}
	testenv.WriteFile(t, fixes, `{"pins": [{"id": "s4", "audio": "chapter1.mp3", "begin": 9.123}]}`)
	now := s.work("finish", `{"to": "daisy3"}`)
	if !now.Draft.Outdated || now.Finished == nil || now.Finished.Outdated || now.Finished.Errors > 0 || now.Finished.Passed == 0 {
		t.Fatalf("after a pin and finishing: %+v, %+v", now, now.Finished)
	}
	if got := s.do("GET", "books/bell/finished/bell%20DAISY%203.zip", ""); got != string(testenv.ReadFile(t, now.Finished.Path)) {
		t.Error("the download is not the book")
	}

	options := testenv.Must(batch.Inputs(filepath.Join(s.folder, "bell")))
	options.Output = filepath.Join(t.TempDir(), "bell.zip")
	report := testenv.Must(produce.Build(t.Context(), options))
	delivered := testenv.Must(produce.ReadReport(now.Finished.Path + ".report.json"))
	sameClips := func(a, b produce.ReportUnit) bool { return slices.Equal(a.Clips, b.Clips) }
	if !slices.EqualFunc(report.Units, delivered.Units, sameClips) || options.Metadata != (produce.Metadata{Language: "en-GB", Narrator: "A. Reader"}) || options.Fixes != fixes {
		t.Errorf("a batch makes another book, from %+v", options)
	}
	if books := fetch[shelf](serve(t, s.folder), "books").Books; len(books) != 1 || books[0].Stage != finished {
		t.Errorf("a new studio has %+v", books)
	}
}

func TestStoppedAndKilledBuilds(t *testing.T) {
	s := serve(t, t.TempDir())
	s.addSample()
	d, begun := testenv.Must(s.desk("bell")), make(chan struct{})
	var once sync.Once
	if err := d.job.Start(buildTask, func(ctx context.Context, _ web.Progress) error {
		return d.buildDraft(ctx, func(produce.Stage, float64) {
			once.Do(func() { close(begun) })
			<-ctx.Done()
		})
	}); err != nil {
		t.Fatal(err)
	}
	<-begun
	// A second studio sees the files as a kill at this moment would leave them.
	if now := fetch[state](serve(t, s.folder), "books/bell"); now.Interrupted != buildTask || now.Draft != nil {
		t.Errorf("after a kill: %+v", now)
	}
	for _, request := range []string{"POST build", "PUT files/audio/3.mp3", "DELETE files/book.xml"} {
		method, path, _ := strings.Cut(request, " ")
		if code, _ := s.ask(method, "books/bell/"+path, strings.NewReader("x")); code != http.StatusConflict {
			t.Errorf("%s during a build gives %d", request, code)
		}
	}
	s.do("DELETE", "books/bell/job", "")
	d.job.Wait()
	if now := fetch[state](s, "books/bell"); now.Job.Ended != web.Stopped || now.Draft != nil || fetch[state](serve(t, s.folder), "books/bell").Interrupted != "" {
		t.Errorf("after stopping: %+v", now)
	}
}

func TestBooksMadeByCommandAreReviewedAndNotChanged(t *testing.T) {
	s := serve(t, t.TempDir())
	testenv.Must(produce.Build(t.Context(), produce.Options{Source: sample("book.xml"), Output: filepath.Join(s.folder, "50% #1")}))
	testenv.WriteFile(t, filepath.Join(s.folder, "photos", "cat.png"), "no book")
	if books := fetch[shelf](s, "books").Books; len(books) != 1 || books[0].Stage != elsewhere {
		t.Errorf("the shelf has %+v", books)
	}
	const book = "books/50%25%20%231/"
	if code, _ := s.ask("PUT", book+"files/audio/1.mp3", strings.NewReader("x")); code < 400 || !strings.Contains(s.do("GET", book+"review/book", ""), "Ferry Bell") {
		t.Errorf("an upload into it gives %d, or its review does not open", code)
	}
}
