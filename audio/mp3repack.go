package audio

import (
	"encoding/binary"
	"slices"
)

// repacker rewrites Layer III frames, without loss, into the one form that go-mp3 sizes rightly.
//
// go-mp3 gets the size of a padded MPEG-2 frame wrong at most bit rates, and then decodes noise
// without an error. So each frame's main data is lifted out of the bit reservoir and laid into a
// frame of the highest bit rate, without CRC. A frame whose data lies before the first one seen,
// as after a seek, becomes silence.
type repacker struct {
	reservoir []byte // the latest main data of the input
	head      []byte // header and side information of the frame that is held back
	slot      []byte // its main data area, whose unused end the next frame may borrow
	used      int    // bytes of slot that are taken
}

const maxReservoir = 511

// roomiest returns h at the highest bit rate, without CRC or emphasis.
func roomiest(h frameHeader) frameHeader {
	h = h&^(bitRateBits|paddingBit|3) | 14<<12 | noCRCBit
	if h.isMPEG1() && h.rate() == 44100 {
		h |= paddingBit
	}
	return h
}

// push takes one frame, and appends the frame before it to out.
func (p *repacker) push(out []byte, h frameHeader, frame []byte) []byte {
	sideStart, sideEnd := h.sideInfo()
	var sideBuffer [32]byte
	side := sideBuffer[:sideEnd-sideStart]
	var data []byte
	if len(frame) >= sideEnd {
		copy(side, frame[sideStart:])
		data = p.mainData(h, side, frame[sideEnd:])
	}

	packed := roomiest(h)
	_, packedSideEnd := packed.sideInfo()
	room := packed.size(0) - packedSideEnd
	// Starting as early as possible leaves the most room for dense frames.
	borrowed := min(len(p.slot)-p.used, 1<<h.reservoirBits()-1)
	data = data[copy(p.slot[len(p.slot)-borrowed:], data):]
	out = p.flush(out)

	setBits(side, 0, h.reservoirBits(), borrowed)
	p.head = append(binary.BigEndian.AppendUint32(p.head, uint32(packed)), side...)
	p.slot = slices.Grow(p.slot, room)[:room]
	clear(p.slot)
	p.used = copy(p.slot, data)
	return out
}

// flush appends the frame that is held back.
func (p *repacker) flush(out []byte) []byte {
	out = append(append(out, p.head...), p.slot...)
	p.head, p.slot, p.used = p.head[:0], p.slot[:0], 0
	return out
}

// mainData returns the bytes that belong to a frame. If they are not all there, it clears side, which makes the frame silent.
func (p *repacker) mainData(h frameHeader, side, area []byte) []byte {
	if extra := len(p.reservoir) - maxReservoir; extra > 0 {
		p.reservoir = p.reservoir[:copy(p.reservoir, p.reservoir[extra:])]
	}
	start := len(p.reservoir) - getBits(side, 0, h.reservoirBits())
	p.reservoir = append(p.reservoir, area...)
	bits, sound := 0, true
	first, size, count := h.granules()
	for at := first; at < first+size*count; at += size {
		bits += getBits(side, at, 12)
		sound = vetGranule(h, side, at) && sound
	}
	end := start + (bits+7)/8
	if start < 0 || end > len(p.reservoir) || !sound {
		clear(side)
		return nil
	}
	return p.reservoir[start:end]
}

// vetGranule reports whether a granule can be decoded. It also brings region counts that reach past
// the last band, which other decoders accept and go-mp3 refuses, back to the last band.
func vetGranule(h frameHeader, side []byte, at int) bool {
	const maxBigValues, lastRegionBand = 288, 20
	windowSwitching := at + 12 + 9 + 8 + 9
	if h.isMPEG1() {
		windowSwitching -= 5
	}
	if getBits(side, windowSwitching, 1) == 0 {
		regions := windowSwitching + 1 + 15
		if first := getBits(side, regions, 4); first+getBits(side, regions+4, 3) > lastRegionBand {
			setBits(side, regions+4, 3, lastRegionBand-first)
		}
	} else if reservedBlockType := getBits(side, windowSwitching+1, 2) == 0; reservedBlockType {
		return false
	}
	return getBits(side, at+12, 9) <= maxBigValues
}
