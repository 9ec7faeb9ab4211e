package cache

import (
	"bytes"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"dtbkit/internal/testenv"
)

func TestTrimDropsTheLeastRecentlyUsedAndNothingForeign(t *testing.T) {
	c := &Cache{t.TempDir(), 250}
	foreign := testenv.WriteFile(t, filepath.Join(c.Folder, "notes.txt"), make([]byte, 999))
	for i, key := range []string{"a", "b", "c"} {
		c.Put(key, make([]byte, 100))
		if err := os.Chtimes(filepath.Join(c.Folder, key+extension), time.Time{}, time.Unix(int64(1000+i), 0)); err != nil {
			t.Fatal(err)
		}
	}
	c.Get("a")
	c.Trim()
	if c.Get("a") == nil || c.Get("b") != nil || c.Get("c") == nil || len(testenv.ReadFile(t, foreign)) != 999 {
		t.Error("want b gone, and all else kept")
	}
}

func TestReadersSeeWholeEntriesOnly(t *testing.T) {
	c := &Cache{t.TempDir(), 1 << 20}
	var runs sync.WaitGroup
	for i := range 8 {
		runs.Go(func() {
			for range 20 {
				c.Put("key", bytes.Repeat([]byte{byte(i)}, 50_000))
				if got := c.Get("key"); len(got) != 50_000 || bytes.Count(got, got[:1]) != len(got) {
					t.Errorf("read a mixed or short entry of %d bytes", len(got))
				}
			}
		})
	}
	runs.Wait()
}

func FuzzDamagedEntry(f *testing.F) {
	f.Add([]byte("abc"))
	f.Fuzz(func(t *testing.T, tail []byte) {
		c := &Cache{t.TempDir(), 1 << 20}
		c.Put("key", []byte("value"))
		path := filepath.Join(c.Folder, "key"+extension)
		testenv.WriteFile(t, path, append(testenv.ReadFile(t, path)[:3], tail...))
		if got := c.Get("key"); got != nil && string(got) != "value" {
			t.Errorf("got %q", got)
		}
	})
}
