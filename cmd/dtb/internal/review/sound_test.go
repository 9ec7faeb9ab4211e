package review

import (
	"encoding/binary"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"dtbkit/audio"
	"dtbkit/internal/testenv"
)

func samplesOf(pcm []byte) []int16 {
	samples := make([]int16, len(pcm)/2)
	testenv.Must(binary.Decode(pcm, binary.LittleEndian, samples))
	return samples
}

func TestSoundFromAVBRFileIsExact(t *testing.T) {
	folder := sampleBook(t)
	recording, source := filepath.Join(folder, "001.mp3"), filepath.Join(t.TempDir(), "source.wav")
	testenv.Run(t, "sox", recording, "-r", "44100", source)
	testenv.Run(t, "lame", "--quiet", "-V", "5", source, recording)
	if !testenv.Must(audio.OpenFile(recording)).VBR {
		t.Fatal("lame wrote a constant bit rate")
	}
	whole := samplesOf(testenv.Run(t, "mpg123", "-q", "-s", recording))
	s := serve(t, Options{Book: folder})
	const path = "~/sound/0?begin=30010&end=35500"
	wav := s.ask("GET", path, "").body
	got := samplesOf(testenv.Run(t, "sox", testenv.WriteFile(t, filepath.Join(t.TempDir(), "served.wav"), wav), "-t", "s16", "-"))
	want := whole[3001*441 : 3550*441]
	if len(got) != len(want) {
		t.Fatalf("%d samples, want %d", len(got), len(want))
	}
	for i := range want {
		if math.Abs(float64(got[i])-float64(want[i])) > 4 {
			t.Fatalf("sample %d is %d, and mpg123 has %d", i, got[i], want[i])
		}
	}
	// Parts that start in the header, in the middle of a sample, and across the edge of a block.
	for _, part := range [][2]int{{0, 1}, {40, 99}, {100_001, 300_000}, {len(wav) - 1, len(wav) - 1}} {
		if got := s.ask("GET", path, "", "Range", fmt.Sprintf("bytes=%d-%d", part[0], part[1])); got.code != 206 || got.body != wav[part[0]:part[1]+1] {
			t.Errorf("bytes %v: status %d, or other bytes than in the whole", part, got.code)
		}
	}
}

func TestSoundThatCannotBeServed(t *testing.T) {
	folder := sampleBook(t)
	testenv.WriteFile(t, filepath.Join(folder, "002.mp3"), "\x00\x00\x00\x18ftypM4A \x00\x00\x00\x00")
	s := serve(t, Options{Book: folder})
	for path, want := range map[string]int{
		"~/sound/0?begin=5&end=5": 400, "~/sound/0?begin=x&end=5": 400, "~/sound/0?begin=0&end=99999999999": 400,
		"~/sound/0?begin=900000&end=900001": 422, "~/sound/1?begin=0&end=500": 415,
		"~/wave/0?begin=0&end=900000": 400, "~/wave/0?begin=900000&end=901000": 200,
	} {
		if got := s.ask("GET", path, ""); got.code != want {
			t.Errorf("GET %s: %d %.80s, want %d", path, got.code, got.body, want)
		}
	}
}

func TestPausesAreFoundAtAnyLevel(t *testing.T) {
	for _, c := range []struct{ speech, noise float64 }{{0.8, 0}, {0.8, 0.01}, {0.02, 0.0003}} {
		// Tones from 0 to 1 s, 1.5 to 2.5 s and 2.54 to 4 s: the second gap is too short for a pause.
		folder := t.TempDir()
		tones, noise, mixed := filepath.Join(folder, "tones.wav"), filepath.Join(folder, "noise.wav"), filepath.Join(folder, "mixed.wav")
		testenv.Run(t, "sox", strings.Fields(fmt.Sprintf("-R -D -n -r 22050 -b 16 %s synth 3.46 sine 220 vol %g pad 0.5@1 0.04@2", tones, c.speech))...)
		testenv.Run(t, "sox", strings.Fields(fmt.Sprintf("-R -D -n -r 22050 -b 16 %s synth 4 whitenoise vol %g", noise, c.noise))...)
		testenv.Run(t, "sox", "-D", "-m", "-v", "1", tones, "-v", "1", noise, mixed)
		recording := testenv.Must(audio.OpenFile(mixed))
		whole, part := testenv.Must(measureWave(t.Context(), recording, 0, 15000)), testenv.Must(measureWave(t.Context(), recording, 1460, 3000))
		if fmt.Sprint(whole.Pauses, part.Pauses) != "[[1000 1500]] [[1460 1500]]" {
			t.Errorf("%+v: the pauses are %v, and in a part %v", c, whole.Pauses, part.Pauses)
		}
		if len(whole.Peaks) != 400 || math.Abs(float64(whole.Peaks[50])-1000*c.speech) > 12 || whole.Peaks[120] > 12 {
			t.Errorf("%+v: %d peaks, %d in a tone and %d in the pause", c, len(whole.Peaks), whole.Peaks[50], whole.Peaks[120])
		}
	}
}
