package audio

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// randomFrames returns frames with random side information over random bits, which any Huffman table can decode. They
// use what no encoder at hand does: every table, mixed blocks and, if h says so, intensity stereo.
func randomFrames(random *rand.Rand, h frameHeader, count int) (stream []byte) {
	const start, short = 1, 2
	block, mixed := 0, 0
	for range count {
		frame := emptyFrame(h, 0)
		parts := h.parts(frame)
		for i := range parts.Main {
			parts.Main[i] = byte(random.Uint32())
		}
		at, _, granules := h.granules()
		for g := range granules {
			second := g%h.channels() == 1
			if !second { // windows follow each other as normal, start, short, stop
				if block = [4][2]int{{0, 1}, {2, 2}, {2, 3}, {0, 1}}[block][random.IntN(2)]; block == start {
					mixed = random.IntN(2)
				}
			}
			r := randomGranule{bits: min(4095, 8*len(parts.Main)/granules), block: block, faint: second && parts.MidSide, positions: second && parts.Intensity}
			// mpg123 differs from us, by a ten-thousandth, on MPEG-2 blocks that are both mixed and in intensity stereo.
			if block == short && (h.isMPEG1() || !parts.Intensity) {
				r.mixed = mixed
			}
			for i := 0; r.positions && i < r.bits; i++ {
				// No three ones in a row, as decoders differ on the highest position; then ones, which are zeros in tables 7 and A.
				if i >= 200 || i%3 == 2 {
					setBits(parts.Main, g*r.bits+i, 1, min(1, i/200))
				}
			}
			r.write(random, h.isMPEG1(), func(bits, value int) { setBits(parts.Side, at, bits, value); at += bits })
		}
		stream = append(stream, frame...)
	}
	return stream
}

type randomGranule struct {
	bits, block, mixed int
	faint              bool // a side channel, which must not pass for opposite phase
	positions          bool // the second channel of intensity stereo
}

func (r randomGranule) write(random *rand.Rand, mpeg1 bool, put func(bits, value int)) {
	pairs, highestTable, quadTable := 10+random.IntN(r.bits/40), 1+random.IntN(31), random.IntN(2)
	table := func() int { return max(1, highestTable-random.IntN(3)) }
	// Tables with long escapes get a low gain, so that their granules do not drown the others.
	gain := 175 - 5*[32]int{20: 2, 4, 6, 9, 25: 1, 2, 3, 4, 5, 7, 9}[highestTable]
	compress := random.IntN(512)
	if r.faint {
		gain -= 80
	}
	if r.positions {
		pairs, table, quadTable = random.IntN(30), func() int { return 7 }, 0
		if compress = [3]int{3*36 + 3*6 + 3, 180 + 63, 244 + 9}[random.IntN(3)]*2 + random.IntN(2); mpeg1 {
			compress = 13
		}
	}
	put(12, r.bits)
	put(9, pairs)
	put(8, gain)
	put(map[bool]int{true: 4, false: 9}[mpeg1], compress)
	put(1, min(1, r.block))
	if r.block > 0 {
		put(3, r.block<<1|r.mixed)
	}
	for range 3 - min(1, r.block) {
		if number := table(); number == 4 || number == 14 { // there are no such tables
			put(5, 0)
		} else {
			put(5, number)
		}
	}
	if r.block > 0 {
		put(9, random.IntN(512)&0o333) // the short windows' gains
	} else {
		put(7, random.IntN(64)) // the regions
	}
	if mpeg1 {
		put(1, random.IntN(2))
	}
	put(1, random.IntN(2))
	put(1, quadTable)
}

func TestLowBandOfRandomFramesAgreesWithMpg123(t *testing.T) {
	for _, version := range []frameHeader{0xFFFBE000, 0xFFF3E000} {
		for rate := range frameHeader(3) {
			for mode, bits := range map[string]frameHeader{"mono": 0xC0, "stereo": 0, "mid and side": 0x60, "intensity": 0x50, "both": 0x70} {
				h := version | rate<<10 | bits
				t.Run(fmt.Sprintf("%d %s", h.rate(), mode), func(t *testing.T) {
					path := saved(t, "a.mp3", randomFrames(rand.New(rand.NewPCG(uint64(h), 1)), h, 200))
					want := mpg123Floats(t, path)
					sameLowBand(t, mustOpen(t, path), want, math.Pow(10, (decibels(want)-80)/20)*(1<<15))
				})
			}
		}
	}
}
