package review

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"dtbkit/audio"
)

const (
	wavHeaderBytes = 44
	sampleBytes    = 2
	// blockSeconds is how much is decoded at once. More delays the first sound; less repeats the decoder's run-up.
	blockSeconds = 2
)

// spanOf returns the samples between two times in milliseconds, as far as the recording has them.
func spanOf(r *audio.Recording, begin, end int64) audio.Span {
	sample := func(at int64) int64 { return min(max(0, at)*int64(r.Rate)/1000, r.Samples) }
	return audio.Span{Recording: r, Begin: sample(begin), End: sample(end)}
}

// decode gives a short span to use. Starting ffmpeg would take longer than the built-in decoder does.
func decode(ctx context.Context, span audio.Span, use func([]float32)) error {
	return audio.Decode(ctx, audio.Builtin, []audio.Span{span}, func(_ int, samples []float32) error {
		use(samples)
		return nil
	})
}

// wavFile is a span of a recording as a 16-bit mono WAV file that is decoded as it is read.
// Browsers guess where a time lies in a VBR file, by seconds; in this they cannot be wrong.
type wavFile struct {
	ctx     context.Context
	span    audio.Span
	header  []byte
	block   []byte
	blockAt int64 // the offset of block in the file
}

func newWAVFile(ctx context.Context, span audio.Span) (*io.SectionReader, error) {
	size := (span.End - span.Begin) * sampleBytes
	if size <= 0 || size > math.MaxInt32 {
		return nil, errors.New("that stretch is empty, beyond the recording's end, or too long")
	}
	rate, le := uint32(span.Recording.Rate), binary.LittleEndian
	header := le.AppendUint32([]byte("RIFF"), uint32(size+wavHeaderBytes-8))
	header = append(header, "WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00"...) // 16 bytes that say PCM, one channel
	header = le.AppendUint32(le.AppendUint32(header, rate), rate*sampleBytes)
	header = le.AppendUint16(le.AppendUint16(header, sampleBytes), 8*sampleBytes)
	header = le.AppendUint32(append(header, "data"...), uint32(size))
	return io.NewSectionReader(&wavFile{ctx: ctx, span: span, header: header}, 0, wavHeaderBytes+size), nil
}

// ReadAt relies on its SectionReader to stay within the file.
func (f *wavFile) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		at := offset + int64(n)
		if at < f.blockAt || at >= f.blockAt+int64(len(f.block)) {
			if err := f.fill(at); err != nil {
				return n, err
			}
		}
		n += copy(p[n:], f.block[at-f.blockAt:])
	}
	return n, nil
}

func (f *wavFile) fill(offset int64) error {
	if f.block, f.blockAt = f.block[:0], 0; offset < wavHeaderBytes {
		f.block = append(f.block, f.header...)
		return nil
	}
	skipped, part := (offset-wavHeaderBytes)/sampleBytes, f.span
	part.Begin += skipped
	part.End = min(part.End, part.Begin+blockSeconds*int64(part.Recording.Rate))
	f.blockAt = wavHeaderBytes + skipped*sampleBytes
	return decode(f.ctx, part, func(samples []float32) {
		for _, sample := range samples {
			f.block = binary.LittleEndian.AppendUint16(f.block, uint16(int16(max(math.MinInt16, min(math.MaxInt16, sample*(1<<15))))))
		}
	})
}
