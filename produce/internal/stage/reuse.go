package stage

import (
	"context"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"dtbkit/internal/zipfile"
)

// Replaces reports whether there is a book at the target.
func (s *Stage) Replaces() bool { return s.replaces }

// Reuse puts the replaced book's file of this size and CRC-32 at path, and reports whether there is one.
// Where it can, it links the file, which spares writing it and waiting for the disk.
func (s *Stage) Reuse(ctx context.Context, size int64, checksum uint32, path string) (reused bool) {
	if !s.replaces {
		return false
	}
	s.listing.Do(s.listEarlier)
	for _, name := range s.bySize[size] {
		if s.to.Zipped || os.Link(filepath.Join(s.target, name), path) != nil {
			_ = s.Create(path, func(to *os.File) error { return copyFrom(ctx, to, s.earlierFiles, name) }) // the checksum tells
		}
		if sum := crc32.NewIEEE(); copyFrom(ctx, sum, os.DirFS(s.folder), filepath.Base(path)) == nil && sum.Sum32() == checksum {
			return true
		}
		_ = os.Remove(path)
	}
	return false
}

func (s *Stage) listEarlier() {
	s.earlierFiles, s.bySize = os.DirFS(s.target), map[int64][]string{}
	if s.to.Zipped {
		archive, err := zipfile.Open(s.target)
		if err != nil {
			return
		}
		s.earlierFiles = archive
	}
	_ = fs.WalkDir(s.earlierFiles, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		// A file that was made read-only could not be flushed.
		if info, err := entry.Info(); err == nil && info.Mode().IsRegular() && (s.to.Zipped || info.Mode().Perm()&0o200 != 0) {
			s.bySize[info.Size()] = append(s.bySize[info.Size()], name)
		}
		return nil
	})
}

// closeEarlier lets go of the replaced book, as Windows cannot replace an open file.
func (s *Stage) closeEarlier() {
	if archive, ok := s.earlierFiles.(io.Closer); ok {
		_ = archive.Close() // only read
	}
	s.earlierFiles, s.bySize = nil, nil
}

func copyFrom(ctx context.Context, to io.Writer, files fs.FS, name string) error {
	from, err := files.Open(name)
	if err != nil {
		return err
	}
	defer from.Close()
	_, err = Copy(ctx, to, from)
	return err
}
