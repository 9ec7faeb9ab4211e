package recordings

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"dtbkit/audio"
	"dtbkit/edition"
	"dtbkit/smil"
)

// Source is one recording as the user has it.
type Source struct {
	// Path is where it is, as messages say it: for one in a zip file, the path of that and then its own.
	Path string
	// Played has, in order of time, the stretches that the finished book which it comes from plays. It is nil for any other.
	Played []smil.Clip

	open  func() (io.ReadCloser, error) // nil for a plain file
	sound *audio.Recording              // if it has been measured
}

// Open returns the recording's bytes.
func (s Source) Open() (io.ReadCloser, error) {
	if s.open != nil {
		return s.open()
	}
	return os.Open(s.Path)
}

func (s Source) measured() (*audio.Recording, error) {
	switch {
	case s.sound != nil:
		return s.sound, nil
	case s.open != nil:
		return audio.Open(oneFile(s.open), s.Path)
	}
	return audio.OpenFile(s.Path)
}

// within returns a recording in the zip file or book at path.
func within(path string, files fs.FS, name string) Source {
	return Source{Path: filepath.Join(path, filepath.FromSlash(name)), open: func() (io.ReadCloser, error) { return files.Open(name) }}
}

// Of returns a recording of an edition.
func Of(file edition.File) Source { return Source{Path: file.Name, open: file.Open, sound: file.Sound} }

// oneFile opens the same file under any name, so that errors can give it its whole path.
type oneFile func() (io.ReadCloser, error)

func (open oneFile) Open(name string) (fs.File, error) {
	opened, err := open()
	if err != nil {
		return nil, err
	}
	if file, ok := opened.(fs.File); ok {
		return file, nil
	}
	return nil, errors.Join(&audio.UnsupportedError{Name: name}, opened.Close())
}
