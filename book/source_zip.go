package book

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
	maxZipEntries   = 200_000
	maxZipDirectory = 32 << 20 // bytes that list the entries
	maxZipBytes     = 64 << 30 // all entries, unpacked
	// Sound hardly packs, and XML to about a twentieth. Small files may pack as they like.
	maxZipRatio  = 100
	zipAllowance = 64 << 20
)

// RefusedError is a zip file that breaks a limit, or whose entries lead outside it.
type RefusedError struct{ Cause string }

func (e *RefusedError) Error() string { return e.Cause }

func refusef(format string, args ...any) error { return &RefusedError{fmt.Sprintf(format, args...)} }

func openZip(name string) (*Source, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	archive, err := readZip(file)
	if err != nil {
		file.Close()
		return nil, err
	}
	return &Source{FS: zipFiles{archive}, closer: file}, nil
}

func readZip(file *os.File) (*zip.Reader, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	metered := &meteredReader{file: file, metering: true}
	archive, err := zip.NewReader(metered, info.Size())
	metered.metering = false
	if errors.Is(err, zip.ErrFormat) {
		return nil, errors.New("not a folder, a package file (.opf) or a whole zip file")
	}
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, err
	}
	return archive, vet(archive.File, uint64(info.Size()))
}

// meteredReader stops the reading of a zip file's directory, all of which is kept in memory, at the limit.
type meteredReader struct {
	file     io.ReaderAt
	metering bool
	read     int
}

func (m *meteredReader) ReadAt(p []byte, offset int64) (int, error) {
	if m.metering {
		if m.read += len(p); m.read > maxZipDirectory {
			return 0, refusef("the zip file's list of entries exceeds the limit of %d MiB", maxZipDirectory>>20)
		}
	}
	return m.file.ReadAt(p, offset)
}

// vet also puts right the backslashes of Windows in names.
// It trusts the declared sizes, as archive/zip stops reading an entry that outgrows its own.
func vet(entries []*zip.File, packed uint64) error {
	if len(entries) > maxZipEntries {
		return refusef("the zip file has %d entries, above the limit of %d", len(entries), maxZipEntries)
	}
	limit, total := min(maxZipBytes, zipAllowance+packed*maxZipRatio), uint64(0)
	seen := make(map[string]bool, len(entries))
	for _, entry := range entries {
		name := strings.TrimPrefix(strings.ReplaceAll(entry.Name, `\`, "/"), "./")
		const encrypted = 1
		switch {
		case strings.HasPrefix(name, "/") || strings.Index(name, ":/") == 1 || slices.Contains(strings.Split(name, "/"), ".."):
			return refusef("the zip entry %q leads outside the book", entry.Name)
		case entry.Mode()&fs.ModeSymlink != 0:
			return refusef("the zip entry %q is a symbolic link, which may lead outside the book", entry.Name)
		case entry.Flags&encrypted != 0:
			return fmt.Errorf("the zip entry %q is encrypted; unpack the book first", entry.Name)
		case seen[name] && !entry.FileInfo().IsDir():
			return refusef("the zip file has two entries named %q", entry.Name)
		case entry.UncompressedSize64 > limit-total:
			return refusef("with %q, the zip file unpacks to more than the limit of %d MiB for its size", entry.Name, limit>>20)
		}
		entry.Name, seen[name], total = name, true, total+entry.UncompressedSize64
	}
	return nil
}

// zipFiles gives entries that can seek, as recordings must.
type zipFiles struct{ archive *zip.Reader }

func (z zipFiles) Open(name string) (fs.File, error) {
	file, err := z.archive.Open(name)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err != nil || info.IsDir() {
		return file, err
	}
	return &zipEntry{File: file, archive: z.archive, name: name, size: info.Size()}, nil
}

// zipEntry seeks by reading on, or by starting again.
type zipEntry struct {
	fs.File
	archive          *zip.Reader
	name             string
	size, at, wanted int64
}

func (e *zipEntry) Seek(offset int64, whence int) (int64, error) {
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

func (e *zipEntry) Read(p []byte) (int, error) {
	if e.wanted < e.at {
		again, err := e.archive.Open(e.name)
		if err != nil {
			return 0, err
		}
		_ = e.Close() // only read
		e.File, e.at = again, 0
	}
	skipped, err := io.CopyN(io.Discard, e.File, e.wanted-e.at)
	if e.at += skipped; err != nil {
		return 0, err
	}
	n, err := e.File.Read(p)
	e.at += int64(n)
	e.wanted = e.at
	return n, err
}
