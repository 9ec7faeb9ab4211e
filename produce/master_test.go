package produce_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"dtbkit/check"
	"dtbkit/internal/testenv"
	"dtbkit/produce"
	"dtbkit/shelf"
)

const heardRate = 4000

func heardByFFmpeg(t *testing.T, path string) []float32 {
	raw := testenv.Run(t, "ffmpeg", "-v", "error", "-i", path, "-ac", "1", "-ar", strconv.Itoa(heardRate), "-f", "f32le", "-")
	samples := make([]float32, len(raw)/4)
	_, _ = binary.Decode(raw, binary.LittleEndian, samples)
	return samples
}

func stretch(samples []float32, begin, length time.Duration) []float32 {
	return samples[begin*heardRate/time.Second:][:length*heardRate/time.Second-1]
}

// bestLag returns how late b is against a, within 60 ms, and how alike they then are, from 0 to 1.
func bestLag(a, b []float32) (late time.Duration, likeness float64) {
	const reach = heardRate * 60 / 1000
	for shift := -reach; shift <= reach; shift++ {
		var ab, aa, bb float32
		for i := reach; i < min(len(a), len(b))-reach; i += 2 {
			ab, aa, bb = ab+a[i]*b[i+shift], aa+a[i]*a[i], bb+b[i+shift]*b[i+shift]
		}
		if own := float64(ab) / math.Sqrt(float64(aa)*float64(bb)); own > likeness {
			late, likeness = time.Duration(shift)*time.Second/heardRate, own
		}
	}
	return late, likeness
}

// roughSample is the sample book with a stumble that a fix cuts, a drop of 20 dB within one recording, another that is 12 dB softer, and a pick-up.
func roughSample(t *testing.T) produce.Options {
	o := sampleOptions(t)
	report, _ := buildValid(t, o)
	seconds := func(text string) (begin, end float64) {
		c := unitWith(t, report, text).Clips[0]
		return time.Duration(c.Begin).Seconds(), time.Duration(c.End).Seconds()
	}
	folder := t.TempDir()
	record := func(name string, chapter int, filter string, args ...string) string {
		testenv.Run(t, "ffmpeg", slices.Concat([]string{"-v", "error", "-i", sampleChapter(chapter), "-filter_complex", filter}, args, []string{filepath.Join(folder, name)})...)
		return filepath.Join(folder, name)
	}
	drop, _ := seconds("That was why")
	stumble, _ := seconds("Far out on the water")
	from, to := seconds("In summer")
	o.Audio = []string{
		record("one.wav", 1, fmt.Sprintf("volume=-20dB:enable='gte(t,%g)'", drop), "-ar", "48000"),
		record("two.wav", 2, fmt.Sprintf("asplit[a][b];[a]atrim=end=%g[x];[b]atrim=start=%g,asetpts=N/SR/TB[y];[x][y]concat=v=0:a=1,volume=-12dB", stumble+2, stumble)),
	}
	o.Output = filepath.Join(folder, "plain")
	o.Pickups = []string{record("pickup.wav", 1, fmt.Sprintf("atrim=%g:%g,volume=-15dB", from, to), "-ar", "44100")}
	o.Fixes = testenv.WriteFile(t, filepath.Join(folder, "fixes.json"), fmt.Sprintf(`{"version": 1, "cut": [{"audio": "two.wav", "begin": %g, "end": %g}]}`, stumble, stumble+2))
	return o
}

// inSource returns where a stretch of a mastered recording comes from.
func inSource(report *produce.Report, name string, begin, end time.Duration) produce.Clip {
	for _, o := range report.Origins {
		if path.Base(o.Audio) == path.Base(name) && time.Duration(o.Begin) <= begin && end <= time.Duration(o.End) {
			return produce.Clip{Audio: o.Source, Begin: produce.Seconds(begin) - o.Begin + o.At, End: produce.Seconds(end) - o.Begin + o.At}
		}
	}
	return produce.Clip{}
}

var soxLevel = regexp.MustCompile(`(RMS|Pk) lev dB +(\S+)`)

func TestMasteredBooksMeetTheirProfileInEveryFormat(t *testing.T) {
	t.Parallel()
	o := roughSample(t)
	plain, _ := buildValid(t, o)
	sources, sourceOf := map[string][]float32{}, map[string]string{}
	for _, path := range slices.Concat(o.Audio, o.Pickups) {
		sources[filepath.Base(path)] = heardByFFmpeg(t, path)
	}
	for _, r := range plain.Recordings {
		sourceOf[r.Audio] = r.Source
	}
	for _, o.Profile = range []string{"library", "audiobook"} {
		for _, o.To = range []produce.Format{produce.DAISY3, produce.DAISY202, produce.EPUB3} {
			if o.Profile == "audiobook" && o.To != produce.DAISY3 {
				continue // a format does not know the profile
			}
			t.Run(fmt.Sprint(o.Profile, " ", o.To), func(t *testing.T) {
				o.Output = filepath.Join(t.TempDir(), "book")
				report, err := produce.Build(t.Context(), o)
				if err != nil || len(report.Recordings) != 3 {
					t.Fatalf("%v, %+v", err, report)
				}
				for i, unit := range plain.Units {
					for k, was := range unit.Clips {
						now := report.Units[i].Clips[k]
						if was.Audio = sourceOf[was.Audio]; inSource(report, now.Audio, time.Duration(now.Begin), time.Duration(now.End)) != was {
							t.Errorf("%q went from %v to %v", unit.Text, was, now)
						}
					}
				}
				hearMastered(t, o.Output, report, sources)
				profile, _ := check.LoadProfile(o.Profile)
				verdict, err := check.Path(t.Context(), o.Output, check.Options{Listen: true, Profile: profile})
				if err != nil || len(verdict.Findings) > 0 || len(verdict.Levels) != 3 {
					t.Errorf("%v, %+v", err, verdict)
				}
			})
		}
	}
}

// hearMastered has sox measure each recording of a book, and compares each clip that the book itself has with its source.
func hearMastered(t *testing.T, folder string, report *produce.Report, sources map[string][]float32) {
	b, err := shelf.Open(folder)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = b.Close() }() // only read
	timeline, err := b.Timeline()
	if err != nil {
		t.Fatal(err)
	}
	heard, played := map[string][]float32{}, time.Duration(0)
	for _, par := range timeline.Pars {
		for _, c := range par.Clips {
			if file := filepath.Join(folder, c.Path); heard[c.Path] == nil {
				heard[c.Path] = heardByFFmpeg(t, file)
				wav := filepath.Join(t.TempDir(), "decoded.wav")
				testenv.Run(t, "mpg123", "-q", "-w", wav, file)
				stats, _ := exec.Command(testenv.Tool(t, "sox"), wav, "-n", "stats").CombinedOutput()
				levels := map[string]float64{}
				for _, match := range soxLevel.FindAllStringSubmatch(string(stats), -1) {
					levels[match[1]], _ = strconv.ParseFloat(match[2], 64)
				}
				if levels["RMS"] < -23 || levels["RMS"] > -18 || levels["Pk"] > -3 {
					t.Errorf("%s: %s", c.Path, stats)
				}
			}
			from, length := inSource(report, c.Path, c.Begin, c.End), c.End-c.Begin
			if played += length; from.Audio == "" {
				t.Fatalf("%v has no origin", c)
			}
			sound := stretch(heard[c.Path], c.Begin, length)
			var power float64
			for _, sample := range sound {
				power += float64(sample*sample) / float64(len(sound))
			}
			late, likeness := bestLag(stretch(sources[from.Audio], time.Duration(from.Begin), length), sound)
			if level := 10 * math.Log10(power); late.Abs() > time.Millisecond || likeness < 0.95 || length > 2*time.Second && math.Abs(level+21) > 4 {
				t.Errorf("%v is %v late, %.2f like its source %v, and at %.1f dB", c, late, likeness, from, level)
			}
		}
	}
	if played != time.Duration(report.Duration) {
		t.Errorf("the book plays %v of its %v", played, time.Duration(report.Duration))
	}
}
