package stage

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"hash/crc32"
	"io"
	"math"
	"os"
	"strings"
	"sync"

	"dtbkit/edition"
)

// zipSink writes a book as a zip file whose bytes depend only on its files and their order.
type zipSink struct {
	ctx     context.Context
	writing sync.Mutex
	out     *zip.Writer
}

func writeZip(ctx context.Context, file *os.File, write func(edition.Sink) error) error {
	sink := &zipSink{ctx: ctx, out: zip.NewWriter(file)}
	if err := write(sink); err != nil {
		return err
	}
	return sink.out.Close()
}

func header(name string, method uint16) *zip.FileHeader {
	const version, namesInUTF8, january1980 = 20, 0x800, 1<<5 | 1
	h := &zip.FileHeader{Name: name, Method: method, Flags: namesInUTF8, CreatorVersion: version, ReaderVersion: version}
	h.ModifiedDate = january1980 //nolint:staticcheck // Modified would add an extra field, which an EPUB's first entry must not have
	h.SetMode(0o644)
	return h
}

// Write implements edition.Sink.
func (z *zipSink) Write(name string, fill func(io.Writer) error) error {
	if name != "mimetype" { // which EPUB wants stored
		return z.stream(header(name, zip.Deflate), fill)
	}
	var content bytes.Buffer
	if err := fill(&content); err != nil {
		return err
	}
	return z.store(edition.File{Name: name, Open: func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(content.Bytes())), nil }})
}

// Copy implements edition.Sink. Sound is stored, so that players can seek in it.
func (z *zipSink) Copy(f edition.File) error {
	if strings.HasPrefix(f.MediaType, "audio/") || f.Name == "mimetype" {
		return z.store(f)
	}
	return z.Write(f.Name, func(to io.Writer) error { return copyFile(z.ctx, to, f) })
}

func (z *zipSink) stream(h *zip.FileHeader, fill func(io.Writer) error) error {
	z.writing.Lock()
	defer z.writing.Unlock()
	to, err := z.out.CreateHeader(h)
	if err := cmp.Or(z.ctx.Err(), err); err != nil {
		return err
	}
	return fill(to)
}

// store reads the file twice. Streaming readers, as Java's, refuse a stored entry whose size and checksum come after it.
func (z *zipSink) store(f edition.File) error {
	from, err := f.Open()
	if err != nil {
		return err
	}
	sum := crc32.NewIEEE()
	size, err := Copy(z.ctx, sum, from)
	if err := cmp.Or(err, from.Close()); err != nil {
		return err
	}
	h := header(f.Name, zip.Store)
	if size >= math.MaxUint32 { // the header has no room for it
		return z.stream(h, func(to io.Writer) error { return copyFile(z.ctx, to, f) })
	}
	h.CRC32, h.CompressedSize64, h.UncompressedSize64 = sum.Sum32(), uint64(size), uint64(size)
	z.writing.Lock()
	defer z.writing.Unlock()
	to, err := z.out.CreateRaw(h)
	if err != nil {
		return err
	}
	return copyFile(z.ctx, to, f)
}
