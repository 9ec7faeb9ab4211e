package studio

import (
	"cmp"
	"errors"
	"io/fs"
	"net/http"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"

	"dtbkit/audio"
	"dtbkit/cmd/dtb/internal/batch"
	"dtbkit/cmd/dtb/internal/web"
	"dtbkit/internal/litter"
)

// voiceName is the synthetic voice that the studio offers. It takes no command from a page or from a file.
const voiceName = "espeak-ng"

// maxName is the most bytes of a new book's name, which leaves room in a path on Windows.
const maxName = 100

// shelf is the books of the folder, and what this machine can do with them.
type shelf struct {
	Folder    string       `json:"folder"`
	Books     []shelfEntry `json:"books"`
	MaxUpload int64        `json:"maxUpload"`
	HasFFmpeg bool         `json:"hasFFmpeg"`
	HasVoice  bool         `json:"hasVoice"`
}

type shelfEntry struct {
	Name  string `json:"name"`
	Title string `json:"title"`
	Stage stage  `json:"stage"`
}

// stage is how far a book has come.
type stage string

const (
	begun    stage = "begun"
	building stage = "building"
	built    stage = "built"
	finished stage = "finished"
	// elsewhere is a talking book that was not made here, and can only be played or reviewed.
	elsewhere stage = "elsewhere"
)

func (s *Server) serveShelf(w http.ResponseWriter, _ *http.Request) error {
	entries, err := fs.ReadDir(s.root.FS(), ".")
	if err != nil {
		return err
	}
	_, noVoice := exec.LookPath(voiceName)
	all := shelf{Folder: s.folder, Books: []shelfEntry{}, MaxUpload: s.maxUpload, HasFFmpeg: audio.HaveFFmpeg(), HasVoice: noVoice == nil}
	for _, entry := range entries {
		if d, err := s.desk(entry.Name()); err == nil {
			if listed, isBook := d.shelfEntry(); isBook {
				all.Books = append(all.Books, listed)
			}
		}
	}
	return web.SendJSON(w, all)
}

func (d *desk) shelfEntry() (entry shelfEntry, isBook bool) {
	if d.isTalkingBook() {
		return shelfEntry{d.name, d.name, elsewhere}, true
	}
	inputs, _ := batch.Inputs(d.path())
	entry = shelfEntry{d.name, cmp.Or(inputs.Metadata.Title, d.name), begun}
	switch record, _ := d.readRecord(); {
	case d.job.State().Running:
		entry.Stage = building
	case record.Finished != nil && record.Finished.Of == d.fingerprint(record.Making):
		entry.Stage = finished
	case d.has(draftFolder):
		entry.Stage = built
	}
	return entry, inputs.Source != "" || d.has(workFolder) || d.has(string(audioPart))
}

// isTalkingBook tells a built book from the makings of one. An EPUB without a report is more likely somebody's text.
func (d *desk) isTalkingBook() bool {
	if _, err := d.root.Stat(d.name + ".report.json"); err == nil {
		return true
	}
	entries, _ := fs.ReadDir(d.root.FS(), d.name)
	for _, entry := range entries {
		if strings.EqualFold(path.Ext(entry.Name()), ".smil") {
			return !d.has(workFolder)
		}
	}
	return false
}

var (
	unportable     = regexp.MustCompile(`[<>:"/\\|?*\x00-\x1f\x7f]`)
	windowsDevices = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)`)
)

// portable returns a name that every system takes for a visible file, or "".
func portable(name string) string {
	name = strings.Join(strings.Fields(unportable.ReplaceAllString(norm.NFC.String(name), " ")), " ")
	if name = strings.Trim(name, ". "); windowsDevices.MatchString(name) {
		return "_" + name
	}
	return name
}

func isVisible(name string) bool { return !strings.HasPrefix(name, ".") && !litter.Is(name) }

func (s *Server) serveNewBook(w http.ResponseWriter, r *http.Request) error {
	asked, err := web.ReadJSON[shelfEntry](w, r)
	if err != nil {
		return err
	}
	name := portable(strings.ToValidUTF8(asked.Name[:min(len(asked.Name), maxName)], ""))
	if name == "" || !isVisible(name) {
		return web.Refusef("the book needs a name with a letter or a digit in it")
	}
	if err := s.root.Mkdir(name, 0o777); errors.Is(err, fs.ErrExist) {
		return web.Refusef("there is already something called %q in %s; choose another name", name, s.folder)
	} else if err != nil {
		return err
	}
	if err := s.root.Mkdir(filepath.Join(name, workFolder), 0o777); err != nil {
		return err
	}
	return web.SendJSON(w, shelfEntry{name, name, begun})
}
