package xhtml

import (
	"cmp"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
)

// link converts a link or a reference to a note. One that leads nowhere keeps its text.
func (c *converter) link(e *node, in context) *node {
	written, href := strings.TrimSpace(e.Attr("href")), ""
	if dtbook.Name(e) != "a" {
		written = "#" + dtbook.NoteID(e)
	}
	switch {
	case written == "":
	case in.noLink || dtbook.Name(e) == "a" && holdsNoteReference(e):
		c.remark(e, "the link to %q was left out, as HTML allows no link within another; its text stays", written)
	default:
		if href = cmp.Or(c.inside(written), webAddress(written)); href == "" {
			c.remark(e, "the link to %q was left out, as it leads neither to a place in the text nor to the web; its text stays", written)
		}
	}
	out := c.start(e, "span")
	if href != "" {
		out, in.noLink = c.start(e, "a"), true
		out.SetAttr("href", href)
	} else if dtbook.Name(e) != "a" {
		out.RemoveAttr("epub:type")
	}
	in.phrasing = true
	return c.fill(out, e, in)
}

func holdsNoteReference(e *node) bool {
	for inner := range e.Walk() {
		if dtbook.NoteID(inner) != "" {
			return true
		}
	}
	return false
}

// inside returns a reference if it leads to an element of the text, and otherwise "".
func (c *converter) inside(reference string) string {
	id, ok := strings.CutPrefix(reference, "#")
	if plain, err := url.PathUnescape(id); err == nil {
		id = plain
	}
	if !ok || c.ids[id] == nil || !xmltree.IsName(id) {
		return ""
	}
	return "#" + id
}

var (
	notInAddress = regexp.MustCompile(`%[0-9A-Fa-f]{2}|[^\pL\pM\pN!$&'()*+,./:;=?@_~-]`)
	hostName     = regexp.MustCompile(`^[\pL\pM\pN]([\pL\pM\pN-]*[\pL\pM\pN])?(\.[\pL\pM\pN]([\pL\pM\pN-]*[\pL\pM\pN])?)*\.?$`)
)

// webAddress returns a reference to something outside the book with all escaped that a URL may not hold,
// or "" if it is no such reference.
func webAddress(reference string) string {
	escape := func(part string) string {
		return notInAddress.ReplaceAllStringFunc(part, func(found string) string {
			if len(found) == len("%20") && found[0] == '%' {
				return found
			}
			return strings.ReplaceAll(fmt.Sprintf("%%% X", found), " ", "%")
		})
	}
	address, fragment, _ := strings.Cut(strings.TrimSpace(reference), "#")
	if address = escape(address); fragment != "" {
		address += "#" + escape(fragment)
	}
	switch location, err := url.Parse(address); {
	case err != nil:
	case slices.Contains([]string{"http", "https", "ftp"}, location.Scheme) && hostName.MatchString(location.Hostname()),
		slices.Contains([]string{"mailto", "tel", "urn"}, location.Scheme) && location.Opaque != "":
		return address
	}
	return ""
}

func (c *converter) image(e *node) *node {
	out := c.start(e, "img")
	out.SetAttr("src", e.Attr("src"))
	out.SetAttr("alt", e.Attr("alt"))
	set(out, "width", count(e.Attr("width")))
	set(out, "height", count(e.Attr("height")))
	if description := c.inside(strings.TrimSpace(e.Attr("longdesc"))); c.modern {
		set(out, "aria-details", cmp.Or(strings.TrimPrefix(description, "#"), describer(e).Attr("id")))
	} else {
		set(out, "longdesc", description)
	}
	return out
}

// describer returns the producer's note that describes an image of a group, or nil.
func describer(image *node) *node {
	for e := range image.Parent.Elements() {
		images := strings.Fields(e.Attr("imgref"))
		if dtbook.Name(e) == "prodnote" && dtbook.Name(e.Parent) == "imggroup" && (len(images) == 0 || slices.Contains(images, image.Attr("id"))) {
			return e
		}
	}
	return nil
}
