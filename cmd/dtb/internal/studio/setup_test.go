package studio

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"

	"dtbkit/internal/testenv"
)

func TestMain(m *testing.M) { testenv.Main(m) }

func sample(elem ...string) string {
	return testenv.Project("testdata", "sample", filepath.Join(elem...))
}

// site is a studio on a loopback port of its own.
type site struct {
	*Server
	t   *testing.T
	url string
}

func serve(t *testing.T, folder string) *site {
	t.Helper()
	server := testenv.Must(Open(folder))
	listening := httptest.NewServer(server.handler())
	t.Cleanup(func() {
		listening.CloseClientConnections()
		listening.Close()
		server.Close()
	})
	return &site{server, t, server.Address(listening.Listener)}
}

// ask sends a request, with header names and values in turn.
func (s *site) ask(method, path string, body io.Reader, headers ...string) (code int, answer string) {
	s.t.Helper()
	request := testenv.Must(http.NewRequestWithContext(s.t.Context(), method, s.url+path, body))
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode, string(testenv.Must(io.ReadAll(response.Body)))
}

// do sends a request that must succeed.
func (s *site) do(method, path, body string) string {
	s.t.Helper()
	code, answer := s.ask(method, path, strings.NewReader(body))
	if code >= 300 {
		s.t.Fatalf("%s %s: %d %s", method, path, code, answer)
	}
	return answer
}

func fetch[T shelf | details | state](s *site, path string) (value T) {
	s.t.Helper()
	if err := json.NewDecoder(bytes.NewBufferString(s.do("GET", path, ""))).Decode(&value); err != nil {
		s.t.Fatal(err)
	}
	return value
}

// addSample makes the book "bell" from the sample's files.
func (s *site) addSample() {
	s.t.Helper()
	s.do("POST", "books", `{"name": "bell"}`)
	for to, from := range map[string]string{
		"text/book.xml": "book.xml", "text/bell.svg": "bell.svg", "audio/chapter1.mp3": "recordings/chapter1.mp3", "audio/chapter2.mp3": "recordings/chapter2.mp3",
	} {
		s.do("PUT", "books/bell/files/"+to, string(testenv.ReadFile(s.t, sample(from))))
	}
}

// work runs a task on "bell", and returns how the book stands afterwards.
func (s *site) work(task, choices string) state {
	s.t.Helper()
	s.do("POST", "books/bell/"+task, choices)
	testenv.Must(s.desk("bell")).job.Wait()
	return fetch[state](s, "books/bell")
}
