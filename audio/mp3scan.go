package audio

import (
	"errors"
	"fmt"
	"io"
)

const (
	// indexStep is the number of frames between the offsets that are kept for seeking.
	indexStep = 64
	// framesToSync is how many headers must follow each other before bytes count as sound.
	// With fewer, pictures in tags pass for frames.
	framesToSync = 4
	// maxJunk is how far to look for a first frame before deciding that a file is no MP3.
	maxJunk = 4 << 20
)

// mp3Index is what decoding needs to start anywhere in a file.
type mp3Index struct {
	first    frameHeader
	freeSize int
	frames   int64
	delay    int64   // decoded samples that come before the recording's first
	offsets  []int64 // of every indexStep-th frame
}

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

func (r *Recording) measureMP3(in *cursor) error {
	r.Format, r.Conforming, r.mp3 = MP3, true, &mp3Index{}
	index, scanner := r.mp3, frameScanner{in: in}
	var info infoFrame
	var leadingJunk int64
	for seen := 0; ; seen++ {
		h, frame, err := scanner.next()
		switch {
		case errors.Is(err, io.EOF):
			return r.finishMP3(info, in.offset)
		case errors.Is(err, errCutFrame):
			return r.damaged(in.offset, r.Samples, "the file ends %d bytes into a frame of %d; was it cut short?", len(frame), h.size(scanner.freeSize))
		case err != nil:
			return fmt.Errorf("%s: %w", r.Name, err)
		}
		if kind := unsupportedMPEG(h, scanner); kind != "" {
			return &UnsupportedError{r.Name, kind}
		}
		if seen == 0 {
			var isInfo bool
			leadingJunk = scanner.junk
			if info, isInfo = readInfoFrame(h, frame); isInfo {
				continue
			}
		}
		if index.frames == 0 {
			index.first, index.freeSize, r.Rate = h, scanner.freeSize, h.rate()
		}
		if index.frames%indexStep == 0 {
			index.offsets = append(index.offsets, in.offset)
		}
		index.frames++
		r.Samples += int64(h.samples())
		r.Channels = max(r.Channels, h.channels())
		r.VBR = r.VBR || h.bitRateIndex() != index.first.bitRateIndex()
		r.Skipped = scanner.junk - leadingJunk
	}
}

func unsupportedMPEG(h frameHeader, s frameScanner) string {
	switch {
	case h.layer() != layerIII:
		return "MPEG Layer II"
	case h.version() == versionMPEG25:
		return fmt.Sprintf("MP3 at %d Hz (MPEG-2.5)", h.rate())
	case !s.continues(h):
		return "MP3 whose sample rate changes"
	case h.bitRateIndex() == 0 && s.freeSize > roomiest(h).size(0):
		return "free-format MP3 above the standard bit rates"
	}
	return ""
}

func (r *Recording) finishMP3(info infoFrame, end int64) error {
	if r.mp3.frames == 0 && info.frames == 0 {
		return &UnsupportedError{Name: r.Name}
	}
	// Some encoders count the info frame itself.
	if r.mp3.frames < info.frames-1 {
		return r.damaged(end, r.Samples, "the file ends after %d of the %d frames that its header promises; was it cut short?", r.mp3.frames, info.frames)
	}
	if r.mp3.frames > info.frames {
		info.padding = 0 // more was joined on, so the padding is not at the end
	}
	r.mp3.delay = info.delay
	if r.Samples -= info.delay + info.padding; r.Samples <= 0 {
		return r.damaged(end, 0, "the file holds no sound")
	}
	return nil
}
