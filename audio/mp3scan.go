package audio

import (
	"errors"
	"io"
)

const (
	// framesToSync is how many headers must follow each other before bytes count as sound.
	// With fewer, pictures in tags pass for frames.
	framesToSync = 4
	// maxJunk is how far to look for a first frame before deciding that a file is no MP3.
	maxJunk = 4 << 20
)

var errCutFrame = errors.New("the file ends inside a frame")

// frameScanner finds the frames among tags and junk.
type frameScanner struct {
	in       *cursor
	first    frameHeader // zero until a frame is found
	freeSize int
	synced   bool
	junk     int64 // bytes passed over that were no tag
	pending  int   // the size of the frame returned last, which is still in the buffer
}

// next returns the next frame, valid until the following call, with the cursor at its start.
func (s *frameScanner) next() (frameHeader, []byte, error) {
	if err := s.in.skip(int64(s.pending)); err != nil {
		return 0, nil, err
	}
	s.pending = 0
	for s.first != 0 || s.junk < maxJunk {
		head, err := s.in.Peek(headerSize)
		if err != nil {
			return 0, nil, err
		}
		h, ok := headerAt(head)
		if ok && (s.synced && s.continues(h) || s.startsRun(h)) {
			frame, err := s.in.Peek(h.size(s.freeSize))
			if errors.Is(err, io.EOF) {
				err = errCutFrame
			}
			if s.first == 0 {
				s.first = h
			}
			s.synced, s.pending = true, len(frame)
			return h, frame, err
		}
		if s.synced = false; !s.in.skipTag() {
			s.junk++
			_ = s.in.skip(1) // the byte was just peeked
		}
	}
	return 0, nil, io.EOF
}

func (s *frameScanner) continues(h frameHeader) bool {
	return h&streamBits == s.first&streamBits && (h.bitRateIndex() == 0) == (s.first.bitRateIndex() == 0)
}

// startsRun reports whether h, at the cursor, is followed by more frames like it or by the end of the file.
func (s *frameScanner) startsRun(h frameHeader) bool {
	data, _ := s.in.Peek(framesToSync*maxFrameSize + headerSize)
	if h.bitRateIndex() == 0 && s.first == 0 {
		s.freeSize = freeFormatSize(h, data)
	}
	at := 0
	for found := range framesToSync {
		next, ok := headerAt(data[min(at, len(data)):])
		if !ok || next&streamBits != h&streamBits {
			return at == len(data) || found > 1 && (at > len(data) || string(data[at:min(at+3, len(data))]) == "TAG")
		}
		if _, sideEnd := next.sideInfo(); next.size(s.freeSize) < sideEnd {
			return false
		}
		at += next.size(s.freeSize)
	}
	return true
}

// freeFormatSize finds the unpadded frame size of a free-format stream from the distance to the next header.
func freeFormatSize(h frameHeader, data []byte) int {
	const same = streamBits | bitRateBits
	for _, at := h.sideInfo(); at < min(len(data), maxFrameSize); at++ {
		if next, ok := headerAt(data[at:]); ok && next&same == h&same && next.channels() == h.channels() {
			return at - h.padding()
		}
	}
	return 0
}
