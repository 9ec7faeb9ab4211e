package xmltree

import (
	"bufio"
	"io"
	"slices"
	"strings"
)

// Write writes d as UTF-8, adding no white space inside the root.
func (d *Document) Write(w io.Writer) error { return d.write(w, false) }

// WriteIndented writes d with each element on a line of its own, except among text.
func (d *Document) WriteIndented(w io.Writer) error { return d.write(w, true) }

// writer leaves errors to bufio, which keeps the first one for Flush.
type writer struct{ out *bufio.Writer }

func (w writer) put(parts ...string) {
	for _, part := range parts {
		_, _ = w.out.WriteString(part)
	}
}

func (d *Document) write(out io.Writer, indent bool) error {
	w := writer{bufio.NewWriter(out)}
	w.put(`<?xml version="1.0" encoding="UTF-8"?>`, "\n")
	if t := d.Doctype; t != nil {
		w.put("<!DOCTYPE ", t.Name)
		if t.PublicID != "" || t.SystemID != "" {
			w.put(" ", externalID(t.PublicID, t.SystemID))
		}
		if strings.TrimSpace(t.Subset) != "" {
			w.put(" [", t.Subset, "]")
		}
		w.put(">\n")
	}
	for _, n := range slices.Concat(d.Prolog, []*Node{d.Root}, d.Epilog) {
		w.node(n, indent, 0)
		w.put("\n")
	}
	return w.out.Flush()
}

var (
	textEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#13;")
	attrEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;", "\r", "&#13;", "\n", "&#10;", "\t", "&#9;")
)

// legal replaces what XML cannot hold, which only text from outside XML has.
func legal(s string) string {
	return strings.Map(func(r rune) rune {
		if isChar(r) {
			return r
		}
		return '\ufffd'
	}, s)
}

func (w writer) node(n *Node, indent bool, depth int) {
	switch n.Kind {
	case Text:
		w.put(textEscaper.Replace(legal(n.Data)))
	case Comment:
		w.put("<!--", n.Data, "-->")
	case ProcInst:
		w.put("<?", n.Name, " ", n.Data, "?>")
	case Element:
		w.element(n, indent, depth)
	}
}

func (w writer) element(n *Node, indent bool, depth int) {
	w.put("<", n.Name)
	for _, a := range n.Attrs {
		w.put(" ", a.Name, `="`, attrEscaper.Replace(legal(a.Value)), `"`)
	}
	if len(n.Children) == 0 {
		w.put("/>")
		return
	}
	w.put(">")
	indent = indent && !slices.ContainsFunc(n.Children, func(c *Node) bool { return c.Kind == Text })
	for _, child := range n.Children {
		if indent {
			w.put("\n", strings.Repeat("\t", depth+1))
		}
		w.node(child, indent, depth+1)
	}
	if indent {
		w.put("\n", strings.Repeat("\t", depth))
	}
	w.put("</", n.Name, ">")
}
