package recordings

import (
	"cmp"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"dtbkit/audio"
	"dtbkit/book"
	"dtbkit/internal/litter"
	"dtbkit/internal/prose"
	"dtbkit/internal/zipfile"
	"dtbkit/produce/internal/stage"
)

var (
	soundExtensions    = strings.Fields(".mp3 .wav .wave .bwf .rf64 .w64 .flac .m4a .m4b .mp4 .aac .ogg .oga .opus .aif .aiff .aifc .caf .wma .mp2 .mka .wv .ape .au")
	playlistExtensions = strings.Fields(".m3u .m3u8 .pls .txt")
	zipExtensions      = strings.Fields(".zip .epub")
	mainExtensions     = strings.Fields(".opf .html .htm")
)

func hasExtension(name string, extensions []string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(name)))
}

// onDisk is a folder of the user's. Unlike os.DirFS it opens names that are not valid UTF-8.
type onDisk string

func (d onDisk) Open(name string) (fs.File, error) { return os.Open(filepath.Join(string(d), name)) }
func (d onDisk) Stat(name string) (fs.FileInfo, error) {
	return os.Stat(filepath.Join(string(d), name))
}

// listing is what a folder holds.
type listing struct {
	names  []string // of recordings, and of zip files of them
	passed []string // folders and zip files whose recordings are not among those
	isBook bool     // it is a finished book, or holds nothing but the volumes of one
}

// list gives a folder's recordings in natural order. Beside recordings of its own, only the discs of a set
// count: other folders there tend to hold raw takes or backups, and a zip file what was unpacked.
func list(files fs.FS, folder string) (listing, error) {
	entries, err := fs.ReadDir(files, folder)
	if err != nil {
		return listing{}, err
	}
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return prose.NaturalOrder(a.Name(), b.Name()) })
	var names, folders, zips []string
	var unread error
	inner := map[string]listing{}
	for _, entry := range entries {
		switch name := path.Join(folder, entry.Name()); {
		case strings.HasPrefix(entry.Name(), ".") || litter.Is(entry.Name()):
		case entry.IsDir():
			if sub, err := fs.Sub(files, name); err == nil && stage.IsOurs(sub) && isOnDisk(files) {
				continue
			}
			if inner[name], err = list(files, name); err != nil {
				unread = cmp.Or(unread, err)
			}
			if len(inner[name].names) > 0 {
				names, folders = append(names, name), append(folders, name)
			}
		case hasExtension(name, soundExtensions) || isSound(files, name):
			names = append(names, name)
		case isZipOfSound(files, name):
			names, zips = append(names, name), append(zips, name)
		}
	}
	loose := len(names) - len(folders) - len(zips)
	if unread != nil && loose == 0 {
		return listing{}, unread
	}
	l := listing{isBook: len(folders) > 0 && len(names) == len(folders)}
	for _, name := range names {
		switch isFolder := slices.Contains(folders, name); {
		case isFolder && loose > 0 && !isDisc(name, folders), slices.Contains(zips, name) && len(zips) < len(names):
			l.passed = append(l.passed, name)
		case isFolder:
			l.names, l.passed = append(l.names, inner[name].names...), append(l.passed, inner[name].passed...)
			l.isBook = l.isBook && inner[name].isBook
		default:
			l.names = append(l.names, name)
		}
	}
	if mains, _, _ := book.MainFiles(files, folder); len(mains) > 0 {
		l.isBook = true
	}
	return l, nil
}

func isOnDisk(files fs.FS) bool {
	_, ok := files.(onDisk)
	return ok
}

var (
	discName = regexp.MustCompile(`(?i)(^|\PL)(cd|dis[ck]o?|disque|part[ei]*|teil|vol(ume)?|side|tape|chap(ter)?)\PL*\p{Nd}`)
	digits   = regexp.MustCompile(`\p{Nd}+`)
)

// isDisc tells by its name, or by a sibling whose name differs only in a number, that a folder is one of a set.
func isDisc(folder string, siblings []string) bool {
	stem := func(name string) string { return strings.ToLower(digits.ReplaceAllString(name, "0")) }
	return discName.MatchString(path.Base(folder)) ||
		slices.ContainsFunc(siblings, func(other string) bool { return other != folder && stem(other) == stem(folder) })
}

// isSound tells a recording with an odd name from the covers and notes that lie beside it.
func isSound(files fs.FS, name string) bool {
	if info, err := fs.Stat(files, name); err != nil || !info.Mode().IsRegular() || hasExtension(name, []string{".zip", ".epub", ".bak", ".tar"}) {
		return false
	}
	if hasExtension(name, soundExtensions) {
		return true
	}
	_, err := audio.Open(files, name)
	return err == nil
}

// isZipOfSound tells a zip file of recordings from one of pictures, and from a finished book.
func isZipOfSound(files fs.FS, name string) bool {
	folder, ok := files.(onDisk)
	if !ok || !hasExtension(name, []string{".zip"}) {
		return false
	}
	archive, err := zipfile.Open(filepath.Join(string(folder), name))
	if err != nil {
		return false
	}
	defer func() { _ = archive.Close() }() // only read
	listed, _ := list(archive, ".")
	return len(listed.names) > 0 && !stage.IsOurs(archive)
}
