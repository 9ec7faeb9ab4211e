package opf

import (
	"io"
	"strings"
	"unicode"

	"dtbkit/internal/xmltree"
)

// Write writes p to the OEB 1.2 package DTD.
func (p *Package) Write(w io.Writer) error {
	dublinCore := xmltree.NewElement("dc-metadata", "xmlns:dc", "http://purl.org/dc/elements/1.1/", "xmlns:oebpackage", Namespace)
	for _, e := range p.DublinCore {
		term := xmltree.NewElement(e.Name, "id", e.ID, "xml:lang", e.Language,
			"scheme", nameToken(e.Scheme), "role", nameToken(e.Role), "file-as", e.FileAs, "event", nameToken(e.Event))
		dublinCore.Append(term.Append(xmltree.NewText(e.Value)))
	}
	metadata := xmltree.NewElement("metadata").Append(dublinCore)
	if len(p.Meta) > 0 {
		extra := xmltree.NewElement("x-metadata")
		for _, e := range p.Meta {
			meta := xmltree.NewElement("meta", "name", e.Name, "id", e.ID, "xml:lang", e.Language, "scheme", e.Scheme)
			meta.SetAttr("content", e.Value)
			extra.Append(meta)
		}
		metadata.Append(extra)
	}
	manifest := xmltree.NewElement("manifest")
	for _, item := range p.Manifest {
		manifest.Append(xmltree.NewElement("item", "id", item.ID, "href", item.Href, "media-type", item.MediaType))
	}
	spine := xmltree.NewElement("spine")
	for _, id := range p.Spine {
		spine.Append(xmltree.NewElement("itemref", "idref", id))
	}
	tree := xmltree.Document{
		Doctype: &xmltree.Doctype{
			Name:     "package",
			PublicID: "+//ISBN 0-9673008-1-9//DTD OEB 1.2 Package//EN",
			SystemID: "http://openebook.org/dtds/oeb-1.2/oebpkg12.dtd",
		},
		Root: xmltree.NewElement("package", "xmlns", Namespace, "unique-identifier", p.UniqueIdentifier).Append(metadata, manifest, spine),
	}
	return tree.WriteIndented(w)
}

// nameToken joins the words of a value such as "ISBN 13" with hyphens, as the DTD allows only one token.
func nameToken(value string) string {
	return strings.Join(strings.FieldsFunc(value, func(r rune) bool {
		isLetter := unicode.IsLetter(r) && (r < unicode.MaxASCII || r >= 'À') // XML leaves out ª, µ and º
		return !isLetter && !unicode.IsDigit(r) && !strings.ContainsRune("._:-", r)
	}), "-")
}
