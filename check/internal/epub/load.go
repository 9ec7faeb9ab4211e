package epub

import (
	"context"
	"fmt"
	"path"
	"strings"

	"dtbkit/check/internal/inspect"
	"dtbkit/internal/ocf"
)

// subject is the EPUB that is being checked. Rules only read it.
type subject struct {
	*inspect.Book
	container *file
	pkg       *file // nil if there is none that can be read
	nav       *file
	version   string
	spine     map[*file]bool
	played    map[*file]bool     // the recordings of the overlays
	refining  map[string][]*node // media:duration by the id that it refines
}

func (s *subject) old() bool { return strings.HasPrefix(s.version, "2") }

// roots are the root elements of the kinds of file that have only one.
var roots = map[inspect.Scope]string{containerFile: "container", packageFile: "package", ncxFile: "ncx", overlayFile: "smil"}

func kindOf(mediaType string) inspect.Scope {
	switch mediaType {
	case ocf.TypeXHTML, ocf.TypeDTBook, "image/svg+xml":
		return contentFile
	case ocf.TypeOverlay:
		return overlayFile
	case ocf.TypeNCX:
		return ncxFile
	case "text/css":
		return inspect.CSS
	}
	if strings.HasPrefix(mediaType, "audio/") {
		return inspect.Audio
	}
	return inspect.Other
}

// guessKind says how to read a file that the manifest does not list, or lists as something that it cannot be.
func guessKind(name string) inspect.Scope {
	switch strings.ToLower(path.Ext(name)) {
	case ".xhtml":
		return contentFile
	case ".smil":
		return overlayFile
	case ".css":
		return inspect.CSS
	case ".mp3", ".wav", ".m4a", ".opus":
		return inspect.Audio
	}
	return inspect.Other
}

func (s *subject) load(ctx context.Context) error {
	s.container, s.WhyAlone = s.Reach(ocf.ContainerFile, containerFile), "the package file cannot be read"
	s.read(s.container)
	name, err := inspect.Resolve("", rootfile(s.container).Attr("full-path"))
	if err != nil || name == "" || s.ByPath[name] != nil {
		return nil //nolint:nilerr // epub-container reports it
	}
	pkg := s.Reach(name, packageFile)
	if s.read(pkg); !pkg.Readable() || pkg.Kind != packageFile {
		return nil
	}
	s.pkg, s.version, s.WhyAlone = pkg, strings.TrimSpace(pkg.Root().Attr("version")), ""
	listed := len(s.Files)
	s.addManifest()
	s.findDurations()
	if err := s.Grow(ctx, listed, s.read, s.addReferenced); err != nil {
		return err
	}
	for _, f := range s.All(overlayFile) {
		s.MeasureClips(f, "clipBegin", "clipEnd", true)
		for _, c := range f.Clips {
			s.played[c.Recording] = true
		}
	}
	return nil
}

// rootfile returns the element of the container file that names the package, or nil.
func rootfile(container *file) *node {
	for n, mediaType := range container.Having("media-type", "rootfile") {
		if mediaType == ocf.TypePackage {
			return n
		}
	}
	return nil
}

func (s *subject) addManifest() {
	for item, href := range s.pkg.Having("href", "item") {
		s.pkg.Refer(item, href, inspect.Pointer)
		name := s.Follow(s.pkg, href).Path
		kind := kindOf(strings.TrimSpace(item.Attr("media-type")))
		if kind == inspect.Other {
			kind = guessKind(name)
		}
		if name == "" {
			continue
		}
		if f := s.Reach(name, kind); f != nil && f.Item == nil {
			if f.Item = item; s.nav == nil && hasWord(item.Attr("properties"), "nav") {
				s.nav = f
			}
		}
	}
	for _, id := range s.pkg.Having("idref", "itemref") {
		s.spine[s.listedAs(id)] = true
	}
}

// listedAs returns the file of the manifest's item with this id, or nil.
func (s *subject) listedAs(id string) *file {
	if item := s.pkg.ByID(strings.TrimSpace(id)); item.Local() == "item" && item.Attr("href") != "" {
		return s.Follow(s.pkg, item.Attr("href")).File
	}
	return nil
}

func (s *subject) addReferenced(f *file) {
	for _, r := range f.References {
		if r.Path != "" && r.Role != inspect.Mention {
			s.Reach(r.Path, guessKind(r.Path))
		}
	}
}

// read fills in all that can be learnt from f alone.
func (s *subject) read(f *file) {
	switch {
	case !s.Opens(f):
	case f.Kind&xmlFiles != 0:
		f.Err = s.readXML(f)
	case f.Kind == inspect.CSS:
		f.Err = s.ReadStyle(f)
	case f.Kind == inspect.Audio:
		f.Actual, f.Err = s.ReadAudio(f)
	}
}

func (s *subject) readXML(f *file) (err error) {
	if f.Doc, err = s.Parse(f, inspect.XML); err != nil {
		return err
	}
	if root := roots[f.Kind]; root != "" && f.Root().Local() != root {
		return &inspect.FormatError{Cause: fmt.Sprintf("the root element is <%s>, expected <%s>", f.Root().Name, root)}
	}
	if s.Keep(f, (*node).Local); f.Kind&(containerFile|packageFile) == 0 {
		f.FindReferences(roleOf)
	}
	return nil
}

func roleOf(n *node, attribute string) (role inspect.Role, isReference bool) {
	switch attribute[strings.IndexByte(attribute, ':')+1:] {
	case "src", "poster", "altimg", "textref":
		return inspect.Need, true
	case "data":
		return inspect.Need, n.Local() == "object"
	case "href":
		return inspect.Need, n.Local() != "base" && (n.Local() != "link" || hasWord(strings.ToLower(n.Attr("rel")), "stylesheet"))
	}
	return inspect.Mention, false
}

func hasWord(list, word string) bool {
	for one := range strings.FieldsSeq(list) {
		if one == word {
			return true
		}
	}
	return false
}

// property returns the package's meta elements with a property.
func (s *subject) property(name string) (found []*node) {
	for n, property := range s.pkg.Having("property", "meta") {
		if property == name {
			found = append(found, n)
		}
	}
	return found
}
