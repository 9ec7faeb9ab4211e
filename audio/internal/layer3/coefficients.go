package layer3

import (
	"math"
	"slices"
	"sync"

	"dtbkit/internal/kernel"
)

// cosine returns that of n half turns divided by parts. Its zeros are exact, as what
// rounding would leave of them could differ between processors.
func cosine(n, parts int) float32 {
	if n %= 2 * parts; 2*n == parts || 2*n == 3*parts {
		return 0
	}
	return float32(math.Cos(float64(n) * math.Pi / float64(parts)))
}

var aliasAngles = func() (angles [len(aliasTangents)]struct{ cos, sin float32 }) {
	for i, tangent := range aliasTangents {
		length := math.Sqrt(1 + float64(tangent*tangent))
		angles[i].cos, angles[i].sin = float32(1/length), float32(tangent/length)
	}
	return angles
}()

// inverse is the inverse MDCT of one type of block, with its window.
type inverse struct {
	basis  []float32      // takes a subband's lines to its distinct samples, a row for each
	rows   [2 * slots]int // which of those each time slot has
	window *block
}

// The number of samples in a long window, and in each of three short ones.
const longSize, shortSize = 2 * slots, 2 * slots / 3

func sineWindow(i, size int) float32 { return cosine(2*i+1+3*size, 2*size) }

func mdctBasis(i, line, size int) float32 { return cosine((2*i+1+size/2)*(2*line+1), 2*size) }

func startWindow(i int) float32 {
	switch {
	case i < 18:
		return sineWindow(i, longSize)
	case i < 24:
		return 1
	case i < 30:
		return sineWindow(i-18, shortSize)
	}
	return 0
}

var loadInverses = sync.OnceValue(func() *[blockTypes]inverse {
	return &[blockTypes]inverse{
		longInverse(func(i int) float32 { return sineWindow(i, longSize) }),
		longInverse(startWindow),
		shortInverse(),
		longInverse(func(i int) float32 { return startWindow(longSize - 1 - i) }),
	}
})

// longInverse works out the middle half of the samples. The first quarter is the second backwards and negated, and the last is the third backwards.
func longInverse(window func(i int) float32) inverse {
	const quarter = longSize / 4
	v := inverse{window: new(block)}
	for i := range longSize {
		switch {
		case i < quarter:
			v.set(i, quarter-1-i, -window(i))
		case i < 3*quarter:
			v.set(i, i-quarter, window(i))
			for line := range slots {
				v.basis = append(v.basis, mdctBasis(i, line, longSize))
			}
		default:
			v.set(i, 5*quarter-1-i, window(i))
		}
	}
	return v
}

// shortInverse has its three overlapping windows in its basis.
func shortInverse() inverse {
	v := inverse{window: new(block), basis: make([]float32, longSize*slots)}
	for i := range longSize {
		v.set(i, i, 1)
		for line := range slots {
			if at := i - shortSize/2*(1+line%3); at >= 0 && at < shortSize {
				v.basis[i*slots+line] = sineWindow(at, shortSize) * mdctBasis(at, line/3, shortSize)
			}
		}
	}
	return v
}

// set also negates the odd slots of odd subbands, whose spectra the encoder's filter bank left upside down.
func (v *inverse) set(slot, row int, weight float32) {
	v.rows[slot] = row
	for subband := range subbands {
		v.window[slot*subbands+subband] = weight * float32(1-2*(slot&subband&1))
	}
}

// taps is the number of time slots that the polyphase filter spans.
const taps = 16

// bank is the polyphase filter bank, for every sample or for every second one.
type bank struct {
	width   int           // samples from a time slot
	cosines []float32     // a row for each subband, and a column for each distinct value of V
	picks   []kernel.Pick // lay those out as V, but for their signs
	window  []float32     // a row for each tap, with those signs
	offsets [taps]int     // of each tap in the history
}

var loadBanks = sync.OnceValue(func() *[3]bank { return &[3]bank{newBank(1, 0), newBank(2, 0), newBank(2, 1)} })

// newBank needs no filter against aliasing to leave samples out, as the upper subbands are empty.
func newBank(step, index int) bank {
	b := bank{width: subbands / step}
	for subband := range subbands {
		for m := index; m < subbands; m += step {
			b.cosines = append(b.cosines, cosine(m*(2*subband+1), 64))
		}
	}
	// V[i] is the sum for m = 16+i, which is zero at 32 and has the opposite sign at 64-m and 64+m.
	var columns []int
	var signs []float32
	for m := 16 + index; m < 16+2*subbands; m += step {
		distinct := min(m, max(64-m, m-64), subbands-1)
		columns, signs = append(columns, distinct/step), append(signs, float32(min(1, max(-1, subbands-m))))
	}
	for group := range slices.Chunk(columns, 8) {
		pick := kernel.Pick{First: slices.Min(group)}
		for i, column := range group {
			pick.Lanes[i] = int32(column - pick.First)
		}
		b.picks = append(b.picks, pick)
	}
	for age := range taps {
		half := age % 2 * b.width
		b.offsets[age] = 2*(taps-1-age)*b.width + half
		for column := range b.width {
			i := age*subbands + column*step + index
			b.window = append(b.window, float32(lowPass[min(i, 512-i)])/65536*float32(1-i/64%2*2)*signs[half+column])
		}
	}
	return b
}
