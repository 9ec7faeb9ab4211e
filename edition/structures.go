package edition

import (
	"iter"
	"slices"

	"dtbkit/dtbook"
)

// Structure is a kind of element that a reader can skip, leave early or pick from a list.
type Structure struct {
	Name, Label string // its name in DTBook, and in words
	Skippable   bool   // a sidebar or producer's note only when it is optional
	Escapable   bool
	List        string // the title of the list of them, if there is one
}

// LabelLanguage is that of the labels that no text gave. Players have their own words for structures, and prefer them.
const LabelLanguage = "en"

var structures = []Structure{
	{Name: "pagenum", Label: "Page", Skippable: true},
	{Name: "linenum", Label: "Line number", Skippable: true},
	{Name: "noteref", Label: "Note reference", Skippable: true},
	{Name: "annoref", Label: "Annotation reference"}, // it is words of the sentence, so nobody may skip it
	{Name: "note", Label: "Note", Skippable: true, Escapable: true, List: "Notes"},
	{Name: "annotation", Label: "Annotation", Skippable: true, Escapable: true, List: "Annotations"},
	{Name: "sidebar", Label: "Sidebar", Skippable: true, Escapable: true, List: "Sidebars"},
	{Name: "prodnote", Label: "Producer's note", Skippable: true, Escapable: true, List: "Producer's notes"},
	{Name: "table", Label: "Table", Escapable: true, List: "Tables"},
	{Name: "tr", Label: "Table row", Escapable: true},
	{Name: "list", Label: "List", Escapable: true},
	{Name: "dl", Label: "Definition list", Escapable: true},
	{Name: "blockquote", Label: "Quotation", Escapable: true},
	{Name: "poem", Label: "Poem", Escapable: true},
	{Name: "math", Label: "Formula", Escapable: true},
	{Name: "img", Label: "Image", List: "Images"},
}

// Structures yields every kind.
func Structures() iter.Seq[Structure] { return slices.Values(structures) }

// StructureOf returns what e is to a reader; for ordinary elements, the zero Structure.
func StructureOf(e *dtbook.Node) Structure {
	name := dtbook.Name(e)
	for _, s := range structures {
		if s.Name == name {
			s.Skippable = s.Skippable && (name != "sidebar" && name != "prodnote" || e.Attr("render") == "optional")
			return s
		}
	}
	return Structure{}
}
