package book

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dtbkit/internal/testenv"
)

func TestOpenAnyTellsTheFormat(t *testing.T) {
	const container = `<rootfile full-path="EPUB/p.opf"/>`
	folder := t.TempDir()
	write := func(name, text string) string { return testenv.WriteFile(t, filepath.Join(folder, name), text) }
	write("epub/META-INF/container.xml", container)
	for _, c := range []struct {
		path   string
		format Format
		main   string
	}{
		{write("three/b.opf", "x"), DAISY3, "b.opf"},
		{filepath.Dir(write("three/ncc.html", "x")), DAISY3, "b.opf"},
		{filepath.Join(folder, "three/ncc.html"), DAISY202, "ncc.html"},
		{filepath.Dir(filepath.Dir(write("two/disc/NCC.HTM", "x"))), DAISY202, "NCC.HTM"},
		{write("epub/EPUB/p.opf", "x"), EPUB3, epubContainer},
		{write("epub/other/q.opf", "x"), DAISY3, "q.opf"},
		{filepath.Join(folder, "epub"), EPUB3, epubContainer},
		{zipOf(t, "mimetype", "application/epub+zip", "p.opf", "x", epubContainer, container), EPUB3, epubContainer},
		{zipOf(t, "b/"+epubContainer, container, "b/EPUB/p.opf", "x"), EPUB3, epubContainer},
		{zipOf(t, "B\x81cher/ncc.html", "x"), DAISY202, "ncc.html"},
	} {
		s, err := OpenAny(c.path)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := fs.Stat(s.FS, s.Main); err != nil || s.Format != c.format || s.Main != c.main || (s.Package == s.Main) != (c.format == DAISY3) {
			t.Errorf("%s: %s at %s (%v), want %s at %s", c.path, s.Format, s.Main, err, c.format, c.main)
		}
		_ = s.Close()
	}
}

func TestOpenAnyTellsVolumesFromBooks(t *testing.T) {
	ncc := func(info string) string { return `<meta content="` + info + `" name="ncc:setinfo">` }
	s, err := OpenAny(zipOf(t, "a/ncc.html", ncc("2 of 2"), "b/ncc.html", ncc("1 of 2")))
	if err != nil || !slices.Equal(s.Volumes(), []string{"b/ncc.html", "a/ncc.html"}) || s.Main != "b/ncc.html" {
		t.Fatalf("got %+v, %v", s, err)
	}
	_ = s.Close()
	if _, err = OpenAny(zipOf(t, "a/ncc.html", ncc("1 of 1"), "b/ncc.html", ncc("1 of 1"))); err == nil || !strings.Contains(err.Error(), "2 books") {
		t.Errorf("two books gave %v", err)
	}
	if _, err = OpenAny(t.TempDir()); !errors.Is(err, ErrNoBook) || !errors.Is(err, ErrNoPackage) {
		t.Errorf("an empty folder gave %v", err)
	}
}
