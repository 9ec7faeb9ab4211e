package ocf

import (
	"io/fs"
	"slices"
	"strings"

	"dtbkit/internal/locate"
	"dtbkit/internal/xmltree"
)

// ProtectedError is a book that DRM keeps from being read.
type ProtectedError struct {
	Scheme string // such as "Readium LCP"
}

func (e *ProtectedError) Error() string {
	return "the EPUB is protected by " + e.Scheme + " DRM, which dtb does not remove; ask the publisher for a copy without it"
}

// obfuscations are the IDPF's and Adobe's ways to scramble a font. They protect no text.
var obfuscations = []string{"http://www.idpf.org/2008/embedding", "http://ns.adobe.com/pdf/enc#RC"}

// schemes tell DRM by a file that it leaves in the book, or a word in its encryption.xml.
var schemes = []struct{ name, file, word string }{
	{"Readium LCP", "META-INF/license.lcpl", "license.lcpl"},
	{"Apple FairPlay", "META-INF/sinf.xml", "itunes.apple.com"},
	{"Adobe ADEPT", "META-INF/rights.xml", "ns.adobe.com/adept"},
}

// readEncryption returns the paths of the obfuscated files, and refuses a book with any that is encrypted.
func (b *Book) readEncryption() (obfuscated map[string]bool, err error) {
	name, missing := locate.Find(b.FS, ".", EncryptionFile)
	if missing != nil {
		return nil, nil // most books have no such file
	}
	tree, err := b.Parse(name)
	if err != nil {
		return nil, err
	}
	obfuscated = map[string]bool{}
	for data := range tree.Root.Walk() {
		if data.Local() != "EncryptedData" {
			continue
		}
		if !slices.Contains(obfuscations, strings.TrimSpace(data.Child("EncryptionMethod").Attr("Algorithm"))) {
			return nil, &ProtectedError{b.scheme(tree.Root)}
		}
		if font, err := locate.Find(b.FS, ".", data.Child("CipherData").Child("CipherReference").Attr("URI")); err == nil {
			obfuscated[font] = true
		}
	}
	return obfuscated, nil
}

func (b *Book) scheme(encryption *xmltree.Node) string {
	for _, s := range schemes {
		if _, err := fs.Stat(b.FS, s.file); err == nil {
			return s.name
		}
		for e := range encryption.Walk() {
			if slices.ContainsFunc(e.Attrs, func(a xmltree.Attr) bool { return strings.Contains(a.Value, s.word) }) {
				return s.name
			}
		}
	}
	return "an unknown kind of"
}
