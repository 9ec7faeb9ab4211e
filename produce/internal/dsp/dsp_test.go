package dsp

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func tone(hertz float64, rate, count int) []float32 {
	samples := make([]float32, count)
	for i := range samples {
		samples[i] = float32(0.5 * math.Sin(2*math.Pi*hertz*float64(i)/float64(rate)))
	}
	return samples
}

func resample(samples []float32, from, to, channels, block int, length int64) (out []float32) {
	r := NewResampler(from, to, channels, length)
	for part := range slices.Chunk(samples, block*channels) {
		out = append(out, r.Push(part)...)
	}
	return append(out, r.Flush()...)
}

func TestResamplingKeepsTimeAndPitchAndFoldsNothingBack(t *testing.T) {
	for _, rates := range [][2]int{{44100, 22050}, {22050, 44100}, {48000, 44100}, {8000, 44100}, {96000, 22050}, {22254, 44100}, {44101, 22050}} {
		from, to := rates[0], rates[1]
		inner := func(samples []float32) []float32 { return samples[to/50 : to/10-to/50] }
		got, want := inner(resample(tone(3000, from, from/10), from, to, 1, 500, int64(to/10))), inner(tone(3000, to, to/10))
		for i := range got {
			if math.Abs(float64(got[i]-want[i])) > 1e-3 {
				t.Fatalf("%d to %d Hz: sample %d is %g, want %g", from, to, i, got[i], want[i])
			}
		}
		if high := 0.55 * float64(to); high < float64(from)/2 {
			if folded := slices.Max(inner(resample(tone(high, from, from/10), from, to, 1, 500, int64(to/10)))); folded > 5e-4 {
				t.Errorf("%d to %d Hz: %g Hz comes through at %g", from, to, high, folded)
			}
		}
	}
}

func TestResamplingDoesNotDependOnBlocksOrChannels(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rates := rapid.SampledFrom([]int{16000, 22050, 44100, 48000})
		from, to, length := rates.Draw(t, "from"), rates.Draw(t, "to"), rapid.Int64Range(0, 900).Draw(t, "length")
		mono := tone(440, from, rapid.IntRange(0, 600).Draw(t, "count"))
		var stereo []float32
		for _, sample := range mono {
			stereo = append(stereo, sample, -sample)
		}
		want, got := resample(mono, from, to, 1, 1000, length), resample(stereo, from, to, 2, rapid.IntRange(1, 99).Draw(t, "block"), length)
		if len(want) != int(length) || len(got) != 2*len(want) {
			t.Fatalf("got %d and %d samples", len(want), len(got))
		}
		for i, sample := range want {
			if got[2*i] != sample || got[2*i+1] != -sample {
				t.Fatalf("sample %d differs", i)
			}
		}
	})
}

func TestLimiterHoldsItsCeilingAndLeavesTheRestAlone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const rate = 8000
		in := tone(200, rate, rapid.IntRange(1, rate).Draw(t, "count"))
		peaks := rapid.SliceOfN(rapid.IntRange(0, len(in)-1), 0, 5).Draw(t, "peaks")
		for _, at := range peaks {
			in[at] = rapid.Float32Range(-30, 30).Draw(t, "peak")
		}
		var out []float32
		limiter := NewLimiter(rate, 1, -3)
		for part := range slices.Chunk(in, rapid.IntRange(1, 500).Draw(t, "block")) {
			out = append(out, limiter.Push(part)...)
		}
		if out = append(out, limiter.Flush()...); len(out) != len(in) {
			t.Fatalf("%d samples became %d", len(in), len(out))
		}
		for i, sample := range out {
			near := slices.ContainsFunc(peaks, func(at int) bool { return i > at-rate/100 && i < at+rate/2 })
			if math.Abs(float64(sample)) > 0.7080 || !near && sample != in[i] {
				t.Fatalf("sample %d was %g and is %g", i, in[i], sample)
			}
		}
	})
}

func TestSpeechIsMeasuredWithoutItsPauses(t *testing.T) {
	speech := func(pause int) Speech {
		e := Envelope{Rate: 8000, Channels: 1}
		e.Add(tone(400, 8000, 8000))
		e.Add(make([]float32, pause))
		power, _ := e.Finish()
		return SpeechOf(power)
	}
	for _, pause := range []int{2000, 30000} {
		if got := speech(pause); math.Abs(got.Level+9.03) > 0.2 || math.Abs(got.Seconds-1) > 0.05 {
			t.Errorf("with a pause of %d samples: %+v", pause, got)
		}
	}
	if got := speech(0); got.Seconds != 0 {
		t.Errorf("a hum counts as speech: %+v", got)
	}
}
