// Package batch builds a library, a folder with a sub-folder for each book, and resumes where it left off.
//
// A Job is one book. A Runner gives each job a process of its own, which calls Serve, so that a book that
// crashes or runs out of memory takes nothing else with it. That process locks the book, compares it with
// its record in the output folder, and builds it if anything changed. Jobs can therefore be repeated, killed,
// or run twice at once. Run does a library's jobs on this machine, and package queue on many.
package batch

import (
	"fmt"
	"net/url"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"dtbkit/produce"
)

// Job asks for Library/Name to be built to Output/Name. Both folders are absolute.
type Job struct {
	// ID tells a second delivery of this job from a later job for the same book.
	ID       string   `json:"id"`
	Library  Path     `json:"library"`
	Output   Path     `json:"output"`
	Name     Path     `json:"name"`
	Settings Settings `json:"settings"`
	// Force builds even an unchanged book, replaces one that dtb built from elsewhere, and may drop narration.
	Force bool `json:"force,omitempty"`
}

func (j Job) folder() string { return filepath.Join(string(j.Library), string(j.Name)) }
func (j Job) target() string { return filepath.Join(string(j.Output), j.targetName()) }
func (j Job) report() string { return j.target() + ".report.json" }

// targetName also names the book's record and its lock, so a folder and an EPUB file of one book can share an output.
func (j Job) targetName() string {
	if j.Settings.To == produce.EPUB3 {
		return string(j.Name) + ".epub"
	}
	// A build would take such a folder's name for an order to write a file.
	if extension := strings.ToLower(filepath.Ext(string(j.Name))); extension == ".epub" || extension == ".zip" {
		return string(j.Name) + ".book"
	}
	return string(j.Name)
}

// reviewFixes returns where a review saves its fixes. An EPUB without any has those of the book's folder form.
func (j Job) reviewFixes() string {
	if own := j.target() + ".fixes.json"; exists(own) {
		return own
	}
	return filepath.Join(string(j.Output), string(j.Name)) + ".fixes.json"
}

func (j Job) validate() error {
	if name := string(j.Name); !filepath.IsLocal(name) || filepath.Base(name) != name || strings.HasPrefix(name, ".") {
		return fmt.Errorf("the job's book is %q, expected the name of a folder in the library", name)
	}
	for _, folder := range []string{string(j.Library), string(j.Output)} {
		if !filepath.IsAbs(folder) || filepath.Clean(folder) != folder {
			return fmt.Errorf("the job's folder is %q, expected a plain absolute path", folder)
		}
	}
	return j.Settings.validate()
}

// Path is a file's name, which in an old catalogue need not be UTF-8. JSON holds % and such bytes as %XX.
type Path string

// MarshalText implements encoding.TextMarshaler.
func (p Path) MarshalText() (text []byte, _ error) {
	for rest := string(p); rest != ""; {
		r, size := utf8.DecodeRuneInString(rest)
		if r == '%' || r == utf8.RuneError && size == 1 {
			text = fmt.Appendf(text, "%%%02X", rest[0])
		} else {
			text = append(text, rest[:size]...)
		}
		rest = rest[size:]
	}
	return text, nil
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *Path) UnmarshalText(text []byte) error {
	path, err := url.PathUnescape(string(text))
	*p = Path(path)
	return err
}
