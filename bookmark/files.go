package bookmark

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"dtbkit/book"
	"dtbkit/internal/atomicfile"
)

var errNotFile = errors.New("it is a folder or a device, not a bookmark file")

// ReadFile is Read for a path. A file that cannot be opened gives an *fs.PathError.
func ReadFile(path string) (*Set, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, &fs.PathError{Op: "open", Path: path, Err: errNotFile}
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return Read(file, path)
}

// WriteFile writes s to path, whole or not at all.
func (s *Set) WriteFile(path string) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return atomicfile.Write(path, s.Write)
}

// Mark returns a mark of the given kind at a place; a Highlight takes its end as a second place.
func (l *Locator) Mark(kind Kind, places ...Place) (m Mark, err error) {
	m.Kind = kind
	if len(places) != len(m.ends()) {
		return Mark{}, fmt.Errorf("a %s takes %d places, not %d", kind, len(m.ends()), len(places))
	}
	for i, e := range m.ends() {
		if *e.Position, err = l.Position(places[i]); err != nil {
			return Mark{}, fmt.Errorf("%s:%d: a mark cannot be set here: %w", places[i].Par.File.Path, places[i].Par.Line, err)
		}
	}
	return m, nil
}

// AddToFile adds m to the set in the file at path, or starts that file, and returns the set as
// written. It refuses a file that is not a bookmark set for this book. A new lastmark takes the
// place of the old one; all else in the file stays, rewritten in the 2005 form.
func (l *Locator) AddToFile(path string, m Mark) (*Set, error) {
	set := NewSet(l.book)
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		if _, err := os.Stat(filepath.Dir(path)); err != nil {
			return nil, &fs.PathError{Op: "write", Path: path, Err: err}
		}
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, &fs.PathError{Op: "write", Path: path, Err: errNotFile}
	case info.Size() > 0:
		if set, err = ReadFile(path); err != nil {
			return nil, err
		}
		if err := set.belongsTo(l.book); err != nil {
			return nil, err
		}
	}
	var kept []Mark
	for _, old := range set.Marks {
		if set.legacy {
			l.pointAtSMIL(&old)
		}
		if m.Kind == Lastmark && old.Kind == Lastmark {
			m.remarks = append(m.remarks, old.remarks...)
		} else {
			kept = append(kept, old)
		}
	}
	kept = append(kept, m)
	set.Marks = kept
	return set, set.WriteFile(path)
}

// pointAtSMIL mends a mark of the 2002 form that names text or sound, as the 2005 form does not allow that.
func (l *Locator) pointAtSMIL(m *Mark) {
	for _, e := range m.ends() {
		if inSMIL, ok := l.fromMedia(*e.Position); ok {
			*e.Position = inSMIL
		}
	}
}

// MoveFile is Move from the file at source to the one at target, which it replaces only with
// force and only if that is a bookmark file too. Spoken notes are copied to the target's folder.
func MoveFile(ctx context.Context, source, target string, old, next *Locator, force bool) ([]Outcome, error) {
	set, err := ReadFile(source)
	if err != nil {
		return nil, err
	}
	if err := checkTarget(source, target, force); err != nil {
		return nil, &fs.PathError{Op: "write", Path: target, Err: err}
	}
	moved, outcomes, err := Move(ctx, set, old, next)
	if err != nil {
		return nil, err
	}
	if err := copyNotes(set, filepath.Dir(source), old.book, filepath.Dir(target)); err != nil {
		return nil, err
	}
	return outcomes, moved.WriteFile(target)
}

func checkTarget(source, target string, force bool) error {
	existing, err := os.Stat(target)
	if errors.Is(err, fs.ErrNotExist) {
		_, err = os.Stat(filepath.Dir(target))
		return err
	} else if err != nil {
		return err
	}
	if input, err := os.Stat(source); err == nil && os.SameFile(input, existing) {
		return errors.New("it is the input, which is only read; name another file")
	}
	if !existing.Mode().IsRegular() {
		return errNotFile
	}
	if existing.Size() == 0 {
		return nil
	}
	if _, err := ReadFile(target); err != nil {
		return errors.New("it exists and is not a bookmark file")
	}
	if !force {
		return errors.New("it already holds marks; add --force to replace them")
	}
	return nil
}

// copyNotes copies the spoken notes that it finds beside the set or in its book. It replaces no file.
func copyNotes(set *Set, from string, b *book.Book, to string) error {
	source, err := book.OpenFolder(from)
	if err != nil {
		return err
	}
	defer source.Close() //nolint:errcheck // It was only read.
	target, err := os.OpenRoot(to)
	if err != nil {
		return err
	}
	defer target.Close()
	for _, m := range set.Marks {
		folder, name, err := findNote(m.Note.Audio.Src, source.FS, b)
		if err != nil {
			continue // Verify reports it, before and after.
		}
		sound, err := fs.ReadFile(folder, name)
		if err != nil {
			return err
		}
		path := filepath.Join(to, filepath.FromSlash(name))
		if exists(target.FS(), name) {
			if there, err := target.ReadFile(name); err != nil || !bytes.Equal(there, sound) {
				return fmt.Errorf("cannot copy the spoken note %s: %s is another file", name, path)
			}
			continue
		}
		if err := target.MkdirAll(filepath.Dir(name), 0o755); err != nil {
			return err
		}
		if err := atomicfile.WriteBytes(path, sound); err != nil {
			return err
		}
	}
	return nil
}
