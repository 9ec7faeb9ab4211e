package fromhtml

import (
	"cmp"
	"net/url"
	"path"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

// identify makes out what the ids of e lead to. It keeps the first, if that is legal and free.
func (c *converter) identify(out, e *node) {
	for _, id := range idsOf(e) {
		at := address{c.page.Path, id}
		if c.page.byID[id] != e {
			continue
		}
		if c.targets[at] = out; out.Attr("id") != "" {
			continue
		}
		if id = clean(id); c.used[id] || !xmltree.IsName(id) || strings.Contains(id, ":") {
			id = c.free.Like("id", id)
		}
		c.used[id] = true
		out.SetAttr("id", id)
	}
}

// identifyAll makes out what every id in e leads to.
func (c *converter) identifyAll(out, e *node) {
	for inner := range e.Walk() {
		c.identify(out, inner)
	}
}

// idOf returns the id of an element of the draft, after giving it one if it had none.
func (c *converter) idOf(e *node) string {
	for e.Attr("id") == "" {
		if id := c.free.Like(e.Name, ""); !c.used[id] {
			c.used[id] = true
			e.SetAttr("id", id)
		}
	}
	return e.Attr("id")
}

// asAnchor empties e, and leaves it as a place for links to lead to.
func asAnchor(e *node) *node {
	e.Name, e.Children = "a", nil
	e.Attrs = slices.DeleteFunc(e.Attrs, func(a xmltree.Attr) bool { return a.Name != "id" && a.Name != originAttribute })
	return e
}

// dissolve leaves out an element of the draft around its content, but for its id.
func (c *converter) dissolve(out *node, content []*node) []*node {
	if out.Attr("id") == "" {
		return content
	}
	return append([]*node{asAnchor(out)}, content...)
}

// unwrap is dissolve for an element of a page.
func (c *converter) unwrap(e *node, content []*node, more ...*node) []*node {
	if content = append(content, more...); idsOf(e) == nil {
		return content
	}
	anchor := draft.Element(e, "a")
	c.identify(anchor, e)
	c.origins.note(anchor, e)
	return c.dissolve(anchor, content)
}

// link is an attribute that waits for its target to be converted.
type link struct {
	from      *node
	attribute string
	to        address
	note      *node // the element of a page that a note reference leads to, in place of an address
	written   string
	place     place
}

// resolve returns the place in the pages that a reference in p leads to. It has no path if that is in none of them.
func (c *converter) resolve(p *page, reference string) address {
	file, id, _ := strings.Cut(strings.TrimSpace(reference), "#")
	if file != "" {
		name := pathFrom(p, file)
		if p = cmp.Or(c.byPath[name], c.byPath[looseName(name)]); p == nil {
			return address{}
		}
	}
	if plain, err := url.PathUnescape(id); err == nil && p.byID[id] == nil {
		id = plain
	}
	return address{p.Path, id}
}

// pathFrom returns the path of the file that a relative reference in p names.
func pathFrom(p *page, reference string) string {
	reference, _, _ = strings.Cut(strings.ReplaceAll(reference, `\`, "/"), "?")
	if plain, err := url.PathUnescape(reference); err == nil {
		reference = plain
	}
	if path.IsAbs(reference) {
		return path.Clean(reference)[1:]
	}
	return path.Join(path.Dir(p.Path), reference)
}

func (c *converter) linkLater(from *node, attribute string, e *node, reference string) {
	c.links = append(c.links, link{from: from, attribute: attribute, to: c.resolve(c.page, reference), written: reference, place: c.placeOf(e)})
}

func (c *converter) link(e *node, in scope) []*node {
	href := clean(strings.TrimSpace(e.Attr("href")))
	file, _, _ := strings.Cut(strings.ToLower(href), "#")
	if strings.HasPrefix(href, "//") {
		href = "http:" + href
	} else if strings.HasPrefix(href, "www.") {
		href = "http://" + href
	}
	switch {
	case c.isBacklink(e):
		return c.unwrap(e, nil)
	case in.link || href == "" || href == "#" || strings.HasSuffix(file, ".smil") || strings.HasPrefix(file, "javascript:"):
		if len(e.Attrs) == 1 && href != "" {
			return c.children(e, in)
		}
		return c.phrase(e, "span", in)
	}
	in.link = true
	out := c.phrase(e, "a", in)
	if len(out) != 1 || out[0].Name != "a" || !hasContent(out[0]) {
		return out
	}
	for inner := range out[0].Walk() {
		if inner != out[0] && inner.Name == "a" {
			inner.Name = "span"
		}
	}
	if address := draft.LegalURI(href); draft.HasScheme(href) && address != "" && !strings.HasPrefix(file, "file:") {
		out[0].SetAttr("href", address)
		out[0].SetAttr("external", "true")
	} else {
		c.linkLater(out[0], "href", e, href)
	}
	return out
}

func (c *converter) resolveLinks() {
	for _, l := range c.links {
		target := c.targets[l.to]
		if l.attribute == "idref" {
			if target = c.madeNotes[l.note]; !dtbook.IsNote(target) {
				target = nil
				draft.Rename(l.from, "span")
			}
		}
		switch {
		case target == nil && !c.Finished:
			c.warnAt(l.place, fewShown, "link", "the link to %.200q leads to nothing in the book; its text stays", l.written)
		case target == nil:
		case target.Name == "annotation" && l.attribute == "idref":
			l.from.Name = "annoref"
			fallthrough
		default:
			l.from.SetAttr(l.attribute, "#"+c.idOf(target))
		}
	}
}
