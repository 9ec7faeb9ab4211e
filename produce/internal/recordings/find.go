// Package recordings finds the sound that a user names, and puts it in a form that a talking book may hold.
package recordings

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"dtbkit/audio"
	"dtbkit/internal/finding"
	"dtbkit/internal/wildcard"
	"dtbkit/internal/zipfile"
	"dtbkit/produce/internal/usage"
)

// Found is the recordings that some paths stand for. They can be read until it is closed.
type Found struct {
	Sources []Source
	// Files are those on disk that hold them.
	Files []string
	// Passed are the folders and zip files in those folders whose recordings were left out.
	Passed []string
	// Narrators are those that a finished book among them names.
	Narrators []string
	Warnings  []finding.Remark

	closers []io.Closer
}

// Find turns files, folders, playlists, zip files, wildcards and finished books into recordings, in order.
func Find(paths []string) (*Found, error) {
	f := &Found{}
	for _, given := range paths {
		before := len(f.Sources)
		for _, path := range wildcard.Expand(given) {
			if path != given && !mayHoldSound(path) {
				continue
			}
			if err := f.add(path); err != nil {
				return nil, errors.Join(err, f.Close())
			}
		}
		if len(f.Sources) == before && (len(paths) == 1 || !isCompanion(given)) {
			return nil, errors.Join(usage.Errorf("%s holds no recordings; expected files such as MP3, WAV or FLAC", given), f.Close())
		}
	}
	return f, nil
}

// Close releases the zip files and books.
func (f *Found) Close() (err error) {
	for _, closer := range f.closers {
		err = cmp.Or(err, closer.Close())
	}
	return err
}

func (f *Found) warn(path, format string, args ...any) {
	f.Warnings = append(f.Warnings, finding.Remark{File: filepath.Base(path), Message: fmt.Sprintf(format, args...)})
}

// mayHoldSound leaves out the covers and notes that a wildcard matches too.
func mayHoldSound(path string) bool {
	info, err := os.Stat(path)
	return err == nil && (info.IsDir() || hasExtension(path, zipExtensions) || isSound(onDisk(filepath.Dir(path)), filepath.Base(path)))
}

func (f *Found) add(path string) error {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return usage.CannotOpen(path, err)
	case info.IsDir():
		return f.addFolder(onDisk(path), path)
	case isCompanion(path):
		return nil
	case hasExtension(path, playlistExtensions):
		files, err := readPlaylist(path)
		for _, file := range files {
			f.addFile(file)
		}
		return err
	case hasExtension(path, mainExtensions):
		return f.addBook(path)
	case zipfile.Is(path) || hasExtension(path, zipExtensions):
		archive, err := zipfile.Open(path)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		f.closers, f.Files = append(f.closers, archive), append(f.Files, path)
		return f.addFolder(archive, path)
	}
	f.addFile(path)
	return nil
}

// isCompanion tells the file that macOS puts beside each one that it copies to a foreign disk.
func isCompanion(path string) bool {
	if !strings.HasPrefix(filepath.Base(path), "._") {
		return false
	}
	_, err := audio.OpenFile(path)
	return err != nil
}

func (f *Found) addFile(path string) {
	f.Sources, f.Files = append(f.Sources, Source{Path: path}), append(f.Files, path)
}

// addFolder adds what is in a folder or a zip file: a finished book's sound, or else the recordings.
func (f *Found) addFolder(files fs.FS, path string) error {
	listed, err := list(files, ".")
	if err != nil {
		return usage.CannotOpen(path, err)
	}
	if listed.isBook {
		err := f.addBook(path)
		if err == nil || len(listed.names) == 0 {
			return err
		}
		if !errors.Is(err, errSilentBook) {
			f.warn(path, "its recordings are taken in the order of their names, as it cannot be read as a book: %v", err)
		}
	}
	for _, name := range listed.passed {
		f.Passed = append(f.Passed, filepath.Join(path, filepath.FromSlash(name)))
	}
	for _, name := range listed.names {
		if !isOnDisk(files) {
			f.Sources = append(f.Sources, within(path, files, name))
		} else if err := f.add(filepath.Join(path, filepath.FromSlash(name))); err != nil {
			return err
		}
	}
	return nil
}

// Names returns what fixes and messages call each recording: its file name, with as many folders as make that unique.
// A name among the first settled ones does not depend on those after them, so pick-ups leave earlier fixes alone.
func Names(sources []Source, settled int) []string {
	names := uniqueNames(sources[:settled], nil)
	return append(names, uniqueNames(sources[settled:], names)...)
}

func uniqueNames(sources []Source, taken []string) []string {
	names := make([]string, len(sources))
	for depth, clash := 1, true; clash; depth++ {
		clash = false
		owners := map[string]string{}
		for i, source := range sources {
			file, _ := filepath.Abs(source.Path)
			parts := strings.Split(filepath.ToSlash(file), "/")
			names[i] = strings.ToValidUTF8(strings.Join(parts[max(0, len(parts)-depth):], "/"), "\ufffd")
			if owner, seen := owners[names[i]]; (seen && owner != file || slices.Contains(taken, names[i])) && depth < len(parts) {
				clash = true
			}
			owners[names[i]] = file
		}
	}
	return names
}
