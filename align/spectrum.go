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

// spectrum turns kernel.Width frames at a time into mel band powers, at the recording's own sample
// rate: scaling the window is cheaper than resampling, and gives the same bands.
type spectrum struct {
	window   []float32
	reversed []int         // where the FFT wants each pair of samples
	twiddles [][]complex64 // for each stage
	unpack   []complex64   // turn the half-size complex FFT into the real one, up to highestHz
	bands    [melBands]melBand
	work     []kernel.Complex
	power    []kernel.Vector
}

type melBand struct {
	first   int
	weights []float32
}

func newSpectrum(rate int) *spectrum {
	length := int(windowSeconds*float64(rate)) &^ 1
	half := 1 << bits.Len(uint(length/2-1))
	s := &spectrum{window: make([]float32, length), reversed: make([]int, half), work: make([]kernel.Complex, half)}
	for i := range s.window {
		// Hann: Hamming's slow roll-off would let the strong low bands leak into the weak high ones.
		s.window[i] = float32((0.5 - 0.5*math.Cos(2*math.Pi*(float64(i)+0.5)/float64(length))) / math.Sqrt(float64(length*half)))
	}
	for i := range s.reversed {
		s.reversed[i] = int(bits.Reverse(uint(i)) >> (bits.UintSize + 1 - bits.Len(uint(half))))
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
	for i, to := range s.reversed[:len(s.window)/2] {
		point, even, odd := &s.work[to], s.window[2*i], s.window[2*i+1]
		for lane, start := range starts {
			pair := (*[2]float32)(samples[start+2*i:])
			point.Re[lane], point.Im[lane] = pair[0]*even, pair[1]*odd
		}
	}
}

// transform gives the band powers of the loaded frames.
func (s *spectrum) transform(out *[melBands]kernel.Vector) {
	for _, at := range s.reversed[len(s.window)/2:] {
		s.work[at] = kernel.Complex{}
	}
	s.fft(s.work, len(s.twiddles)-1)
	for k, w := range s.unpack {
		a, b, power := &s.work[k], &s.work[(len(s.work)-k)%len(s.work)], &s.power[k]
		wr, wi := real(w), imag(w)
		for lane := range power {
			oddRe, oddIm := a.Im[lane]+b.Im[lane], b.Re[lane]-a.Re[lane]
			re := a.Re[lane] + b.Re[lane] + float32(oddRe*wr) - float32(oddIm*wi)
			im := a.Im[lane] - b.Im[lane] + float32(oddRe*wi) + float32(oddIm*wr)
			power[lane] = float32(re*re) + float32(im*im)
		}
	}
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
