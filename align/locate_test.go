package align

import (
	"bytes"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/testenv"
)

func repeated(t *testing.T, r *audio.Recording, times int) *audio.Recording {
	t.Helper()
	long, err := audio.OpenFile(testenv.WriteFile(t, filepath.Join(t.TempDir(), "long.mp3"), bytes.Repeat(testenv.ReadFile(t, r.Name), times)))
	must(t, err)
	return long
}

// A litany says the same thing more often than a window keeps rivals.
func TestManyCopiesOfAPassageKeepTheirOrder(t *testing.T) {
	const copies = 2*maxMatches + 4
	sample, recordings := sampleJob(t)
	alone, err := Align(t.Context(), sample)
	must(t, err)
	second := slices.IndexFunc(alone.Units, func(p Placement) bool { return p.Clips[0].Sound == 1 })
	litany := repeated(t, recordings[0], copies)
	result, err := Align(t.Context(), Job{Units: slices.Repeat(sample.Units[:second], copies), Sounds: []*Sound{Deferred(litany, "a", audio.Builtin)}})
	must(t, err)
	for i, p := range result.Units {
		want := alone.Units[i%second].Clips[0].Begin + time.Duration(i/second)*litany.Duration()/copies
		if len(p.Clips) != 1 || (p.Clips[0].Begin-want).Abs() > time.Second {
			t.Fatalf("unit %d is at %v, want %v", i, p.Clips, want)
		}
	}
}

func TestAShortWindowIsAsClearAtTheStartOfTheText(t *testing.T) {
	job, _ := sampleJob(t)
	a, err := run(t.Context(), job)
	must(t, err)
	r := a.readings[slices.IndexFunc(a.readings, func(r reading) bool { return r.slot > 4 && r.sound > framesPerSecond && r.sound < windowSteps/3 })]
	clarity := func(firstUnit int) float32 {
		pool, w := a.fork(1), &window{begin: r.begin, end: r.end}
		pool.text = a.text.subset(a.text.printed(func(unit int) bool { return unit >= firstUnit }))
		if locate(pool, []*window{w}, 0, len(pool.text.letters)); len(w.matches) == 0 {
			return 0
		}
		return w.matches[0].clarity
	}
	if first, later := clarity(a.text.slots[r.slot].unit), clarity(0); later == 0 || first < 0.7*later {
		t.Errorf("the clarity is %.1f at the start, and %.1f after other text", first, later)
	}
}
