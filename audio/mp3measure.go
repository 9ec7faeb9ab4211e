package audio

import (
	"errors"
	"fmt"
	"io"
)

// indexStep is the number of frames between the offsets that are kept for seeking.
const indexStep = 64

// mp3Index is what decoding needs to start anywhere in a file, and mending to describe it truly.
type mp3Index struct {
	first    frameHeader // of the first frame of sound
	freeSize int
	frames   int64
	delay    int64   // decoded samples that come before the recording's first
	offsets  []int64 // of every indexStep-th frame

	info       infoFrame // zero when there is none
	tagEnd     int64     // where the ID3v2 tags at the start end
	end        int64     // of the last whole frame
	soundBytes int64     // of all frames but Info frames
	innerInfos int64     // Info frames after the first frame, which play as silence
	innerTags  int64     // bytes of tags between frames
}

// scanFrom returns a scanner whose next frame is one whose number is a multiple of indexStep.
func (r *Recording) scanFrom(frame int64) (frameScanner, io.Closer, error) {
	in, file, err := r.openAt(r.mp3.offsets[frame/indexStep])
	return frameScanner{in: in, first: r.mp3.first, freeSize: r.mp3.freeSize, synced: true}, file, err
}

// changed describes the failure of a scanner to find a frame that measuring counted.
func (r *Recording) changed(s *frameScanner, err error) error {
	return fmt.Errorf("%s: the file changed or cannot be read at byte %d: %w", r.Name, s.in.offset, err)
}

func (r *Recording) measureMP3(in *cursor) error {
	r.Format, r.Conforming, r.mp3 = MP3, true, &mp3Index{tagEnd: in.offset}
	index, scanner := r.mp3, frameScanner{in: in}
	var junk int64
	for {
		h, frame, err := scanner.next()
		switch {
		case errors.Is(err, io.EOF):
			return r.finishMP3(in.offset)
		case errors.Is(err, errCutFrame):
			// With no header to say otherwise, the frame is taken for the last, as some editors and recorders leave it.
			if r.Partial = int64(len(frame)); index.frames == 0 || index.frames < index.info.frames-2 {
				return r.damaged(in.offset, r.Samples, "the file ends %d bytes into a frame of %d; was it cut short?", len(frame), h.size(scanner.freeSize))
			}
			return r.finishMP3(in.offset)
		case err != nil:
			return fmt.Errorf("%s: %w", r.Name, err)
		}
		if kind := unsupportedMPEG(h, &scanner); kind != "" {
			return &UnsupportedError{r.Name, kind}
		}
		isFirst := index.end == 0
		if !isFirst {
			r.Skipped += scanner.junk - junk
			index.innerTags += in.offset - index.end - (scanner.junk - junk)
		}
		junk, index.end = scanner.junk, in.offset+int64(len(frame))
		if isFirst && isInfoFrame(h, frame) {
			index.info = readInfoFrame(h, frame)
			continue
		}
		if index.frames%indexStep == 0 {
			index.offsets = append(index.offsets, in.offset)
		}
		r.countFrame(h, frame, scanner.freeSize)
	}
}

func (r *Recording) countFrame(h frameHeader, frame []byte, freeSize int) {
	index := r.mp3
	index.frames++
	r.Samples += int64(h.samples())
	r.Channels = max(r.Channels, h.channels())
	if index.soundBytes == 0 {
		index.first, index.freeSize, r.Rate = h, freeSize, h.rate()
	}
	if isInfoFrame(h, frame) {
		index.innerInfos++
		return
	}
	index.soundBytes += int64(len(frame))
	r.VBR = r.VBR || h.bitRateIndex() != index.first.bitRateIndex()
}

func unsupportedMPEG(h frameHeader, s *frameScanner) string {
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

func (r *Recording) finishMP3(end int64) error {
	index, info := r.mp3, &r.mp3.info
	missing := info.frames - index.frames
	switch {
	case index.frames == 0 && info.frames == 0:
		return &UnsupportedError{Name: r.Name}
	case r.Partial > 0 && missing > 0:
		info.padding = max(0, info.padding-missing*int64(index.first.samples()))
	case missing > 1: // some encoders count the Info frame itself
		return r.damaged(end, r.Samples, "the file ends after %d of the %d frames that its header promises; was it cut short?", index.frames, info.frames)
	case missing < 0:
		info.padding = 0 // more was joined on, so the padding is not at the end
	}
	index.delay = info.delay
	if r.Samples -= info.delay + info.padding; r.Samples <= 0 {
		return r.damaged(end, 0, "the file holds no sound")
	}
	return nil
}
