package book

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtbkit/internal/litter"
	"dtbkit/internal/zipfile"
)

// Format is the format of a finished book.
type Format string

// The formats, by the names that dtb's --to takes.
const (
	DAISY3   Format = "daisy3"
	DAISY202 Format = "daisy202"
	EPUB3    Format = "epub3"
)

// ErrNoBook is the cause when a folder or zip file holds no book of any format. Such an error is an ErrNoPackage too.
var ErrNoBook error = noBook{}

type noBook struct{}

func (noBook) Error() string {
	return "no package file (.opf), ncc.html or EPUB container found, so this is not a book"
}
func (noBook) Unwrap() error { return ErrNoPackage }

const epubContainer = "META-INF/container.xml"

// OpenAny is OpenSource for every format. name is a folder, a zip file, an EPUB, or a book's main
// file: a package file or an NCC. It finds the book by the names of its files, and judges nothing in them.
func OpenAny(name string) (*Source, error) {
	s, err := openBook(name, openAnyFile, func(s *Source) error { return s.findMain(hasExtension(name, ".epub")) })
	if err == nil && s.Format == DAISY3 {
		s.Package = s.Main
	}
	return s, err
}

func openAnyFile(name string) (*Source, error) {
	switch {
	case hasExtension(name, ".opf") || isNCC(filepath.Base(name)):
		return openMain(name)
	case hasExtension(name, ".acsm") || hasExtension(name, ".lcpl"):
		return nil, errors.New("this is the licence for a protected EPUB, not a book")
	}
	s, err := openZip(name)
	if errors.Is(err, zipfile.ErrFormat) {
		err = errors.New("not a folder, a package file (.opf), an ncc.html, a whole EPUB or a whole zip file")
	}
	return s, err
}

func isNCC(name string) bool {
	return strings.EqualFold(name, "ncc.html") || strings.EqualFold(name, "ncc.htm")
}

func formatOf(main string) Format {
	switch {
	case isNCC(path.Base(main)):
		return DAISY202
	case hasExtension(main, ".opf"):
		return DAISY3
	}
	return EPUB3
}

// openMain opens the folder of a main file, or the unpacked EPUB whose container names it.
func openMain(name string) (*Source, error) {
	name, err := filepath.Abs(name)
	if err != nil {
		return nil, err
	}
	folder, main := filepath.Dir(name), filepath.Base(name)
	for up, around := 0, folder; up <= maxWrapping && !isNCC(main); up, around = up+1, filepath.Dir(around) {
		inside, _ := filepath.Rel(around, name) // both are absolute
		container := head(regularFiles{os.DirFS(around)}, epubContainer)
		if inside = filepath.ToSlash(inside); strings.Contains(unescape(container), inside+`"`) || strings.Contains(unescape(container), inside+`'`) {
			folder, main = around, epubContainer
			break
		}
	}
	s, err := openFolder(folder, "")
	if err == nil {
		s.Format, s.Main = formatOf(main), main
	}
	return s, err
}

// head returns the start of a file, or nothing if it cannot be read.
func head(fsys fs.FS, name string) string {
	file, err := fsys.Open(name)
	if err != nil {
		return ""
	}
	defer file.Close()
	data, _ := io.ReadAll(io.LimitReader(file, 64<<10)) // the book's reader reports the fault
	return string(data)
}

// MainFiles returns the main files of the books that lie in one folder of fsys, and its sub-folders
// that may hold others. An EPUB wins over a package file, and that over an NCC.
func MainFiles(fsys fs.FS, folder string) (mains, below []string, err error) {
	entries, err := fs.ReadDir(fsys, folder)
	var nccs []string
	for _, entry := range entries {
		switch name := entry.Name(); {
		case strings.HasPrefix(name, ".") || litter.Is(name):
		case name == "mimetype" && strings.Contains(head(fsys, path.Join(folder, name)), "epub"),
			name == path.Dir(epubContainer) && head(fsys, path.Join(folder, epubContainer)) != "":
			return []string{path.Join(folder, epubContainer)}, nil, nil
		case entry.IsDir():
			below = append(below, path.Join(folder, name))
		case hasExtension(name, ".opf"):
			mains = append(mains, path.Join(folder, name))
		case isNCC(name):
			nccs = append(nccs, path.Join(folder, name))
		}
	}
	if len(mains) == 0 && len(nccs) > 0 {
		mains = nccs[len(nccs)-1:] // ncc.html sorts after NCC.HTML and ncc.htm
	}
	return mains, below, err
}

// findMain takes the main file nearest to the top, and makes its book's folder the root.
func (s *Source) findMain(epub bool) (err error) {
	var found []string
	for folders, depth := []string{"."}, 0; len(found) == 0 && depth <= maxWrapping; depth++ {
		var next []string
		for _, folder := range folders {
			mains, below, err := MainFiles(s.FS, folder)
			if err != nil && folder == "." {
				return err
			}
			found, next = append(found, mains...), append(next, below...)
		}
		folders = next
	}
	switch {
	case epub && (len(found) == 0 || formatOf(found[0]) == DAISY3): // it has lost its container file
		found = []string{epubContainer}
	case len(found) == 0:
		return ErrNoBook
	case len(found) > 1:
		set := volumes(s.FS, found)
		if set == nil {
			return &SeveralError{found}
		}
		s.Format, s.Main, s.volumes = DAISY202, set[0], &set
		return nil
	}
	if s.Format, s.Main = formatOf(found[0]), path.Base(found[0]); s.Format == EPUB3 {
		s.Main = epubContainer
	}
	s.FS, err = fs.Sub(s.FS, path.Clean(strings.TrimSuffix(found[0], s.Main)))
	return err
}

var (
	setInfoMeta = regexp.MustCompile(`(?i)<meta\s[^>]*ncc:setinfo[^>]*>`)
	setInfo     = regexp.MustCompile(`(?i)(\d+)\s*of\s*(\d+)`)
)

// volumes returns NCCs in order if each says that it is another volume of as many, and otherwise nil.
func volumes(fsys fs.FS, mains []string) []string {
	numbers, taken, of := map[string]int{}, map[int]bool{}, ""
	for _, main := range mains {
		info := setInfo.FindStringSubmatch(setInfoMeta.FindString(head(fsys, main)))
		if info == nil || formatOf(main) != DAISY202 {
			return nil
		}
		number, err := strconv.Atoi(info[1])
		if of = cmp.Or(of, info[2]); err != nil || taken[number] || of != info[2] {
			return nil
		}
		numbers[main], taken[number] = number, true
	}
	return slices.SortedFunc(slices.Values(mains), func(a, b string) int { return cmp.Compare(numbers[a], numbers[b]) })
}
