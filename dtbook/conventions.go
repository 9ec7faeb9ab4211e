package dtbook

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"dtbkit/internal/xmltree"
)

// Classes that steer navigation, for which DTBook has no attributes.
const (
	// ClassTOCTitle on a level makes its title attribute its entry in the table of contents.
	ClassTOCTitle = "toc-title"
	// ClassUnlisted keeps a level out of the table of contents, and an image out of the list of images.
	ClassUnlisted = "unlisted-in-ncx"
	// ClassIllustration on an image says that its alt text is a title, which the list of images gives in full.
	ClassIllustration = "titled-illustration"
)

// Names of meta elements that qualify the Dublin Core meta before them, as the package's attributes do.
const (
	MetaRole   = "opf:role"
	MetaFileAs = "opf:file-as"
	MetaEvent  = "opf:event"
)

// HasClass reports whether class is one of the classes of e.
func HasClass(e *Node, class string) bool {
	return slices.Contains(strings.Fields(e.Attr("class")), class)
}

// IsQualifier reports whether e is a meta element that qualifies the one before it.
func IsQualifier(e *Node) bool {
	return e.Local() == "meta" && slices.Contains([]string{MetaRole, MetaFileAs, MetaEvent}, e.Attr("name"))
}

// RemoveMeta removes the meta elements that pass the test, with their qualifiers.
func (d *Document) RemoveMeta(test func(meta *Node) bool) {
	removing := false
	d.Head().Children = slices.DeleteFunc(d.Head().Children, func(n *Node) bool {
		if n.Kind == xmltree.Element && !IsQualifier(n) {
			removing = n.Local() == "meta" && test(n)
		}
		return removing && n.Kind != xmltree.Comment && n.Kind != xmltree.ProcInst
	})
}

// LikelyTitle returns a title for a document whose head has none: its doctitle, its first heading or its file's name.
func (d *Document) LikelyTitle() string {
	for e := range d.Book().Child("frontmatter").Walk() {
		if Name(e) == "doctitle" && Label(e) != "" {
			return Label(e)
		}
	}
	for e := range d.Book().Walk() {
		if heading := Label(Heading(e)); heading != "" {
			return heading
		}
	}
	return strings.TrimSuffix(filepath.Base(d.Tree.Name), filepath.Ext(d.Tree.Name))
}

// LikelyUID returns a uid for a document whose head has none: its dc:Identifier, or a UUID
// (version 8) made from its words, so that the same text gets the same one however it was saved.
func (d *Document) LikelyUID() string {
	if identifier := d.Meta("dc:Identifier"); identifier != "" {
		return identifier
	}
	id := sha256.Sum256(norm.NFC.Bytes([]byte(d.Meta("dc:Title") + " " + xmltree.Collapse(d.Book().Text()))))
	id[6], id[8] = id[6]&0x0F|0x80, id[8]&0x3F|0x80
	return fmt.Sprintf("urn:uuid:%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:16])
}
