// Package inspect is what the rules of all formats share: a book's files, each read once and as
// far as it can be, the references between them, and the running of a rule over them.
//
// A rule is a value whose function looks at one file at a time. It keeps silent about a fault
// that another rule owns, and what it could not look at is reported as skipped.
package inspect

import (
	"cmp"
	"context"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/text/unicode/norm"

	"dtbkit/audio"
	"dtbkit/check/internal/listen"
	"dtbkit/internal/parallel"
)

// MaxFiles is how many files a book may list or refer to.
const MaxFiles = 200_000

// Options say how to check. Their meaning is that of package check's.
type Options struct {
	Tolerance               time.Duration
	Ignore                  []string
	Measured                map[string]*audio.Recording
	Trusted, Listen, Zipped bool
}

// Found is what checking learns of a book, beside its faults.
type Found struct {
	Title, Standard string
	Note            string // on what the check leaves to others
	// Audible is nil unless the options ask for listening, and there is a book.
	Audible *listen.Subject
	// Playable is set if the timeline of Audible is still to be read from it.
	Playable fs.FS
}

// Book is the files that are being checked. Rules only read it.
type Book struct {
	Options
	FS     fs.FS
	Files  []*File
	ByPath map[string]*File
	// WhyAlone is the reason that files are checked by themselves, or "" if they are checked as a book.
	WhyAlone string

	folders      map[string]*Folder
	memory       atomic.Int64 // taken by the trees, in bytes
	parsingLarge sync.Mutex
}

// NewBook returns a book with no files yet.
func NewBook(fsys fs.FS, options Options) *Book {
	return &Book{Options: options, FS: fsys, ByPath: map[string]*File{}, folders: map[string]*Folder{}}
}

// Folder is the names in one folder. Listing it is the only way to learn their letter case on every system.
type Folder struct {
	Entries []fs.DirEntry
	exact   map[string]bool
	folded  map[string]string
}

func fold(name string) string { return strings.ToLower(norm.NFC.String(name)) }

// Find returns the name in the folder that equals name in all but letter case and the form of accents, or "".
func (f *Folder) Find(name string) string {
	if f.exact[name] {
		return name
	}
	return f.folded[fold(name)]
}

// List returns a folder. Rules may ask only for one that holds a file of the book, as that is listed already.
func (b *Book) List(name string) *Folder {
	if b.folders[name] == nil {
		listed := &Folder{exact: map[string]bool{}, folded: map[string]string{}}
		listed.Entries, _ = fs.ReadDir(b.FS, name) // what cannot be listed is missing
		for _, entry := range listed.Entries {
			listed.exact[entry.Name()], listed.folded[fold(entry.Name())] = true, entry.Name()
		}
		b.folders[name] = listed
	}
	return b.folders[name]
}

// Locate returns the path on disk that equals name in all but letter case, or "". It is for loading, not for rules.
func (b *Book) Locate(name string) string {
	found := "."
	for part := range strings.SplitSeq(name, "/") {
		if part = b.List(found).Find(part); part == "" {
			return ""
		}
		found = path.Join(found, part)
	}
	return found
}

// Add makes a file part of the book, whether or not it exists.
func (b *Book) Add(name string, kind Scope) *File {
	f := &File{Path: name, Kind: kind, Stored: b.Locate(name)}
	f.Missing = f.Stored == ""
	b.Files, b.ByPath[name] = append(b.Files, f), f
	return f
}

// Reach returns the file that name stands for in any letter case, which it adds under its path on disk if it is new.
// It returns nil when the book has too many files.
func (b *Book) Reach(name string, kind Scope) *File {
	if b.ByPath[name] == nil && len(b.Files) < MaxFiles {
		stored := cmp.Or(b.Locate(name), name)
		if b.ByPath[stored] == nil {
			b.Add(stored, kind)
		}
		b.ByPath[name] = b.ByPath[stored]
	}
	return b.ByPath[name]
}

// Grow reads the files from the one at index first, and then those that follow adds for them, until there are no more.
func (b *Book) Grow(ctx context.Context, first int, read, follow func(*File)) error {
	for done := first; done < len(b.Files); {
		round := b.Files[done:]
		done = len(b.Files)
		err := parallel.Each(ctx, len(round), func(i int) error {
			read(round[i])
			return nil
		})
		if err != nil {
			return err
		}
		for _, f := range round {
			follow(f)
		}
	}
	return nil
}

// All returns the files of these kinds.
func (b *Book) All(kinds Scope) (found []*File) {
	for _, f := range b.Files {
		if f.Kind&kinds != 0 {
			found = append(found, f)
		}
	}
	return found
}

// Has reports whether there is a file of these kinds.
func (b *Book) Has(kinds Scope) bool {
	return slices.ContainsFunc(b.Files, func(f *File) bool { return f.Kind&kinds != 0 })
}
