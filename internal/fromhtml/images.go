package fromhtml

import (
	"cmp"
	"encoding/base64"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

func isImageTag(n *node) bool { tag := tagOf(n); return tag == "img" || tag == "svg" }

// fileAddress returns a reference in the page being read as one from the root of the book.
func (c *converter) fileAddress(reference string) string {
	if reference = clean(strings.TrimSpace(reference)); reference == "" || draft.HasScheme(reference) || strings.HasPrefix(reference, "//") {
		return reference
	}
	reference, _, _ = strings.Cut(reference, "#")
	return draft.PathURI(pathFrom(c.page, reference))
}

// noDescription matches the alt texts that programs write when nobody gave one.
var noDescription = regexp.MustCompile(`(?i)^(?:(?:image|img|picture|pic|photo|graphic|figure|illustration|alt|untitled|bild)[\s_-]*\d*|\S+\.(?:jpe?g|png|gif|svg|bmp|tiff?|webp))?$`)

func (c *converter) image(e *node, in scope) []*node {
	alt := xmltree.Collapse(cmp.Or(e.Attr("alt"), e.Attr("aria-label"), e.Attr("title")))
	if !c.Finished && isInitial(e, alt) {
		out, _ := c.start(e, "span", in)
		return []*node{draft.AddClass(out, "initial").Append(draft.Text(clean(alt)))}
	}
	out := c.picture(e, c.fileAddress(e.Attr("src")), alt, in)
	if described := strings.Fields(e.Attr("aria-details") + " " + e.Attr("aria-describedby")); len(described) > 0 {
		c.linkLater(out, "longdesc", e, "#"+described[0])
	} else if reference := e.Attr("longdesc"); draft.HasScheme(reference) && draft.LegalURI(reference) != "" {
		out.SetAttr("longdesc", draft.LegalURI(reference))
	} else if reference != "" {
		c.linkLater(out, "longdesc", e, reference)
	}
	return []*node{out}
}

// isInitial reports whether an image is the first letter of the word after it.
func isInitial(e *node, alt string) bool {
	letter := strings.TrimLeft(alt, `"“‘'«`)
	if first, size := utf8.DecodeRuneInString(letter); size != len(letter) || !unicode.IsUpper(first) {
		return false
	}
	for e.Parent != nil && len(e.Parent.Children) == 1 {
		e = e.Parent
	}
	if e.Parent == nil {
		return false
	}
	siblings := e.Parent.Children[:min(len(e.Parent.Children), 4)]
	at := slices.Index(siblings, e)
	if at < 0 || at+1 == len(siblings) {
		return false
	}
	next, _ := utf8.DecodeRuneInString(cmp.Or(siblings[at+1].Data, siblings[at+1].Text()))
	return unicode.IsLetter(next)
}

func (c *converter) picture(e *node, src, alt string, in scope) *node {
	out, _ := c.start(e, "img", in)
	out.SetAttr("src", src)
	out.SetAttr("alt", clean(alt))
	if noDescription.MatchString(alt) && !hasType(e, "presentation", "none") {
		name := "an embedded image"
		if !strings.HasPrefix(src, "data:") {
			name = "the image " + path.Base(pathFrom(c.page, src))
		}
		c.advise(e, "undescribed", "%.100s has no description; give it alternative text, or mark it as decorative", name)
	}
	return out
}

// drawing converts SVG. One that only frames a picture, as on a cover, becomes that picture.
func (c *converter) drawing(e *node, in scope) []*node {
	var words []string
	src := ""
	for inner := range e.Walk() {
		switch tagOf(inner) {
		case "title", "desc", "text":
			words = append(words, inner.Text())
		case "image":
			src = cmp.Or(src, c.fileAddress(cmp.Or(inner.Attr("xlink:href"), inner.Attr("href"))))
		}
	}
	if src == "" {
		alone := *e
		alone.Attrs = slices.Clone(e.Attrs)
		alone.SetAttr(strings.TrimSuffix("xmlns:"+strings.TrimSuffix(e.Name, e.Local()), ":"), "http://www.w3.org/2000/svg")
		alone.SetAttr("xmlns:xlink", "http://www.w3.org/1999/xlink")
		alone.Attrs = slices.DeleteFunc(alone.Attrs, func(a xmltree.Attr) bool { return strings.HasPrefix(a.Name, "epub:") })
		var file strings.Builder
		_ = (&xmltree.Document{Root: &alone}).Write(&file) // a Builder cannot fail
		src = "data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString([]byte(file.String()))
	}
	out := c.picture(e, src, xmltree.Collapse(e.Attr("aria-label")+" "+strings.Join(words, " ")), in)
	c.identifyAll(out, e)
	return []*node{out}
}

var imageFile = regexp.MustCompile(`(?i)\.(?:jpe?g|png|gif|svg)$`)

// media converts what a page plays or embeds, of which only the fallback can stay.
func (c *converter) media(e *node, in scope) []*node {
	source := cmp.Or(e.Attr("src"), e.Attr("data"), e.Child("source").Attr("src"))
	if imageFile.MatchString(source) && !holds(e, isImageTag) {
		out := c.picture(e, c.fileAddress(source), cmp.Or(xmltree.Collapse(e.Text()), e.Attr("aria-label"), e.Attr("title")), in)
		c.identifyAll(out, e)
		return []*node{out}
	}
	c.lost(e, "media", "<%s> %.100q was left out, as a talking book cannot hold it", tagOf(e), source)
	return c.unwrap(e, c.children(e, in))
}

// isPicture reports whether a figure is of images, and not of a table, a poem or code.
func isPicture(e *node) bool {
	return holds(e, isImageTag) && !holds(e, func(n *node) bool { return n.Parent == e && tagOf(n) == "table" })
}

// barePictures takes the images of a figure out of the paragraphs and links that hold nothing else.
func barePictures(nodes []*node) (out []*node) {
	for _, n := range nodes {
		if n.Kind == xmltree.Element && (n.Name == "p" || n.Name == "div" || n.Name == "span") && n.Attr("id") == "" && !holds(n, isText) {
			out = append(out, barePictures(n.Children)...)
		} else if !isFiller(n) || len(out) > 0 && out[len(out)-1].Name != "img" {
			out = append(out, n)
		}
	}
	return out
}
