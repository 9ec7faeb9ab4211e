package layer3

import "encoding/binary"

// blockType is the shape of a granule's window: normal, start, short or stop.
type blockType int

const (
	normalBlock blockType = 0
	shortBlock  blockType = 2
	blockTypes            = 4
)

// granule is the side information of one channel in one granule (2.4.1.7).
type granule struct {
	bits       int // of its scale factors and lines
	pairs      int // lines that are coded in pairs; those above are coded in fours
	gain       int // in quarter powers of two
	compress   int // says how wide the scale factors are
	block      blockType
	mixed      bool // the lowest two subbands have the normal window, whatever the block
	layout     *layout
	tables     [3]int
	regionEnds [3]int // the lines up to which each of the tables is used
	windowGain [4]int // for each short window, and zero for longWindow
	emphasised bool
	factorStep int // the quarter powers of two that a step of a scale factor takes off
	quadTable  int
	reused     int // a bit for each group of scale factors that is the same as in the granule before
}

type sideInfo struct {
	reachBack int // how many bytes before the frame's main data area its data starts
	bits      int // of all its granules
	granules  [2][2]granule
}

// read reports whether the side information makes sense.
func (s *sideInfo) read(frame *Frame, mpeg1 bool, layouts *[3]layout) bool {
	var data [32 + 9]byte
	copy(data[:32], frame.Side)
	from := func(at int) fields {
		return fields(binary.BigEndian.Uint64(data[at/8:])<<(at%8) | uint64(data[at/8+8])>>(8-at%8))
	}
	head, count, at, size := from(0), 1, 8+frame.Channels, 63
	if mpeg1 {
		count, at, size = 2, 16+2*frame.Channels, 59
		s.reachBack = head.take(9)
		head.take(7 - 2*frame.Channels) // private bits
		for c := range frame.Channels {
			s.granules[1][c].reused = head.take(4)
		}
	} else {
		s.reachBack = head.take(8)
	}
	sound := true
	for g := range count {
		for c := range frame.Channels {
			sound = s.granules[g][c].read(from(at), mpeg1, layouts) && sound
			s.bits, at = s.bits+s.granules[g][c].bits, at+size
		}
	}
	return sound
}

func (g *granule) read(f fields, mpeg1 bool, layouts *[3]layout) bool {
	const unitGain = 210
	g.bits, g.pairs, g.gain = f.take(12), 2*f.take(9), f.take(8)-unitGain
	if mpeg1 {
		g.compress = f.take(4)
	} else {
		g.compress = f.take(9)
	}
	g.layout = &layouts[longLayout]
	long, switched := g.layout.bands, f.take(1) == 1
	if switched {
		g.block, g.mixed = blockType(f.take(2)), f.take(1) == 1
		g.tables = [3]int{f.take(5), f.take(5)}
		g.windowGain = [4]int{-8 * f.take(3), -8 * f.take(3), -8 * f.take(3)}
		g.regionEnds = [3]int{long[7].end, granuleLines, granuleLines}
	} else {
		g.tables = [3]int{f.take(5), f.take(5), f.take(5)}
		first := f.take(4)
		g.regionEnds = [3]int{long[first].end, long[min(first+f.take(3)+1, len(long)-1)].end, granuleLines}
	}
	if g.block == shortBlock {
		if g.layout, g.regionEnds[0], g.reused = &layouts[shortLayout], mixedLines, 0; g.mixed {
			g.layout = &layouts[mixedLayout]
		}
	}
	g.emphasised = mpeg1 && f.take(1) == 1
	g.factorStep, g.quadTable = 2<<f.take(1), f.take(1)
	return g.pairs <= granuleLines && (!switched || g.block != normalBlock)
}
