package audio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/hajimehoshi/go-mp3"
)

// frameRange returns the frames to decode for a span, and how many of their samples come before it.
func (s Span) frameRange() (first, count, lead int64) {
	index := s.Recording.mp3
	perFrame := int64(index.first.samples())
	begin, end := s.Begin+index.delay, s.End+index.delay
	// Starting a whole index step early refills the bit reservoir and the filters at any bit rate.
	first = max(0, begin/perFrame/indexStep-1) * indexStep
	return first, (end+perFrame-1)/perFrame - first, begin - first*perFrame
}

// silentFrames go before each span, to clear the decoder of the span before it.
const silentFrames = 3

// frameStream is the re-packed frames of several spans, as one MP3 stream.
type frameStream struct {
	spans   []Span
	scanner frameScanner
	file    io.Closer
	left    int64 // frames of the current span
	packer  repacker
	buffer  []byte
	read    int
	err     error
}

func (f *frameStream) Read(p []byte) (int, error) {
	if f.read == len(f.buffer) {
		f.buffer, f.read = f.buffer[:0], 0
		for f.err == nil && len(f.buffer) < readBuffer {
			f.err = f.advance()
		}
	}
	if len(f.buffer) == 0 {
		return 0, f.err
	}
	n := copy(p, f.buffer[f.read:])
	f.read += n
	return n, nil
}

func (f *frameStream) advance() error {
	if f.left > 0 {
		h, frame, err := f.scanner.next()
		if err != nil {
			return f.spans[0].Recording.changed(&f.scanner, err)
		}
		f.buffer = f.packer.push(f.buffer, h, frame)
		if f.left--; f.left == 0 {
			f.spans = f.spans[1:]
			f.close()
		}
		return nil
	}
	if len(f.spans) == 0 {
		f.buffer = f.packer.flush(f.buffer)
		return io.EOF
	}
	index := f.spans[0].Recording.mp3
	first, count, _ := f.spans[0].frameRange()
	scanner, file, err := f.spans[0].Recording.scanFrom(first)
	if err != nil {
		return err
	}
	f.scanner, f.file, f.left, f.packer.reservoir = scanner, file, count, nil
	for range silentFrames {
		f.buffer = f.packer.push(f.buffer, index.first, nil)
	}
	return nil
}

func (f *frameStream) close() {
	if f.file != nil {
		_ = f.file.Close() // only read
		f.file = nil
	}
}

// failure returns the error, if any, that ended the stream before its last frame.
func (f *frameStream) failure() error {
	if f.err == io.EOF { //nolint:errorlint // A wrapped EOF is a file that shrank.
		return nil
	}
	return f.err
}

// goMP3 is the seam for the built-in decoder. It gives 16-bit stereo, and turns go-mp3's panics into errors.
type goMP3 struct {
	frames  io.Reader
	decoder *mp3.Decoder
}

func (g *goMP3) Read(p []byte) (n int, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("go-mp3: %v", cause)
		}
	}()
	if g.decoder == nil {
		if g.decoder, err = mp3.NewDecoder(g.frames); err != nil {
			return 0, err
		}
	}
	return g.decoder.Read(p)
}

// decodeMP3 decodes spans that share a sample rate and a channel count in one run of a decoder.
func decodeMP3(ctx context.Context, decoder Decoder, spans []Span, sink Sink) error {
	frames := &frameStream{spans: spans}
	defer frames.close()
	var err error
	if channels := spans[0].Recording.Channels; decoder == FFmpeg {
		err = ffmpegDecode(ctx, frames, channels, func(pcm io.Reader) error { return deliverPCM(ctx, pcm, channels, spans, sink) })
	} else {
		err = deliverPCM(ctx, &goMP3{frames: frames}, 2, spans, sink)
	}
	if err != nil && frames.failure() != nil {
		return frames.failure()
	}
	return err
}

// deliverPCM hands each span its part of a decoder's 16-bit output, which has width channels.
func deliverPCM(ctx context.Context, pcm io.Reader, width int, spans []Span, sink Sink) error {
	raw, samples := make([]byte, blockSamples*width*2), make([]float32, blockSamples*width)
	for i, span := range spans {
		r := span.Recording
		perFrame := int64(r.mp3.first.samples())
		first, count, lead := span.frameRange()
		lead += silentFrames * perFrame
		total, stride := (count+silentFrames)*perFrame, 2*width/r.Channels
		for done := int64(0); done < total; {
			size := min(blockSamples, total-done)
			if got, err := io.ReadFull(pcm, raw[:int(size)*width*2]); err != nil || ctx.Err() != nil {
				at := max(0, span.Begin+done+int64(got/width/2)-lead)
				offset := r.mp3.offsets[min(max(first, at/perFrame)/indexStep, int64(len(r.mp3.offsets)-1))]
				return errors.Join(ctx.Err(), r.damaged(offset, at, "the sound cannot be decoded here (%v); export the recording again", err))
			}
			from, to := max(0, lead-done), min(size, lead+span.End-span.Begin-done)
			done += size
			if from >= to {
				continue
			}
			block, source := samples[:int(to-from)*r.Channels], raw[int(from)*width*2:]
			for k := range block {
				block[k] = fromPCM(int16(uint16(source[k*stride]) | uint16(source[k*stride+1])<<8))
			}
			if err := sink(i, block); err != nil {
				return err
			}
		}
	}
	return nil
}

// fromPCM is exact, and several times faster than a conversion: between 256 and 512, the last bit of a float is one step of 16-bit sound.
func fromPCM(code int16) float32 {
	const middle = 384
	return math.Float32frombits(math.Float32bits(middle)+uint32(code)) - middle
}
