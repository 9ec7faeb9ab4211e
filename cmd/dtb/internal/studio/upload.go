package studio

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/convert"
)

// maxUpload is the most bytes of one file. A day's recording as studio WAV is about 7 GB.
const maxUpload = 16_000_000_000

const (
	uploadPrefix = ".upload-"
	// abandonedAfter is how long an upload may stand still before it counts as left by a kill.
	abandonedAfter = time.Hour
)

// companions are the kinds of file that a text may refer to.
var companions = strings.Fields(".jpg .jpeg .png .gif .svg .webp .bmp .tif .tiff .css .xsl .xslt .dtd .ent .mod")

// targetOf returns where an upload belongs in the book's folder.
func (d *desk) targetOf(to part, name string) (string, error) {
	steps := strings.Split(name, "/")
	for i, step := range steps {
		if steps[i] = portable(step); steps[i] == "" || !isVisible(step) {
			return "", web.Refusef("%q is not a name for a file of the book", name)
		}
	}
	switch top := strings.ToLower(steps[0]); {
	case to == audioPart && !d.has(string(audioPart)) && d.hasRecordings():
		return "", web.Refusef("this book's recordings are not in a folder called audio; move them into one in %s first", d.path())
	case to == audioPart || to == pickupsPart:
		return path.Join(string(to), path.Join(steps...)), nil
	case to != textPart:
		return "", fs.ErrNotExist
	case top == workFolder || top == string(audioPart) || top == string(pickupsPart) || path.Ext(top) == ".json":
		return "", web.Refusef("%s cannot be part of the text, as the studio uses such names itself", name)
	}
	return path.Join(steps...), nil
}

func (d *desk) hasRecordings() bool {
	inputs, _ := batch.Inputs(d.path())
	return len(inputs.Audio) > 0
}

// serveUpload stores one file, whole or not at all. A text takes the place of the earlier one,
// unless it is sent to "join" it or has the name of one of its files.
func (d *desk) serveUpload(w http.ResponseWriter, r *http.Request) error {
	to := part(r.PathValue("part"))
	target, err := d.targetOf(to, r.PathValue("path"))
	if err != nil {
		return err
	}
	if d.job.State().Running {
		return web.ErrBusy
	}
	tooLarge := web.Errorf(http.StatusRequestEntityTooLarge, "%s is larger than the %.3g GB that the studio takes; copy it into %s yourself",
		path.Base(target), float64(d.maxUpload)/1e9, d.path(path.Dir(target)))
	if r.ContentLength > d.maxUpload {
		return tooLarge
	}
	d.sweepUploads()
	arrival := path.Join(workFolder, uploadPrefix+rand.Text(), path.Base(target))
	defer d.removeUpload(path.Dir(arrival))
	if err := d.receive(arrival, http.MaxBytesReader(w, r.Body, d.maxUpload)); err != nil {
		if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
			return tooLarge
		}
		return err
	}
	if to == textPart {
		if to, err = d.classify(arrival, target); err != nil {
			return err
		}
	}
	replaced, err := d.admit(arrival, target, to == textPart && !r.URL.Query().Has("join"))
	if err != nil {
		return err
	}
	return web.SendJSON(w, receipt{to, replaced})
}

// receipt tells what an upload was taken for, and which files it replaced.
type receipt struct {
	Part     part     `json:"part"`
	Replaced []string `json:"replaced"`
}

func (d *desk) receive(name string, content io.Reader) error {
	if _, err := d.writable(name); err != nil {
		return err
	}
	to, err := d.root.Create(d.within(name))
	if err != nil {
		return err
	}
	size, err := io.Copy(to, content)
	if err := errors.Join(err, to.Sync(), to.Close()); err != nil {
		return fmt.Errorf("%s was not saved: %w", path.Base(name), err)
	}
	if size == 0 {
		return web.Refusef("%s is empty", path.Base(name))
	}
	return nil
}

// classify tells a text from its pictures, and refuses what is neither in the words of the reader that cannot read it.
func (d *desk) classify(arrival, target string) (part, error) {
	if strings.Contains(target, "/") || slices.Contains(companions, strings.ToLower(path.Ext(target))) {
		return otherPart, nil
	}
	if texts, _ := convert.Choose([]string{d.path(arrival)}); len(texts) > 0 {
		return textPart, nil
	}
	source, err := convert.Open(d.path(arrival))
	if err != nil {
		return "", web.Refusef("%s", strings.ReplaceAll(err.Error(), d.path(path.Dir(arrival))+string(filepath.Separator), ""))
	}
	return "", cmp.Or(source.Close(), web.Refusef("%s is not taken for a book's text; if it is a zip file, unpack it and add its files", target))
}

func (d *desk) admit(arrival, target string, replacesText bool) (replaced []string, err error) {
	d.writing.Lock()
	defer d.writing.Unlock()
	if _, err := d.writable(target); err != nil {
		return nil, err
	}
	if replaced = []string{}; d.has(target) {
		replaced = append(replaced, target)
	} else if replacesText {
		for _, text := range d.texts() {
			replaced = append(replaced, filepath.Base(text))
		}
	}
	if err := d.setAside(replaced...); err != nil {
		return nil, err
	}
	return replaced, d.root.Rename(d.within(arrival), d.within(target))
}

// removeUpload removes an upload's folder, which holds one file at most. What stays is swept later.
func (d *desk) removeUpload(folder string) {
	entries, _ := fs.ReadDir(d.root.FS(), d.within(folder))
	for _, entry := range entries {
		_ = d.root.Remove(d.within(folder, entry.Name()))
	}
	_ = d.root.Remove(d.within(folder))
}

func (d *desk) sweepUploads() {
	book, _ := fs.Sub(d.root.FS(), d.name)
	left, _ := fs.Glob(book, path.Join(workFolder, uploadPrefix+"*", "*"))
	for _, name := range left {
		if info, err := fs.Stat(book, name); err == nil && time.Since(info.ModTime()) > abandonedAfter {
			d.removeUpload(path.Dir(name))
		}
	}
}
