package xhtml

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
)

// HTML allows only items in a list, and only rows in a table. What DTBook has between them, such as a page
// number, waits for the next item or cell and opens it.

// list converts a list or a definition list. What precedes its first item or follows its last goes outside.
func (c *converter) list(e *node, in context) (nodes []*node) {
	var out *node
	var waiting []*node
	for child := range e.Elements() {
		name := dtbook.Name(child)
		if name != "li" && name != "dt" && name != "dd" {
			waiting = append(waiting, child)
			continue
		}
		if out == nil {
			out = c.startList(e)
			nodes, waiting = append(c.convertAll(waiting, in), out), nil
			if name == "dd" && c.modern {
				out.Append(xmltree.NewElement("dt")) // HTML wants terms and definitions in turn
			}
		}
		inner := in
		inner.phrasing = name == "dt"
		out.Append(newline(), c.item(child, waiting, inner))
		waiting = nil
	}
	if out == nil {
		return []*node{c.start(e, "div").Append(c.convertAll(waiting, in)...)}
	}
	if out.Children[len(out.Children)-1].Name == "dt" && c.modern {
		out.Append(xmltree.NewElement("dd"))
	}
	out.Append(newline())
	return append(nodes, c.convertAll(waiting, in)...)
}

func (c *converter) convertAll(elements []*node, in context) (nodes []*node) {
	for _, e := range elements {
		nodes = append(append(nodes, c.convert(e, in)...), newline())
	}
	return nodes
}

func (c *converter) startList(e *node) *node {
	switch {
	case dtbook.Name(e) == "dl":
		return c.start(e, "dl")
	case e.Attr("type") != "ol":
		return c.start(e, "ul")
	}
	out := c.start(e, "ol")
	set(out, "type", oneOf(e.Attr("enum"), "a", "A", "i", "I"))
	if start, err := strconv.Atoi(strings.TrimSpace(e.Attr("start"))); err == nil {
		out.SetAttr("start", strconv.Itoa(start))
	}
	return out
}

// item converts an item or a cell, with what waited for it.
func (c *converter) item(e *node, waiting []*node, in context) *node {
	out := c.start(e, e.Local())
	if len(waiting) == 0 {
		return c.fill(out, e, in)
	}
	own := out
	out.Append(c.convertAll(waiting, in)...)
	if id := out.Attr("id"); id != "" && !holdsBlock(e) {
		// The id may be that of a unit, whose sound is not that of what waited.
		own = xmltree.NewElement("span", "id", id)
		out.Append(own).RemoveAttr("id")
		c.Of[e] = own
	}
	c.fill(own, e, in)
	return out
}

// tableWriter converts one table.
type tableWriter struct {
	*converter
	in      context
	waiting []*node
	before  []*node // what precedes the first cell
	started bool
}

func (c *converter) table(e *node, in context) []*node {
	t := &tableWriter{converter: c, in: in}
	out := c.start(e, "table")
	if summary := xmltree.Collapse(e.Attr("summary")); c.modern {
		set(out, "title", cmp.Or(e.Attr("title"), summary))
	} else {
		set(out, "summary", summary)
	}
	var body, columns, foot *node
	for child := range e.Elements() {
		switch name := dtbook.Name(child); name {
		case "caption":
			inner := in
			inner.noTable, inner.phrasing = true, !c.modern
			out.Append(c.fill(c.start(child, name), child, inner))
		case "col":
			if columns == nil {
				columns = xmltree.NewElement("colgroup")
				out.Append(columns)
			}
			columns.Append(c.columns(child))
		case "colgroup":
			out.Append(c.columns(child))
		case "thead", "tfoot", "tbody":
			group := c.start(child, name)
			for row := range child.Elements() {
				t.row(group, row)
			}
			switch {
			case name == "tfoot" && c.modern:
				foot = group
			case len(group.Children) > 0:
				out.Append(group)
			default:
				t.before = append(t.before, emptied(group))
			}
		default:
			if body == nil && name == "tr" {
				body = xmltree.NewElement("tbody")
				out.Append(body)
			}
			t.row(body, child)
		}
	}
	if out.Append(foot); out.Child("tbody") == nil && !c.modern {
		out.Append(xmltree.NewElement("tbody").Append(xmltree.NewElement("tr").Append(xmltree.NewElement("td"))))
	}
	return slices.Concat(t.before, []*node{out}, c.convertAll(t.waiting, in))
}

// emptied keeps the id of a group that has no rows.
func emptied(group *node) *node {
	group.Name = "div"
	return group
}

func (c *converter) columns(e *node) *node {
	out := c.start(e, e.Local())
	for column := range e.Elements() {
		out.Append(c.columns(column))
	}
	if len(out.Children) == 0 {
		set(out, "span", count(e.Attr("span")))
	}
	return out
}

func (t *tableWriter) row(group, e *node) {
	if dtbook.Name(e) != "tr" {
		t.waiting = append(t.waiting, e)
		return
	}
	if !t.started && e.Parent.Child("caption") == nil {
		t.before, t.waiting = append(t.before, t.convertAll(t.waiting, t.in)...), nil
	}
	t.started = true
	row := t.start(e, "tr")
	for child := range e.Elements() {
		name, in := dtbook.Name(child), t.in
		if name != "td" && name != "th" {
			t.waiting = append(t.waiting, child)
			continue
		}
		in.noAside = in.noAside || name == "th"
		cell := t.item(child, t.waiting, in)
		set(cell, "colspan", count(child.Attr("colspan")))
		set(cell, "rowspan", count(child.Attr("rowspan")))
		set(cell, "headers", xmltree.Collapse(child.Attr("headers")))
		if align := oneOf(cmp.Or(child.Attr("align"), e.Attr("align")), "left", "center", "right", "justify"); align != "" {
			cell.SetAttr("style", "text-align: "+align)
		}
		if name == "th" {
			set(cell, "scope", oneOf(child.Attr("scope"), "row", "col", "rowgroup", "colgroup"))
			set(cell, "abbr", child.Attr("abbr"))
		}
		t.waiting = nil
		row.Append(cell)
	}
	group.Append(newline(), row)
}

// keepTrueHeaders leaves in each cell's headers only the header cells of its own table.
func (c *converter) keepTrueHeaders() {
	tableOf := func(e *node) *node {
		for e != nil && e.Name != "table" {
			e = e.Parent
		}
		return e
	}
	for cell := range c.Body.Walk() {
		if written, ok := cell.Lookup("headers"); ok {
			cell.RemoveAttr("headers")
			set(cell, "headers", strings.Join(slices.DeleteFunc(strings.Fields(written), func(id string) bool {
				header := c.Of[c.ids[id]]
				return header.Local() != "th" || tableOf(header) != tableOf(cell)
			}), " "))
		}
	}
}
