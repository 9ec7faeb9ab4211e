package audio

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/fstest"

	"gonum.org/v1/gonum/dsp/fourier"

	"dtbkit/internal/testenv"
)

func lowBandOf(t testing.TB, b LowBand, begin, end int64) (all []float32) {
	t.Helper()
	if err := b.Decode(t.Context(), begin, end, func(samples []float32) { all = append(all, samples...) }); err != nil {
		t.Fatal(err)
	}
	if int64(len(all)) != end-begin {
		t.Fatalf("got %d samples, want %d", len(all), end-begin)
	}
	return all
}

// sameLowBand fails unless the low band of r is, up to 7 kHz, the mean of the channels of whole, to within so many 16-bit steps (RMS).
func sameLowBand(t *testing.T, r *Recording, whole []float32, steps float64) {
	t.Helper()
	const size, highestHz = 1024, 7000
	b := r.Whole().LowBand()
	got, step := lowBandOf(t, b, 0, b.Samples), r.Rate/b.Rate
	if int64(len(whole)) != r.Samples*int64(r.Channels) {
		t.Fatalf("the judge has %d samples, and we have %d in each channel", len(whole), r.Samples)
	}
	fft, difference := fourier.NewFFT(size*step), make([]float64, size*step)
	var sum, count float64
	for start := 0; (start+size)*step <= int(r.Samples); start += size / 2 {
		for i := range difference {
			at, sample := start*step+i, float32(0)
			if i%step == 0 { // zeros in between leave the low band as it is
				sample = got[at/step] * float32(step)
			}
			sample -= (whole[at*r.Channels] + whole[(at+1)*r.Channels-1]) / 2
			difference[i] = float64(sample) * (1 - math.Cos(2*math.Pi*float64(i)/float64(len(difference))))
		}
		for _, bin := range fft.Coefficients(nil, difference)[:highestHz*size/b.Rate] {
			sum += real(bin)*real(bin) + imag(bin)*imag(bin)
		}
		count += 0.75 * float64(len(difference)*len(difference))
	}
	if rms := math.Sqrt(sum/count) * (1 << 15); !(rms <= steps) {
		t.Errorf("the low band differs by %.2f steps RMS, want at most %.2f", rms, steps)
	}
}

func mpg123Floats(t *testing.T, path string) []float32 {
	t.Helper()
	raw := testenv.Run(t, "mpg123", "-q", "-s", "-e", "f32", path)
	samples := make([]float32, len(raw)/4)
	for i := range samples {
		samples[i] = math.Float32frombits(uint32(raw[4*i]) | uint32(raw[4*i+1])<<8 | uint32(raw[4*i+2])<<16 | uint32(raw[4*i+3])<<24)
	}
	return samples
}

func TestLowBandDoesNotDependOnWhereItStarts(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, path := range []string{
		testenv.Project("testdata", "sample", "recordings", "chapter1.mp3"), master(t, 16000, 2),
		lame(t, encoded(t, master(t, 44100, 2), "-af aloop=2:88200 a.wav"), "-V", "5"),
	} {
		r := mustOpen(t, path)
		b := r.Whole().LowBand()
		whole, step := lowBandOf(t, b, 0, b.Samples), int64(r.Rate/b.Rate)
		for range 20 {
			begin := random.Int64N(b.Samples)
			end := begin + 1 + random.Int64N(b.Samples-begin)
			sameSound(t, lowBandOf(t, b, begin, end), whole[begin:end], 0)
			sameSound(t, lowBandOf(t, Span{r, begin * step, r.Samples}.LowBand(), 0, end-begin), whole[begin:end], 0)
		}
	}
}

func TestLowBandOfOppositePhaseIsTheSound(t *testing.T) {
	for _, rate := range []int{22050, 44100} {
		stereo := encoded(t, master(t, rate, 1), "-af pan=stereo|c0=c0|c1=-0.8*c0 a.wav")
		for _, mode := range []string{"j", "s", "f"} {
			path := lame(t, stereo, "-m", mode, "-b", "128")
			righted := mpg123Floats(t, path)
			for i := 1; i < len(righted); i += 2 {
				righted[i] = -righted[i]
			}
			sameLowBand(t, mustOpen(t, path), righted, 5)
		}
	}
}

func TestLowBandStopsWhenCancelled(t *testing.T) {
	b := mustOpen(t, testenv.Project("testdata", "sample", "recordings", "chapter1.mp3")).Whole().LowBand()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls := 0
	if err := b.Decode(ctx, 0, b.Samples, func([]float32) { calls++; cancel() }); !errors.Is(err, context.Canceled) || calls > indexStep {
		t.Errorf("got %v after %d frames", err, calls)
	}
}

// FuzzLowBand lays its input into frames, so that all of it reaches the decoder.
func FuzzLowBand(f *testing.F) {
	for i := range 12 {
		h := [2]frameHeader{0xFFFB9040, 0xFFF38040}[i%2] | frameHeader(i%3)<<10 | frameHeader(i/3)<<4
		f.Add(uint32(h), randomFrames(rand.New(rand.NewPCG(uint64(i), 0)), h, 3)[headerSize:])
	}
	f.Fuzz(func(t *testing.T, header uint32, data []byte) {
		h, ok := headerAt([]byte{0xFF, byte(header>>16) | 0xF2, byte(header >> 8), byte(header)})
		if !ok || h.bitRateIndex() == 0 {
			return
		}
		var stream []byte
		for part := range slices.Chunk(data, h.size(0)) {
			frame := emptyFrame(h, 0)
			copy(frame[headerSize:], part)
			stream = append(stream, frame...)
		}
		r, err := Open(fstest.MapFS{"a": {Data: stream}}, "a")
		if err != nil {
			return
		}
		b := r.Whole().LowBand()
		whole := lowBandOf(t, b, 0, b.Samples)
		if slices.ContainsFunc(whole, func(s float32) bool { return !(math.Abs(float64(s)) <= math.MaxFloat32) }) {
			t.Error("a sample is not a number")
		}
		sameSound(t, lowBandOf(t, b, b.Samples/2, b.Samples), whole[b.Samples/2:], 0)
	})
}

func BenchmarkLowBand(b *testing.B) {
	r, err := OpenFile(testenv.Project("testdata", "sample", "recordings", "chapter1.mp3"))
	if err != nil {
		b.Fatal(err)
	}
	band := r.Whole().LowBand()
	for b.Loop() {
		if err := band.Decode(b.Context(), 0, band.Samples, func([]float32) {}); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(r.Duration().Seconds()*float64(b.N)/b.Elapsed().Seconds(), "×realtime")
}
