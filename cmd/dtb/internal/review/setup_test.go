package review

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

func TestMain(m *testing.M) { testenv.Main(m) }

var buildSampleOnce sync.Once

// sampleBook returns the folder of a fresh copy of the built sample, with its source and report beside it.
func sampleBook(t *testing.T) string {
	t.Helper()
	built := filepath.Join(testenv.Scratch, "sample")
	buildSampleOnce.Do(func() {
		if err := os.CopyFS(built, os.DirFS(testenv.Project("testdata", "sample"))); err != nil {
			t.Fatal(err)
		}
		testenv.Must(produce.Build(t.Context(), produce.Options{
			Source: filepath.Join(built, "book.xml"), Audio: []string{filepath.Join(built, "recordings")}, Output: filepath.Join(built, "out"),
		}))
	})
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS(built)); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(folder, "out")
}

// changeReport rewrites a book's report, so that no test depends on what the aligner doubts.
func changeReport(t *testing.T, folder string, change func(*produce.Report)) {
	t.Helper()
	report := testenv.Must(produce.ReadReport(folder + ".report.json"))
	change(report)
	var content bytes.Buffer
	if err := report.Write(&content); err != nil {
		t.Fatal(err)
	}
	testenv.WriteFile(t, folder+".report.json", content.Bytes())
}

// doubt makes exactly these units doubtful, the first one most.
func doubt(t *testing.T, folder string, ids ...string) {
	t.Helper()
	changeReport(t, folder, func(report *produce.Report) {
		for i := range report.Units {
			unit := &report.Units[i]
			if unit.Status == produce.Doubtful {
				unit.Status = produce.OK
			}
			for rank, id := range ids {
				if unit.ID == id {
					unit.Status, unit.Confidence = produce.Doubtful, float64(rank+1)/10
				}
			}
		}
	})
}

func replaceInFile(t *testing.T, path, old, replacement string) {
	t.Helper()
	content := string(testenv.ReadFile(t, path))
	if !strings.Contains(content, old) {
		t.Fatalf("%s does not hold %q", path, old)
	}
	testenv.WriteFile(t, path, strings.Replace(content, old, replacement, 1))
}

func savedFixes(t *testing.T, folder string) *produce.Fixes {
	t.Helper()
	return testenv.Must((&store{path: folder + ".fixes.json"}).read()).fixes
}

// site is a review server on a loopback port of its own.
type site struct {
	*Server
	t   testing.TB
	url string
}

func serve(t testing.TB, options Options) *site {
	t.Helper()
	server, err := Open(options)
	if err != nil {
		t.Fatal(err)
	}
	listening := httptest.NewServer(web.Guard(options.Host, server.Handler()))
	t.Cleanup(func() {
		listening.CloseClientConnections()
		listening.Close()
		server.Close()
	})
	return &site{server, t, listening.URL}
}

type answer struct {
	code   int
	header http.Header
	body   string
}

// ask sends a request with header names and values in turn. "~" in the path stands for the present edition's folder.
func (s *site) ask(method, path, body string, headers ...string) answer {
	s.t.Helper()
	path = strings.Replace(path, "~", fmt.Sprint("/book/", s.current().overview.Edition), 1)
	request := testenv.Must(http.NewRequestWithContext(s.t.Context(), method, s.url+path, strings.NewReader(body)))
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	return answer{response.StatusCode, response.Header, string(testenv.Must(io.ReadAll(response.Body)))}
}

func fetch[T overview | status | markup | wave | hits | []string](s *site, path string) (value T) {
	s.t.Helper()
	if got := s.ask("GET", path, ""); got.code != http.StatusOK || json.Unmarshal([]byte(got.body), &value) != nil {
		s.t.Fatalf("GET %s: %d %.200s", path, got.code, got.body)
	}
	return value
}

// try sends an edit, for the present revision unless it names one.
func (s *site) try(e edit) answer {
	s.t.Helper()
	if e.Revision == "" {
		e.Revision = fetch[status](s, "/status").Revision
	}
	return s.ask("POST", "~/edit", string(testenv.Must(json.Marshal(e))))
}

func (s *site) do(edits ...edit) {
	s.t.Helper()
	for _, e := range edits {
		if got := s.try(e); got.code != http.StatusOK {
			s.t.Fatalf("%+v: %d %s", e, got.code, got.body)
		}
	}
}

func pinAt(id string, begin int32) edit {
	return edit{Action: actionPin, IDs: []string{id}, Audio: "chapter1.mp3", Begin: begin}
}

func cutFrom(begin, end int32) edit {
	return edit{Action: actionCut, Audio: "chapter1.mp3", Begin: begin, End: end}
}
