package master

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"dtbkit/audio"
	"dtbkit/dtbook"
	"dtbkit/edition"
	"dtbkit/internal/profile"
	"dtbkit/internal/testenv"
	"dtbkit/produce/internal/dsp"
	"dtbkit/smil"
)

const (
	madeRate = 16000
	sentence = 3 * time.Second
)

// babble returns a sentence for each gain: syllables at random pitches and a pause, over a hiss that lies some dB below.
func babble(seed uint64, hiss float64, gains ...float64) (samples []float32) {
	random := rand.New(rand.NewPCG(seed, 1))
	for _, gain := range gains {
		const syllable, lead, spoken = madeRate / 5, madeRate / 4, 12
		own := make([]float32, dsp.Samples(sentence, madeRate))
		for s := range spoken {
			pitch, size := 100+150*random.Float64(), 0.15+0.15*random.Float64()
			for i := range syllable {
				x := 2 * math.Pi * pitch * float64(i) / madeRate
				own[lead+s*syllable+i] = float32(size * math.Sin(math.Pi*float64(i)/syllable) * (math.Sin(x) + math.Sin(3*x)/2 + math.Sin(7*x)/4))
			}
		}
		for _, sample := range own {
			samples = append(samples, dsp.Factor(gain)*(sample+0.1*dsp.Factor(-hiss)*float32(random.NormFloat64())))
		}
	}
	return samples
}

// fixture is an edition whose units have the ids of their elements.
type fixture struct {
	testing.TB
	*edition.Edition
	folder string
	units  map[string]*dtbook.Node
}

func newFixture(t testing.TB, body string) *fixture {
	testenv.Tool(t, "ffmpeg")
	text, err := dtbook.Read(strings.NewReader(`<dtbook xmlns="http://www.daisy.org/z3986/2005/dtbook/" version="2005-3"><head/><book><bodymatter>`+body+`</bodymatter></book></dtbook>`), "b.xml", nil)
	if err != nil {
		t.Fatal(err)
	}
	f := &fixture{t, &edition.Edition{Text: text, Metadata: edition.Metadata{Title: "Book"}, Timeline: edition.NewTimeline()}, t.TempDir(), map[string]*dtbook.Node{}}
	for _, unit := range text.Split(dtbook.Paragraph) {
		f.units[unit.ID], f.Clips[unit.Element] = unit.Element, nil
	}
	return f
}

// record has ffmpeg make a recording of some samples, in the form that its name and arguments give.
func (f *fixture) record(name string, samples []float32, args ...string) {
	raw, _ := binary.Append(nil, binary.LittleEndian, samples)
	path := filepath.Join(f.folder, name)
	in := []string{"-v", "error", "-f", "f32le", "-ar", strconv.Itoa(madeRate), "-i", testenv.WriteFile(f, path+".raw", raw)}
	testenv.Run(f, "ffmpeg", append(append(in, args...), path)...)
	sound, err := audio.OpenFile(path)
	if err != nil {
		f.Fatal(err)
	}
	f.Files = append(f.Files, edition.File{Name: name, MediaType: "audio/x", Sound: sound})
}

// nth is a sentence of a recording.
func nth(name string, n int) smil.Clip {
	return smil.Clip{Src: name, Begin: time.Duration(n) * sentence, End: time.Duration(n+1) * sentence}
}

// reads gives the sentences of a recording, from the first on, to some units. "-" passes over one.
func (f *fixture) reads(name string, first int, ids string) {
	for i, id := range strings.Fields(ids) {
		if id != "-" {
			f.Clips[f.units[id]] = append(f.Clips[f.units[id]], nth(name, first+i))
		}
	}
}

func paragraphs(prefix string, count int) (markup, ids string) {
	for i := range count {
		markup, ids = markup+fmt.Sprintf(`<p id="%s%d">Text</p>`, prefix, i), ids+fmt.Sprint(" ", prefix, i)
	}
	return markup, ids
}

func (f *fixture) master(profileText string) *Result {
	f.Helper()
	if shipped, ok := profile.Text(profileText); ok {
		profileText = shipped
	}
	p, err := profile.Read(strings.NewReader(profileText), "profile")
	if err != nil {
		f.Fatal(err)
	}
	result, err := Apply(f.Context(), f.Edition, Options{Profile: p, Scratch: f.folder})
	if err != nil {
		f.Fatal(err)
	}
	return result
}

const heardRate = 8000

// hear has ffmpeg decode a file to mono.
func (f *fixture) hear(name string, rate int) []float32 {
	raw := testenv.Run(f, "ffmpeg", "-v", "error", "-i", filepath.Join(f.folder, name), "-af", "pan=mono|c0=c0", "-ar", strconv.Itoa(rate), "-f", "f32le", "-")
	samples := make([]float32, len(raw)/4)
	_, _ = binary.Decode(raw, binary.LittleEndian, samples)
	return samples
}

func part(samples []float32, c smil.Clip) []float32 {
	return samples[dsp.Samples(c.Begin, heardRate):dsp.Samples(c.End, heardRate)]
}

// levelsOf returns the RMS and the peak in dB.
func levelsOf(samples []float32) (rms, peak float64) {
	for _, sample := range samples {
		square := float64(sample) * float64(sample)
		rms, peak = rms+square/float64(len(samples)), max(peak, square)
	}
	return 10 * math.Log10(rms), 10 * math.Log10(peak)
}

// lag returns how late b is against a, within 60 ms, and how alike they then are, from 0 to 1.
func lag(a, b []float32) (late time.Duration, likeness float64) {
	const reach = heardRate * 60 / 1000
	for shift := -reach; shift <= reach; shift++ {
		var ab, aa, bb float32
		for i := reach; i < len(a)-reach; i += 3 {
			ab, aa, bb = ab+a[i]*b[i+shift], aa+a[i]*a[i], bb+b[i+shift]*b[i+shift]
		}
		if own := float64(ab) / math.Sqrt(float64(aa)*float64(bb)); own > likeness {
			late, likeness = time.Duration(shift)*time.Second/heardRate, own
		}
	}
	return late, likeness
}
