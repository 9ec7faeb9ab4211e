package daisy3

import (
	"context"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"dtbkit/book"
	"dtbkit/internal/finding"
	"dtbkit/internal/parallel"
)

// maxFiles is how many files a book may list or refer to.
const maxFiles = 200_000

// folder is the names in one folder. Listing it is the only way to learn their letter case on every system.
type folder struct {
	names  []string
	exact  map[string]bool
	folded map[string]string
}

func (s *subject) list(name string) *folder {
	if s.folders[name] == nil {
		listed := &folder{exact: map[string]bool{}, folded: map[string]string{}}
		entries, _ := fs.ReadDir(s.fsys, name) // what cannot be listed is missing
		for _, entry := range entries {
			listed.names = append(listed.names, entry.Name())
			listed.exact[entry.Name()], listed.folded[strings.ToLower(entry.Name())] = true, entry.Name()
		}
		s.folders[name] = listed
	}
	return s.folders[name]
}

// locate returns the path on disk that equals name in all but letter case, or "".
func (s *subject) locate(name string) string {
	found := "."
	for part := range strings.SplitSeq(name, "/") {
		if listed := s.list(found); !listed.exact[part] {
			if part = listed.folded[strings.ToLower(part)]; part == "" {
				return ""
			}
		}
		found = path.Join(found, part)
	}
	return found
}

func (s *subject) add(name string, item *node) *file {
	if s.byPath == nil {
		s.byPath, s.folders = map[string]*file{}, map[string]*folder{}
	}
	f := &file{path: name, item: item, kind: guessKind(name, item.Attr("media-type")), stored: s.locate(name)}
	// A listed file in the wrong case is still read, so that its own faults show. A stray reference is just dead.
	f.missing = f.stored == "" || f.stored != name && item == nil && len(s.files) > 0
	s.files, s.byPath[name] = append(s.files, f), f
	return f
}

func (s *subject) readAll(ctx context.Context, files []*file) error {
	return parallel.Each(ctx, len(files), func(i int) error {
		s.read(files[i])
		return nil
	})
}

func (s *subject) loadAlone(name string) {
	s.whyAlone = "the file was checked by itself, without its book"
	f := s.add(name, nil)
	if f.kind&anyXML == 0 {
		f.kind = unknownXML
	}
	if s.read(f); f.grammar != nil {
		s.found.Standard = fmt.Sprint("Z39.86-", f.grammar.Edition)
	}
	s.measureClips()
}

func (s *subject) loadBook(ctx context.Context, packagePath string) error {
	pkg := s.add(packagePath, nil)
	pkg.kind = packageFile
	beside := s.list(path.Dir(packagePath)).names
	addBeside := func(kinds scope) {
		for _, name := range beside {
			if full := path.Join(path.Dir(packagePath), name); guessKind(name, "")&kinds != 0 && s.byPath[full] == nil && name[0] != '.' {
				s.add(full, nil)
			}
		}
	}
	if s.read(pkg); !pkg.readable() || pkg.kind != packageFile {
		s.whyAlone = "the package file cannot be read"
		addBeside(daisyXML &^ packageFile)
		defer s.measureClips()
		return s.readAll(ctx, s.files[1:])
	}
	s.pkg, s.found.Standard = pkg, fmt.Sprint("Z39.86-", pkg.grammar.Edition)
	for _, title := range pkg.each("Title") {
		s.found.Title = finding.Shorten(textOf(title))
		break
	}
	s.addManifest()
	addBeside(distFile)
	// Files that the manifest forgets are read too, so that their absence from it is one finding.
	for done := 1; done < len(s.files); {
		round := s.files[done:]
		done = len(s.files)
		if err := s.readAll(ctx, round); err != nil {
			return err
		}
		for _, f := range round {
			s.addReferenced(f)
		}
	}
	s.markElsewhere()
	s.linkTexts()
	s.measureClips()
	return nil
}

func (s *subject) addManifest() {
	for item := range s.pkg.having("href", "item") {
		name, _, err := book.Resolve(s.pkg.path, item.Attr("href"))
		if known := s.byPath[name]; err == nil && known == nil && len(s.files) < maxFiles {
			s.add(name, item)
		} else if known != nil && known.item == nil {
			known.item = item
		}
	}
	for _, id := range s.pkg.having("idref", "itemref") {
		if f := s.listedAs(s.pkg.byID(id)); f != nil && f.kind == smilFile {
			s.spine = append(s.spine, f)
		}
	}
	s.addReferenced(s.pkg)
}

// listedAs returns the file of a manifest's item, or nil.
func (s *subject) listedAs(item *node) *file {
	href, ok := item.Lookup("href")
	name, _, err := book.Resolve(s.pkg.path, href)
	if !ok || err != nil || item.Local() != "item" {
		return nil
	}
	return s.byPath[name]
}

func (s *subject) addReferenced(f *file) {
	for _, r := range f.references {
		if r.path != "" && s.byPath[r.path] == nil && r.role != mention && len(s.files) < maxFiles {
			// What is neither listed nor there is no part of the book, only a dead reference.
			if added := s.add(r.path, nil); added.missing {
				added.kind = 0
			}
		}
	}
}

// markElsewhere finds the files that a distInfo file puts on other units, and the media that only they need.
func (s *subject) markElsewhere() {
	split := false
	for _, dist := range slices.DeleteFunc(s.all(distFile), func(f *file) bool { return !f.readable() }) {
		for n, name := range dist.having("file", "smilRef") {
			f := s.byPath[path.Join(path.Dir(s.pkg.path), name)]
			if n.Parent.Parent != nil && f != nil && f.missing && n.Attr("mediaRef") != n.Parent.Parent.Attr("media") {
				f.elsewhere, split = true, true
			}
		}
	}
	if !split {
		return
	}
	needed := map[string]bool{}
	for _, f := range s.all(smilFile) {
		for _, r := range f.references {
			needed[r.path] = true
		}
	}
	for _, f := range s.all(audioFile) {
		f.elsewhere = f.missing && !needed[f.path]
	}
}
