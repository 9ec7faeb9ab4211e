package check

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"dtbkit/internal/testenv"
)

func TestLibraryPassesOverNothing(t *testing.T) {
	root := t.TempDir()
	shelve := func(folder string, edits ...edit) {
		f := load(t, "textonly")
		together(edits...)(f)
		if err := os.CopyFS(filepath.Join(root, folder), f.files); err != nil {
			t.Fatal(err)
		}
	}
	shelve("plain")
	shelve("plain/old")
	shelve("a/b/c/d/e/deep")
	shelve("lost", remove(opfName))
	shelve("lost-ncc", as202(remove(nccName)))
	shelve("two", as202())
	shelve("set", as202(bothVolumes()))
	shelve("unpacked", from("epub"))
	shelve(".staging")
	testenv.WriteFile(t, filepath.Join(root, "a", "zipped.ZIP"), testenv.ReadFile(t, load(t, "book").zip()))
	testenv.WriteFile(t, filepath.Join(root, "cut.epub"), "PK")
	testenv.WriteFile(t, filepath.Join(root, "old.rar"), "")
	testenv.WriteFile(t, filepath.Join(root, "two", "copy.zip"), "")
	testenv.WriteFile(t, filepath.Join(root, "plain.report.json"), "{}")
	testenv.WriteFile(t, filepath.Join(root, "recordings", "1.mp3"), "")

	books, passedOver := Library(root)
	for i := range books {
		books[i] = filepath.ToSlash(strings.TrimPrefix(books[i], root+string(filepath.Separator)))
	}
	want := []string{"cut.epub", "a/zipped.ZIP", "a/b/c/d/e/deep/package.opf", "lost", "lost-ncc", "plain/package.opf", "plain/old/package.opf", "set", "two/ncc.html", "unpacked"}
	if !slices.Equal(books, want) {
		t.Errorf("got %q, want %q", books, want)
	}
	if len(passedOver) != 3 || !strings.Contains(passedOver[2], "copy.zip") || !strings.Contains(passedOver[0], "old.rar") || !strings.Contains(passedOver[1], "recordings was not checked") {
		t.Errorf("passed over %q", passedOver)
	}
	for _, one := range []string{"two", "set", "unpacked", "lost", "recordings", "a/b/c"} {
		if path := filepath.Join(root, one); !slices.Equal(Books(path), []string{path}) {
			t.Errorf("%s gives %q", one, Books(path))
		}
	}
}
