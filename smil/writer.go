package smil

import (
	"fmt"
	"io"
	"time"

	"dtbkit/internal/xmltree"
)

// Write writes d to the dtbsmil 2005-2 DTD, which wants a recording and an end for every clip.
func (d *Document) Write(w io.Writer) error {
	for n := range (&Node{Children: d.Body}).Walk() {
		if n.Kind == Audio && (n.Clip.Src == "" || n.Clip.End.Round(time.Millisecond) == 0) {
			return fmt.Errorf("the clip of %q from %s has no recording or no end", n.Clip.Src, FormatClock(n.Clip.Begin))
		}
	}
	head := xmltree.NewElement("head").Append(
		xmltree.NewMeta("dtb:uid", d.UID),
		xmltree.NewMeta("dtb:generator", d.Generator),
		xmltree.NewMeta("dtb:totalElapsedTime", FormatClock(d.Elapsed)))
	if len(d.Tests) > 0 {
		tests := xmltree.NewElement("customAttributes")
		for _, test := range d.Tests {
			tests.Append(test.Element("customTest"))
		}
		head.Append(tests)
	}
	body := xmltree.NewElement("body")
	for _, n := range d.Body {
		body.Append(n.element())
	}
	root := xmltree.NewElement("smil", "xmlns", Namespace).Append(head, body)
	return xmltree.NewNISO(root, "dtbsmil", "2005-2").WriteIndented(w)
}

func (n *Node) element() *xmltree.Node {
	e := xmltree.NewElement(string(n.Kind), "id", n.ID, "class", n.Class, "customTest", n.CustomTest, "end", n.End, "type", n.Type)
	switch n.Kind {
	case Text, Image:
		e.SetAttr("src", n.Src)
	case Link:
		e.SetAttr("href", n.Src)
		if n.External {
			e.SetAttr("external", "true")
		}
	case Audio:
		if clip := n.Clip.Element(); clip != nil {
			e.Attrs = append(e.Attrs, clip.Attrs...)
		}
	case Seq, Par:
	}
	for _, child := range n.Children {
		e.Append(child.element())
	}
	return e
}
