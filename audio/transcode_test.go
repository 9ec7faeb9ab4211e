package audio

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"dtbkit/internal/testenv"
)

func converted(t *testing.T, source string) (*Recording, []string, error) {
	t.Helper()
	target := filepath.Join(t.TempDir(), "out.mp3")
	remarks, err := Convert(t.Context(), source, target)
	if err != nil {
		if _, left := os.Stat(target); left == nil {
			t.Error("half a target is left")
		}
		return nil, nil, err
	}
	return mustOpen(t, target), remarks, nil
}

func wantWhole(t *testing.T, source string, length time.Duration) {
	t.Helper()
	r, remarks, err := converted(t, source)
	if err != nil || len(remarks) > 0 {
		t.Fatalf("got %q, %v", remarks, err)
	}
	if (r.Duration()-length).Abs() > 250*time.Millisecond || r.NeedsMending() {
		t.Errorf("the MP3 lasts %v, want %v; faults %q", r.Duration(), length, r.HeaderFaults())
	}
}

func TestWholeFilesConvertAndHalvesAreRefused(t *testing.T) {
	source := master(t, 16000, 1)
	for _, args := range []string{
		"a.flac", "-page_duration 300000 a.opus", "-page_duration 300000 a.ogg", "a.aiff", "a.au", "a.caf", "a.w64", "a.wv", "a.wma", "a.mka", "a.m4a", "-movflags faststart a.m4a",
		"-c:a adpcm_ms a.wav", "-ar 11025 a.mp3",
	} {
		t.Run(args, func(t *testing.T) {
			t.Parallel()
			path := encoded(t, source, args)
			wantWhole(t, path, 2*time.Second)
			data := testenv.ReadFile(t, path)
			if _, _, err := converted(t, saved(t, filepath.Base(path), data[:len(data)*6/10])); err == nil || !strings.Contains(err.Error(), "damaged or cut short") {
				t.Errorf("a part of it: got %v", err)
			}
		})
	}
}

func TestHarmlessComplaintsOfFFmpegAreNoDamage(t *testing.T) {
	source := master(t, 16000, 1)
	flac := testenv.ReadFile(t, encoded(t, source, "a.flac"))
	covered := testenv.ReadFile(t, encoded(t, source, "-f lavfi -i color=s=16x16:d=0.04 -map 0 -map 1 -c:v png -disposition:v attached_pic a.flac"))
	chapters := saved(t, "chapters.txt", []byte(";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=0\nEND=9000\ntitle=One\n"))
	book := testenv.ReadFile(t, encoded(t, source, "-i "+chapters+" -map_chapters 1 a.m4b"))
	dangling := bytes.Clone(book)
	binary.BigEndian.PutUint32(dangling[bytes.LastIndex(book, []byte("chap"))+4:], 99)
	stale := testenv.ReadFile(t, source)
	appendPCMHeader(stale[:0], 16000, 1, 2, 16000)
	for name, data := range map[string][]byte{
		"ID3v1.flac":        append(append(flac, "TAG"...), make([]byte, 125)...),
		"cover.flac":        bytes.Replace(covered, []byte("image/png"), []byte("image/jpg"), 1),
		"long chapters.m4b": book,
		"dangling.m4b":      dangling,
		"stale size.wav":    stale,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			wantWhole(t, saved(t, name, data), 2*time.Second)
		})
	}
}

func TestConvertToWAVIsLossless(t *testing.T) {
	source, target := master(t, 16000, 2), filepath.Join(t.TempDir(), "out")
	if _, err := ConvertToWAV(t.Context(), encoded(t, source, "a.flac"), target); err != nil {
		t.Fatal(err)
	}
	sameSound(t, decodeAll(t, Builtin, mustOpen(t, target).Whole()), decodeAll(t, Builtin, mustOpen(t, source).Whole()), 0)
	half := saved(t, "a.aiff", testenv.ReadFile(t, encoded(t, source, "a.aiff"))[:64054])
	if _, err := ConvertToWAV(t.Context(), half, target); err == nil || !strings.Contains(err.Error(), "reads 1s of the 2s") {
		t.Errorf("half a file: got %v", err)
	}
}

func TestOggWithoutItsLastPageIsRemarkedOn(t *testing.T) {
	data := testenv.ReadFile(t, encoded(t, master(t, 16000, 1), "a.opus"))
	_, remarks, err := converted(t, saved(t, "a.opus", data[:bytes.LastIndex(data, []byte("OggS"))]))
	if err != nil || len(remarks) != 1 || !strings.Contains(remarks[0], "without the mark that ends") {
		t.Errorf("got %q, %v", remarks, err)
	}
}

func monoOf(t *testing.T, spans ...Span) (all []float32) {
	t.Helper()
	err := Decode(t.Context(), Builtin, spans, func(_ int, samples []float32) error {
		all = append(all, samples...)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func decibels(samples []float32) float64 {
	sum := 0.0
	for _, sample := range samples {
		sum += float64(sample * sample)
	}
	return 10 * math.Log10(sum/float64(len(samples)))
}

func TestOppositePhaseStaysAudible(t *testing.T) {
	source := master(t, 44100, 1)
	want := monoOf(t, mustOpen(t, source).Whole())
	for pan, opposite := range map[string]bool{"c1=c0": false, "c1=-1*c0": true} {
		stereo := encoded(t, source, "-af pan=stereo|c0=c0|"+pan+" a.wav")
		sameSound(t, monoOf(t, mustOpen(t, stereo).Whole()), want, 1)
		for _, path := range []string{stereo, lame(t, stereo, "-m", "j"), lame(t, stereo, "-m", "s")} {
			r := mustOpen(t, path)
			whole := monoOf(t, r.Whole())
			sameSound(t, monoOf(t, Span{r, 100, 9000}, Span{r, 9000, r.Samples}), whole[100:], 0)
			if found, err := r.OppositePhase(t.Context()); err != nil || found != opposite || math.Abs(decibels(whole)-decibels(want)) > 1 {
				t.Errorf("%s: opposite %v, %v, at %.1f dB", pan, found, err, decibels(whole))
			}
		}
		for _, path := range []string{stereo, encoded(t, stereo, "a.flac")} {
			r, remarks, err := converted(t, path)
			if err != nil {
				t.Fatal(err)
			}
			if level := decibels(monoOf(t, r.Whole())); math.Abs(level-decibels(want)) > 1 || (len(remarks) > 0) != opposite {
				t.Errorf("%s: converted to %.1f dB from %.1f, with remarks %q", pan, level, decibels(want), remarks)
			}
		}
	}
}
