package audio

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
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

	extensible         bool
	byteRate           int64 // as the header states it
	riffSize, fileSize int64 // the size of the file as its header states it, and as it is
}

func isWAV(head []byte) bool {
	return len(head) == 12 && string(head[8:]) == "WAVE" && (string(head[:4]) == "RIFF" || string(head[:4]) == "RF64" || string(head[:4]) == "BW64")
}

// readWAVHeader reads the chunks up to the samples, and returns the size that it states for those.
func (r *Recording) readWAVHeader(in *cursor) (int64, error) {
	head, _ := in.Peek(12)
	r.Format, r.Conforming = WAV, in.offset == 0 && string(head[:4]) == "RIFF"
	riffSize := 8 + int64(binary.LittleEndian.Uint32(head[4:]))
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
				return 0, err
			}
		case id == "data" && r.wav == nil:
			return 0, r.damaged(in.offset, 0, "the samples come before the fmt chunk that describes them")
		case id == "data":
			if size == math.MaxUint32 && longSize > 0 {
				size = longSize
			}
			r.wav.offset, r.wav.riffSize = in.offset+8, riffSize
			return size, nil
		}
		next = 8 + size + size%2
	}
	return 0, r.damaged(in.offset, 0, "the file ends before its samples start; was it cut short?")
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
	r.wav.extensible, r.wav.byteRate = field(0) == wavExtensible, int64(binary.LittleEndian.Uint32(body[8:]))
	r.Conforming = r.Conforming && encoding == wavPCM
	return nil
}

func (r *Recording) measureWAV(in *cursor, fileSize int64) error {
	stated, err := r.readWAVHeader(in)
	if err != nil {
		return err
	}
	r.wav.fileSize = fileSize
	present, stride := r.wav.fileSize-r.wav.offset, int64(r.wav.width*r.Channels)
	size, err := r.trueDataSize(stated, present)
	if err != nil {
		return err
	}
	if size > present {
		return r.damaged(r.wav.fileSize, present/stride, "the file ends after %d of the %d bytes of sound that its header promises; was it cut short?", present, size)
	}
	if r.Samples, r.Conforming = size/stride, r.Conforming && size == stated; r.Samples <= 0 {
		return r.damaged(r.wav.offset, 0, "the file holds no sound")
	}
	return nil
}

// A recorder that writes to a pipe, or crashed, leaves a size of zero, of streamedSize or a little more, or the largest.
const streamedSize = 0x7FFF0000

// trueDataSize returns how many of the bytes that are present after the header are sound.
func (r *Recording) trueDataSize(stated, present int64) (int64, error) {
	// largestTags is the most that chunks after the sound are believed to take in a file past 4 GiB.
	const largestTags = 1 << 20
	rest, stride := present-stated, int64(r.wav.width*r.Channels)
	switch {
	case stated == 0, stated == math.MaxUint32, rest < 0 && stated >= streamedSize && stated <= math.MaxInt32+1:
		return present, nil
	case rest > math.MaxUint32 && rest&math.MaxUint32 < largestTags: // the size has wrapped round
		return present - rest&math.MaxUint32, nil
	case r.wav.riffSize == r.wav.fileSize || rest < stride*int64(r.Rate)/10:
		return stated, nil
	}
	// Much follows that the header does not cover: tags, or sound that was recorded after it was last written.
	end := r.wav.offset + stated + stated%2
	in, file, err := r.openAt(end)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	for {
		head, _ := in.Peek(12)
		switch {
		case isWAV(head):
			return 0, r.damaged(in.offset, stated/stride, "a second WAV file is joined on here, which players would not play; give the two as separate files")
		case startsChunk(head, r.wav.fileSize-in.offset):
			size := int64(binary.LittleEndian.Uint32(head[4:]))
			_ = in.skip(8 + size + size%2) // the last byte of padding may be missing
		case in.skipTag():
		case in.offset == end:
			return present, nil
		default:
			return stated, nil
		}
	}
}

// startsChunk reports whether head has a name in plain letters, and a size that fits into the room.
func startsChunk(head []byte, room int64) bool {
	return len(head) >= 8 && !slices.ContainsFunc(head[:4], func(c byte) bool { return c < ' ' || c > 'z' }) &&
		8+int64(binary.LittleEndian.Uint32(head[4:])) <= room
}

const (
	pcmHeaderSize = 44
	maxWAVData    = math.MaxUint32 - 1024
)

// appendPCMHeader appends the plainest header there is, for size bytes of samples that are width bytes each.
func appendPCMHeader(out []byte, rate, channels, width int, size int64) []byte {
	le := binary.LittleEndian
	out = le.AppendUint32(append(out, "RIFF"...), uint32(pcmHeaderSize-8+size+size%2))
	out = le.AppendUint32(append(out, "WAVEfmt "...), 16)
	out = le.AppendUint16(le.AppendUint16(out, wavPCM), uint16(channels))
	out = le.AppendUint32(le.AppendUint32(out, uint32(rate)), uint32(rate*channels*width))
	out = le.AppendUint16(le.AppendUint16(out, uint16(channels*width)), uint16(8*width))
	return le.AppendUint32(append(out, "data"...), uint32(size))
}
