package main

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"path/filepath"
	"regexp"
	"testing"

	"dtbkit/internal/testenv"
	"dtbkit/produce"
)

func TestReviewServesOnLoopbackUntilStopped(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "out")
	if _, err := produce.Build(t.Context(), produce.Options{Source: testenv.Project("testdata", "sample", "book.xml"), Output: folder, NoCache: true}); err != nil {
		t.Fatal(err)
	}
	for _, flags := range [][]string{nil, {"--addr", ":0"}} {
		ctx, stop := context.WithCancel(t.Context())
		printed, out := io.Pipe()
		root := newRootCommand()
		root.SetArgs(append([]string{"review", folder}, flags...))
		root.SetOut(out)
		ended := make(chan error, 1)
		go func() {
			ended <- root.ExecuteContext(ctx)
			_ = out.Close()
		}()
		lines := bufio.NewReader(printed)
		summary, _ := lines.ReadString('\n')
		invitation, _ := lines.ReadString('\n')
		url := regexp.MustCompile(`http://127\.0\.0\.1:\d+/`).FindString(invitation)
		if url == "" || summary != "\"The Keeper of the Ferry Bell\" can be played but not fixed: the report lists no narration.\n" {
			t.Fatalf("printed %q and %q", summary, invitation)
		}
		response, err := http.Get(url)
		if err != nil || response.StatusCode != http.StatusOK {
			t.Fatalf("GET %s: %v, %v", url, response, err)
		}
		response.Body.Close()
		stop()
		if err := <-ended; err != nil {
			t.Errorf("stopping is the error %v", err)
		}
	}
}
