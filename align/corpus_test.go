package align

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"dtbkit/audio"
	"dtbkit/dtbook"
	"dtbkit/internal/cache"
	"dtbkit/internal/testenv"
)

// timedBook is a text, its narration and its producer's timings.
type timedBook struct {
	name string
	job  Job
	// letters has, for each unit, how many letters and digits come before it, which is how the timings name places.
	letters   []int
	reference struct {
		Files []struct {
			Name   string
			Offset float64
		}
		Units []struct {
			Range        [2]int
			At           *float64
			Placed, Near [2]float64
			Optional     bool
		}
	}
}

var heardBooks sync.Map

// loadBook reads one text of a book of the corpus, such as "narrated/amis-es" and "clean".
func loadBook(t testing.TB, book, text string) *timedBook {
	t.Helper()
	folder := testenv.Shared(t, "corpus", book)
	b := &timedBook{name: filepath.Base(book)}
	must(t, json.Unmarshal(testenv.ReadFile(t, filepath.Join(folder, text+".json")), &b.reference))
	doc, err := dtbook.Read(bytes.NewReader(testenv.ReadFile(t, filepath.Join(folder, text+".xml"))), text, nil)
	must(t, err)
	count := 0
	for _, unit := range doc.Split(dtbook.Word) {
		spoken := Unit{Text: unit.Text}
		for _, word := range unit.Words {
			spoken.Words = append(spoken.Words, word.Offset)
		}
		b.job.Units, b.letters = append(b.job.Units, spoken), append(b.letters, count)
		count += lettersIn(unit.Text)
	}
	if _, heard := heardBooks.Load(book); !heard {
		var paths []string
		for _, file := range b.reference.Files {
			paths = append(paths, filepath.Join(folder, "audio", file.Name))
		}
		heardBooks.Store(book, listenToAll(t, paths...))
	}
	sounds, _ := heardBooks.Load(book)
	b.job.Sounds, _ = sounds.([]*Sound)
	return b
}

func lettersIn(text string) (count int) {
	for _, r := range norm.NFC.String(text) {
		if unicode.IsLetter(r) || unicode.IsNumber(r) {
			count++
		}
	}
	return count
}

// listenToAll uses a cache only if the environment names one, as is worth it while tuning.
func listenToAll(t testing.TB, paths ...string) (sounds []*Sound) {
	t.Helper()
	for _, path := range paths {
		recording, err := audio.OpenFile(path)
		must(t, err)
		sounds = append(sounds, Deferred(recording, strings.ReplaceAll(filepath.ToSlash(path), "/", "-"), audio.Builtin))
	}
	var memo Memo
	if os.Getenv("DTB_CACHE_DIR") != "" {
		memo = cache.User()
	}
	sounds, err := hear(t.Context(), sounds, memo, nil)
	must(t, err)
	return sounds
}

// startOf returns when a placed unit begins, in seconds of the joined recordings.
func (b *timedBook) startOf(p Placement) float64 {
	return b.reference.Files[p.Clips[0].Sound].Offset + float64(p.Clips[0].Begin)/float64(time.Second)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

var timedBooks sync.Map

// timedBy returns the alignment of an untouched book.
func timedBy(t *testing.T, b *timedBook) *Result {
	t.Helper()
	if _, timed := timedBooks.Load(b.name); !timed {
		result, err := Align(t.Context(), b.job)
		must(t, err)
		timedBooks.Store(b.name, result)
	}
	stored, _ := timedBooks.Load(b.name)
	result, _ := stored.(*Result)
	return result
}
