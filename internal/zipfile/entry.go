package zipfile

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
)

// Open opens an entry or a folder. An entry is an io.Seeker.
func (a *Archive) Open(name string) (fs.File, error) {
	file, err := a.reader.Open(name)
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, &fs.PathError{Op: "open", Path: name, Err: errors.New("it is packed by a method other than Deflate; unpack the zip file first")}
	}
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil || info.IsDir() {
		return file, err
	}
	e := &entry{File: file, archive: a, name: name, size: info.Size()}
	if header := a.entries[name]; header != nil && header.Method == zip.Store && header.CompressedSize64 == header.UncompressedSize64 {
		if offset, err := header.DataOffset(); err == nil {
			e.stored = io.NewSectionReader(a.packed, offset, e.size)
		}
	}
	return e, nil
}

// entry seeks by reading on or by starting again, which keeps its checksum in force.
// Only a stored entry can leap, and does when the way is long.
type entry struct {
	fs.File
	archive          *Archive
	name             string
	stored           *io.SectionReader // nil if the entry is packed
	size, at, wanted int64
}

// longWay is more bytes than the tags before a recording's sound usually take.
const longWay = 1 << 20

func (e *entry) Seek(offset int64, whence int) (int64, error) {
	switch whence {
	case io.SeekCurrent:
		offset += e.wanted
	case io.SeekEnd:
		offset += e.size
	}
	if offset < 0 {
		return 0, &fs.PathError{Op: "seek", Path: e.name, Err: fs.ErrInvalid}
	}
	e.wanted = offset
	return offset, nil
}

func (e *entry) Read(p []byte) (int, error) {
	way := e.wanted - e.at
	if way < 0 {
		way = e.wanted
	}
	if e.stored != nil && way > longWay {
		n, err := e.stored.ReadAt(p, e.wanted)
		if e.wanted += int64(n); n > 0 && errors.Is(err, io.EOF) {
			err = nil
		}
		return n, err
	}
	if e.wanted < e.at {
		again, err := e.archive.reader.Open(e.name)
		if err != nil {
			return 0, err
		}
		_ = e.Close() // only read
		e.File, e.at = again, 0
	}
	if e.wanted > e.at {
		skipped, err := io.CopyN(io.Discard, e.File, e.wanted-e.at)
		if e.at += skipped; err != nil {
			return 0, damaged(err)
		}
	}
	n, err := e.File.Read(p)
	e.at += int64(n)
	e.wanted = e.at
	return n, damaged(err)
}

// damaged keeps a fault of the zip file from looking like one of the entry's own content.
func damaged(err error) error {
	if errors.Is(err, zip.ErrChecksum) || errors.Is(err, zip.ErrFormat) {
		return fmt.Errorf("the zip file is damaged: %w", err)
	}
	return err
}
