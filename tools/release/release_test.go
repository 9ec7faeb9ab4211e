package main

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"dtbkit/internal/testenv"
)

func TestDebianReadsThePackage(t *testing.T) {
	files := []file{
		{"dtb", []byte("program"), true}, {name: "man/dtb.1", content: []byte(".TH DTB")},
		{name: "completions/zsh/_dtb", content: []byte("#compdef")}, {name: "docs/studio.md", content: []byte("# Studio")},
	}
	var deb bytes.Buffer
	if err := writeDeb(&deb, "1.2.0-rc1", "arm64", files, time.Unix(1e9, 0)); err != nil {
		t.Fatal(err)
	}
	path, root := testenv.WriteFile(t, filepath.Join(t.TempDir(), "test.deb"), deb.Bytes()), t.TempDir()
	if got := string(testenv.Run(t, "dpkg-deb", "--field", path, "Version", "Architecture")); got != "Version: 1.2.0~rc1\nArchitecture: arm64\n" {
		t.Errorf("the fields are %q", got)
	}
	testenv.Run(t, "dpkg-deb", "--extract", path, root)
	for name, mode := range map[string]os.FileMode{
		"usr/bin/dtb": 0o755, "usr/share/zsh/vendor-completions/_dtb": 0o644, "usr/share/doc/dtbkit/docs/studio.md": 0o644,
	} {
		if info, err := os.Stat(filepath.Join(root, name)); err != nil || info.Mode() != mode {
			t.Errorf("%s: %v, %v", name, info, err)
		}
	}
	if got := string(testenv.Run(t, "gzip", "-dc", filepath.Join(root, "usr/share/man/man1/dtb.1.gz"))); got != ".TH DTB" {
		t.Errorf("the man page is %q", got)
	}
}

func TestNoticesCoverWhatIsLinked(t *testing.T) {
	t.Chdir(testenv.Project())
	notices, err := gatherNotices(target{"windows", "amd64"})
	if err != nil {
		t.Fatal(err)
	}
	for part, want := range map[string]bool{"==== go1.": true, "go-mp3 v": true, "mousetrap v": true, "Apache License": true, "chromedp": false} {
		if strings.Contains(string(notices), part) != want {
			t.Errorf("%q in the notices: want %v", part, want)
		}
	}
	if err := addNotice(new(bytes.Buffer), "bare", t.TempDir()); err == nil {
		t.Error("a module without a licence passed")
	}
}
