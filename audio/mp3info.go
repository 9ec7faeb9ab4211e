package audio

import (
	"encoding/binary"
	"slices"
)

const (
	// decoderDelay is the number of samples by which every Layer III decoder lags.
	decoderDelay = 529

	vbriOffset = 36
	// The size of the tag that LAME and ffmpeg put after the Xing fields, and places in it.
	lameTagSize, lameGaps, lameLength, lameChecksum = 36, 21, 28, 34
)

// infoFrame is what an encoder says about the file in a first frame that holds no sound.
type infoFrame struct {
	header         frameHeader
	name           string // Xing or VBRI if the bit rate may vary, and Info if not
	frames         int64  // 0 when not stated
	delay, padding int64  // samples that are not part of the recording, at its start and end
	lameTag        []byte
}

// infoStart returns where "Xing" or "Info" stands. Encoders leave no room for a CRC there.
func (h frameHeader) infoStart() int {
	_, at := (h | noCRCBit).sideInfo()
	return at
}

// isInfoFrame recognises a Xing, Info or VBRI frame, by its name and by side information that is empty after any CRC.
func isInfoFrame(h frameHeader, frame []byte) bool {
	at := h.infoStart()
	named := len(frame) >= at+12 && (string(frame[at:at+4]) == "Xing" || string(frame[at:at+4]) == "Info") || isVBRI(frame)
	return named && !slices.ContainsFunc(frame[headerSize+2:at], func(b byte) bool { return b != 0 })
}

func isVBRI(frame []byte) bool {
	return len(frame) >= vbriOffset+18 && string(frame[vbriOffset:vbriOffset+4]) == "VBRI"
}

func readInfoFrame(h frameHeader, frame []byte) infoFrame {
	if isVBRI(frame) {
		return infoFrame{header: h, name: "VBRI", frames: int64(binary.BigEndian.Uint32(frame[vbriOffset+14:]))}
	}
	at := h.infoStart()
	info, flags := infoFrame{header: h, name: string(frame[at : at+4])}, frame[at+7]
	at += 8
	if flags&1 != 0 {
		info.frames = int64(binary.BigEndian.Uint32(frame[at:]))
	}
	for bit, size := range []int{4, 4, 100, 4} { // frames, bytes, seek table, quality
		at += int(flags>>bit&1) * size
	}
	if len(frame) >= at+lameGaps+3 && slices.Contains([]string{"LAME", "Lavf", "Lavc"}, string(frame[at:at+4])) {
		info.lameTag = make([]byte, lameTagSize)
		copy(info.lameTag, frame[at:])
		info.delay = int64(getBits(info.lameTag[lameGaps:], 0, 12)) + decoderDelay
		info.padding = max(0, int64(getBits(info.lameTag[lameGaps:], 12, 12))-decoderDelay)
	}
	return info
}

// silentFrame returns a frame like those of the sound that holds nothing.
func (x *mp3Index) silentFrame() []byte { return emptyFrame(x.first, x.freeSize) }

func emptyFrame(h frameHeader, freeSize int) []byte {
	h = h&^paddingBit | noCRCBit
	frame := make([]byte, h.size(freeSize))
	binary.BigEndian.PutUint32(frame, uint32(h))
	return frame
}

// trueInfoFrame returns the frame that should lead a mended file, or nil for none. It keeps the encoder's delay, so that
// times stay as they are. It has no seek table, which is why it fits the sound's own bit rate from 24 kbit/s up.
func (x *mp3Index) trueInfoFrame(vbr bool) []byte {
	frame, name := x.silentFrame(), "Info"
	if vbr {
		frame, name = emptyFrame(roomiest(x.first), 0), "Xing"
	}
	const hasFramesAndBytes = 3
	be, size := binary.BigEndian, uint32(int64(len(frame))+x.soundBytes+x.innerInfos*int64(len(x.silentFrame())))
	content := append(slices.Clone(frame[:x.first.infoStart()]), name...)
	content = be.AppendUint32(be.AppendUint32(be.AppendUint32(content, hasFramesAndBytes), uint32(x.frames)), size)
	if x.info.lameTag != nil {
		tag := slices.Clone(x.info.lameTag[:lameChecksum])
		setBits(tag[lameGaps:], 12, 12, int(x.info.padding)+decoderDelay)
		be.PutUint32(tag[lameLength:], size)
		content = append(content, tag...)
		content = be.AppendUint16(content, crc16(content))
	}
	if len(content) > len(frame) || x.info.header == 0 && !vbr {
		return nil
	}
	copy(frame, content)
	return frame
}

// crc16 is CRC-16/ARC.
func crc16(data []byte) (crc uint16) {
	for _, b := range data {
		crc ^= uint16(b)
		for range 8 {
			crc = crc>>1 ^ 0xA001*(crc&1)
		}
	}
	return crc
}
