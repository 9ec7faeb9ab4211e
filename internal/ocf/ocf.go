// Package ocf opens an EPUB 2 or 3: its container, package, navigation and Media Overlays.
//
// It reads books as they are. What has one sensible reading is put right, with a warning;
// a checker can judge the trees, which are kept as written.
package ocf

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"slices"
	"strings"

	"dtbkit/internal/finding"
	"dtbkit/internal/locate"
	"dtbkit/internal/xmltree"
)

// The fixed names in an EPUB.
const (
	MimetypeFile   = "mimetype"
	ContainerFile  = "META-INF/container.xml"
	EncryptionFile = "META-INF/encryption.xml"
)

// Media types.
const (
	TypeEPUB    = "application/epub+zip"
	TypePackage = "application/oebps-package+xml"
	TypeXHTML   = "application/xhtml+xml"
	TypeOverlay = "application/smil+xml"
	TypeNCX     = "application/x-dtbncx+xml"
	TypeDTBook  = "application/x-dtbook+xml"
)

// Namespaces.
const (
	PackageNamespace    = "http://www.idpf.org/2007/opf"
	DublinCoreNamespace = "http://purl.org/dc/elements/1.1/"
	OpsNamespace        = "http://www.idpf.org/2007/ops"
	OverlayNamespace    = "http://www.w3.org/ns/SMIL"
)

// Book is an opened EPUB. Its paths lead from the root of FS.
type Book struct {
	FS   fs.FS
	Path string            // of the package file
	Tree *xmltree.Document // the package file
	// Version is the package's, such as "2.0" or "3.0".
	Version, UID             string
	FixedLayout, RightToLeft bool
	Items                    []*Item
	Spine                    []Ref
	Guide                    []Link
	Warnings                 []finding.Remark

	byID, byPath map[string]*Item
	found        map[[2]string]string // what Resolve made of a folder and a reference
}

// Item is an entry of the manifest.
type Item struct {
	ID, Href, MediaType string
	Path                string // "" when it is remote or leads outside the book
	Properties          []string
	Overlay             *Item
	Missing, Remote     bool
	Obfuscated          bool // a font, scrambled with the book's identifier
	Element             *xmltree.Node
}

// Has reports whether the item has a property, such as "nav".
func (i *Item) Has(property string) bool { return slices.Contains(i.Properties, property) }

// Ref is an entry of the spine.
type Ref struct {
	*Item
	Linear bool
}

// Place names an element of a document by its number among those that the root's Walk yields.
type Place struct {
	Path  string
	Index int
}

// Open reads the container and the package of the EPUB whose root is files.
// A book with DRM gives a *ProtectedError.
func Open(files fs.FS) (*Book, error) {
	b := &Book{FS: files, byID: map[string]*Item{}, byPath: map[string]*Item{}, found: map[[2]string]string{}}
	obfuscated, err := b.readEncryption()
	if err != nil {
		return nil, err
	}
	if b.Path, err = b.findPackage(); err != nil {
		return nil, err
	}
	if b.Tree, err = b.Parse(b.Path); err != nil {
		return nil, err
	}
	if b.Tree.Root.Local() != "package" {
		return nil, b.Tree.Errorf(b.Tree.Root, "the root element is <%s>, expected <package>", b.Tree.Root.Name)
	}
	b.Version, b.UID = strings.TrimSpace(b.Tree.Root.Attr("version")), xmltree.Collapse(b.Identifier().Text())
	b.readManifest(obfuscated)
	return b, b.readSpine()
}

func (b *Book) warn(file string, line int, format string, args ...any) {
	b.Warnings = append(b.Warnings, finding.Remark{File: file, Line: line, Message: finding.Shorten(fmt.Sprintf(format, args...))})
}

func (b *Book) findPackage() (string, error) {
	name, err := locate.Find(b.FS, ".", ContainerFile)
	if err != nil {
		return "", fmt.Errorf("%s is missing, so this is not a whole EPUB", ContainerFile)
	}
	container, err := b.Parse(name)
	if err != nil {
		return "", err
	}
	var packages []*xmltree.Node
	for e := range container.Root.Walk() {
		if kind := strings.TrimSpace(e.Attr("media-type")); e.Local() == "rootfile" && (kind == TypePackage || strings.HasSuffix(e.Attr("full-path"), ".opf")) {
			packages = append(packages, e)
		}
	}
	if len(packages) == 0 {
		return "", container.Errorf(container.Root, "no rootfile names a package file")
	}
	written := packages[0].Attr("full-path")
	if len(packages) > 1 {
		b.warn(name, packages[1].Line, "the EPUB has %d renditions; only the first, %s, is read", len(packages), written)
	}
	found, err := locate.Find(b.FS, ".", strings.TrimPrefix(written, "/"))
	if err != nil {
		return "", container.Errorf(packages[0], "the package file %.200q %v", written, err)
	}
	return found, nil
}

// Parse reads an XML file of the book, anew at each call.
func (b *Book) Parse(name string) (*xmltree.Document, error) {
	file, err := b.FS.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is missing from the EPUB", name)
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	return xmltree.Parse(file, name, nil)
}

// Resolve follows a reference that stands in the file at from. It forgives letter case, backslashes
// and raw spaces. ok is false when the reference leads to no file of the book.
func (b *Book) Resolve(from, reference string) (name, fragment string, ok bool) {
	reference, fragment, _ = strings.Cut(strings.TrimSpace(reference), "#")
	if plain, err := url.PathUnescape(fragment); err == nil {
		fragment = plain
	}
	if reference == "" {
		return from, fragment, true
	}
	key := [2]string{path.Dir(from), reference}
	name, known := b.found[key]
	if !known {
		name, _ = locate.Find(b.FS, key[0], reference)
		b.found[key] = name
	}
	return name, fragment, name != ""
}

// Item returns the manifest's entry for a path, or nil.
func (b *Book) Item(name string) *Item { return b.byPath[name] }

// IsRemote reports whether a reference leads to the web, or elsewhere by a scheme of its own.
func IsRemote(reference string) bool {
	location, err := url.Parse(strings.TrimSpace(reference))
	return err == nil && (location.Scheme != "" || location.Host != "")
}

func (b *Book) readManifest(obfuscated map[string]bool) {
	for e := range b.Tree.Root.Child("manifest").Elements() {
		if e.Local() != "item" {
			continue
		}
		item := &Item{
			ID: strings.TrimSpace(e.Attr("id")), Href: e.Attr("href"), MediaType: strings.TrimSpace(e.Attr("media-type")),
			Properties: strings.Fields(e.Attr("properties")), Remote: IsRemote(e.Attr("href")), Element: e,
		}
		// A name may hold a raw #, as it has no fragment here.
		item.Path, _ = locate.Find(b.FS, path.Dir(b.Path), item.Href)
		if item.Missing = item.Path == "" && !item.Remote; item.Missing {
			if name := path.Join(path.Dir(b.Path), item.Href); fs.ValidPath(name) && item.Href != "" {
				item.Path = name
			}
		}
		item.Obfuscated, b.Items = obfuscated[item.Path], append(b.Items, item)
		if b.byID[item.ID] == nil {
			b.byID[item.ID] = item
		}
		if b.byPath[item.Path] == nil && item.Path != "" {
			b.byPath[item.Path] = item
		}
	}
	for _, item := range b.Items {
		if id := strings.TrimSpace(item.Element.Attr("media-overlay")); id != "" {
			if item.Overlay = b.byID[id]; item.Overlay == nil {
				b.warn(b.Path, item.Element.Line, "the overlay %q of %s is not in the manifest", id, item.Href)
			}
		}
	}
}

func (b *Book) readSpine() error {
	spine, seen := b.Tree.Root.Child("spine"), map[*Item]bool{}
	b.RightToLeft = spine.Attr("page-progression-direction") == "rtl"
	b.FixedLayout = slices.Contains(b.Property("rendition:layout"), "pre-paginated")
	for e := range spine.Elements() {
		switch item := b.byID[strings.TrimSpace(e.Attr("idref"))]; {
		case e.Local() != "itemref":
		case item == nil:
			b.warn(b.Path, e.Line, "the spine names %q, which is not in the manifest", e.Attr("idref"))
		case seen[item]:
			b.warn(b.Path, e.Line, "the spine names %s twice; it is read once", item.Href)
		default:
			seen[item], b.Spine = true, append(b.Spine, Ref{item, strings.TrimSpace(e.Attr("linear")) != "no"})
		}
	}
	if len(b.Spine) == 0 {
		return b.Tree.Errorf(b.Tree.Root, "the spine lists no document, so the EPUB has no text")
	}
	for e := range b.Tree.Root.Child("guide").Elements() {
		b.Guide = append(b.Guide, b.link(b.Path, e.Attr("href"), Link{Label: xmltree.Collapse(e.Attr("title")), Type: e.Attr("type"), Line: e.Line}))
	}
	return nil
}

// Attr returns the attribute of e that has this namespace and local name, under whatever prefix.
// The usual prefix counts even when nobody declared it.
func Attr(e *xmltree.Node, namespace, usualPrefix, local string) string {
	if e == nil {
		return ""
	}
	for _, a := range e.Attrs {
		if prefix, name, _ := strings.Cut(a.Name, ":"); name == local && (prefix == usualPrefix || e.Inherited("xmlns:"+prefix) == namespace) {
			return a.Value
		}
	}
	return ""
}

// Types returns the words of an element's epub:type.
func Types(e *xmltree.Node) []string { return strings.Fields(Attr(e, OpsNamespace, "epub", "type")) }
