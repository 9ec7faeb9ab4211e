package layer3

import (
	"math"
	"sync"

	"dtbkit/internal/kernel"
)

// taps is the number of time slots that the synthesis filter spans.
const taps = 16

// synthesis turns lines into samples (2.4.3.4.10): each subband's inverse MDCT, and then the polyphase filter bank.
type synthesis struct {
	wanted int // subbands
	*bank
	// overlap has a row for each time slot of this granule and the next, and a column for each subband.
	overlap [2 * slots * subbands]float32
	// history has a row for each time slot, which holds the standard's vector V. The newest is last.
	history []float32
	used    int // rows of history
}

// historyRows trades copying against room in the processor's cache.
const historyRows = taps - 1 + 3*slots

func newSynthesis(wanted, step, index int) *synthesis {
	b := &loadBanks()[step-1+index]
	return &synthesis{wanted: wanted, bank: b, history: make([]float32, historyRows*2*b.width), used: taps - 1}
}

// add takes in the lines of one channel of the granule, and may change them.
func (s *synthesis) add(l *lines, g *granule) {
	const longSubbands = mixedLines / slots
	if g.block != shortBlock {
		reduceAliases(l, (s.wanted+7)&^7)
	} else if g.mixed {
		reduceAliases(l, longSubbands-1)
	}
	if g.mixed {
		var long lines
		for row := 0; row < len(l); row += stride {
			copy(long[row:], l[row:row+longSubbands])
			clear(l[row : row+longSubbands])
		}
		s.transform(&long, normalBlock)
	}
	s.transform(l, g.block)
}

// reduceAliases undoes the encoder's butterflies at the upper edges of so many subbands.
func reduceAliases(l *lines, edges int) {
	for i, angle := range &aliasAngles {
		below, above := l[(slots-1-i)*stride:], l[i*stride+1:]
		kernel.Rotate(below[:edges], above[:edges], angle.cos, angle.sin)
	}
}

func (s *synthesis) transform(l *lines, block blockType) {
	kernel.AddProduct(kernel.Matrix{Data: s.overlap[:], Stride: subbands}, kernel.Matrix{Data: s.inverses[block][:], Stride: slots},
		kernel.Matrix{Data: l[:], Stride: stride}, 2*slots, slots, (s.wanted+15)&^15)
}

// finish writes the granule's samples, and starts the next granule.
func (s *synthesis) finish(out []float32) {
	// The encoder's filter bank leaves every second subband upside down.
	for slot := 1; slot < slots; slot += 2 {
		row := s.overlap[slot*subbands:][:s.wanted]
		for subband := 1; subband < len(row); subband += 2 {
			row[subband] = -row[subband]
		}
	}
	size := 2 * s.width
	if s.used == historyRows {
		s.used = copy(s.history, s.history[(s.used-taps+1)*size:]) / size
	}
	fresh := s.history[s.used*size:][:slots*size]
	clear(fresh)
	kernel.AddProduct(kernel.Matrix{Data: fresh, Stride: size}, kernel.Matrix{Data: s.overlap[:], Stride: subbands},
		kernel.Matrix{Data: s.cosines, Stride: size}, slots, s.wanted, size)
	kernel.Filter(out[:slots*s.width], kernel.Matrix{Data: s.history[(s.used-taps+1)*size:], Stride: size}, s.offsets[:], s.window)
	s.used += slots
	clear(s.overlap[copy(s.overlap[:], s.overlap[slots*subbands:]):])
}

// bank holds the coefficients for giving every sample, or every second one.
type bank struct {
	inverses *[blockTypes][2 * slots * slots]float32
	width    int       // samples from a time slot
	cosines  []float32 // a row for each subband
	window   []float32 // a row for each tap
	offsets  [taps]int // of each tap in the history
}

var loadBanks = sync.OnceValue(func() *[3]bank {
	inverses := newInverses()
	banks := &[3]bank{newBank(1, 0), newBank(2, 0), newBank(2, 1)}
	for i := range banks {
		banks[i].inverses = inverses
	}
	return banks
})

// newBank needs no filter against aliasing to leave samples out, as the upper subbands are empty.
func newBank(step, index int) bank {
	b := bank{width: subbands / step}
	for subband := range subbands {
		for i := index; i < 2*subbands; i += step {
			b.cosines = append(b.cosines, cosine((16+i)*(2*subband+1), 64))
		}
	}
	for age := range taps {
		b.offsets[age] = (2*(taps-1-age) + age%2) * b.width
		for i := age*subbands + index; i < (age+1)*subbands; i += step {
			b.window = append(b.window, float32(lowPass[min(i, 512-i)])/65536*float32(1-i/64%2*2))
		}
	}
	return b
}

// cosine returns that of n half turns divided by parts. Its zeros are exact, as what
// rounding would leave of them could differ between processors.
func cosine(n, parts int) float32 {
	if n %= 2 * parts; 2*n == parts || 2*n == 3*parts {
		return 0
	}
	return float32(math.Cos(float64(n) * math.Pi / float64(parts)))
}

// newInverses returns, for each type of block, the matrix that takes a subband's lines to its windowed samples.
func newInverses() *[blockTypes][2 * slots * slots]float32 {
	const startBlock, stopBlock, long, short = 1, 3, 2 * slots, 2 * slots / 3
	sine := func(i, size int) float32 { return cosine(2*i+1+3*size, 2*size) }
	basis := func(i, line, size int) float32 { return cosine((2*i+1+size/2)*(2*line+1), 2*size) }
	var m [blockTypes][2 * slots * slots]float32
	for i := range long {
		var start float32 // the window that leads to a short block
		switch {
		case i < 18:
			start = sine(i, long)
		case i < 24:
			start = 1
		case i < 30:
			start = sine(i-18, short)
		}
		for line := range slots {
			m[normalBlock][i*slots+line] = sine(i, long) * basis(i, line, long)
			m[startBlock][i*slots+line] = start * basis(i, line, long)
			m[stopBlock][(long-1-i)*slots+line] = start * basis(long-1-i, line, long)
			if at := i - short/2*(1+line%3); at >= 0 && at < short {
				m[shortBlock][i*slots+line] = sine(at, short) * basis(at, line/3, short)
			}
		}
	}
	return &m
}

var aliasAngles = func() (angles [len(aliasTangents)]struct{ cos, sin float32 }) {
	for i, tangent := range aliasTangents {
		length := math.Sqrt(1 + float64(tangent*tangent))
		angles[i].cos, angles[i].sin = float32(1/length), float32(tangent/length)
	}
	return angles
}()
