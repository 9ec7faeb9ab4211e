package recordings_test

import (
	"bytes"
	"io"
	"path/filepath"
	"testing"

	"dtbkit/daisy3"
	"dtbkit/edition"
	"dtbkit/internal/cache"
	"dtbkit/internal/testenv"
	"dtbkit/produce/internal/recordings"
	"dtbkit/produce/internal/stage"
)

// BenchmarkPrepareAgain is what a rebuild does with a recording of 100 MB that the replaced book has.
func BenchmarkPrepareAgain(b *testing.B) {
	folder, store := b.TempDir(), &cache.Cache{Folder: b.TempDir(), Limit: cache.DefaultLimit}
	chapter := testenv.ReadFile(b, testenv.Project("testdata", "sample", "recordings", "chapter1.mp3"))
	source := recordings.Source{Path: testenv.WriteFile(b, filepath.Join(folder, "long.mp3"), bytes.Repeat(chapter, 100e6/len(chapter)))}
	build := func() {
		to, err := stage.Open(b.Context(), stage.Target{Output: filepath.Join(folder, "out"), Report: filepath.Join(folder, "r.json"), Force: true}, nil)
		if err != nil {
			b.Fatal(err)
		}
		defer to.Discard()
		prepared, err := recordings.Preparer{Form: recordings.Keep, Stage: to, Cache: store}.Prepare(b.Context(), source, "1")
		if err == nil {
			err = to.WriteBook(b.Context(), func(sink edition.Sink) error { return sink.Copy(edition.File{Name: "1.mp3", Open: prepared.Open}) })
		}
		if err != nil {
			b.Fatal(err)
		}
		testenv.WriteFile(b, filepath.Join(to.Book(), daisy3.NCXFile), `<meta name="dtb:generator" content="dtbkit 1"/>`)
		testenv.WriteFile(b, filepath.Join(to.Book(), daisy3.PackageFile),
			`<package><manifest><item href="1.mp3"/><item href="package.opf"/><item href="navigation.ncx"/></manifest></package>`)
		if err := to.Publish(b.Context(), func(io.Writer) error { return nil }, nil, func() {}); err != nil {
			b.Fatal(err)
		}
	}
	build()
	b.SetBytes(100e6)
	for b.Loop() {
		build()
	}
}
