//go:build starter

package align

import (
	"encoding/binary"
	"encoding/json"
	"flag"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/testenv"
)

var (
	starterFile = flag.String("starter", "starter.bin", "where to write the starter model")
	without     = flag.String("without", "", "a corpus book to leave out")
)

// trainingBook is a corpus book, divided by its producer's timings.
type trainingBook struct {
	*aligner
	stretches []stretch
}

// TestTrainStarter makes the starter model from nothing but the corpus: it spreads each unit's letters evenly
// over the time that its producer gave it, re-estimates, and then lets each book refine its own labels.
func TestTrainStarter(t *testing.T) {
	folders, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "corpus", "narrated"), "*"))
	var books []trainingBook
	for _, folder := range folders {
		if filepath.Base(folder) != *without {
			books = append(books, loadTrainingBook(t, folder))
		}
	}
	starter := pooled(t, books, evenExamples)
	const sharedRounds = 8
	for range sharedRounds {
		starter = pooled(t, books, func(b trainingBook) []example {
			must(t, b.learn(t.Context(), starter, nil))
			var readings []reading
			for _, where := range b.stretches {
				readings = append(readings, b.fork(1).follow(where))
			}
			return examplesOf(b.tape, b.text, readings)
		})
	}
	starter = pooled(t, books, func(b trainingBook) []example {
		b.starter = starter
		must(t, b.adapt(t.Context()))
		readings, err := b.place(t.Context())
		must(t, err)
		return examplesOf(b.tape, b.text, readings)
	})
	var data []byte
	for _, number := range starter.stored() {
		if math.IsNaN(*number) {
			t.Fatal("the model holds NaN")
		}
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(float32(*number)))
	}
	testenv.WriteFile(t, *starterFile, data)
}

// pooled gives each book the same weight.
func pooled(t *testing.T, books []trainingBook, label func(trainingBook) []example) *stats {
	t.Helper()
	all := &stats{}
	for _, b := range books {
		examples := slices.DeleteFunc(label(b), func(e example) bool { return e.row >= 0 && b.text.phones[e.row/folds].symbol > hiddenVowel })
		own, err := gatherAll(t.Context(), b.tape, b.text, examples)
		must(t, err)
		all.add(own, 2*float64(latinLetters)/float64(len(examples)*len(books)))
	}
	return all
}

func evenExamples(b trainingBook) (examples []example) {
	for _, where := range b.stretches {
		at := b.text.slots[where.slot]
		var rows []int32
		for state := at.first; state < at.end; state++ {
			if !isGap(b.text.kinds[state]) {
				rows = append(rows, b.text.rows[state])
			}
		}
		sound, seen := b.tape.soundIn(where.begin, where.end), 0
		for step := where.begin; step < where.end; step++ {
			if b.tape.steps[step].pause > 0 {
				continue
			}
			row := rows[seen*len(rows)/sound]
			if seen++; b.tape.steps[step-1].pause > 0 || b.tape.steps[step+1].pause > 0 {
				row = -1
			}
			examples = append(examples, example{int32(step), row})
		}
	}
	return examples
}

func loadTrainingBook(t *testing.T, folder string) trainingBook {
	t.Helper()
	var reference struct {
		Files []struct {
			Name   string
			Offset float64
		}
		Units []struct{ At float64 }
	}
	must(t, json.Unmarshal(testenv.ReadFile(t, filepath.Join(folder, "clean.json")), &reference))
	var job Job
	for _, text := range testenv.Paragraphs(t, filepath.Join(folder, "clean.xml")) {
		job.Units = append(job.Units, Unit{Text: strings.TrimSpace(text)})
	}
	if len(job.Units) != len(reference.Units) {
		t.Fatalf("%s has %d units and %d timings", folder, len(job.Units), len(reference.Units))
	}
	var recordings []*audio.Recording
	for _, file := range reference.Files {
		r, err := audio.OpenFile(filepath.Join(folder, "audio", file.Name))
		must(t, err)
		recordings = append(recordings, r)
	}
	var err error
	job.Sounds, err = Listen(t.Context(), recordings, audio.Auto, nil)
	must(t, err)
	a, err := newAligner(t.Context(), job, nil)
	must(t, err)

	stepOf := func(unit int) int {
		if unit == len(reference.Units) {
			return len(a.tape.steps)
		}
		file, at := len(reference.Files)-1, reference.Units[unit].At
		for reference.Files[file].Offset > at {
			file--
		}
		return a.tape.stepAt(frameAt(a.tape.position(file, time.Duration((at-reference.Files[file].Offset)*float64(time.Second)))))
	}
	book := trainingBook{aligner: a}
	for i, at := range a.text.slots {
		begin, end := stepOf(at.unit), stepOf(at.unit+1)
		for begin < end && a.tape.steps[begin].pause > 0 {
			begin++
		}
		for begin < end && a.tape.steps[end-1].pause > 0 {
			end--
		}
		// Much more sound than text means that the producer's clip holds other speech too.
		if states := at.end - at.first; begin < end && end-begin < 4*states {
			book.stretches = append(book.stretches, stretch{i, begin, end})
		}
	}
	return book
}
