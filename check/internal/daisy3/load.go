package daisy3

import (
	"context"
	"fmt"
	"path"
	"slices"

	"dtbkit/check/internal/inspect"

	"dtbkit/internal/finding"
	"dtbkit/internal/grammar"
	"dtbkit/internal/ocf"
)

func (s *subject) add(name string, item *node) *file {
	f := s.Add(name, guessKind(name, item.Attr("media-type")))
	// A listed file in the wrong case is still read, so that its own faults show. A stray reference is just dead.
	f.Item, f.Missing = item, f.Missing || f.Stored != name && item == nil && len(s.Files) > 1
	return f
}

func (s *subject) loadAlone(name string) error {
	s.WhyAlone = "the file was checked by itself, without its book"
	f := s.add(name, nil)
	if f.Kind&anyXML == 0 {
		f.Kind = unknownXML
	}
	if s.read(f); f.Grammar != nil {
		s.found.Standard = fmt.Sprint("Z39.86-", f.Grammar.Edition)
	}
	s.measureClips()
	if format := otherFormat(f); format != "" {
		return fmt.Errorf("%s is part of %s, whose files are not checked by themselves; name the book", name, format)
	}
	return nil
}

// otherFormat names the format that a file plainly belongs to, if that is not DAISY 3.
func otherFormat(f *file) string {
	if f.Doc == nil {
		return ""
	}
	if g, named := grammar.Identify202(f.Doc); named && g.Root == "smil" {
		return "a DAISY 2.02 book"
	} else if space := f.Root().Space; space == ocf.OverlayNamespace || space == ocf.PackageNamespace {
		return "an EPUB"
	}
	return ""
}

func (s *subject) loadBook(ctx context.Context, packagePath string) error {
	pkg := s.add(packagePath, nil)
	pkg.Kind = packageFile
	addBeside := func(kinds scope) {
		for _, entry := range s.List(path.Dir(packagePath)).Entries {
			name := entry.Name()
			if full := path.Join(path.Dir(packagePath), name); guessKind(name, "")&kinds != 0 && s.ByPath[full] == nil && name[0] != '.' {
				s.add(full, nil)
			}
		}
	}
	if s.read(pkg); !pkg.Readable() || pkg.Kind != packageFile {
		s.WhyAlone = "the package file cannot be read"
		addBeside(daisyXML &^ packageFile)
		defer s.measureClips()
		return s.Grow(ctx, 1, s.read, func(*file) {})
	}
	s.pkg, s.found.Standard = pkg, fmt.Sprint("Z39.86-", pkg.Grammar.Edition)
	for _, title := range pkg.Each("Title") {
		s.found.Title = finding.Shorten(inspect.TextOf(title))
		break
	}
	s.addManifest()
	addBeside(distFile)
	// Files that the manifest forgets are read too, so that their absence from it is one finding.
	if err := s.Grow(ctx, 1, s.read, s.addReferenced); err != nil {
		return err
	}
	s.markElsewhere()
	s.linkTexts()
	s.measureClips()
	return nil
}

func (s *subject) addManifest() {
	for item := range s.pkg.Having("href", "item") {
		s.pkg.ReferOutside(item, item.Attr("href"))
		name, err := inspect.Resolve(s.pkg.Path, item.Attr("href"))
		if err == nil && s.ByPath[name] == nil && s.Locate(name) == s.pkg.Stored {
			s.ByPath[name] = s.pkg // it lists itself in another letter case
		}
		if known := s.ByPath[name]; err == nil && known == nil && len(s.Files) < inspect.MaxFiles {
			s.add(name, item)
		} else if known != nil && known.Item == nil {
			known.Item = item
		}
	}
	for _, id := range s.pkg.Having("idref", "itemref") {
		if f := s.listedAs(s.pkg.ByID(id)); f != nil && f.Kind == smilFile {
			s.spine = append(s.spine, f)
		}
	}
	s.addReferenced(s.pkg)
}

// listedAs returns the file of a manifest's item, or nil.
func (s *subject) listedAs(item *node) *file {
	href, ok := item.Lookup("href")
	name, err := inspect.Resolve(s.pkg.Path, href)
	if !ok || err != nil || item.Local() != "item" {
		return nil
	}
	return s.ByPath[name]
}

func (s *subject) addReferenced(f *file) {
	for _, r := range f.References {
		if r.Path != "" && s.ByPath[r.Path] == nil && r.Role != mention && len(s.Files) < inspect.MaxFiles {
			// What is neither listed nor there is no part of the book, only a dead reference.
			if added := s.add(r.Path, nil); added.Missing {
				added.Kind = 0
			}
		}
	}
}

// markElsewhere finds the files that a distInfo file puts on other units, and the media that only they need.
func (s *subject) markElsewhere() {
	split := false
	for _, dist := range slices.DeleteFunc(s.All(distFile), func(f *file) bool { return !f.Readable() }) {
		for n, name := range dist.Having("file", "smilRef") {
			f := s.ByPath[path.Join(path.Dir(s.pkg.Path), name)]
			if n.Parent.Parent != nil && f != nil && f.Missing && n.Attr("mediaRef") != n.Parent.Parent.Attr("media") {
				f.Elsewhere, split = true, true
			}
		}
	}
	if !split {
		return
	}
	needed := map[string]bool{}
	for _, f := range s.All(smilFile) {
		for _, r := range f.References {
			needed[r.Path] = true
		}
	}
	for _, f := range s.All(audioFile) {
		f.Elsewhere = f.Missing && !needed[f.Path]
	}
}

func (s *subject) measureClips() {
	for _, f := range s.All(daisyXML &^ dtbookFile) {
		s.MeasureClips(f, "clipBegin", "clipEnd", f.Kind&(bookmarkFile|distFile) != 0 || s.editionOf(f) == 2002)
	}
}
