// Package shelf opens a finished talking book of any producer, whether DAISY 3, DAISY 2.02 or EPUB 3.
package shelf

import (
	"fmt"

	"dtbkit/book"
	"dtbkit/daisy202"
	"dtbkit/edition"
	"dtbkit/epub"
)

// Book is the files of a finished book, with their format. What its methods return reads from those files, so close it last.
type Book struct{ *book.Source }

// Open finds the book in a folder or a zip file, or the book of a main file. It fails as [book.OpenAny] does.
func Open(path string) (*Book, error) {
	source, err := book.OpenAny(path)
	if err != nil {
		return nil, err
	}
	return &Book{source}, nil
}

// Edition reads the book and measures its recordings. Each call gives an edition of its own.
// The warnings tell what had to be repaired; one that is Incomplete tells that something is missing.
func (b *Book) Edition() (*edition.Edition, []edition.Warning, error) {
	switch b.Format {
	case book.DAISY3:
		return b.readDAISY3()
	case book.DAISY202:
		return daisy202.Read(b.FS, b.Volumes()...)
	case book.EPUB3:
		return epub.Read(b.FS)
	}
	return nil, nil, fmt.Errorf("%s: a book of the format %q cannot be read", b.Main, b.Format)
}

// Timeline lays the book out in reading order. A DAISY 3 book is opened as it is. Any other is shown as the DAISY 3
// book that it would convert to, but that clips and images have their real paths, and a par with sound its real file and line.
func (b *Book) Timeline() (*book.Book, error) {
	if b.Format == book.DAISY3 {
		return book.Open(b.FS, b.Main)
	}
	e, warnings, err := b.Edition()
	if err != nil {
		return nil, err
	}
	return view(b.Source, e, warnings)
}
