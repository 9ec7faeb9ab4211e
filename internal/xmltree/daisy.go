package xmltree

import "io"

// ParseRoot reads a document that needs no other file, and whose root must have the given local name.
func ParseRoot(r io.Reader, name, root string) (*Document, error) {
	d, err := Parse(r, name, nil)
	if err == nil && d.Root.Local() != root {
		return nil, d.Errorf(d.Root, "the root element is <%s>, expected <%s>", d.Root.Name, root)
	}
	return d, err
}

// NewNISO makes a document with the DOCTYPE of a Z39.86-2005 grammar, such as "ncx" in version "2005-1".
func NewNISO(root *Node, grammar, version string) *Document {
	return &Document{Root: root, Doctype: &Doctype{
		Name:     root.Name,
		PublicID: "-//NISO//DTD " + grammar + " " + version + "//EN",
		SystemID: "http://www.daisy.org/z3986/2005/" + grammar + "-" + version + ".dtd",
	}}
}

// NewMeta makes a meta element, or returns nil when there is no content.
func NewMeta(name, content string) *Node {
	if content == "" {
		return nil
	}
	return NewElement("meta", "name", name, "content", content)
}
