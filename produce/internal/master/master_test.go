package master

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"dtbkit/edition"
	"dtbkit/internal/profile"
	"dtbkit/internal/testenv"
	"dtbkit/produce/internal/dsp"
	"dtbkit/smil"
)

// studioBook has a cut, a turned knob, swapped sentences, a pick-up and an announcement, in recordings of three kinds and levels.
func studioBook(t *testing.T) *fixture {
	one, _ := paragraphs("a", 7)
	two, _ := paragraphs("b", 3)
	f := newFixture(t, `<level1><h1 id="h1">-One; "два"</h1>`+one+`</level1><level1><pagenum id="page">2</pagenum><h1 id="h2">Two</h1>`+two+
		`<level2><h2 id="h3">Unread</h2></level2><level2><h2 id="h4">Last</h2></level2></level1>`)
	f.record("monday.wav", babble(1, 60, 0, 0, 0, 0, -20, -20, -20, -20, -20), "-ar", "48000", "-c:a", "pcm_s24le")
	f.record("tuesday.mp3", babble(2, 60, -12, -12, -12, -12, -12, -12, -12), "-ar", "22050", "-b:a", "64k")
	f.record("pickup.wav", babble(3, 60, 3), "-ar", "44100", "-ac", "2")
	f.reads("monday.wav", 0, "h1 a0 - a1 a2 a4 a3 - a6")
	f.reads("pickup.wav", 0, "a5")
	f.reads("tuesday.mp3", 1, "page h2 b0 b1 b2 h4")
	f.Extra[f.units["a6"]] = []smil.Clip{nth("tuesday.mp3", 0)}
	return f
}

func TestMasteredBookAsFFmpegHearsIt(t *testing.T) {
	for name, format := range map[string]string{"audiobook": "44100,2,192000", "library": "22050,1,48000"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := studioBook(t)
			result := f.master(name)
			if len(result.Remarks) > 0 || len(result.Edition.Files) != 3 {
				t.Fatalf("%d files, and the remarks %v", len(result.Edition.Files), result.Remarks)
			}
			heard := map[string][]float32{}
			for _, source := range f.Files {
				heard[source.Name] = f.hear(source.Name, heardRate)
			}
			for i, file := range result.Edition.Files {
				title, sentences := []string{`-One; "два"`, "Two", "Last"}[i], []int{8, 6, 1}[i]
				probed := testenv.Run(t, "ffprobe", "-v", "error", "-of", "default=nk=1:nw=1", "-show_entries",
					"stream=sample_rate,channels,bit_rate:format_tags=title,track,album", filepath.Join(f.folder, "mastered-"+file.Name))
				if got, want := strings.ReplaceAll(string(probed), "\n", ","), fmt.Sprintf("%s,%s,%d/3,Book,", format, title, i+1); got != want || file.Name != fmt.Sprintf("00%d.mp3", i+1) {
					t.Errorf("%s is %s, want %s", file.Name, got, want)
				}
				full := f.hear("mastered-"+file.Name, file.Sound.Rate)
				if rms, peak := levelsOf(full); rms < -23 || rms > -18 || peak > -3 || file.Sound.VBR {
					t.Errorf("%s has an RMS of %.1f dB and a peak of %.1f", file.Name, rms, peak)
				}
				if spare := float64(len(full))/float64(file.Sound.Rate) - float64(sentences)*sentence.Seconds(); spare < 0 || spare > 0.25 {
					t.Errorf("%s holds %.2f seconds more than its %d sentences", file.Name, spare, sentences)
				}
				heard[file.Name] = f.hear("mastered-"+file.Name, heardRate)
			}
			var levels []float64
			compare := func(id string, before, after []smil.Clip) {
				if len(before) != len(after) {
					t.Fatalf("%s had %v and has %v", id, before, after)
				}
				for i, was := range before {
					now := after[i]
					late, likeness := lag(part(heard[was.Src], was), part(heard[now.Src], now))
					if found, _ := result.Find(was); found != now || now.Duration() != was.Duration() || late.Abs() > time.Millisecond/2 || likeness < 0.98 {
						t.Errorf("%s went from %v to %v (found at %v), %v late and %.2f alike", id, was, now, found, late, likeness)
					}
					rms, _ := levelsOf(part(heard[now.Src], now))
					levels = append(levels, rms)
				}
			}
			for id, unit := range f.units {
				compare(id, f.Clips[unit], result.Edition.Clips[unit])
				compare("after "+id, f.Extra[unit], result.Edition.Extra[unit])
			}
			if spread := slices.Max(levels) - slices.Min(levels); spread > 2.5 {
				t.Errorf("the sentences differ by %.1f dB: %.1f", spread, levels)
			}
			if found, ok := result.Find(nth("monday.wav", 2)); ok {
				t.Errorf("the cut is at %v", found)
			}
		})
	}
}

func TestSameBytesOnAnyNumberOfCores(t *testing.T) {
	f := studioBook(t)
	on := func(cores int) []byte {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		f.master("library")
		return testenv.ReadFile(t, filepath.Join(f.folder, "mastered-001.mp3"))
	}
	if !bytes.Equal(on(1), on(4)) {
		t.Error("the files differ")
	}
}

func TestExpressionAndPausesAreLeftAlone(t *testing.T) {
	markup, ids := paragraphs("a", 8)
	f := newFixture(t, `<level1>`+markup+`</level1>`)
	samples := babble(1, 50, 0, 0, -5, 0, 0, 0, 0, 0)
	copy(samples[5*3*madeRate:], babble(2, -40, -90, -90)) // six seconds of the room alone
	echo := babble(3, -40, -90)                            // and at the end, a noise that dies away
	for i := range echo {
		echo[i] *= dsp.Factor(18 - 6*float64(i)/madeRate)
	}
	copy(samples[7*3*madeRate:], echo)
	f.record("a.wav", samples)
	f.reads("a.wav", 0, ids)
	result := f.master("audiobook")
	before, after := f.hear("a.wav", heardRate), f.hear("mastered-001.mp3", heardRate)
	var gains []float64
	for unit, clips := range f.Clips {
		was, _ := levelsOf(part(before, clips[0]))
		now, _ := levelsOf(part(after, result.Edition.Clips[unit][0]))
		gains = append(gains, now-was)
	}
	if slices.Max(gains)-slices.Min(gains) > 0.5 {
		t.Errorf("the sentences gained %.1f dB", gains)
	}
}

func TestJoinsDoNotClick(t *testing.T) {
	f := newFixture(t, `<level1><p id="a">A</p><p id="b">B</p></level1>`)
	hum := make([]float32, 3*madeRate)
	for i := range hum {
		hum[i] = float32(0.2 * math.Cos(2*math.Pi*50*float64(i)/madeRate))
	}
	f.record("a.wav", hum)
	// From a crest to a trough.
	f.Clips[f.units["a"]] = []smil.Clip{{Src: "a.wav", End: time.Second}}
	f.Clips[f.units["b"]] = []smil.Clip{{Src: "a.wav", Begin: 1510 * time.Millisecond, End: 2510 * time.Millisecond}}
	f.master("audiobook")
	heard := f.hear("mastered-001.mp3", 44100)
	for i := range heard[1:] {
		if step := math.Abs(float64(heard[i+1] - heard[i])); step > 0.003 {
			t.Fatalf("the sound jumps by %.3f at sample %d", step, i)
		}
	}
}

func TestNoiseIsMetByGainOrElseReported(t *testing.T) {
	for _, c := range []struct {
		hiss, pickup float64
		want         string
	}{{37.5, 60, ""}, {25, 25, "it comes from a.wav, b.wav"}, {60, 25, "the noise floor of b.wav, which plays from 12 seconds"}} {
		markup, _ := paragraphs("a", 8)
		f := newFixture(t, `<level1>`+markup+`</level1>`)
		f.record("a.wav", babble(1, c.hiss, 0, 0, 0, 0))
		f.record("b.wav", babble(2, c.pickup, 0, 0, 0, 0))
		f.reads("a.wav", 0, "a0 a1 a2 a3")
		if c.want != "" {
			f.reads("b.wav", 0, "a4 a5 a6 a7")
		}
		remarks := f.master("audiobook").Remarks
		if len(remarks) != min(1, len(c.want)) || !strings.Contains(fmt.Sprint(remarks), c.want) {
			t.Errorf("%+v: got %v", c, remarks)
		}
		if rms, _ := levelsOf(f.hear("mastered-001.mp3", 44100)); rms < -23 || (rms < -21.2) != (c.want == "") {
			t.Errorf("%+v: the RMS level is %.1f dB", c, rms)
		}
	}
}

func TestARecordersOffsetIsTakenOut(t *testing.T) {
	for _, name := range []string{"audiobook", "library"} {
		markup, _ := paragraphs("a", 6)
		f := newFixture(t, `<level1>`+markup+`</level1>`)
		f.record("a.wav", babble(1, 60, 0, 0), "-af", "dcshift=0.01")
		f.record("b.mp3", babble(2, 60, -25, -25), "-af", "dcshift=-0.03", "-ar", "44100", "-b:a", "192k")
		f.record("c.wav", babble(3, 60, -10, -10), "-af", "aeval=val(0)+0.02|val(0)+0.005:c=stereo")
		f.reads("a.wav", 0, "a0 a1")
		f.reads("b.mp3", 0, "a2 a3")
		f.reads("c.wav", 0, "a4 a5")
		result := f.master(name)
		heard := f.hear("mastered-001.mp3", heardRate)
		for id, unit := range f.units {
			clip := result.Edition.Clips[unit][0]
			speech, _ := levelsOf(part(heard, clip))
			pause, _ := levelsOf(part(heard, smil.Clip{Begin: clip.End - 250*time.Millisecond, End: clip.End - 50*time.Millisecond}))
			if speech < -23 || speech > -18 || pause > -65 || len(result.Remarks) > 0 {
				t.Errorf("%s: %s is at %.1f dB and its pause at %.1f, with the remarks %v", name, id, speech, pause, result.Remarks)
			}
		}
	}
}

func TestPeaksAreLimitedAndSilenceIsReported(t *testing.T) {
	f := newFixture(t, `<level1><h1 id="a">Knocks</h1><p id="b">B</p></level1><level1><h1 id="c">Silence</h1></level1>`)
	samples := append(babble(1, 60, -25, -25), make([]float32, 3*madeRate)...)
	for at := madeRate; at < 5*madeRate; at += madeRate {
		samples[at], samples[at+1] = 0.9, -0.9
	}
	f.record("a.wav", samples)
	f.reads("a.wav", 0, "a b c")
	remarks := f.master("library").Remarks
	if rms, peak := levelsOf(f.hear("mastered-001.mp3", 22050)); rms < -23 || rms > -18 || peak > -3 {
		t.Errorf("the RMS level is %.1f dB and the peak %.1f", rms, peak)
	}
	if len(remarks) != 1 || !strings.Contains(remarks[0].Message, `dB in "Silence", but the profile asks for -23 to -18`) {
		t.Errorf("got %v", remarks)
	}
}

func TestLabelsAndFaultyClipsOfOthersBooks(t *testing.T) {
	f := newFixture(t, `<level1><h1 id="a">A</h1><p id="b">B</p></level1>`)
	f.record("a.wav", babble(1, 60, 0, 0, 0))
	f.reads("a.wav", 1, "a")
	f.Clips[f.units["b"]] = []smil.Clip{{Src: "a.wav", Begin: 6001 * time.Millisecond, End: time.Hour}}
	page, title := edition.Phrase{Text: "Page"}, edition.Phrase{Text: "Book"}
	f.Labels = map[edition.Phrase]smil.Clip{page: nth("a.wav", 0), title: nth("a.wav", 1)}
	result := f.master("library")
	e := result.Edition
	if len(result.Pieces) != 2 || e.Labels[title] != e.Clips[f.units["a"]][0] || e.Labels[page] != result.Pieces[1].Mastered || f.Labels[page].Src != "a.wav" {
		t.Errorf("the pieces are %v and the labels %v", result.Pieces, e.Labels)
	}
	if len(result.Remarks) != 1 || !strings.Contains(result.Remarks[0].Message, "but the recording is 0:00:09.000 long") {
		t.Errorf("got %v", result.Remarks)
	}
}

func TestAnyClipsAreReadWholeAndInOrder(t *testing.T) {
	markup, _ := paragraphs("a", 6)
	f := newFixture(t, `<level1>`+markup+`</level1>`)
	f.record("a.wav", babble(1, 60, 0, 0), "-ar", "22050")
	f.record("b.wav", babble(2, 60, 0, 0), "-ac", "2")
	f.record("c.wav", babble(3, 60, 0, 0), "-ar", "8000")
	rapid.Check(t, func(r *rapid.T) {
		var end time.Duration
		for i := range 6 {
			gap := rapid.OneOf(rapid.IntRange(-30, 30), rapid.IntRange(-4000, 4000)).Draw(r, "gap")
			begin := max(0, min(5999*time.Millisecond, end+time.Duration(gap)*time.Millisecond))
			end = min(6*time.Second, begin+time.Duration(rapid.IntRange(1, 900).Draw(r, "length"))*time.Millisecond)
			f.Clips[f.units[fmt.Sprint("a", i)]] = []smil.Clip{{Src: rapid.SampledFrom(f.Files).Draw(r, "file").Name, Begin: begin, End: end}}
		}
		p := &profile.Profile{SampleRate: 22050, BitRate: 48}
		l, err := layOut(f.Edition, leadIn(p))
		if err != nil {
			r.Fatal(err)
		}
		s, own := &studio{Options: Options{Profile: p}, channels: rapid.IntRange(1, 2).Draw(r, "channels")}, l.tracks[0]
		samples := 0
		count := func(_ int, part []float32) error {
			samples += len(part)
			return nil
		}
		if err := errors.Join(s.measure(t.Context(), l.tracks), s.render(t.Context(), l.tracks, count)); err != nil {
			r.Fatal(err)
		}
		if got, want := samples/s.channels+encoding(p, s.channels).LeadIn(), dsp.Samples(own.length, 22050); int64(got) != want {
			r.Fatalf("got %d samples, want %d", got, want)
		}
		for unit, clips := range l.Clips {
			if clips[0].Duration() != f.Clips[unit][0].Duration() || clips[0].End > own.length {
				r.Fatalf("%v became %v", f.Clips[unit], clips)
			}
		}
	})
}

func TestReadyNamesWhatIsMissing(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	if err := Ready(); err == nil || !strings.Contains(err.Error(), "needs ffmpeg, which is not installed") {
		t.Errorf("got %v", err)
	}
}

func TestShortSectionsShareTheirFFmpeg(t *testing.T) {
	const sections = 30
	var body, ids strings.Builder
	for i := range sections {
		fmt.Fprintf(&body, `<level1><h1 id="h%d">Section</h1></level1>`, i)
		fmt.Fprintf(&ids, " h%d", i)
	}
	f := newFixture(t, body.String())
	f.record("a.mp3", babble(1, 60, make([]float64, sections)...), "-ar", "22050", "-ac", "2")
	f.reads("a.mp3", 0, ids.String())
	bin := t.TempDir()
	counter := fmt.Sprintf("#!%s\necho >>%s/starts\nexec %s \"$@\"\n", testenv.Tool(t, "sh"), bin, testenv.Tool(t, "ffmpeg"))
	if err := os.Chmod(testenv.WriteFile(t, filepath.Join(bin, "ffmpeg"), counter), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", bin)
	result := f.master("audiobook")
	// To measure, to decode, to encode and to verify.
	if starts := len(testenv.ReadFile(t, filepath.Join(bin, "starts"))); starts != 4 || len(result.Edition.Files) != sections {
		t.Errorf("ffmpeg was started %d times for %d files", starts, len(result.Edition.Files))
	}
}
