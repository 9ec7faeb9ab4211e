package book

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"dtbkit/internal/testenv"
)

// zipOf writes a zip file from names and contents in turn.
func zipOf(t *testing.T, pairs ...string) string {
	t.Helper()
	var data bytes.Buffer
	w := zip.NewWriter(&data)
	for i := 0; i < len(pairs); i += 2 {
		entry, err := w.Create(pairs[i])
		if err == nil {
			_, err = io.WriteString(entry, pairs[i+1])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return testenv.WriteFile(t, filepath.Join(t.TempDir(), "book.zip"), data.Bytes())
}

func mustOpenSource(t *testing.T, path string) *Source {
	t.Helper()
	s, err := OpenSource(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func TestSourceFindsThePackage(t *testing.T) {
	folder := t.TempDir()
	opf := testenv.WriteFile(t, filepath.Join(folder, "inner", "b.OPF"), "package")
	testenv.WriteFile(t, filepath.Join(folder, "inner", "audio", "1.mp3"), "0123456789")
	for _, path := range []string{
		folder, filepath.Dir(opf), opf,
		zipOf(t, "b.OPF", "package", "audio/1.mp3", "0123456789"),
		zipOf(t, `My book\b.OPF`, "package", `My book\audio\1.mp3`, "0123456789", "__MACOSX/b.opf", "", "My book/._b.opf", ""),
	} {
		s := mustOpenSource(t, path)
		if text, err := fs.ReadFile(s.FS, s.Package); string(text) != "package" {
			t.Errorf("%s: package %q holds %q, %v", path, s.Package, text, err)
		}
		file, err := s.FS.Open("audio/1.mp3")
		if err != nil {
			t.Fatal(err)
		}
		for _, offset := range []int64{7, 2, 4, 0} {
			got := make([]byte, 2)
			if _, err = file.(io.Seeker).Seek(offset, io.SeekStart); err == nil {
				_, err = io.ReadFull(file, got)
			}
			if want := "0123456789"[offset:][:2]; string(got) != want {
				t.Errorf("%s: at %d read %q, %v; want %q", path, offset, got, err, want)
			}
		}
		file.Close()
	}
}

func TestSourceRefuses(t *testing.T) {
	for _, c := range []struct {
		path, want string
		refused    bool
	}{
		{zipOf(t, "b.opf", "", "../x", ""), "leads outside", true},
		{zipOf(t, "b.opf", "", `a\..\..\x`, ""), "leads outside", true},
		{zipOf(t, "b.opf", "", "/x", ""), "leads outside", true},
		{zipOf(t, "b.opf", "", "b.opf", ""), "two entries", true},
		{zipOf(t, "b.opf", strings.Repeat(" ", 80<<20)), "unpacks to more than", true},
		{zipOf(t, "a.opf", "", "b.opf", ""), "2 package files", false},
		{zipOf(t, "ncc.html", ""), "DAISY 2.02", false},
		{t.TempDir(), "no package file", false},
		{testenv.WriteFile(t, filepath.Join(t.TempDir(), "b.zip"), "text"), "whole zip file", false},
	} {
		_, err := OpenSource(c.path)
		_, refused := errors.AsType[*RefusedError](err)
		if err == nil || !strings.Contains(err.Error(), c.want) || refused != c.refused {
			t.Errorf("got %v (refused: %v), want %q", err, refused, c.want)
		}
	}
}

func TestSourceFollowsNoLinkOut(t *testing.T) {
	outside := testenv.WriteFile(t, filepath.Join(t.TempDir(), "outside.txt"), "text")
	folder := filepath.Dir(testenv.WriteFile(t, filepath.Join(t.TempDir(), "b.opf"), ""))
	if err := os.Symlink(outside, filepath.Join(folder, "link")); err != nil {
		t.Skip(err)
	}
	if text, err := fs.ReadFile(mustOpenSource(t, folder).FS, "link"); err == nil {
		t.Errorf("read %q through a link", text)
	}
}
