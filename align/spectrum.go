package align

import (
	"math"
	"math/bits"
	"math/cmplx"

	"dtbkit/internal/kernel"
)

const (
	// windowSeconds is the sound that one frame sees. Longer blurs consonants; shorter than a frame skips sound.
	windowSeconds = 0.025
	melBands      = 26
	// The band edges in Hz. Below is hum and rumble; above, low-rate MP3 has nothing.
	lowestHz, highestHz = 100.0, 7000.0
)

// spectrum turns kernel.Width frames at a time into mel band powers, at the rate that the samples
// come in: scaling the window is cheaper than resampling, and gives the same bands.
type spectrum struct {
	window   []float32     // padded with zeros for the kernel
	centre   int           // of the window
	order    []int         // where in loaded each pair of samples goes
	twiddles [][]complex64 // for each stage
	unpack   []complex64   // turn the half-size complex FFT into the real one, up to highestHz
	bands    [melBands]melBand
	work     []kernel.Complex // the points of the FFT
	loaded   []kernel.Complex // work, and after it the overhang of a window that is longer
	power    []kernel.Vector
}

type melBand struct {
	first   int
	weights []float32
}

// widestBinHz sets the size of the FFT. With wider bins, the lowest mel bands would have too few.
const widestBinHz = 47

func newSpectrum(rate int) *spectrum {
	length := int(windowSeconds*float64(rate)) &^ 1
	half := 1 << bits.Len(uint(rate/widestBinHz/2))
	s := &spectrum{window: make([]float32, (length+7)&^7), centre: length / 2}
	for i := range length {
		// Hann: Hamming's slow roll-off would let the strong low bands leak into the weak high ones.
		s.window[i] = float32((0.5 - 0.5*math.Cos(2*math.Pi*(float64(i)+0.5)/float64(length))) / math.Sqrt(float64(length*half)))
	}
	s.loaded = make([]kernel.Complex, max(half, len(s.window)/2))
	s.work = s.loaded[:half]
	for i := range s.loaded {
		if s.order = append(s.order, i); i < half {
			s.order[i] = int(bits.Reverse(uint(i)) >> (bits.UintSize + 1 - bits.Len(uint(half))))
		}
	}
	roots := func(count, period int) (w []complex64) {
		for k := range count {
			w = append(w, complex64(cmplx.Rect(1, -2*math.Pi*float64(k)/float64(period))))
		}
		return w
	}
	for size := 1; size < half; size *= 2 {
		s.twiddles = append(s.twiddles, roots(size, 2*size))
	}
	binHz := float64(rate) / float64(2*half)
	s.unpack = roots(min(half, int(highestHz/binHz)+1), 2*half)
	s.power = make([]kernel.Vector, len(s.unpack))

	mel := func(hz float64) float64 { return math.Log1p(hz / 700) }
	step := (mel(highestHz) - mel(lowestHz)) / (melBands + 1)
	for b := range s.bands {
		band := &s.bands[b]
		for k := range s.unpack {
			hz := float64(k) * binHz
			if weight := 1 - math.Abs((mel(hz)-mel(lowestHz))/step-float64(b+1)); weight > 0 {
				if band.weights == nil {
					band.first = k
				}
				tilt := 0.1 + hz*hz/1e6 // pre-emphasis, which evens out the bands' ranges
				band.weights = append(band.weights, float32(weight*tilt))
			}
		}
	}
	return s
}

// load puts the frame that begins at each start into a lane, even samples as real parts and odd ones as imaginary.
func (s *spectrum) load(samples []float32, starts *[kernel.Width]int) {
	kernel.Gather(s.loaded, s.order, samples, starts, s.window)
	for _, at := range s.order[len(s.window)/2:] {
		s.work[at] = kernel.Complex{}
	}
	// Adding a window's overhang to its start gives its exact spectrum, at half as many bins as the next size of FFT would.
	for i := range len(s.loaded) - len(s.work) {
		from, to := &s.loaded[len(s.work)+i], &s.work[s.order[i]]
		for lane := range kernel.Width {
			to.Re[lane], to.Im[lane] = to.Re[lane]+from.Re[lane], to.Im[lane]+from.Im[lane]
		}
	}
}

// transform gives the band powers of the loaded frames.
func (s *spectrum) transform(out *[melBands]kernel.Vector) {
	s.fft(s.work, len(s.twiddles)-1)
	kernel.RealPowers(s.power, s.work, s.unpack)
	for b, band := range s.bands {
		kernel.Combine(&out[b], band.weights, s.power[band.first:])
	}
}

// fft works depth first, so that the small stages stay in the cache.
func (s *spectrum) fft(points []kernel.Complex, stage int) {
	low, high := points[:len(points)/2], points[len(points)/2:]
	if stage > 0 {
		s.fft(low, stage-1)
		s.fft(high, stage-1)
	}
	kernel.Butterflies(low, high, s.twiddles[stage])
}
