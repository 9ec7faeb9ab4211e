package convert

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

// readNamed reads files from any folders as one text. Each folder but the first is known in Files by a name of its own.
func (r *reader) readNamed(names []string) error {
	folders := []string{r.Folder}
	var parts []candidate
	for _, name := range names {
		folder := filepath.Dir(name)
		if !slices.Contains(folders, folder) {
			folders = append(folders, folder)
			r.mount("folder"+strconv.Itoa(len(folders)), diskFolder(folder))
		}
		c := candidate{path: filepath.Base(name)}
		if at := slices.Index(folders, folder); at > 0 {
			c.path = "folder" + strconv.Itoa(at+1) + "/" + c.path
		}
		if slices.ContainsFunc(parts, func(other candidate) bool { return other.path == c.path }) {
			return pathErrorf("%s is named twice", name)
		}
		start, err := readStart(os.DirFS(folder), filepath.Base(name))
		if err == nil {
			c.format, err = identify(start, name)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if c.format == zipped {
			c.format = cmp.Or(formatIn(os.DirFS(folder), filepath.Base(name)), zipped)
		}
		parts = append(parts, c)
	}
	r.folder = mounted{r.folder, r.mounts}
	return r.readSeveral(parts, names, names[0])
}

// readSeveral joins files of r.folder. names are theirs in messages, and whole is the text's.
func (r *reader) readSeveral(parts []candidate, names []string, whole string) error {
	r.Format = parts[0].format
	for i, c := range parts {
		if !c.format.Joins() && merit[c.format] != merit[DTBook] && c.format != otherXML || c.format.Joins() != parts[0].format.Joins() {
			return pathErrorf("%s and %s cannot be joined into one text; name one of them. Word, HTML, Markdown and plain text join with each other, and DTBook with DTBook",
				names[max(i-1, 0)], names[max(i, 1)])
		}
	}
	for i, c := range parts {
		var err error
		if r.File = names[i]; c.format.Joins() {
			err = r.addListed(c, names[i])
		} else {
			r.Format = c.format
			err = r.readListed(c.path)
		}
		if err != nil {
			return err
		}
	}
	if r.Format.Joins() {
		return r.joinPages(whole)
	}
	return r.finish()
}
