package opf

import (
	"io"
	"strconv"

	"dtbkit/internal/xmltree"
	"dtbkit/smil"
)

// Resources is a resource file: the words that a player uses for a book's structures.
type Resources []Resource

// Resource names the elements that Select matches in documents of the namespace Scope.
type Resource struct {
	Scope    string
	Select   string // such as //seq[@class='table']
	Language string
	Text     string
	Audio    smil.Clip // zero when there is none
}

// ReadResources reads a 2005 resource file. name appears in errors.
func ReadResources(r io.Reader, name string) (Resources, error) {
	tree, err := xmltree.ParseRoot(r, name, "resources")
	if err != nil {
		return nil, err
	}
	var resources Resources
	for e := range tree.Root.Walk() {
		if e.Local() != "resource" {
			continue
		}
		clip, err := smil.ReadClip(tree, e.Child("audio"))
		if err != nil {
			return nil, err
		}
		resources = append(resources, Resource{e.Inherited("nsuri"), e.Inherited("select"), e.Attr("xml:lang"), e.Child("text").Text(), clip})
	}
	return resources, nil
}

// Write writes the resources to the resource 2005-1 DTD.
func (rs Resources) Write(w io.Writer) error {
	root := xmltree.NewElement("resources", "xmlns", "http://www.daisy.org/z3986/2005/resource/", "version", "2005-1")
	scopes := map[string]*xmltree.Node{}
	sets := map[[2]string]*xmltree.Node{}
	for _, r := range rs {
		if scopes[r.Scope] == nil {
			scopes[r.Scope] = xmltree.NewElement("scope", "nsuri", r.Scope)
			root.Append(scopes[r.Scope])
		}
		key := [2]string{r.Scope, r.Select}
		if sets[key] == nil {
			sets[key] = xmltree.NewElement("nodeSet", "id", "set"+strconv.Itoa(len(sets)+1), "select", r.Select)
			scopes[r.Scope].Append(sets[key])
		}
		text := xmltree.NewElement("text").Append(xmltree.NewText(r.Text))
		sets[key].Append(xmltree.NewElement("resource", "xml:lang", r.Language).Append(text, r.Audio.Element()))
	}
	return xmltree.NewNISO(root, "resource", "2005-1").WriteIndented(w)
}
