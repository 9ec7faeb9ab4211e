// Package locate finds the file that a reference in a source means, inside the source's folder.
package locate

import (
	"errors"
	"io/fs"
	"net/url"
	"path"
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Find returns the path in folder of the file that a reference from the sub-folder base means.
// It forgives what works on the author's own system: backslashes, raw spaces, letter case and
// accent forms. An error's text goes on from the reference, as in `"a.png" is missing`.
func Find(folder fs.FS, base, reference string) (string, error) {
	reference = strings.ReplaceAll(strings.TrimSpace(reference), `\`, "/")
	if reference == "" {
		return "", errors.New("names no file")
	}
	candidates := []string{reference}
	if location, err := url.Parse(reference); err == nil && location.Host != "" {
		return "", errors.New("is on the web, and nothing is fetched")
	} else if err == nil && location.Scheme == "" && location.Path != "" {
		candidates = []string{location.Path, reference}
	}
	if !fs.ValidPath(path.Join(base, candidates[0])) || path.IsAbs(reference) || strings.Contains(reference, ":/") {
		return "", errors.New("lies outside the source's folder")
	}
	for _, candidate := range candidates {
		if found, ok := lookUp(folder, path.Join(base, candidate)); ok {
			return found, nil
		}
	}
	return "", errors.New("is missing")
}

func lookUp(folder fs.FS, name string) (string, bool) {
	if _, err := fs.Lstat(folder, name); err == nil || name == "." || !fs.ValidPath(name) {
		return name, fs.ValidPath(name)
	}
	parent, ok := lookUp(folder, path.Dir(name))
	if !ok {
		return "", false
	}
	entries, _ := fs.ReadDir(folder, parent)
	for _, entry := range entries {
		if strings.EqualFold(norm.NFC.String(entry.Name()), norm.NFC.String(path.Base(name))) {
			return path.Join(parent, entry.Name()), true
		}
	}
	return "", false
}

// InCSS matches a comment, to pass over it, or a reference to another file. Groups 1 and 3
// hold "@import" if it is one, and groups 2 and 4 the reference.
var InCSS = regexp.MustCompile(`(?is)/\*.*?\*/|(@import\s*)?url\(\s*["']?([^"')]*)["']?\s*\)|(@import\s*)["']([^"']*)["']`)
