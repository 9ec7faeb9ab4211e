package produce

import (
	"cmp"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"dtbkit/audio"
	"dtbkit/internal/prose"
	"dtbkit/internal/textfile"
)

var (
	soundExtensions    = strings.Fields(".mp3 .wav .wave .bwf .rf64 .w64 .flac .m4a .m4b .mp4 .aac .ogg .oga .opus .aif .aiff .aifc .caf .wma .mp2 .mka .wv .ape .au")
	playlistExtensions = strings.Fields(".m3u .m3u8 .pls .txt")
)

func hasExtension(path string, extensions []string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(path)))
}

// FindRecordings turns files, folders and playlists into the list of recordings that they stand for.
//
// A folder gives its recordings in natural order, 2 before 10; one that has none of its own gives
// those of its sub-folders. A playlist is M3U, PLS, or a .txt file with a path on each line.
func FindRecordings(paths []string) (files []string, err error) {
	for _, path := range paths {
		found := []string{path}
		info, err := os.Stat(path)
		switch {
		case err != nil:
			return nil, cannotOpen(path, err)
		case info.IsDir():
			found, err = recordingsIn(path)
		case hasExtension(path, playlistExtensions):
			found, err = readPlaylist(path)
		}
		if err != nil {
			return nil, err
		}
		if len(found) == 0 {
			return nil, usagef("%s holds no recordings; expected files such as MP3, WAV or FLAC", path)
		}
		files = append(files, found...)
	}
	return files, nil
}

func recordingsIn(folder string) (files []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, cannotOpen(folder, err)
	}
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return strings.HasPrefix(e.Name(), ".") })
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return naturalOrder(a.Name(), b.Name()) })
	for _, entry := range entries {
		if path := filepath.Join(folder, entry.Name()); !entry.IsDir() && (hasExtension(path, soundExtensions) || isSound(path)) {
			files = append(files, path)
		}
	}
	if len(files) > 0 {
		return files, nil
	}
	for _, entry := range entries {
		if path := filepath.Join(folder, entry.Name()); entry.IsDir() && !isOurBook(path) {
			inner, err := recordingsIn(path)
			if err != nil {
				return nil, err
			}
			files = append(files, inner...)
		}
	}
	return files, nil
}

// isSound tells a recording with an odd name from the covers and notes that lie beside it.
func isSound(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || hasExtension(path, []string{".zip", ".epub", ".bak", ".tar"}) {
		return false
	}
	_, err := audio.OpenFile(path)
	return err == nil
}

var nameParts = regexp.MustCompile(`\p{Nd}+|\pL+`)

// naturalOrder compares names as people do: numbers by value, and without regard to case or punctuation.
func naturalOrder(a, b string) int {
	parts := func(name string) []string {
		if hasExtension(name, soundExtensions) {
			name = strings.TrimSuffix(name, filepath.Ext(name))
		}
		return nameParts.FindAllString(prose.ASCIIDigits(strings.ToLower(norm.NFC.String(name))), -1)
	}
	return cmp.Or(slices.CompareFunc(parts(a), parts(b), func(x, y string) int {
		if x[0] > '9' || y[0] > '9' {
			return cmp.Compare(x, y)
		}
		x, y = strings.TrimLeft(x, "0"), strings.TrimLeft(y, "0")
		return cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(x, y))
	}), cmp.Compare(a, b))
}

var plsEntry = regexp.MustCompile(`(?i)^File\d+\s*=(.*)`)

func readPlaylist(path string) (files []string, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, cannotOpen(path, err)
	}
	text, err := textfile.Decode(data, "")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for i, line := range strings.Split(text.Content, "\n") {
		line = strings.TrimSpace(line)
		if match := plsEntry.FindStringSubmatch(line); match != nil {
			line = strings.TrimSpace(match[1])
		} else if line == "" || line[0] == '#' || hasExtension(path, []string{".pls"}) {
			continue
		}
		file, ok := playlistEntry(filepath.Dir(path), line)
		if !ok {
			return nil, usagef("%s:%d: cannot find the recording %q", path, i+1, line)
		}
		files = append(files, file)
	}
	return files, nil
}

// playlistEntry finds a file as written, or as another system or player would have written it.
func playlistEntry(folder, entry string) (string, bool) {
	slashed := strings.ReplaceAll(strings.Trim(entry, `"`), `\`, "/")
	decoded, _ := url.PathUnescape(strings.TrimPrefix(slashed, "file://"))
	for _, name := range []string{entry, slashed, decoded, norm.NFC.String(decoded), norm.NFD.String(decoded)} {
		if name = filepath.FromSlash(name); !filepath.IsAbs(name) {
			name = filepath.Join(folder, name)
		}
		if info, err := os.Stat(name); err == nil && !info.IsDir() {
			return name, true
		}
	}
	return "", false
}
