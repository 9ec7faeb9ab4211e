package audio

import (
	"encoding/binary"
	"fmt"
	"math"
)

// The sample encodings of a fmt chunk that we read.
const (
	wavPCM        = 1
	wavFloat      = 3
	wavALaw       = 6
	wavMuLaw      = 7
	wavExtensible = 0xFFFE
)

// Bounds on a believable header.
const (
	minRate     = 4000
	maxRate     = 768_000
	maxChannels = 64
)

// wavLayout says where a WAV file's samples are and how they are coded. We read the chunks
// ourselves, because go-audio/wav trusts every size and takes every encoding for integers.
type wavLayout struct {
	encoding int
	width    int // bytes a sample
	offset   int64
}

func isWAV(head []byte) bool {
	return len(head) == 12 && string(head[8:]) == "WAVE" && (string(head[:4]) == "RIFF" || string(head[:4]) == "RF64" || string(head[:4]) == "BW64")
}

func (r *Recording) measureWAV(in *cursor, fileSize int64) error {
	head, _ := in.Peek(12)
	r.Format, r.Conforming = WAV, in.offset == 0 && string(head[:4]) == "RIFF"
	var longSize int64
	for next := int64(12); in.skip(next) == nil; {
		chunk, _ := in.Peek(8 + 40)
		if len(chunk) < 8 {
			break
		}
		size, body := int64(binary.LittleEndian.Uint32(chunk[4:])), chunk[8:]
		switch id := string(chunk[:4]); {
		case id == "ds64" && len(body) >= 16:
			longSize = int64(binary.LittleEndian.Uint64(body[8:]) & math.MaxInt64)
		case id == "fmt ":
			if err := r.readWAVFormat(body[:min(size, int64(len(body)))], in.offset); err != nil {
				return err
			}
		case id == "data" && r.wav == nil:
			return r.damaged(in.offset, 0, "the samples come before the fmt chunk that describes them")
		case id == "data":
			if size == math.MaxUint32 && longSize > 0 {
				size = longSize
			}
			return r.measureWAVData(in.offset+8, size, fileSize)
		}
		next = 8 + size + size%2
	}
	return r.damaged(in.offset, 0, "the file ends before its samples start; was it cut short?")
}

func (r *Recording) readWAVFormat(body []byte, offset int64) error {
	if len(body) < 16 {
		return r.damaged(offset, 0, "the fmt chunk has %d bytes, expected 16 or more", len(body))
	}
	field := func(at int) int { return int(binary.LittleEndian.Uint16(body[at:])) }
	encoding, channels, rate := field(0), field(2), int(binary.LittleEndian.Uint32(body[4:]))
	if encoding == wavExtensible && len(body) >= 26 {
		encoding = field(24)
	}
	if channels < 1 || channels > maxChannels || rate < minRate || rate > maxRate {
		return r.damaged(offset, 0, "the header claims %d channels at %d Hz", channels, rate)
	}
	width := field(12) / channels
	readable := encoding == wavPCM && width >= 1 && width <= 4 || encoding == wavFloat && (width == 4 || width == 8) ||
		(encoding == wavALaw || encoding == wavMuLaw) && width == 1
	if !readable {
		return &UnsupportedError{r.Name, fmt.Sprintf("WAV with encoding 0x%04X and %d bits", encoding, field(14))}
	}
	r.Rate, r.Channels, r.wav = rate, channels, &wavLayout{encoding: encoding, width: width}
	r.Conforming = r.Conforming && encoding == wavPCM
	return nil
}

func (r *Recording) measureWAVData(offset, size, fileSize int64) error {
	present, stride := fileSize-offset, int64(r.wav.width*r.Channels)
	// A recorder that writes to a pipe, or crashed, leaves zero or one of these huge sizes.
	const streamedSize = 0x7FFF0000
	if size == 0 || size > present && (size == math.MaxUint32 || size >= streamedSize && size <= math.MaxInt32+1) {
		size, r.Conforming = present, false
	}
	if size > present {
		return r.damaged(fileSize, present/stride, "the file ends after %d of the %d bytes of sound that its header promises; was it cut short?", present, size)
	}
	if r.wav.offset, r.Samples = offset, size/stride; r.Samples <= 0 {
		return r.damaged(offset, 0, "the file holds no sound")
	}
	return nil
}
