package layer3

import "dtbkit/internal/kernel"

// synthesis turns lines into samples (2.4.3.4.10): each subband's inverse MDCT, and then the polyphase filter bank.
// Each works out only its distinct values by a product of matrices, and then lays them out.
type synthesis struct {
	wanted   int // subbands
	inverses *[blockTypes]inverse
	bank     *bank

	// These are allocated apart, which aligns them for the kernels.
	product *block    // the result of either product
	overlap *block    // the time slots of this granule and the next
	history []float32 // a row for each time slot, which holds the standard's vector V; the newest is last
	used    int       // rows of history
}

// block has a row for each time slot of two granules, and a column for each subband.
type block [2 * slots * subbands]float32

func (b *block) matrix() kernel.Matrix { return kernel.Matrix{Data: b[:], Stride: subbands} }

// historyRows trades copying against room in the processor's cache.
const historyRows = taps - 1 + 2*slots

func newSynthesis(wanted, step, index int) *synthesis {
	b := &loadBanks()[step-1+index]
	return &synthesis{
		wanted: wanted, inverses: loadInverses(), bank: b,
		product: new(block), overlap: new(block), history: make([]float32, historyRows*2*b.width), used: taps - 1,
	}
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
		s.transform(&long, &s.inverses[normalBlock])
	}
	s.transform(l, &s.inverses[g.block])
}

// reduceAliases undoes the encoder's butterflies at the upper edges of so many subbands.
func reduceAliases(l *lines, edges int) {
	for i, angle := range &aliasAngles {
		below, above := l[(slots-1-i)*stride:], l[i*stride+1:]
		kernel.Rotate(below[:edges], above[:edges], angle.cos, angle.sin)
	}
}

func (s *synthesis) transform(l *lines, by *inverse) {
	columns := (s.wanted + 15) &^ 15
	kernel.Multiply(s.product.matrix(), kernel.Matrix{Data: by.basis, Stride: slots}, kernel.Matrix{Data: l[:], Stride: stride}, len(by.basis)/slots, slots, columns)
	kernel.AddWeighted(s.overlap.matrix(), s.product[:], by.window[:], by.rows[:], columns)
}

// finish writes the granule's samples, and starts the next granule.
func (s *synthesis) finish(out []float32) {
	b, size := s.bank, 2*s.bank.width
	if s.used == historyRows {
		s.used = copy(s.history, s.history[(s.used-taps+1)*size:]) / size
	}
	kernel.Multiply(s.product.matrix(), s.overlap.matrix(), kernel.Matrix{Data: b.cosines, Stride: b.width}, slots, s.wanted, b.width)
	kernel.Spread(kernel.Matrix{Data: s.history[s.used*size:], Stride: size}, s.product.matrix(), slots, b.picks)
	kernel.Filter(out[:slots*b.width], kernel.Matrix{Data: s.history[(s.used-taps+1)*size:], Stride: size}, b.offsets[:], b.window)
	s.used += slots
	clear(s.overlap[copy(s.overlap[:], s.overlap[slots*subbands:]):])
}
