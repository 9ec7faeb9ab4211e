package bookmark_test

import (
	"os"
	"testing"

	"dtbkit/book"
	"dtbkit/bookmark"
	"dtbkit/internal/testenv"
)

func TestProveRealBooks(t *testing.T) {
	for _, name := range []string{"mental-health", "great-painters"} {
		b, err := book.Open(os.DirFS(testenv.Shared(t, "corpus", "produced")), name+"/speechgen.opf")
		if err != nil {
			t.Fatal(err)
		}
		if found := bookmark.Prove(b); len(found) > 0 {
			t.Error(found)
		}
	}
}
