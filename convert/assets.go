package convert

import (
	"errors"
	"io/fs"
	"path"
	"strings"

	"dtbkit/internal/locate"
)

// maxStylesheetBytes bounds a style sheet that is searched for references.
const maxStylesheetBytes = 16 << 20

// assets gathers the images and style sheets of a source.
type assets struct {
	folder fs.FS
	names  []string // paths in folder
	known  map[string]bool
}

// add finds the file that a reference from the sub-folder base means, and those that a style sheet refers to in turn.
func (a *assets) add(base, reference string, isStylesheet bool) (string, error) {
	name, err := locate.Find(a.folder, base, reference)
	if err == nil {
		err = isRegular(a.folder, name)
	}
	if err != nil || a.known[name] {
		return name, err
	}
	a.names, a.known[name] = append(a.names, name), true
	if info, err := fs.Stat(a.folder, name); isStylesheet && err == nil && info.Size() <= maxStylesheetBytes {
		rules, _ := fs.ReadFile(a.folder, name)
		for _, match := range locate.InCSS.FindAllStringSubmatch(string(rules), -1) {
			_, _ = a.add(path.Dir(name), strings.TrimSpace(match[2]+match[4]), match[1]+match[3] != "") // building warns of what is missing
		}
	}
	return name, nil
}

// isRegular returns an error, worded to follow a reference, unless name is a file that can be read safely.
func isRegular(folder fs.FS, name string) error {
	info, err := fs.Stat(folder, name)
	if err != nil {
		return errors.New("is a link that leads nowhere, or outside the source's folder")
	}
	if !info.Mode().IsRegular() {
		return errors.New("is not a file")
	}
	return nil
}
