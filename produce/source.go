package produce

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"

	"dtbkit/convert"
	"dtbkit/dtbook"
)

// openInput opens a file that the user named.
func openInput(path string, log *log) (*os.File, error) {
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
	log.inputs = append(log.inputs, path)
	return file, nil
}

// readSource returns the text, and the folder in which its images and style sheets are.
func readSource(path string, log *log) (*dtbook.Document, *os.Root, error) {
	file, err := openInput(path, log)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	folder, err := os.OpenRoot(filepath.Dir(path))
	if err != nil {
		return nil, nil, cannotOpen(filepath.Dir(path), err)
	}
	source, err := convert.Read(file, path, folder.FS())
	if err != nil {
		return nil, nil, cmp.Or(err, folder.Close())
	}
	log.inputs = append(log.inputs, source.Inputs...)
	for _, w := range source.Warnings {
		if log.warn(w.File, w.Line, "%s", w.Message); w.Incomplete {
			log.lacks = append(log.lacks, w.String())
		}
	}
	return source.Document, folder, nil
}
