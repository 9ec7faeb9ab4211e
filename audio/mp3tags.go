package audio

import (
	"bytes"
	"encoding/binary"
)

// skipID3v2 moves past any ID3v2 tags at the cursor.
func (c *cursor) skipID3v2() error {
	for {
		head, _ := c.Peek(10)
		if len(head) < 10 || !bytes.HasPrefix(head, []byte("ID3")) || head[6]|head[7]|head[8]|head[9] >= 0x80 {
			return nil
		}
		size := 10 + int64(head[6])<<21 + int64(head[7])<<14 + int64(head[8])<<7 + int64(head[9])
		if hasFooter := head[5]&0x10 != 0; hasFooter {
			size += 10
		}
		if err := c.skip(size); err != nil {
			return err
		}
	}
}

// skipTag moves past one tag of any kind, and reports whether there was one.
// Tags also stand between frames, in files that were joined end to end.
func (c *cursor) skipTag() bool {
	start := c.offset
	head, _ := c.Peek(32)
	// A tag that runs past the end of the file has taken no sound with it, so errors do not matter.
	switch {
	case bytes.HasPrefix(head, []byte("TAG")):
		_ = c.skip(128)
	case len(head) == 32 && bytes.HasPrefix(head, []byte("APETAGEX")):
		size := int64(32)
		if isHeader := head[23]&0x20 != 0; isHeader {
			size += int64(binary.LittleEndian.Uint32(head[12:]))
		}
		_ = c.skip(size)
	default:
		_ = c.skipID3v2()
	}
	return c.offset > start
}

// decoderDelay is the number of samples by which every Layer III decoder lags.
const decoderDelay = 529

// infoFrame is what an encoder says about the file in a first frame that holds no sound.
type infoFrame struct {
	frames         int64 // 0 when not stated
	delay, padding int64 // samples that are not part of the recording, at its start and end
}

// readInfoFrame recognises a Xing, Info or VBRI frame.
func readInfoFrame(h frameHeader, frame []byte) (info infoFrame, ok bool) {
	const vbriOffset = 36
	if len(frame) >= vbriOffset+18 && string(frame[vbriOffset:vbriOffset+4]) == "VBRI" {
		return info, true
	}
	_, at := (h | noCRCBit).sideInfo() // encoders leave no room for a CRC here
	if len(frame) < at+12 || string(frame[at:at+4]) != "Xing" && string(frame[at:at+4]) != "Info" {
		return info, false
	}
	flags := frame[at+7]
	at += 8
	if flags&1 != 0 {
		info.frames = int64(binary.BigEndian.Uint32(frame[at:]))
	}
	for bit, size := range []int{4, 4, 100, 4} { // frames, bytes, seek table, quality
		at += int(flags>>bit&1) * size
	}
	if len(frame) >= at+24 {
		if encoder := string(frame[at : at+4]); encoder == "LAME" || encoder == "Lavf" || encoder == "Lavc" {
			info.delay = int64(getBits(frame[at+21:], 0, 12)) + decoderDelay
			info.padding = max(0, int64(getBits(frame[at+21:], 12, 12))-decoderDelay)
		}
	}
	return info, true
}
