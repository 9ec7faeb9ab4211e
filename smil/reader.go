package smil

import (
	"io"

	"dtbkit/internal/xmltree"
)

// Read reads a SMIL file of the 2002 or 2005 standard. name appears in errors.
func Read(r io.Reader, name string) (*Document, error) {
	tree, err := xmltree.ParseRoot(r, name, "smil")
	if err != nil {
		return nil, err
	}
	d := &Document{}
	for e := range tree.Root.Child("head").Walk() {
		switch {
		case e.Local() == "customTest":
			d.Tests = append(d.Tests, ReadCustomTest(e))
		case e.Attr("name") == "dtb:uid":
			d.UID = e.Attr("content")
		case e.Attr("name") == "dtb:generator":
			d.Generator = e.Attr("content")
		case e.Attr("name") == "dtb:totalElapsedTime":
			if d.Elapsed, err = ParseClock(e.Attr("content")); err != nil {
				return nil, tree.Errorf(e, "dtb:totalElapsedTime: %v", err)
			}
		}
	}
	if tree.Root.Child("body") == nil {
		return nil, tree.Errorf(tree.Root, "<smil> has no <body>")
	}
	if d.Body, err = readChildren(tree, tree.Root.Child("body")); err != nil {
		return nil, err
	}
	return d, nil
}

func readChildren(tree *xmltree.Document, parent *xmltree.Node) (nodes []*Node, err error) {
	for e := range parent.Elements() {
		n := &Node{
			Kind: Kind(e.Local()), ID: e.Attr("id"), Class: e.Attr("class"), CustomTest: e.Attr("customTest"),
			End: e.Attr("end"), Type: e.Attr("type"), Line: e.Line,
		}
		switch n.Kind {
		case Seq, Par:
		case Text, Image:
			n.Src = e.Attr("src")
		case Link:
			n.Src, n.External = e.Attr("href"), e.Attr("external") == "true"
		case Audio:
			if n.Clip, err = ReadClip(tree, e); err != nil {
				return nil, err
			}
		default:
			return nil, tree.Errorf(e, "found <%s>, expected seq, par, text, audio, img or a", e.Name)
		}
		if n.Children, err = readChildren(tree, e); err != nil {
			return nil, err
		}
		nodes = append(nodes, n)
	}
	return nodes, nil
}
