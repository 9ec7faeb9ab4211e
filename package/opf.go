// Package opf reads and writes the package file of a DAISY 3 book (Z39.86-2005, chapter 3),
// which holds its metadata, its list of files and their reading order, and the resource file
// (chapter 10), which names its structures.
package opf

// Namespace is the namespace of package files.
const Namespace = "http://openebook.org/namespaces/oeb-package/1.0/"

// Format is the dc:Format of a 2005 book.
const Format = "ANSI/NISO Z39.86-2005"

// The media types of a 2005 book's files.
const (
	TypePackage  = "text/xml"
	TypeDTBook   = "application/x-dtbook+xml"
	TypeSMIL     = "application/smil"
	TypeNCX      = "application/x-dtbncx+xml"
	TypeResource = "application/x-dtbresource+xml"
	TypeMP3      = "audio/mpeg"
	TypeWAV      = "audio/x-wav"
	TypeAAC      = "audio/mpeg4-generic"
	TypeJPEG     = "image/jpeg"
	TypePNG      = "image/png"
	TypeSVG      = "image/svg+xml"
	TypeCSS      = "text/css"
	TypeXSLT     = "application/xslt+xml"
)

// Package is a package file.
type Package struct {
	UniqueIdentifier string // the ID of the dc:Identifier that is the book's uid
	DublinCore       []Entry
	Meta             []Entry // x-metadata
	Manifest         []Item
	Spine            []string // ids of SMIL items, in reading order
	// Unread names the parts of the file that this model has no place for: tours and guide.
	Unread []string
}

// Entry is one piece of metadata, such as dc:Title or dtb:narrator.
type Entry struct {
	Name, Value  string
	ID           string
	Language     string
	Scheme       string // of dc:Identifier and of x-metadata
	Role, FileAs string // of dc:Creator and dc:Contributor
	Event        string // of dc:Date
}

// Item is a file of the book. Href is a URI relative to the package file.
type Item struct {
	ID, Href, MediaType string
	Line                int
}

// UID returns the book's unique identifier, or "" if the package names none.
func (p *Package) UID() string {
	for _, e := range p.DublinCore {
		if e.Name == "dc:Identifier" && e.ID != "" && e.ID == p.UniqueIdentifier {
			return e.Value
		}
	}
	return ""
}

// Values returns the values of all metadata with this name.
func (p *Package) Values(name string) (values []string) {
	for _, entries := range [][]Entry{p.DublinCore, p.Meta} {
		for _, e := range entries {
			if e.Name == name {
				values = append(values, e.Value)
			}
		}
	}
	return values
}

// Value returns the first value of the metadata with this name, or "".
func (p *Package) Value(name string) string {
	if values := p.Values(name); len(values) > 0 {
		return values[0]
	}
	return ""
}
