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

	"dtbkit/audio"
	"dtbkit/dtbook"
)

// Settings are the options that decide what a book becomes. A change in them rebuilds it.
type Settings struct {
	Sync      dtbook.Granularity `json:"sync"`
	Decoder   audio.Decoder      `json:"decoder"`
	EncodeMP3 bool               `json:"encodeMP3,omitempty"`
	Strict    bool               `json:"strict,omitempty"`
	// Epoch is SOURCE_DATE_EPOCH. It goes with the job, so that every machine writes the same dates.
	Epoch string `json:"epoch,omitempty"`
}

// Job asks for Library/Name to be built to Output/Name. Both folders are absolute.
type Job struct {
	// ID tells a second delivery of this job from a later job for the same book.
	ID       string   `json:"id"`
	Library  Path     `json:"library"`
	Output   Path     `json:"output"`
	Name     Path     `json:"name"`
	Settings Settings `json:"settings"`
	// Force builds even an unchanged book, and replaces one that dtb built from elsewhere.
	Force bool `json:"force,omitempty"`
}

func (j Job) folder() string      { return filepath.Join(string(j.Library), string(j.Name)) }
func (j Job) target() string      { return filepath.Join(string(j.Output), string(j.Name)) }
func (j Job) report() string      { return j.target() + ".report.json" }
func (j Job) reviewFixes() string { return j.target() + ".fixes.json" }

func (j Job) validate() error {
	if name := string(j.Name); !filepath.IsLocal(name) || filepath.Base(name) != name || strings.HasPrefix(name, ".") {
		return fmt.Errorf("the job's book is %q, expected the name of a folder in the library", name)
	}
	for _, folder := range []string{string(j.Library), string(j.Output)} {
		if !filepath.IsAbs(folder) || filepath.Clean(folder) != folder {
			return fmt.Errorf("the job's folder is %q, expected a plain absolute path", folder)
		}
	}
	return nil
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
