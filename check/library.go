package check

import (
	"archive/zip"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"dtbkit/book"
	"dtbkit/check/internal/daisy3"
	"dtbkit/internal/litter"
	"dtbkit/internal/zipfile"
)

// Books returns the paths to check for one that the user named: each book in a folder that
// holds several, and its distInfo file; or else the path itself. [Library] also tells what is left out.
func Books(path string) []string {
	books, _ := Library(path)
	return books
}

// Library is [Books], and says of each folder, zip file and link in the folder that is not checked why it is not.
// Books are found at any depth and in any format: unpacked, zipped, or with their main file lost.
func Library(name string) (books, passedOver []string) {
	if info, err := os.Stat(name); err != nil || !info.IsDir() {
		return []string{name}, nil
	}
	folder, err := book.OpenFolder(name)
	if err != nil {
		return []string{name}, nil
	}
	defer func() { _ = folder.Close() }() // only read
	l := library{root: name, files: folder.FS}
	l.search(".", false)
	if len(l.books) == 0 || len(l.books) == 1 && opensAsOne(name) {
		return []string{name}, l.passedOver
	}
	if _, err := fs.Stat(l.files, daisy3.DistName); err == nil {
		l.books = append(l.books, l.path(daisy3.DistName))
	}
	return l.books, l.passedOver
}

func opensAsOne(folder string) bool {
	source, err := book.OpenAny(folder)
	return err == nil && source.Close() == nil
}

// library is the search of a folder for books.
type library struct {
	root              string
	files             fs.FS
	books, passedOver []string
}

func (l *library) path(name string) string { return filepath.Join(l.root, filepath.FromSlash(name)) }

func (l *library) passOver(name, why string) {
	l.passedOver = append(l.passedOver, l.path(name)+" was not checked, as "+why)
}

// isBookPart reports whether only a talking book has a file of this name.
func isBookPart(name string) bool {
	return slices.Contains([]string{".smil", ".ncx", ".opf", ".epub"}, strings.ToLower(path.Ext(name))) && !litter.Is(path.Base(name)) ||
		strings.HasPrefix(strings.ToLower(path.Base(name)), "ncc.htm")
}

// search finds the books in and below a folder. Within a book, only the main file of another counts.
func (l *library) search(folder string, inBook bool) {
	mains, below, err := book.MainFiles(l.files, folder)
	if err != nil && !inBook {
		l.books = append(l.books, l.path(folder)) // checking it tells why it cannot be opened
	}
	for _, main := range mains {
		l.books = append(l.books, l.path(strings.TrimSuffix(main, "META-INF/container.xml")))
	}
	inBook = l.searchFiles(folder, inBook || len(mains) > 0)
	first := len(l.books)
	for _, inner := range below {
		books, notes := len(l.books), len(l.passedOver)
		if l.search(inner, inBook); folder == "." && !inBook && len(l.books) == books && len(l.passedOver) == notes {
			l.passOver(inner, "it holds no book")
		}
	}
	if len(l.books) > first+1 {
		l.joinVolumes(folder, first)
	}
}

// searchFiles takes the zipped books in a folder. It reports whether the folder is part of a book, which may have lost its main file.
func (l *library) searchFiles(folder string, inBook bool) bool {
	entries, _ := fs.ReadDir(l.files, folder) // search has seen the error
	lost := false
	for _, entry := range entries {
		name, extension := path.Join(folder, entry.Name()), strings.ToLower(path.Ext(entry.Name()))
		switch zipped := extension == ".zip" || extension == ".epub"; {
		case entry.IsDir() || entry.Name()[0] == '.' || litter.Is(entry.Name()) || inBook && !zipped:
		case entry.Type()&fs.ModeSymlink != 0:
			l.passOver(name, "it is a symbolic link; name it to check it")
		case inBook:
			l.passOver(name, "it lies in the folder of another book; name it to check it")
		case extension == ".zip" && holdsNoBook(l.path(name)):
			l.passOver(name, "it holds no book")
		case zipped:
			l.books = append(l.books, l.path(name))
		case slices.Contains([]string{".7z", ".rar", ".tar", ".tgz", ".gz", ".iso"}, extension):
			l.passOver(name, "it must be unpacked first")
		case isBookPart(name):
			lost = true
		}
	}
	if lost {
		l.books = append(l.books, l.path(folder))
	}
	return inBook || lost
}

// holdsNoBook is false for a zip file that cannot be opened, as that may be a damaged book.
func holdsNoBook(name string) bool {
	archive, err := zipfile.Open(name)
	if err != nil {
		return false
	}
	defer func() { _ = archive.Close() }() // only read
	return !slices.ContainsFunc(archive.Entries(), func(entry *zip.File) bool { return isBookPart(entry.Name) })
}

// joinVolumes lists a folder in place of the volumes of one DAISY 2.02 set in it, which are among the books from first on.
func (l *library) joinVolumes(folder string, first int) {
	source, err := book.OpenAny(l.path(folder))
	if err != nil {
		return
	}
	defer func() { _ = source.Close() }() // only read
	volumes := source.Volumes()
	if len(volumes) == 1 {
		return
	}
	others := slices.DeleteFunc(slices.Clone(l.books[first:]), func(found string) bool {
		return slices.ContainsFunc(volumes, func(ncc string) bool { return found == l.path(path.Join(folder, ncc)) })
	})
	if len(others) < len(l.books[first:]) {
		l.books = slices.Concat(l.books[:first], []string{l.path(folder)}, others)
	}
}
