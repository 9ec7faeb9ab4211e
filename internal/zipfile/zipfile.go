// Package zipfile opens a zip file that nobody vouches for: a book, a source, recordings, an EPUB or a
// Word document. It holds the file to limits, lets no name lead outside it, and reads what Windows writes.
package zipfile

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
)

// Limits on a zip file. They lie far above real books.
const (
	maxEntries   = 200_000
	maxDirectory = 32 << 20 // bytes that list the entries
	maxBytes     = 64 << 30 // all entries, unpacked
	// Sound hardly packs, and XML to about a twentieth. Small files may pack as they like.
	maxRatio  = 100
	allowance = 64 << 20
)

// ErrFormat is the cause when a file is no zip file, or one that was cut short.
var ErrFormat = errors.New("not a whole zip file")

// RefusedError is a zip file that breaks a limit, or whose entries lead outside it.
type RefusedError struct{ Cause string }

func (e *RefusedError) Error() string { return e.Cause }

func refusef(format string, args ...any) error { return &RefusedError{fmt.Sprintf(format, args...)} }

// Archive is an opened zip file, as an fs.FS whose files can seek. It is safe for concurrent use.
type Archive struct {
	reader  *zip.Reader
	entries map[string]*zip.File
	packed  io.ReaderAt
	closer  io.Closer
}

// Is reports whether name is a regular file that starts as a zip file does, whatever its extension.
func Is(name string) bool {
	if info, err := os.Stat(name); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(name)
	if err != nil {
		return false
	}
	defer file.Close()
	var magic [4]byte
	_, err = io.ReadFull(file, magic[:])
	return err == nil && string(magic[:]) == "PK\x03\x04"
}

// Open opens the zip file at name. Errors about its content leave the name to the caller.
func Open(name string) (*Archive, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	var a *Archive
	info, err := file.Stat()
	if err == nil {
		a, err = Read(file, info.Size())
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	a.closer = file
	return a, nil
}

// Read opens the zip file in r, which must stay open while the archive is used.
func Read(r io.ReaderAt, size int64) (*Archive, error) {
	metered := &meteredReader{file: r, metering: true}
	reader, err := zip.NewReader(metered, size)
	metered.metering = false
	if errors.Is(err, zip.ErrFormat) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return nil, ErrFormat
	}
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, err
	}
	reader.RegisterDecompressor(methodDeflate64, newInflater)
	decodeNames(reader.File)
	entries, err := vet(reader.File, uint64(size))
	if err != nil {
		return nil, err
	}
	return &Archive{reader: reader, entries: entries, packed: r}, nil
}

// Entries returns the entries in the order of the zip file's directory, under their names in the FS.
func (a *Archive) Entries() []*zip.File { return a.reader.File }

// Close releases the file that Open opened.
func (a *Archive) Close() error {
	if a.closer == nil {
		return nil
	}
	return a.closer.Close()
}

// meteredReader stops the reading of a zip file's directory, all of which is kept in memory, at the limit.
type meteredReader struct {
	file     io.ReaderAt
	metering bool
	read     int
}

func (m *meteredReader) ReadAt(p []byte, offset int64) (int, error) {
	if m.metering {
		if m.read += len(p); m.read > maxDirectory {
			return 0, refusef("the zip file's list of entries exceeds the limit of %d MiB", maxDirectory>>20)
		}
	}
	return m.file.ReadAt(p, offset)
}

// vet returns the entries by name. It also puts right the backslashes of Windows in names.
// It trusts the declared sizes, as archive/zip stops reading an entry that outgrows its own.
func vet(entries []*zip.File, packed uint64) (map[string]*zip.File, error) {
	if len(entries) > maxEntries {
		return nil, refusef("the zip file has %d entries, above the limit of %d", len(entries), maxEntries)
	}
	limit, total := min(maxBytes, allowance+packed*maxRatio), uint64(0)
	named := make(map[string]*zip.File, len(entries))
	for _, entry := range entries {
		name := strings.TrimPrefix(strings.ReplaceAll(entry.Name, `\`, "/"), "./")
		const encrypted = 1
		switch {
		case strings.HasPrefix(name, "/") || strings.Index(name, ":/") == 1 || slices.Contains(strings.Split(name, "/"), ".."):
			return nil, refusef("the zip entry %q leads outside the book", entry.Name)
		case entry.Mode()&fs.ModeSymlink != 0:
			return nil, refusef("the zip entry %q is a symbolic link, which may lead outside the book", entry.Name)
		case entry.Flags&encrypted != 0:
			return nil, fmt.Errorf("the zip entry %q is encrypted; unpack the book first", entry.Name)
		case named[name] != nil && !entry.FileInfo().IsDir():
			return nil, refusef("the zip file has two entries named %q", entry.Name)
		case entry.UncompressedSize64 > limit-total:
			return nil, refusef("with %q, the zip file unpacks to more than the limit of %d MiB for its size", entry.Name, limit>>20)
		}
		entry.Name, named[name], total = name, entry, total+entry.UncompressedSize64
	}
	return named, nil
}
