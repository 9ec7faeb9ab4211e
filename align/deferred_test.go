package align

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"testing"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/cache"
)

func TestDeferredSoundsAlignAlikeAndAreDecodedOnce(t *testing.T) {
	job, recordings := sampleJob(t)
	want, err := Align(t.Context(), job)
	must(t, err)
	for i, r := range recordings {
		job.Sounds[i] = Deferred(r, strconv.Itoa(i), audio.Builtin)
	}
	memo := &cache.Cache{Folder: t.TempDir(), Limit: cache.DefaultLimit}
	job.Memo = memo
	for _, c := range []struct {
		lost    string
		decodes bool
	}{{"*", true}, {"survey*", false}, {"tracks*", false}, {"[01]*", false}, {"tracks*", true}} {
		entries, _ := filepath.Glob(filepath.Join(memo.Folder, c.lost))
		for _, entry := range entries {
			must(t, os.Remove(entry))
		}
		decoded := false
		job.Listening = func(float64) { decoded = true }
		if got, err := Align(t.Context(), job); err != nil || decoded != c.decodes || !reflect.DeepEqual(got, want) {
			t.Errorf("without %s: %v, decoded: %v, the same result: %v", c.lost, err, decoded, reflect.DeepEqual(got, want))
		}
	}
	if _, err := job.Sounds[0].MarshalBinary(); err == nil {
		t.Error("a deferred sound was stored")
	}
}

func TestALongSoundIsStoredInParts(t *testing.T) {
	memo, long := &cache.Cache{Folder: t.TempDir(), Limit: cache.DefaultLimit}, &Sound{frames: make([]frame, 2*storedFrames+7)}
	for i := range long.frames {
		long.frames[i].bands[i%melBands] = uint8(i % 251)
	}
	long.store(memo, "a")
	if again := (&Sound{frames: make([]frame, len(long.frames))}); !again.load(memo, "a") || !slices.Equal(again.frames, long.frames) {
		t.Error("the frames differ")
	}
	if longer := (&Sound{frames: make([]frame, len(long.frames)+1)}); longer.load(memo, "a") {
		t.Error("too few frames were taken")
	}
}

func TestTheEndingOfALongSoundIsItsLastMinutes(t *testing.T) {
	_, recordings := sampleJob(t)
	long := Deferred(repeated(t, recordings[0], 10), "a", audio.Builtin)
	heard, err := hear(t.Context(), []*Sound{long, long.ending()}, nil, nil)
	must(t, err)
	var levels [2]histogram
	for i, ending := range []*Sound{heard[0].ending(), heard[1]} {
		if levels[i].add(ending.frames[len(ending.frames)-10*framesPerSecond:]); ending.length() != int(5*time.Minute/frameTime) {
			t.Errorf("ending %d has %d frames", i, ending.length())
		}
	}
	if whole, own := levels[0].quantile(0.5), levels[1].quantile(0.5); max(whole-own, own-whole) > 1 {
		t.Errorf("the last seconds have the levels %g and %g", whole, own)
	}
}
