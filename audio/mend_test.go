package audio

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"dtbkit/internal/testenv"
)

// encoded returns the path of what ffmpeg makes of a source with these arguments, the last of which is a file name.
func encoded(t *testing.T, source, args string) string {
	t.Helper()
	fields := strings.Fields(args)
	last := &fields[len(fields)-1]
	*last = filepath.Join(t.TempDir(), *last)
	testenv.Run(t, "ffmpeg", append([]string{"-i", source}, fields...)...)
	return *last
}

func saved(t *testing.T, name string, parts ...[]byte) string {
	t.Helper()
	return testenv.WriteFile(t, filepath.Join(t.TempDir(), name), slices.Concat(parts...))
}

func byFFmpeg(t *testing.T, path string) []float32 {
	t.Helper()
	return from16Bit(testenv.Run(t, "ffmpeg", "-i", path, "-f", "s16le", "-"))
}

func mended(t *testing.T, r *Recording) (path string, shift time.Duration) {
	t.Helper()
	var out bytes.Buffer
	shift, err := r.WriteMended(t.Context(), &out)
	if err != nil {
		t.Fatal(err)
	}
	path = saved(t, "mended", out.Bytes())
	if after := mustOpen(t, path); !r.NeedsMending() || after.NeedsMending() {
		t.Errorf("needs mending: %v before, and %v after: %q", r.NeedsMending(), after.NeedsMending(), after.HeaderFaults())
	}
	return path, shift
}

func wantFault(t *testing.T, r *Recording, want string) {
	t.Helper()
	if got := strings.Join(r.HeaderFaults(), "; "); !strings.Contains(got, want) || want == "" && got != "" {
		t.Errorf("the faults are %q, want %q", got, want)
	}
}

func TestMendedMP3KeepsItsSoundAndTimes(t *testing.T) {
	source := master(t, 22050, 1)
	low, high := testenv.ReadFile(t, encoded(t, source, "-b:a 32k a.mp3")), testenv.ReadFile(t, encoded(t, source, "-b:a 64k a.mp3"))
	bare := testenv.ReadFile(t, lame(t, source, "-t", "-b", "32"))
	tag := append([]byte("TAG"), make([]byte, 125)...)
	for name, c := range map[string]struct {
		data  []byte
		fault string
		vbr   bool
	}{
		"Info frame":           {slices.Concat(low, tag), "its Info frame is at 56 kbit/s and its sound at 32", false},
		"joined":               {slices.Concat(high, high), "its header gives a length of 2.1s, but the sound lasts 4.1s", false},
		"joined Info frames":   {slices.Concat(low, tag, low), "as when files are joined", false},
		"joined without Info":  {slices.Concat(bare, tag, bare), "tags or headers stand between its frames", false},
		"joined at two rates":  {slices.Concat(high, low), "as when files are joined", true},
		"VBR without a header": {testenv.ReadFile(t, lame(t, source, "-t", "-V", "5")), "its bit rate varies and no header says so", true},
		"last frame cut":       {high[:len(high)-50], "", false},
		"last bare frame cut":  {bare[:len(bare)-50], "", false},
		"junk":                 {slices.Concat(bare, make([]byte, 999), bare), "", false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := mustOpen(t, saved(t, "a.mp3", c.data))
			wantFault(t, r, c.fault)
			if r.VBR != c.vbr || (r.Partial > 0) != strings.HasSuffix(name, "cut") {
				t.Errorf("VBR = %v, Partial = %d", r.VBR, r.Partial)
			}
			path, shift := mended(t, r)
			after, want := mustOpen(t, path), decodeAll(t, Builtin, r.Whole())
			sameSound(t, decodeAll(t, Builtin, after.Whole()), want, 0)
			sameSound(t, byFFmpeg(t, path), want, 1.5)
			if name != "VBR without a header" { // mpg123 drops its own delay after any Xing frame
				sameSound(t, mpg123(t, path), want, 1.5)
			}
			data := testenv.ReadFile(t, path)
			if shift != 0 || bytes.HasSuffix(c.data, tag) != bytes.HasSuffix(data, tag) || !bytes.HasPrefix(data, c.data[:r.mp3.tagEnd]) {
				t.Errorf("the shift is %v, or a tag is lost", shift)
			}
			// The official validator divides the size by the first frame's bit rate.
			first, _ := headerAt(data[after.mp3.tagEnd:])
			if over := time.Duration(len(data)*8/first.bitRate())*time.Millisecond - r.Duration(); !c.vbr && (over < -time.Millisecond || over > 200*time.Millisecond) {
				t.Errorf("by its first frame, the file is %v too long", over)
			}
		})
	}
}

func TestMendingTinyFramesTellsTheShift(t *testing.T) {
	r := mustOpen(t, encoded(t, master(t, 22050, 1), "-b:a 16k a.mp3"))
	path, shift := mended(t, r)
	if shift != 50*time.Millisecond {
		t.Errorf("the shift is %v", shift)
	}
	sameSound(t, mpg123(t, path)[EncoderDelay:][:r.Samples], decodeAll(t, Builtin, r.Whole()), 1.5)
}

func TestSoundFilesNeedNoMending(t *testing.T) {
	source := master(t, 44100, 2)
	for _, path := range []string{source, lame(t, source), lame(t, source, "-V", "5", "--tt", "Title"), lame(t, source, "-p"), encoded(t, source, "-b:a 128k a.mp3"), encoded(t, source, "a.wav")} {
		if r := mustOpen(t, path); r.NeedsMending() {
			t.Errorf("%s: %q", path, r.HeaderFaults())
		}
	}
}

func TestMendedWAVKeepsItsSamples(t *testing.T) {
	source := master(t, 22050, 1)
	with := func(at int, value uint32) string {
		data := testenv.ReadFile(t, source)
		binary.LittleEndian.PutUint32(data[at:], value)
		return saved(t, "a.wav", data)
	}
	for fault, path := range map[string]string{
		"extensible": encoded(t, source, "-af atrim=end_sample=9999 -c:a pcm_s24le a.wav"),
		"a size of 88252 bytes, but it has 88244": with(4, 88244),
		"a size of 88244 bytes, but it has 98254": saved(t, "a.wav", testenv.ReadFile(t, source), []byte("ID3\x03\x00\x00\x00\x00\x4e\x10"), make([]byte, 10000)),
		"gives 22050 bytes a second":              with(28, 22050),
	} {
		r := mustOpen(t, path)
		wantFault(t, r, fault)
		after, _ := mended(t, r)
		sameSound(t, decodeAll(t, Builtin, mustOpen(t, after).Whole()), decodeAll(t, Builtin, r.Whole()), 0)
		sameSound(t, byFFmpeg(t, after), byFFmpeg(t, path), 0)
	}
}

func TestWAVThatIsLongerThanItSays(t *testing.T) {
	const rate, stride = 96000, 8
	for name, c := range map[string]struct{ stated, real, tags int64 }{
		"wrapped":           {30 * rate * stride, 1<<32 + 30*rate*stride, 0},
		"wrapped with tags": {30 * rate * stride, 1<<32 + 30*rate*stride, 800},
		"largest size":      {1<<32 - 1, 5 << 30, 0},
		"recorder crashed":  {rate * stride, 9 * rate * stride, 0},
	} {
		path := saved(t, "a.wav", appendPCMHeader(nil, rate, 2, 4, c.stated))
		if err := os.Truncate(path, pcmHeaderSize+c.real+c.tags); err != nil {
			t.Fatal(err)
		}
		if r := mustOpen(t, path); r.Samples != c.real/stride || r.Conforming {
			t.Errorf("%s: %d samples, conforming %v; want %d", name, r.Samples, r.Conforming, c.real/stride)
		}
	}
	wave := testenv.ReadFile(t, master(t, 16000, 1))
	if _, err := OpenFile(saved(t, "a.wav", wave, []byte("LIST\x04\x00\x00\x00INFO"), wave)); err == nil || !strings.Contains(err.Error(), "at 2s (byte 64056): a second WAV file is joined on") {
		t.Errorf("joined files: got %v", err)
	}
}
