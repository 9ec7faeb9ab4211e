package audio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"dtbkit/internal/testenv"
)

// master writes two seconds of tones with bursts of noise, which make an encoder use short blocks and its reservoir.
func master(t *testing.T, rate, channels int) string {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	var data []byte
	for i := range 2 * rate {
		for c := range channels {
			sample := 0.2 * math.Sin(float64(i*(300+170*c))*2*math.Pi/float64(rate))
			if i%(rate/3) < rate/20 {
				sample += 0.4 * (random.Float64() - 0.5)
			}
			data = binary.LittleEndian.AppendUint16(data, uint16(int16(sample*32767)))
		}
	}
	header := appendPCMHeader(nil, rate, channels, 2, int64(len(data)))
	return testenv.WriteFile(t, filepath.Join(t.TempDir(), "master.wav"), append(header, data...))
}

func lame(t *testing.T, source string, args ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "out.mp3")
	testenv.Run(t, "lame", append(append([]string{"--quiet"}, args...), source, path)...)
	return path
}

func mustOpen(t *testing.T, path string) *Recording {
	t.Helper()
	r, err := OpenFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func decodeAll(t *testing.T, decoder Decoder, spans ...Span) (all []float32) {
	t.Helper()
	err := DecodeChannels(t.Context(), decoder, spans, func(_ int, samples []float32) error {
		all = append(all, samples...)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func from16Bit(raw []byte) []float32 {
	samples := make([]float32, len(raw)/2)
	for i := range samples {
		samples[i] = float32(int16(binary.LittleEndian.Uint16(raw[2*i:]))) / (1 << 15)
	}
	return samples
}

// sameSound fails unless the samples agree in number, and to within a root mean square of so many 16-bit steps.
func sameSound(t *testing.T, got, want []float32, steps float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d samples, want %d", len(got), len(want))
	}
	sum := 0.0
	for i := range got {
		sum += math.Pow(float64(got[i]-want[i])*(1<<15), 2)
	}
	if rms := math.Sqrt(sum / float64(len(got))); rms > steps {
		t.Errorf("the samples differ by %.1f steps RMS, want at most %.1f", rms, steps)
	}
}

func mpg123(t *testing.T, path string) []float32 {
	t.Helper()
	return from16Bit(testenv.Run(t, "mpg123", "-q", "-s", "-e", "s16", path))
}

func TestEveryMP3RateAgreesWithMpg123(t *testing.T) {
	for _, rate := range []int{16000, 22050, 24000, 32000, 44100, 48000} {
		bitRates := layer3Rates
		if rate < 32000 {
			bitRates = lowSampleRates
		}
		for channels := 1; channels <= 2; channels++ {
			t.Run(fmt.Sprintf("%dHz-%dch", rate, channels), func(t *testing.T) {
				t.Parallel()
				source := master(t, rate, channels)
				for i, bitRate := range bitRates[1:] {
					args := []string{"-b", strconv.Itoa(bitRate), "--resample", fmt.Sprint(float64(rate) / 1000), "-q", "7"}
					if i%3 == 1 {
						args = append(args, "-p") // CRC
					}
					t.Run(strconv.Itoa(bitRate), func(t *testing.T) {
						path := lame(t, source, args...)
						tolerance := 1.5
						if channels == 2 && bitRate <= 96 {
							// go-mp3 leaves the top of a starved stereo frame's short blocks unmixed. Noise would be thousands.
							tolerance = 40
						}
						if channels == 2 && bitRate == 8 && rate == 24000 {
							tolerance = 800
						}
						r, judged := mustOpen(t, path), mpg123(t, path)
						whole := decodeAll(t, Builtin, r.Whole())
						sameSound(t, whole, judged, tolerance)
						sameLowBand(t, r, whole, tolerance)
						// At 8 kbit/s, LAME leaves some mid channels so faint that the side is heard, as for opposite phase.
						if channels == 1 || bitRate > 8 {
							tolerance = 0.5
						}
						sameLowBand(t, r, judged, tolerance)
					})
				}
			})
		}
	}
}

func TestCorpusMP3AgreesWithMpg123(t *testing.T) {
	for _, book := range []string{"amis-ar", "amis-en", "amis-es", "amis-fi", "amis-id", "amis-nl", "amis-zh", "hauy-en"} {
		path := testenv.Shared(t, "corpus", "narrated", book, "audio", "001.mp3")
		t.Run(book, func(t *testing.T) {
			sameSound(t, decodeAll(t, Builtin, mustOpen(t, path).Whole()), mpg123(t, path), 1.5)
			sameLowBand(t, mustOpen(t, path), mpg123(t, path), 0.5)
		})
	}
}

func TestMP3AsPeopleSaveIt(t *testing.T) {
	source := master(t, 44100, 1)
	plain := testenv.ReadFile(t, lame(t, source, "-b", "64"))
	want := decodeAll(t, Builtin, mustOpen(t, lame(t, source, "-b", "64")).Whole())
	if len(want) != 2*44100 {
		t.Fatalf("a gapless file has %d samples, want the master's %d", len(want), 2*44100)
	}
	// The tag holds real frames, as a picture may seem to.
	id3 := append([]byte("ID3\x04\x00\x00\x00\x00\x10\x00"), plain[1000:1000+2048]...)
	for name, data := range map[string][]byte{
		"ID3v2":         slices.Concat(id3, plain),
		"two ID3v2":     slices.Concat(id3, id3, plain),
		"ID3v1":         slices.Concat(plain, []byte("TAG"), make([]byte, 125)),
		"leading junk":  slices.Concat(bytes.Repeat([]byte("\xff\xfb\x50junk"), 40), plain),
		"trailing junk": slices.Concat(plain, []byte("LYRICSBEGIN and so on")),
	} {
		t.Run(name, func(t *testing.T) {
			r, err := Open(fstest.MapFS{"a": {Data: data}}, "a")
			if err != nil {
				t.Fatal(err)
			}
			if r.VBR || r.Skipped != 0 {
				t.Errorf("VBR = %v, Skipped = %d, want neither", r.VBR, r.Skipped)
			}
			sameSound(t, decodeAll(t, Builtin, r.Whole()), want, 0)
		})
	}
	for name, args := range map[string][]string{"VBR": {"-V", "4"}, "free format": {"--freeformat", "-b", "70"}} {
		t.Run(name, func(t *testing.T) {
			path := lame(t, source, args...)
			r := mustOpen(t, path)
			if r.VBR != (name == "VBR") {
				t.Errorf("VBR = %v", r.VBR)
			}
			sameSound(t, decodeAll(t, Builtin, r.Whole()), mpg123(t, path), 1.5)
		})
	}
}

func TestSpansAndDecodersGiveTheSameSamples(t *testing.T) {
	long := filepath.Join(t.TempDir(), "long.wav")
	testenv.Run(t, "sox", master(t, 22050, 1), long, "repeat", "5")
	testenv.Tool(t, "ffmpeg")
	for _, path := range []string{lame(t, long, "-b", "32"), lame(t, long, "-b", "128", "--resample", "44.1"), lame(t, master(t, 44100, 2), "-V", "5"), long} {
		r := mustOpen(t, path)
		whole := decodeAll(t, Builtin, r.Whole())
		random := rand.New(rand.NewPCG(3, 4))
		var spans []Span
		var want []float32
		for range 8 {
			begin := random.Int64N(r.Samples)
			span := Span{r, begin, begin + 1 + random.Int64N(r.Samples-begin)}
			spans, want = append(spans, span), append(want, whole[int(span.Begin)*r.Channels:int(span.End)*r.Channels]...)
		}
		sameSound(t, decodeAll(t, Builtin, spans...), want, 0)
		sameSound(t, decodeAll(t, FFmpeg, spans...), want, 1.5)
	}
}

func TestEveryWAVAgreesWithFFmpeg(t *testing.T) {
	source := master(t, 48000, 2)
	for _, c := range []struct {
		args       string
		conforming bool
	}{
		{"-c:a pcm_u8", true}, {"-c:a pcm_s16le -ar 8000", true}, {"-c:a pcm_s24le -write_bext 1", true},
		{"-c:a pcm_s32le -ar 96000", true}, {"-c:a pcm_s24le -ac 6", true}, {"-c:a pcm_f32le", false}, {"-c:a pcm_f64le", false},
		{"-c:a pcm_alaw", false}, {"-c:a pcm_mulaw", false}, {"-c:a pcm_s16le -rf64 always", false},
	} {
		t.Run(c.args, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join(t.TempDir(), "a.wav")
			testenv.Run(t, "ffmpeg", slices.Concat([]string{"-i", source}, strings.Fields(c.args), []string{path})...)
			want := from16Bit(testenv.Run(t, "ffmpeg", "-i", path, "-f", "s16le", "-"))
			r := mustOpen(t, path)
			sameSound(t, decodeAll(t, Builtin, r.Whole()), want, 1)
			sameSound(t, lowBandOf(t, r.Whole().LowBand(), 0, r.Samples), monoOf(t, r.Whole()), 0)
			if r.Conforming != c.conforming {
				t.Errorf("Conforming = %v", r.Conforming)
			}

			out, err := os.Create(path + ".pcm.wav")
			if err != nil {
				t.Fatal(err)
			}
			if err := errors.Join(r.WritePCM(t.Context(), out), out.Close()); err != nil {
				t.Fatal(err)
			}
			sameSound(t, from16Bit(testenv.Run(t, "ffmpeg", "-i", out.Name(), "-f", "s16le", "-")), want, 1)
			if !mustOpen(t, out.Name()).Conforming {
				t.Error("the rewritten file does not conform")
			}
		})
	}
}

func TestWAVWithoutASize(t *testing.T) {
	data := testenv.ReadFile(t, master(t, 16000, 1))
	for _, size := range []uint32{0, math.MaxUint32, 0x7FFFF000} {
		binary.LittleEndian.PutUint32(data[40:], size)
		r, err := Open(fstest.MapFS{"a": {Data: data}}, "a")
		if err != nil || r.Samples != 32000 || r.Conforming {
			t.Errorf("size %#x: got %+v, %v; want 32000 samples, not conforming", size, r, err)
		}
	}
}

func TestBadRecordingsNameThePlace(t *testing.T) {
	source := master(t, 44100, 1)
	wave, gapless := testenv.ReadFile(t, source), testenv.ReadFile(t, lame(t, source, "-b", "96", "--resample", "48"))
	for want, data := range map[string][]byte{
		"a: at 1s (byte 88244): the file ends after 88200 of the 176400 bytes": wave[:88244],
		"a: at 0s (byte 36): the file ends before its samples start":           wave[:40],
		"a: at 456ms (byte 5760): the file ends 100 bytes into a frame of 288": gapless[:20*288+100],
		"a: at 456ms (byte 5760): the file ends after 19 of the":               gapless[:20*288],
		"a: at 0s (byte 0): the file is empty":                                 {},
		"a: at byte 0: found no MP3 or WAV sound":                              []byte("<html>Not found</html>"),
		"a: the format is FLAC":                                                []byte("fLaC and more"),
		"a: the format is MP3 at 11025 Hz (MPEG-2.5)":                          testenv.ReadFile(t, lame(t, source, "--resample", "11.025")),
	} {
		if _, err := Open(fstest.MapFS{"a": {Data: data}}, "a"); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestTranscodeWithoutFFmpegSaysWhatToInstall(t *testing.T) {
	t.Setenv("PATH", "")
	if err := Transcode(t.Context(), "a.flac", "a.mp3"); err == nil || !strings.Contains(err.Error(), "apt install ffmpeg") {
		t.Errorf("got %v", err)
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(append(appendPCMHeader(nil, 8000, 1, 2, 100), make([]byte, 100)...))
	frame := append([]byte("\xff\xf3\x40\xc4\x00\x10\x08"), bytes.Repeat([]byte{0x35}, 97)...)
	f.Add(slices.Concat([]byte("ID3\x03\x00\x00\x00\x00\x00\x01x"), bytes.Repeat(frame, 6)))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := Open(fstest.MapFS{"a": {Data: data}}, "a")
		if err != nil {
			return
		}
		var copied bytes.Buffer
		if _, err := r.WriteMended(t.Context(), &copied); err == nil && r.Format == WAV {
			if again, err := Open(fstest.MapFS{"a": {Data: copied.Bytes()}}, "a"); err != nil || again.Samples != r.Samples || again.NeedsMending() {
				t.Errorf("mending gave %+v, %v", again, err)
			}
		}
		b := r.Whole().LowBand()
		lowBandOf(t, b, 0, b.Samples)
		var count int64
		err = Decode(t.Context(), Builtin, []Span{r.Whole()}, func(_ int, samples []float32) error {
			count += int64(len(samples))
			return nil
		})
		if err == nil && count != r.Samples {
			t.Errorf("decoded %d samples of %d", count, r.Samples)
		}
	})
}
