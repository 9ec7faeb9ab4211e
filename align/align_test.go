package align

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"dtbkit/audio"
	"dtbkit/internal/kernel"
	"dtbkit/internal/testenv"
)

// show writes letters as a-z, with ' for a hidden vowel, upper case for what is elastic, and marks for gaps.
func show(letters []letter) (text string) {
	for _, l := range letters {
		switch {
		case isGap(l.kind):
			text += [kinds]string{space: " ", comma: ",", sign: "+", preface: "^"}[l.kind]
		case l.symbol == hiddenVowel:
			text += "'"
		case l.symbol >= firstName:
			text += "N"
		case l.symbol >= unknown:
			text += "#"
		case l.kind == elastic, l.kind == guessed:
			text += string(rune('A' + l.symbol))
		default:
			text += string(rune('a' + l.symbol))
		}
	}
	return text
}

func TestSpelling(t *testing.T) {
	for text, want := range map[string]string{
		"Hello, it's well-off.": "helo,its wel of",
		"Cafe\u0301 Café":       "cafe cafe",
		"Ctrl+F4":               "CTRL+NN ##",
		"(a.org)":               "^a+org^",
		"Привет":                "privet",
		"中文。":                   "zhong wen",
		"कमला":                  "k'm'la",
		"كتب":                   "k't'b'",
		"雨です":                   "## desu",
		"* * *":                 "",
		"+":                     "##",
	} {
		if got := show(spellUnit(Unit{Text: text})); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func FuzzSpell(f *testing.F) {
	f.Add("«e\u0301 ½ क्\u200d٣ +\xff»")
	f.Fuzz(func(t *testing.T, text string) {
		letters := spellUnit(Unit{Text: text, Role: Marker})
		reached := 0
		for i, l := range letters {
			if l.offset > len(text) || l.symbol > boundary || !isGap(l.kind) && l.offset < reached || i > 0 && isGap(l.kind) && isGap(letters[i-1].kind) {
				t.Fatalf("letter %d of %v is out of range, out of order or a second gap", i, letters)
			}
			reached = max(reached, l.offset)
		}
	})
}

func TestSpectrumEqualsTheDirectTransform(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, rate := range []int{8000, 22050, 48000} {
		s := newSpectrum(rate)
		recording := make([]float32, len(s.window)+3)
		for i := range recording {
			recording[i] = random.Float32() - 0.5
		}
		const lane = 5
		samples := recording[3:]
		s.load(recording, &[kernel.Width]int{lane: 3})
		s.transform(&[melBands]kernel.Vector{})
		for bin := range s.power {
			var sum complex128
			for i, sample := range samples {
				sum += cmplx.Rect(float64(sample*s.window[i]), -math.Pi*float64(bin*i)/float64(len(s.work)))
			}
			if want := 4 * math.Pow(cmplx.Abs(sum), 2); math.Abs(float64(s.power[bin][lane])-want) > 1e-3*want+1e-9 {
				t.Fatalf("%d Hz, bin %d: got %g, want %g", rate, bin, s.power[bin][lane], want)
			}
		}
	}
}

func sampleJob(t *testing.T) (job Job, recordings []*audio.Recording) {
	t.Helper()
	for _, name := range []string{"chapter1.mp3", "chapter2.mp3"} {
		r, err := audio.OpenFile(testenv.Project("testdata", "sample", "recordings", name))
		if err != nil {
			t.Fatal(err)
		}
		recordings = append(recordings, r)
	}
	for line := range strings.Lines(string(testenv.ReadFile(t, testenv.Project("testdata", "sample", "narration.txt")))) {
		job.Units = append(job.Units, Unit{Text: line[2:], Words: []int{0, strings.Index(line[2:], " ") + 1}})
	}
	var err error
	if job.Sounds, err = Listen(t.Context(), recordings, audio.Builtin, nil); err != nil {
		t.Fatal(err)
	}
	return job, recordings
}

func TestASoundDoesNotDependOnHowItIsDivided(t *testing.T) {
	job, recordings := sampleJob(t)
	alone, err := Listen(t.Context(), recordings[1:], audio.Builtin, nil)
	if err != nil || !slices.Equal(alone[0].frames, job.Sounds[1].frames) {
		t.Errorf("the frames differ (%v)", err)
	}
}

func FuzzStoredSound(f *testing.F) {
	seed, _ := (&Sound{duration: frameTime, frames: make([]frame, 1)}).MarshalBinary()
	f.Add(seed)
	f.Fuzz(func(t *testing.T, data []byte) {
		var s Sound
		if s.UnmarshalBinary(data) != nil {
			return
		}
		if again, _ := s.MarshalBinary(); !slices.Equal(again, data) {
			t.Error("the bytes changed")
		}
	})
}

// TestAnyFixesTileTheSound gives the aligner fixes that are in order but otherwise senseless.
func TestAnyFixesTileTheSound(t *testing.T) {
	sample, _ := sampleJob(t)
	for seed := range uint64(25) {
		random, job := rand.New(rand.NewPCG(seed, 1)), sample
		job.Units = slices.Clone(job.Units)
		moment := func() time.Duration { return time.Duration(random.IntN(36_000)) * time.Millisecond }
		cutAt := moment()
		job.Cuts = []Clip{{1, cutAt, cutAt + 700*time.Millisecond}}
		times := []time.Duration{moment(), moment(), moment(), moment()}
		slices.Sort(times)
		units := random.Perm(len(job.Units))
		slices.Sort(units[:len(times)])
		for i, at := range times {
			job.Pins = append(job.Pins, Pin{Unit: units[i], Begin: at + time.Duration(i)*time.Millisecond})
		}
		job.Units[units[len(times)]].Unread, job.KeepOrder = true, true
		result, err := Align(t.Context(), job)
		if err != nil {
			t.Fatalf("seed %d: %v: %v", seed, job.Pins, err)
		}
		for _, pin := range job.Pins {
			if clips := result.Units[pin.Unit].Clips; len(clips) == 0 || clips[0].Begin != pin.Begin || clips[0].Sound != 0 {
				t.Errorf("seed %d: %v gave %v", seed, pin, clips)
			}
		}
		all := slices.Clone(job.Cuts)
		for _, unit := range result.Units {
			all = append(all, slices.Concat(unit.Words...)...)
		}
		for _, extra := range result.Extra {
			all = append(all, extra.Clip)
		}
		slices.SortFunc(all, func(a, b Clip) int { return cmp.Or(cmp.Compare(a.Sound, b.Sound), cmp.Compare(a.Begin, b.Begin)) })
		var reached [2]time.Duration
		for _, clip := range all {
			if clip.Begin != reached[clip.Sound] && clip != all[0] || clip.End <= clip.Begin {
				t.Errorf("seed %d: %v follows %v", seed, clip, reached[clip.Sound])
			}
			reached[clip.Sound] = clip.End
		}
		if all[0].Begin > longestOpening || reached != [2]time.Duration{job.Sounds[0].duration, job.Sounds[1].duration} {
			t.Errorf("seed %d: the clips run from %v to %v", seed, all[0].Begin, reached)
		}
	}
}

func TestSilenceIsAMismatch(t *testing.T) {
	job := Job{Units: []Unit{{Text: "Anything"}}, Sounds: []*Sound{{duration: time.Second, frames: make([]frame, framesPerSecond)}}}
	if _, err := Align(t.Context(), job); !errors.Is(err, ErrMismatch) {
		t.Errorf("got %v", err)
	}
}

func TestWordsOfOneClipAgreeWithTheWholeBook(t *testing.T) {
	job, _ := sampleJob(t)
	const unit = 4
	text := job.Units[unit].Text
	job.Units[unit].Words = []int{0, strings.Index(text, "passengers"), strings.Index(text, "willows"), strings.Index(text, "landing")}
	result, err := Align(t.Context(), job)
	if err != nil {
		t.Fatal(err)
	}
	clip := result.Units[unit].Clips[0]
	starts, err := Words(t.Context(), job.Sounds[0], clip.Begin, clip.End, text, job.Units[unit].Words)
	if err != nil {
		t.Fatal(err)
	}
	for i, word := range result.Units[unit].Words {
		if (starts[i] - word[0].Begin).Abs() > 150*time.Millisecond {
			t.Errorf("word %d starts at %v alone and at %v in the book", i, starts[i], word[0].Begin)
		}
	}
}
