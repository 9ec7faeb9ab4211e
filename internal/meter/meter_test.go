package meter

import (
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"dtbkit/audio"
	"dtbkit/internal/testenv"
)

func measureFile(t *testing.T, path string) *Meter {
	t.Helper()
	sound, err := audio.OpenFile(path)
	if err != nil {
		t.Fatal(err)
	}
	gauge := Gauge{Rate: sound.Rate, Channels: sound.Channels}
	err = audio.DecodeChannels(t.Context(), audio.Builtin, []audio.Span{sound.Whole()}, func(_ int, samples []float32) error {
		gauge.Add(samples)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return gauge.Finish()
}

// statistic runs a tool that prints statistics, and returns the last number that follows a label.
func statistic(t *testing.T, label, tool string, args ...string) float64 {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), testenv.Tool(t, tool), args...).CombinedOutput()
	found := regexp.MustCompile(label+`:?\s+(-?[\d.]+)`).FindAllSubmatch(out, -1)
	if err != nil || found == nil {
		t.Fatalf("%s: %v\n%s", tool, err, out)
	}
	value, _ := strconv.ParseFloat(string(found[len(found)-1][1]), 64)
	return value
}

func expectNear(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if math.Abs(got-want) > within {
		t.Errorf("%s is %.2f, want %.2f", what, got, want)
	}
}

func TestLevelsAreFFmpegs(t *testing.T) {
	narrated, _ := filepath.Glob(testenv.Shared(t, "corpus", "narrated") + "/amis-[ef]*/audio/*02.mp3")
	for _, path := range append(narrated, testenv.Project("testdata", "sample", "recordings", "chapter1.mp3")) {
		m, args := measureFile(t, path), []string{"-i", path, "-af", "astats", "-f", "null", "-"}
		expectNear(t, path+": RMS", m.RMS, statistic(t, "RMS level dB", "ffmpeg", args...), 0.05)
		expectNear(t, path+": peak", m.Peak, min(0, statistic(t, "Peak level dB", "ffmpeg", args...)), 0.05)
	}
}

func TestLevelsAreSoxs(t *testing.T) {
	in := func(name string) string { return filepath.Join(t.TempDir(), name) }
	noise, tone, mixed := in("noise.wav"), in("tone.wav"), in("mixed.wav")
	// Two unlike channels, with a pause of noise alone, between stretches of digital silence.
	testenv.Run(t, "sox", "-R", "-D", "-r", "22050", "-c", "2", "-n", "-b", "16", noise, "synth", "5", "whitenoise", "whitenoise", "gain", "-50", "pad", "1", "1")
	testenv.Run(t, "sox", "-R", "-D", "-r", "22050", "-c", "2", "-n", "-b", "16", tone, "synth", "4", "sine", "300", "sine", "500", "remix", "1v0.5", "2v0.1", "pad", "1", "1@2")
	testenv.Run(t, "sox", "-D", "-m", "-v", "1", noise, "-v", "1", tone, mixed)
	m := measureFile(t, mixed)
	expectNear(t, "RMS", m.RMS, statistic(t, "RMS lev dB", "sox", mixed, "-n", "stats"), 0.02)
	expectNear(t, "peak", m.Peak, statistic(t, "Pk lev dB", "sox", mixed, "-n", "stats"), 0.02)
	expectNear(t, "noise", m.Noise, statistic(t, "RMS lev dB", "sox", mixed, "-n", "trim", "3", "1", "stats"), 0.3)
	expectNear(t, "the time of the noise", m.NoiseAt.Seconds(), 3.3, 0.31)
	expectNear(t, "clipping", m.Clipped, 0, 0)

	// With pauses of a fifth of a second only, the noise is the same.
	testenv.Run(t, "sox", "-D", mixed, tone, "trim", "0", "=3.1", "=3.9", "=6")
	expectNear(t, "noise", measureFile(t, tone).Noise, m.Noise, 0.5)

	// A sine of twice full scale is beyond it for two thirds of the time.
	testenv.Run(t, "sox", "-V1", "-D", "-r", "44100", "-n", "-b", "16", tone, "synth", "1", "sine", "97", "vol", "2")
	expectNear(t, "clipping", measureFile(t, tone).Clipped, 66.7, 0.2)
}
