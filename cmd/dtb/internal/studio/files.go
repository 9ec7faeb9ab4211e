package studio

import (
	"io/fs"
	"net/http"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/convert"
	"dtbkit/produce"
)

// part says what a file is to its book. Those of sound are also the names of their folders.
type part string

const (
	textPart    part = "text"
	otherPart   part = "other" // pictures and whatever else lies with the text
	audioPart   part = "audio"
	pickupsPart part = "pickups"
)

type file struct {
	Path     string `json:"path"` // in the book's folder, with slashes
	Part     part   `json:"part"`
	Size     int64  `json:"size"`
	modified int64
}

// listFiles returns what the book is made from, but for its fixes and metadata.
func (d *desk) listFiles(inputs produce.Options) ([]file, error) {
	files, texts := []file{}, d.texts()
	recordings, _ := produce.FindRecordings(inputs.Audio) // a build says what is wrong with them
	err := fs.WalkDir(d.root.FS(), d.name, func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == d.name {
			return err
		}
		f := file{Path: strings.TrimPrefix(name, d.name+"/"), Part: otherPart}
		top, _, _ := strings.Cut(strings.ToLower(f.Path), "/")
		isLeftOut := !isVisible(entry.Name()) || top == workFolder || path.Ext(top) == ".json"
		if entry.IsDir() && isLeftOut {
			return fs.SkipDir
		}
		if entry.IsDir() || isLeftOut {
			return nil
		}
		switch whole := d.path(f.Path); {
		case top == string(audioPart) || top == string(pickupsPart):
			f.Part = part(top)
		case slices.Contains(recordings, whole):
			f.Part = audioPart
		case slices.Contains(texts, whole):
			f.Part = textPart
		}
		if info, err := os.Stat(d.path(f.Path)); err == nil {
			f.Size, f.modified = info.Size(), info.ModTime().UnixNano()
		}
		files = append(files, f)
		return nil
	})
	return files, err
}

// texts returns the paths of the files that a build takes for the book's text.
func (d *desk) texts() []string {
	entries, _ := fs.ReadDir(d.root.FS(), d.name)
	var paths []string
	for _, entry := range entries {
		if !entry.IsDir() && isVisible(entry.Name()) {
			paths = append(paths, d.path(entry.Name()))
		}
	}
	texts, _ := convert.Choose(paths)
	return texts
}

// setAside moves files out of the book. The studio deletes nothing that it was given.
func (d *desk) setAside(names ...string) error {
	aside := path.Join(asideFolder, time.Now().Format("2006-01-02 15.04.05.000"))
	for _, name := range names {
		if _, err := d.writable(path.Join(aside, name)); err != nil {
			return err
		}
		if err := d.root.Rename(d.within(name), d.within(aside, name)); err != nil {
			return err
		}
	}
	return nil
}

func (d *desk) serveRemoval(w http.ResponseWriter, r *http.Request) error {
	d.writing.Lock()
	defer d.writing.Unlock()
	name := r.PathValue("path")
	files, err := d.listFiles(produce.Options{})
	switch {
	case err != nil:
		return err
	case d.job.State().Running:
		return web.ErrBusy
	case !slices.ContainsFunc(files, func(f file) bool { return f.Path == name }):
		return web.Errorf(http.StatusNotFound, "the book has no file %s", name)
	}
	if err := d.setAside(name); err != nil {
		return err
	}
	// Only an empty folder can be removed, and a build takes an empty audio folder for lost recordings.
	for folder := path.Dir(name); folder != "." && d.root.Remove(d.within(folder)) == nil; {
		folder = path.Dir(folder)
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}
