package convert

import (
	"bytes"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"dtbkit/internal/litter"
	"dtbkit/internal/prose"
	"dtbkit/internal/zipfile"
)

// candidate is a file that could be a source.
type candidate struct {
	path   string
	format Format
}

// merit ranks the formats. Where a folder has several, the lesser are notes on the best or were made from it.
var merit = map[Format]int{Package: 7, DTBook: 6, BookX: 6, Guttext: 6, EPUB: 5, Word: 4, HTML: 3, Markdown: 2, PlainText: 1}

// Joins reports whether several files of this format are commonly the parts of one text.
func (f Format) Joins() bool { return merit[f] > 0 && merit[f] <= merit[Word] }

// Choose returns those of a folder's files that are its text, in the order of their names, and their format. It goes by
// content, and takes the best kind only: a package, other XML, EPUB, Word, HTML, Markdown, and last plain text.
// Playlists, read-me files and the like are never chosen. [Open] chooses in this way when it is given a folder.
func Choose(paths []string) (texts []string, format Format) {
	var found []candidate
	for _, name := range paths {
		found = append(found, candidate{name, formatIn(os.DirFS(filepath.Dir(name)), filepath.Base(name))})
	}
	chosen, _ := choose(found)
	for _, c := range chosen {
		if texts = append(texts, c.path); merit[c.format] > merit[format] {
			format = c.format
		}
	}
	return texts, format
}

var (
	// sideFile matches the names of files that are about a book, and not its text.
	sideFile = regexp.MustCompile(`(?i)^(?:read[ _-]?me|licen[cs]e|copying|changelog|todo|metadata|labels?|playlist|checksums?|md5sums?|sha\d+sums?|ncc)(?:[._ -].*)?$`)
	// leftover matches the names of backups and of Word's lock files.
	leftover  = regexp.MustCompile(`(?i)^(?:~\$|\.)|(?:~|\.bak|\.orig|\.old|\.tmp)$`)
	textNames = regexp.MustCompile(`(?i)(?:^[^.]*|\.(?:te?xt|utf-?8|asc|md|markdown|mdown|mkd))$`)
	// labelLine matches a line of a track's labels, as sound editors export them.
	labelLine = regexp.MustCompile(`^\d+[.,]\d+\t\d+[.,]\d+\t`)
)

// formatIn returns the format of a file that nobody named, or "". Anything is text, so text needs a name that says so.
func formatIn(files fs.FS, name string) Format {
	base := path.Base(name)
	if litter.Is(base) || leftover.MatchString(base) {
		return ""
	}
	start, _ := readStart(files, name)
	format, _ := identify(start, name)
	switch {
	case format == zipped:
		archive, err := openZip(files, name)
		if err != nil {
			return map[string]Format{".epub": EPUB, ".docx": Word}[strings.ToLower(path.Ext(name))] // its reader says what is wrong
		}
		defer archive.file.Close()
		if format, _ = identifyFiles(archive); format == Word && !strings.HasPrefix(strings.ToLower(path.Ext(name)), ".do") {
			if _, err := fs.Stat(archive, "word"); err != nil {
				return "" // a spreadsheet, say
			}
		}
	case format == otherXML:
		return detectIn(files, name) // its root may come late
	case (format == PlainText || format == Markdown) && (!textNames.MatchString(base) || labelLine.Match(start) || len(bytes.TrimSpace(start)) == 0):
		return ""
	}
	return format
}

// innerZip is a zip file within a folder or another zip file.
type innerZip struct {
	*zipfile.Archive
	file fs.File
}

func (z innerZip) Close() error { return z.file.Close() }

// maxInnerZipBytes bounds a zip file within another, which is held in memory.
const maxInnerZipBytes = 512 << 20

func openZip(files fs.FS, name string) (innerZip, error) {
	file, err := files.Open(name)
	if err != nil {
		return innerZip{}, err
	}
	var archive *zipfile.Archive
	info, err := file.Stat()
	if at, ok := file.(io.ReaderAt); ok && err == nil {
		archive, err = zipfile.Read(at, info.Size())
	} else if err == nil {
		var data []byte
		if data, err = io.ReadAll(io.LimitReader(file, maxInnerZipBytes)); err == nil {
			archive, err = zipfile.Read(bytes.NewReader(data), int64(len(data)))
		}
	}
	if err != nil {
		file.Close()
	}
	return innerZip{archive, file}, err
}

func stemOf(name string) string {
	base := path.Base(filepath.ToSlash(name))
	return strings.TrimSuffix(base, path.Ext(base))
}

// choose divides the files that could be sources. Numbered chapters may be of different formats.
func choose(found []candidate) (chosen, others []candidate) {
	found = slices.DeleteFunc(found, func(c candidate) bool { return merit[c.format] == 0 })
	slices.SortStableFunc(found, func(a, b candidate) int { return merit[b.format] - merit[a.format] })
	numbered := func(c candidate) bool { return strings.ContainsAny(stemOf(c.path), "0123456789") }
	taken := map[string]bool{}
	for _, c := range found {
		stem := strings.TrimSuffix(c.path, filepath.Ext(c.path))
		switch {
		case c.format.Joins() && sideFile.MatchString(filepath.Base(c.path)):
		case chosen == nil, merit[c.format] == merit[chosen[0].format], chosen[0].format.Joins() && numbered(chosen[0]) && numbered(c) && !taken[stem]:
			chosen, taken[stem] = append(chosen, c), true
			continue
		}
		others = append(others, c)
	}
	slices.SortFunc(chosen, func(a, b candidate) int { return prose.NaturalOrder(a.path, b.path) })
	return chosen, others
}

// chooseIn is choose for a folder. Its sub-folders count only if its top has no text, or just one that may be a note on them.
func chooseIn(files fs.FS) (chosen, others []candidate) {
	const deepest = 4
	top := search(files, ".", 0)
	chosen, others = choose(slices.Clone(top))
	if chosen != nil && !chosen[0].format.Joins() {
		return chosen, others
	}
	all := search(files, ".", deepest)
	if len(chosen) > 1 || chosen != nil && chosen[0].format == Word {
		return chosen, append(others, slices.DeleteFunc(all, func(c candidate) bool { return !c.format.Joins() || slices.Contains(top, c) })...)
	}
	return choose(all)
}

// search returns the files of a folder, and those of its sub-folders down to a depth. An EPUB that is not zipped counts as a file.
func search(files fs.FS, folder string, depth int) (found []candidate) {
	entries, _ := fs.ReadDir(files, folder)
	for _, entry := range entries {
		name := path.Join(folder, entry.Name())
		if !entry.IsDir() {
			found = append(found, candidate{name, formatIn(files, name)})
		} else if inner, err := fs.Sub(files, name); err == nil && depth > 0 && !litter.Is(entry.Name()) && !leftover.MatchString(entry.Name()) {
			if format, _ := identifyFiles(inner); format != "" {
				found = append(found, candidate{name, format})
			} else {
				found = append(found, search(files, name, depth-1)...)
			}
		}
	}
	return found
}
