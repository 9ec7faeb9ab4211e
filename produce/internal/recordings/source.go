package recordings

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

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

	// These are nil for a plain file.
	open    func() (io.ReadCloser, error)
	measure func() (*audio.Recording, error)
}

// Open returns the recording's bytes.
func (s Source) Open() (io.ReadCloser, error) {
	if s.open != nil {
		return s.open()
	}
	return os.Open(s.Path)
}

func (s Source) measured() (*audio.Recording, error) {
	if s.measure != nil {
		return s.measure()
	}
	return audio.OpenFile(s.Path)
}

// within returns a recording in the zip file or book at path.
func within(path string, files fs.FS, name string) Source {
	path = filepath.Join(path, filepath.FromSlash(name))
	return Source{
		Path:    path,
		open:    func() (io.ReadCloser, error) { return files.Open(name) },
		measure: func() (*audio.Recording, error) { return audio.Open(oneFile{files, name}, path) },
	}
}

// oneFile opens the same file under any name, so that errors can give it its whole path.
type oneFile struct {
	files fs.FS
	name  string
}

func (f oneFile) Open(string) (fs.File, error) { return f.files.Open(f.name) }

// Of returns a recording of an edition.
func Of(file edition.File) Source {
	return Source{Path: file.Name, open: file.Open, measure: func() (*audio.Recording, error) {
		if file.Sound == nil {
			return nil, &audio.UnsupportedError{Name: file.Name, Kind: strings.ToUpper(strings.TrimPrefix(filepath.Ext(file.Name), "."))}
		}
		return file.Sound, nil
	}}
}
