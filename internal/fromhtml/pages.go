package fromhtml

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

// findPageMarks notes the labels of the list of pages, for the marks that lack one and the pages that have no mark.
func (c *converter) findPageMarks() {
	for _, entry := range c.PageList {
		e := c.element(address{entry.Path, entry.ID})
		if e == nil {
			c.File = c.name
			c.Some(fewShown, "page list", 0, func() string {
				return "the list of pages has page " + entry.Label + " at a place that cannot be found in the text; it was left out"
			})
			continue
		}
		c.page = c.byPath[entry.Path]
		mark := around(e, func(n *node) bool { return c.kind(n) == "pagenum" })
		if first := slices.IndexFunc(e.Children, func(n *node) bool { return !draft.IsBlank(n) }); mark == nil && first >= 0 {
			if n := e.Children[first]; n.Kind == xmltree.Element && c.kind(n) == "pagenum" {
				mark = n
			}
		}
		if mark == nil && (entry.ID != "" && !holds(e, isText) && !holds(e, isImageTag) || pageLabel(e.Text()) == pageLabel(entry.Label)) && e != c.page.body {
			mark = e
		}
		if mark != nil {
			c.pageMarks[mark] = entry.Label
		} else {
			c.pageLabels[e] = entry.Label
		}
	}
}

var (
	// pageWords are what is printed around a page's number.
	pageWords  = regexp.MustCompile(`(?i)^[\[({\s]*(?:(?:print page|page|pg|p|seite|s|sida|side|sivu|página|pagina|pág|pag|blz)(?:\.\s*|\s+))?(.*?)[\])}.\s]*$`)
	numberedID = regexp.MustCompile(`(?i)^(?:page|pg|p)[-_.]?0*(\d+|[ivxlc]+)$`)
)

func pageLabel(written string) string {
	const longest = 200
	if len(written) > longest {
		return written
	}
	return pageWords.FindStringSubmatch(strings.Join(strings.Fields(clean(written)), " "))[1]
}

// pageMark converts the mark of a print page, whose number may be in any of several places.
func (c *converter) pageMark(e *node, in scope) []*node {
	const longestLabel = 30 // bytes; a mark with more text was left open
	text, named := pageLabel(e.Text()), pageLabel(cmp.Or(e.Attr("aria-label"), e.Attr("title"), c.pageMarks[e]))
	if c.Finished {
		text = xmltree.Collapse(clean(e.Text()))
	} else if len(text) > longestLabel || holds(e, isImageTag) {
		content := c.unwrap(e, c.children(e, in))
		if named == "" {
			return content
		}
		return append([]*node{c.newPage(e, named)}, content...)
	}
	label := cmp.Or(text, named)
	for inner := range e.Walk() {
		if match := numberedID.FindStringSubmatch(inner.Attr("id")); match != nil {
			label = cmp.Or(label, match[1])
		}
	}
	out, _ := c.start(e, "pagenum", in)
	if c.identifyAll(out, e); label == "" && !c.Finished {
		return c.dissolve(out, nil)
	}
	given := "normal"
	if dtbook.HasClass(e, "page-special") || e.Attr("page") == "special" {
		given = "special"
	} else if dtbook.HasClass(e, "page-front") || e.Attr("page") == "front" {
		given = "front"
	}
	out.RemoveAttr("title")
	return slices.Concat(edgeSpace(e.Text(), strings.HasPrefix), []*node{c.numbered(out, label, given)}, edgeSpace(e.Text(), strings.HasSuffix))
}

// listedPage returns the number of the page that starts with e, if only the list of pages tells of it.
func (c *converter) listedPage(e *node) []*node {
	if label, listed := c.pageLabels[e]; listed {
		return []*node{c.newPage(e, label)}
	}
	return nil
}

func (c *converter) newPage(at *node, label string) *node {
	return c.numbered(draft.Element(at, "pagenum"), pageLabel(label), "normal")
}

func (c *converter) numbered(out *node, label, given string) *node {
	c.idOf(out)
	out.SetAttr("page", draft.PageType(label, given))
	return out.Append(draft.Text(label))
}
