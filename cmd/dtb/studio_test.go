package main

import (
	"io"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
)

func TestStudioServesItsAddressUntilQuit(t *testing.T) {
	printed, out := io.Pipe()
	root := newRootCommand()
	root.SetArgs([]string{"studio", filepath.Join(t.TempDir(), "new"), "--no-browser", "--addr", "localhost:0"})
	root.SetOut(out)
	ended := make(chan error, 1)
	go func() {
		ended <- root.ExecuteContext(t.Context())
		_ = out.Close()
	}()
	text := make([]byte, 4096) // it is printed at once
	length, _ := printed.Read(text)
	text = text[:length]
	url := regexp.MustCompile(`http://127\.0\.0\.1:\d+/\w{26}/`).FindString(string(text))
	response, err := http.Post(url+"quit", "", nil)
	if err != nil || response.StatusCode != http.StatusNoContent {
		t.Fatalf("printed %q, and quitting gives %v, %v", text, response, err)
	}
	response.Body.Close()
	if err := <-ended; err != nil {
		t.Errorf("quitting is the error %v", err)
	}
}

func TestDoubleClickOpensTheStudio(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("USERPROFILE", home)
	for _, c := range [][2][]string{
		{nil, {"studio", filepath.Join(home, "Documents", "Talking books")}},
		{{home}, {"studio", home}},
		{{"review", "out"}, {"review", "out"}},
	} {
		if got := argsOfDoubleClick(c[0]); !slices.Equal(got, c[1]) {
			t.Errorf("%q becomes %q, want %q", c[0], got, c[1])
		}
	}
}
