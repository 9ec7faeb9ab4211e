package recordings

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"

	"dtbkit/internal/litter"
	"dtbkit/internal/locate"
	"dtbkit/internal/textfile"
	"dtbkit/produce/internal/usage"
)

var plsEntry = regexp.MustCompile(`(?i)^File\d+\s*=(.*)`)

func readPlaylist(path string) (files []string, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, usage.CannotOpen(path, err)
	}
	text, err := textfile.Decode(data, "")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	entries := map[string]string{}
	for i, line := range strings.Split(text.Content, "\n") {
		line = strings.TrimSpace(line)
		if match := plsEntry.FindStringSubmatch(line); match != nil {
			line = strings.TrimSpace(match[1])
		} else if line == "" || line[0] == '#' || hasExtension(path, []string{".pls"}) {
			continue
		}
		if litter.Is(filepath.Base(strings.ReplaceAll(line, `\`, "/"))) {
			continue
		}
		file, ok := playlistEntry(filepath.Dir(path), line)
		if !ok {
			return nil, usage.Errorf("%s:%d: cannot find the recording %q", path, i+1, line)
		}
		if other, seen := entries[file]; seen && other != line && notRelative.MatchString(fileURL.ReplaceAllString(strings.ReplaceAll(line, `\`, "/"), "$1")) {
			return nil, usage.Errorf("%s:%d: the recordings %q and %q both lead to %s; is one of them missing?", path, i+1, other, line, file)
		}
		files, entries[file] = append(files, file), line
	}
	return files, nil
}

// fileURL matches what comes before the path in file:///x, file://localhost/x and file:/x, and the slash before a drive letter.
var fileURL = regexp.MustCompile(`(?i)^file:(?://localhost|//)?(?:/([a-z]:))?`)

// playlistEntry finds a file as written, or as another system or player would have written it.
// For a path that leads nowhere here, it looks beside the playlist, by as many of its folders as are there.
func playlistEntry(folder, entry string) (string, bool) {
	slashed := strings.ReplaceAll(strings.Trim(entry, `"`), `\`, "/")
	spellings := []string{entry, slashed, fileURL.ReplaceAllString(slashed, "$1")}
	if decoded, err := url.PathUnescape(spellings[2]); err == nil {
		spellings = append(spellings, decoded)
	}
	for _, spelling := range spellings {
		for _, name := range []string{spelling, norm.NFC.String(spelling), norm.NFD.String(spelling)} {
			if name = filepath.FromSlash(name); !filepath.IsAbs(name) {
				name = filepath.Join(folder, name)
			}
			if isFile(name) {
				return name, true
			}
		}
	}
	for _, rest := range spellings[2:] {
		// A plain relative path is not cut short: CD2/01.mp3 must not become the 01.mp3 of another disc.
		for foreign := notRelative.MatchString(rest) || fileURL.MatchString(slashed); rest != ""; _, rest, _ = strings.Cut(rest, "/") {
			if name, err := locate.Find(os.DirFS(folder), ".", rest); err == nil && isFile(filepath.Join(folder, name)) {
				return filepath.Join(folder, name), true
			} else if !foreign {
				break
			}
		}
	}
	return "", false
}

var notRelative = regexp.MustCompile(`(?i)^(/|~/|\.\./|[a-z]:)`)

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}
