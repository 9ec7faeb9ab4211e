package produce

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"dtbkit/convert"
)

// openInput opens a file that the user named.
func (b *build) openInput(path string) (*os.File, error) {
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		err = errors.New("it is a folder, expected a file")
	}
	if err != nil {
		return nil, cannotOpen(path, err)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, cannotOpen(path, err)
	}
	b.inputs = append(b.inputs, path)
	return file, nil
}

func (b *build) readSource(context.Context) error {
	file, err := b.openInput(b.Source)
	if err != nil {
		return err
	}
	defer file.Close()
	if b.folder, err = os.OpenRoot(filepath.Dir(b.Source)); err != nil {
		return cannotOpen(filepath.Dir(b.Source), err)
	}
	source, err := convert.Read(file, b.Source, b.folder.FS())
	if err != nil {
		return err
	}
	b.doc, b.inputs = source.Document, append(b.inputs, source.Inputs...)
	for _, w := range source.Warnings {
		b.warn(w.File, w.Line, "%s", w.Message)
		if w.Incomplete {
			b.substitutions = append(b.substitutions, w.String())
		}
	}
	return nil
}
