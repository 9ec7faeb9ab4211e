package fromhtml

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
)

// structure converts an element that is more than a phrase.
func (c *converter) structure(e *node, kind string, in scope) []*node {
	switch {
	case hasType(e, "page-list", "pagelist", "landmarks") && !c.kept(e):
		return c.unwrap(e, nil) // a book's own navigation takes their place
	case kind == "table":
		return c.table(e, in)
	case kind == "poem" || kind == "linegroup" || kind == kindPre || in.verse && (kind == "p" || kind == "div" || kind == kindSection):
		return c.verse(e, kind, in)
	case kind == kindHeading && in.container, kind == "hd":
		out := c.heading(e, "hd", in)
		if out[0].Name == "hd" && !in.container {
			out[0].Name = "bridgehead"
		}
		return out
	case kind == kindHeading:
		return c.heading(e, "bridgehead", in)
	case kind == kindSection || kind == "div":
		if kind = "div"; !c.holdsBlocks(e) && !hasDoubleBreak(e) {
			kind = "p"
		}
	case kind == "imggroup" && !isPicture(e):
		kind = "div"
	case in.container && divisionOnly[kind]:
		kind = "p"
	case divisionOnly[kind]:
		return c.heading(e, kind, in)
	}
	out, in := c.start(e, kind, in)
	in.verse, in.container = in.verse && kind == "blockquote", true
	content := c.children(e, in)
	switch kind {
	case "list":
		if slices.ContainsFunc(content, dtbook.IsNote) {
			return c.dissolve(out, content)
		}
		describeList(out, e)
	case "note", "annotation":
		c.madeNotes[e] = out
		c.idOf(out)
	case "sidebar", "prodnote":
		out.SetAttr("render", renderOf(e, kind))
	case "imggroup":
		content = barePictures(content)
	}
	return c.fill(out, content)
}

// divisionOnly are the elements that would cut in two any container but a level.
var divisionOnly = draft.Names("doctitle docauthor covertitle bridgehead")

// fill gives a block its content. One that has nothing to say leaves only its page numbers and ids.
func (c *converter) fill(out *node, content []*node) []*node {
	switch {
	case draft.HoldsText(out.Name) || out.Name == "list" || out.Name == "dl" || out.Name == "imggroup":
		content = trim(withoutBoundaries(content))
	default:
		content = c.paragraphs(content, nil)
	}
	if !slices.ContainsFunc(content, hasContent) && !keptEmpty[out.Name] {
		return append(c.dissolve(out, marksIn(content)), draft.Element(out, boundary))
	}
	return []*node{out.Append(content...)}
}

// keptEmpty are the elements whose place means something.
var keptEmpty = draft.Names("td th li dt dd note annotation")

func renderOf(e *node, kind string) string {
	said := e.Attr("class") + " " + e.Attr("render")
	if strings.Contains(said, "optional") || kind == "sidebar" && !strings.Contains(said, "required") {
		return "optional"
	}
	return "required"
}

func describeList(out, e *node) {
	kind, enum := tagOf(e), e.Attr("type")
	if kind == "list" {
		kind, enum = enum, e.Attr("enum")
	}
	switch {
	case kind == "pl" || dtbook.HasClass(e, "pl") || dtbook.HasClass(e, "plain") || strings.Contains(strings.ReplaceAll(e.Attr("style"), " ", ""), "list-style-type:none"):
		out.SetAttr("type", "pl")
	case kind == "ol":
		if out.SetAttr("type", "ol"); slices.Contains([]string{"a", "A", "i", "I"}, enum) {
			out.SetAttr("enum", enum)
		}
		if start, err := strconv.Atoi(strings.TrimSpace(cmp.Or(e.Child("li").Attr("value"), e.Attr("start")))); err == nil && start >= 0 && start != 1 {
			out.SetAttr("start", strconv.Itoa(start))
		}
	default:
		out.SetAttr("type", "ul")
	}
}

// heading converts a heading, or a group of them as one.
func (c *converter) heading(e *node, name string, in scope) []*node {
	out, in := c.start(e, name, in)
	in.heading, in.verse = true, false
	return c.fill(out, c.children(e, in))
}
