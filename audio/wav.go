package audio

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	goaudio "github.com/go-audio/audio"
	"github.com/go-audio/wav"
)

// wavBlock is a run of a WAV file's samples, with room to decode it.
type wavBlock struct {
	file    []byte // room for a header, and then the samples' bytes
	codes   []int
	samples []float32
}

func decodeWAV(ctx context.Context, span Span, decode func(*wavBlock) error, sink Sink) error {
	r := span.Recording
	stride := int64(r.wav.width * r.Channels)
	in, file, err := r.openAt(r.wav.offset + span.Begin*stride)
	if err != nil {
		return err
	}
	defer file.Close()
	b := wavBlock{file: make([]byte, pcmHeaderSize+blockSamples*stride), samples: make([]float32, blockSamples*r.Channels)}
	for at := span.Begin; at < span.End && ctx.Err() == nil; at += blockSamples {
		count := int(min(blockSamples, span.End-at)) * r.Channels
		b.file, b.samples = b.file[:pcmHeaderSize+count*r.wav.width], b.samples[:count]
		if _, err := io.ReadFull(in, b.file[pcmHeaderSize:]); err != nil {
			return r.damaged(r.wav.offset+at*stride, at, "the file changed or cannot be read: %v", err)
		}
		if err = decode(&b); err == nil {
			err = sink(0, b.samples)
		}
		if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// decodeWithLibrary puts integers under a header of our own, so that go-audio/wav never meets a recording's chunks and sizes.
func (l *wavLayout) decodeWithLibrary(b *wavBlock) error {
	if l.encoding != wavPCM {
		l.decodeOther(b.file[pcmHeaderSize:], b.samples)
		return nil
	}
	appendPCMHeader(b.file[:0], minRate, 1, l.width, int64(len(b.file)-pcmHeaderSize))
	b.codes = slices.Grow(b.codes[:0], len(b.samples))[:len(b.samples)]
	count, err := wav.NewDecoder(bytes.NewReader(b.file)).PCMBuffer(&goaudio.IntBuffer{Data: b.codes})
	if err != nil || count != len(b.codes) {
		return fmt.Errorf("go-audio/wav read %d of %d samples: %w", count, len(b.codes), cmp.Or(err, io.ErrUnexpectedEOF))
	}
	centre, scale := 0, 1/float32(int64(1)<<(8*l.width-1))
	if l.width == 1 {
		centre = 128 // 8-bit samples are unsigned
	}
	for i, code := range b.codes {
		b.samples[i] = float32(code-centre) * scale
	}
	return nil
}

// decodeQuickly gives the same samples for listening, where go-audio/wav would take most of the time.
func (l *wavLayout) decodeQuickly(b *wavBlock) error {
	if l.encoding != wavPCM || l.width == 1 {
		return l.decodeWithLibrary(b)
	}
	// A sample is the top of the four bytes that end with it.
	data, width, samples := b.file[pcmHeaderSize+l.width-4:], l.width, b.samples
	own := int32(-1) << (32 - 8*width)
	for i := range samples {
		samples[i] = float32(int32(binary.LittleEndian.Uint32(data[i*width:i*width+4]))&own) * (1.0 / (1 << 31))
	}
	return nil
}

// decodeOther reads the encodings that go-audio/wav returns as raw codes.
func (l *wavLayout) decodeOther(data []byte, samples []float32) {
	for i := range samples {
		var sample float32
		switch {
		case l.encoding == wavALaw:
			sample = aLaw(data[i])
		case l.encoding == wavMuLaw:
			sample = muLaw(data[i])
		case l.width == 4:
			sample = math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:]))
		default:
			sample = float32(math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:])))
		}
		if math.IsNaN(float64(sample)) {
			sample = 0
		}
		samples[i] = max(-1, min(1, sample))
	}
}

// aLaw and muLaw expand the logarithmic codes of ITU-T G.711.
func aLaw(code byte) float32 {
	code ^= 0x55
	value := int(code&15)<<4 + 8
	if segment := code >> 4 & 7; segment > 0 {
		value = (value + 256) << (segment - 1)
	}
	return float32(value*(int(code>>7)*2-1)) / (1 << 15)
}

func muLaw(code byte) float32 {
	const bias = 132
	code = ^code
	value := (int(code&15)<<3+bias)<<(code>>4&7) - bias
	return float32(value*(1-int(code>>7)*2)) / (1 << 15)
}

// WritePCM writes r as a conforming WAV file with the same rate and channels: 24-bit if r is finer than 16, else 16-bit.
func (r *Recording) WritePCM(ctx context.Context, w io.WriteSeeker) error {
	bits := 16
	if r.wav != nil && r.wav.width > 2 {
		bits = 24
	}
	if r.Samples*int64(r.Channels*bits/8) > maxWAVData {
		return r.tooLongForWAV()
	}
	out := seekBuffer{bufio.NewWriterSize(w, readBuffer), w}
	encoder := wav.NewEncoder(out, r.Rate, bits, r.Channels, wavPCM)
	buffer := &goaudio.IntBuffer{Format: &goaudio.Format{NumChannels: r.Channels, SampleRate: r.Rate}}
	full := float64(int(1) << (bits - 1))
	err := DecodeChannels(ctx, Builtin, []Span{r.Whole()}, func(_ int, samples []float32) error {
		buffer.Data = buffer.Data[:0]
		for _, sample := range samples {
			buffer.Data = append(buffer.Data, int(min(full-1, math.Round(float64(sample)*full))))
		}
		return encoder.Write(buffer)
	})
	return errors.Join(err, encoder.Close(), out.Flush())
}

func (r *Recording) tooLongForWAV() error {
	return fmt.Errorf("%s: at %v it is too long for a WAV file, which ends at 4 GiB; use --audio-format mp3", r.Name, r.Duration().Round(time.Second))
}

// seekBuffer buffers the encoder's many small writes.
type seekBuffer struct {
	*bufio.Writer
	file io.Seeker
}

func (b seekBuffer) Seek(offset int64, whence int) (int64, error) {
	if err := b.Flush(); err != nil {
		return 0, err
	}
	return b.file.Seek(offset, whence)
}
