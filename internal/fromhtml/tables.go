package fromhtml

import (
	"slices"
	"strings"

	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

// table converts a table. DTBook wants its foot before its rows, and reads it after them.
func (c *converter) table(e *node, in scope) []*node {
	out, in := c.start(e, "table", in)
	in.verse, in.container = false, true
	var before, groups []*node
	var loose *node // the body of the rows that have none
	for _, child := range e.Children {
		switch tag := tagOf(child); {
		case tag == "caption" && groups == nil && before == nil && len(out.Children) == 0:
			caption, inner := c.start(child, "caption", in)
			if made := c.fill(caption, c.children(child, inner)); made[0].Name == "caption" {
				out.Append(caption)
			} else {
				before = made
			}
		case tag == "thead" || tag == "tbody" || tag == "tfoot":
			group, inner := c.start(child, tag, in)
			groups, loose = append(groups, group.Append(c.rows(child.Children, inner)...)), nil
		default:
			rows := c.rows([]*node{child}, in)
			if loose == nil && rows != nil {
				loose = draft.Element(child, "tbody")
				groups = append(groups, loose)
			}
			if rows != nil {
				loose.Append(rows...)
			}
		}
	}
	groups = slices.DeleteFunc(groups, func(group *node) bool {
		if len(group.Children) == 0 {
			before = append(before, marksIn([]*node{group})...)
		}
		return len(group.Children) == 0
	})
	if !slices.ContainsFunc(groups, hasContent) {
		return slices.Concat(before, c.dissolve(out, append(out.Children, marksIn(groups)...)))
	}
	if summary := xmltree.Collapse(clean(e.Attr("summary"))); summary != "" {
		out.SetAttr("summary", summary)
	}
	return slices.Concat(before, []*node{out.Append(orderGroups(groups)...)})
}

// orderGroups returns at most one head, then at most one foot, then at least one body.
func orderGroups(groups []*node) []*node {
	var head, foot, bodies []*node
	for i, group := range groups {
		others := len(groups) - 1 - len(head) - len(foot)
		switch {
		case group.Name == "thead" && i == 0 && others > 0:
			head = append(head, group)
		case group.Name == "tfoot" && foot == nil && others > 0:
			foot = append(foot, group)
		default:
			group.Name, bodies = "tbody", append(bodies, group)
		}
	}
	return slices.Concat(head, foot, bodies)
}

func (c *converter) rows(nodes []*node, in scope) (rows []*node) {
	for _, n := range nodes {
		if tagOf(n) != "tr" {
			rows = append(rows, trim(withoutBoundaries(c.convert(n, in)))...)
			continue
		}
		rows = append(rows, c.listedPage(n)...)
		row, inner := c.start(n, "tr", in)
		for _, child := range n.Children {
			row.Append(c.cell(child, inner)...)
		}
		if len(row.Children) > 0 || row.Attr("id") != "" {
			rows = append(rows, row)
		}
	}
	return rows
}

var scopes = draft.Names("row col rowgroup colgroup")

func (c *converter) cell(e *node, in scope) []*node {
	tag := tagOf(e)
	if tag != "td" && tag != "th" {
		return trim(withoutBoundaries(c.convert(e, in)))
	}
	c.position.enter(e)
	out, in := c.start(e, tag, in)
	for _, name := range []string{"colspan", "rowspan"} {
		if span := strings.TrimSpace(e.Attr(name)); draft.IsPositive(span) && span != "1" {
			out.SetAttr(name, span)
		}
	}
	if scopes[e.Attr("scope")] {
		out.SetAttr("scope", e.Attr("scope"))
	}
	in.depth += 2
	return c.fill(out, append(c.listedPage(e), c.children(e, in)...))
}

// isLayout reports whether a table only places things on the page, as far as can be told from the table itself.
func isLayout(e *node) bool {
	const mostCells = 4
	cells := 0
	var count func(*node)
	count = func(parent *node) {
		for child := range parent.Elements() {
			switch tagOf(child) {
			case "td":
				cells++
			case "th", "caption":
				cells += mostCells + 1
			default:
				count(child)
			}
		}
	}
	count(e)
	return cells <= mostCells || hasType(e, "presentation", "none")
}
