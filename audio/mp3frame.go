package audio

import "encoding/binary"

// frameHeader is the four bytes that start an MPEG audio frame (ISO/IEC 11172-3, 2.4.1.3).
type frameHeader uint32

const (
	versionMPEG25 = 0
	versionMPEG1  = 3
	layerIII      = 1

	noCRCBit    frameHeader = 1 << 16
	bitRateBits frameHeader = 0xF << 12
	paddingBit  frameHeader = 1 << 9
	// streamBits are the sync word, version, layer and sample rate, which a file never changes.
	streamBits frameHeader = 0xFFFE0C00

	headerSize = 4
	// maxFrameSize holds a frame of any layer and bit rate.
	maxFrameSize = 2881
)

// Bit rates in kbit/s, by index.
var (
	layer3Rates    = [15]int{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320}
	layer2Rates    = [15]int{0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384}
	lowSampleRates = [15]int{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}
)

// headerAt returns the header at the start of data, if that is one of Layer II or III.
func headerAt(data []byte) (frameHeader, bool) {
	if len(data) < headerSize {
		return 0, false
	}
	h := frameHeader(binary.BigEndian.Uint32(data))
	return h, h>>21 == 0x7FF && h.version() != 1 && (h.layer() == layerIII || h.layer() == 2) && h.bitRateIndex() != 15 && h>>10&3 != 3
}

func (h frameHeader) version() int      { return int(h >> 19 & 3) }
func (h frameHeader) layer() int        { return int(h >> 17 & 3) }
func (h frameHeader) bitRateIndex() int { return int(h >> 12 & 15) }
func (h frameHeader) padding() int      { return int(h >> 9 & 1) }
func (h frameHeader) isMPEG1() bool     { return h.version() == versionMPEG1 }

func (h frameHeader) rate() int {
	return [3]int{44100, 48000, 32000}[h>>10&3] / [4]int{4, 0, 2, 1}[h.version()]
}

func (h frameHeader) channels() int {
	if h>>6&3 == 3 {
		return 1
	}
	return 2
}

func (h frameHeader) samples() int {
	if h.isMPEG1() || h.layer() != layerIII {
		return 1152
	}
	return 576
}

// bitRate returns kbit/s, or 0 for the free format.
func (h frameHeader) bitRate() int {
	switch {
	case !h.isMPEG1():
		return lowSampleRates[h.bitRateIndex()]
	case h.layer() == layerIII:
		return layer3Rates[h.bitRateIndex()]
	}
	return layer2Rates[h.bitRateIndex()]
}

// size returns the frame's length in bytes. A free-format frame does not state it: it is freeSize and any padding.
func (h frameHeader) size(freeSize int) int {
	if h.bitRateIndex() == 0 {
		return freeSize + h.padding()
	}
	return h.samples()/8*h.bitRate()*1000/h.rate() + h.padding()
}

// sideInfo returns where the side information starts and ends in the frame.
func (h frameHeader) sideInfo() (start, end int) {
	start = headerSize
	if h&noCRCBit == 0 {
		start += 2
	}
	if h.isMPEG1() {
		return start, start + [3]int{0, 17, 32}[h.channels()]
	}
	return start, start + [3]int{0, 9, 17}[h.channels()]
}

// reservoirBits is the width of main_data_begin, the first field of the side information.
func (h frameHeader) reservoirBits() int {
	if h.isMPEG1() {
		return 9
	}
	return 8
}

// granules returns the bit offset and size of the side information's blocks, one for each granule and channel.
func (h frameHeader) granules() (first, size, count int) {
	if h.isMPEG1() {
		return [3]int{0, 18, 20}[h.channels()], 59, 2 * h.channels()
	}
	return 8 + h.channels(), 63, h.channels()
}

func getBits(data []byte, at, count int) (value int) {
	for i := at; i < at+count; i++ {
		value = value<<1 | int(data[i/8]>>(7-i%8)&1)
	}
	return value
}

func setBits(data []byte, at, count, value int) {
	for i := at + count - 1; i >= at; i, value = i-1, value>>1 {
		data[i/8] = data[i/8]&^(1<<(7-i%8)) | byte(value&1)<<(7-i%8)
	}
}
