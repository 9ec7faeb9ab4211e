package review

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/unicode/bidi"

	"dtbkit/book"
	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
)

// markup is a node for the page to make. A book's markup never reaches the browser as such:
// every tag and attribute name here is one of ours, and text stays text.
type markup struct {
	Tag      string            `json:"tag,omitempty"` // empty for text
	Text     string            `json:"text,omitempty"`
	Math     bool              `json:"math,omitempty"`
	Attrs    map[string]string `json:"attrs,omitempty"`
	Children []*markup         `json:"children,omitempty"`
}

var (
	sameTags = strings.Fields(`abbr bdo blockquote br cite code dd dfn dl dt em img kbd li p q samp strong sub sup
		table tbody td tfoot th thead tr`)
	inlineTags = strings.Fields("a acronym annoref lic linenum noteref pagenum sent span w")
	headings   = strings.Fields("h1 h2 h3 h4 h5 h6 hd")
	mathTags   = strings.Fields(`math menclose merror mfrac mi mmultiscripts mn mo mover mpadded mphantom mprescripts mroot mrow
		ms mspace msqrt mstyle msub msubsup msup mtable mtd mtext mtr munder munderover none`)
	mathAttrs = strings.Fields("accent accentunder columnspan display displaystyle fence form linethickness mathvariant rowspan stretchy")
)

// renderer makes the markup of one section.
type renderer struct {
	*bookText
	index int
	text  *book.Text
	root  *markup
	// opened has the markup of the divided elements around the section's blocks.
	opened map[*dtbook.Node]*markup
}

func (t *bookText) render(index int) *markup {
	s := t.sections[index]
	r := renderer{t, index, s.text, &markup{Tag: "div"}, map[*dtbook.Node]*markup{}}
	var letters directions
	for _, block := range s.blocks {
		letters.count(block.Text())
	}
	r.root.set("lang", languageTag(s.text.Root.Attr("xml:lang")))
	r.root.set("dir", cmp.Or(directionAttr(s.text.Root), letters.main()))
	for _, block := range s.blocks {
		parent := r.open(block.Parent)
		parent.Children = append(parent.Children, r.node(block))
	}
	return r.root
}

func (r renderer) open(e *dtbook.Node) *markup {
	if e == r.text.Root {
		return r.root
	}
	if r.opened[e] == nil {
		parent := r.open(e.Parent)
		r.opened[e] = r.element(e)
		parent.Children = append(parent.Children, r.opened[e])
		// A level that began in an earlier section repeats its heading, to keep the outline whole.
		if heading := dtbook.Heading(e); dtbook.IsLevel(e) && heading != nil && r.sectionOf(heading, r.index) < r.index {
			repeated := &markup{Tag: r.element(heading).Tag, Children: []*markup{{Text: dtbook.Label(heading)}}}
			repeated.set("class", "continued")
			r.opened[e].Children = []*markup{repeated}
		}
	}
	return r.opened[e]
}

func (m *markup) set(name, value string) {
	if value == "" {
		return
	}
	if m.Attrs == nil {
		m.Attrs = map[string]string{}
	}
	m.Attrs[name] = value
}

func (r renderer) node(n *dtbook.Node) *markup {
	if n.Kind == xmltree.Text {
		return &markup{Text: n.Data}
	}
	m := r.element(n)
	for _, child := range n.Children {
		if child.Kind == xmltree.Text || child.Kind == xmltree.Element && !isUnseen(child) {
			m.Children = append(m.Children, r.node(child))
		}
	}
	if m.Math && n.Local() == "mfenced" {
		m.Children = fenced(n, m.Children)
	}
	// A list may hold only items in HTML, but also a heading, page numbers and producer's notes in DTBook.
	if parent := dtbook.Name(n.Parent); parent == "list" && m.Tag != "li" {
		return &markup{Tag: "li", Attrs: map[string]string{"class": "dtb-unmarked"}, Children: []*markup{m}}
	}
	return m
}

func isUnseen(e *dtbook.Node) bool {
	name := e.Local()
	return name == "col" || name == "colgroup" || name == "script" || name == "style" ||
		e.Space == dtbook.MathNamespace && strings.HasPrefix(name, "annotation")
}

// fenced spells out the brackets of an mfenced element, which browsers no longer draw.
func fenced(e *dtbook.Node, children []*markup) (row []*markup) {
	operator := func(attr, usual string) *markup {
		if given, ok := e.Lookup(attr); ok {
			usual = given
		}
		return &markup{Tag: "mo", Math: true, Children: []*markup{{Text: usual}}}
	}
	row = append(row, operator("open", "("))
	for i, child := range slices.DeleteFunc(children, func(m *markup) bool { return m.Tag == "" }) {
		if i > 0 {
			row = append(row, operator("separators", ","))
		}
		row = append(row, child)
	}
	return append(row, operator("close", ")"))
}

// element makes the markup of e without its content.
func (r renderer) element(e *dtbook.Node) *markup {
	name := dtbook.Name(e)
	m := &markup{Tag: "div"}
	if entry, ok := r.anchors[e]; ok {
		m.set("data-entry", strconv.Itoa(entry))
	}
	switch {
	case e.Space == dtbook.MathNamespace:
		if m.Tag, m.Math = "mrow", true; slices.Contains(mathTags, e.Local()) {
			m.Tag = e.Local()
		}
		for _, attr := range mathAttrs {
			m.set(attr, e.Attr(attr))
		}
		m.set("aria-label", e.Attr("alttext"))
		return m
	case slices.Contains(sameTags, name):
		m.Tag = name
	case slices.Contains(inlineTags, name) || name == "":
		m.Tag = "span"
	case slices.Contains(headings, name) && dtbook.IsLevel(e.Parent):
		m.Tag = "h" + strconv.Itoa(min(6, 1+headingDepth(e))) // the page's own h1 is the book's title
	case name == "list" && e.Attr("type") == "ol":
		m.Tag = "ol"
		m.set("start", e.Attr("start"))
		m.set("type", e.Attr("enum"))
	case name == "list":
		m.Tag = "ul"
		m.set("data-type", e.Attr("type"))
	case name == "caption" && dtbook.Name(e.Parent) == "table":
		m.Tag = "caption"
	}
	if name != "" && name != m.Tag {
		m.set("class", "dtb-"+name)
	}
	m.set("lang", languageTag(e.Attr("xml:lang")))
	m.set("dir", r.direction(e, m.Tag))
	r.addDetails(m, e)
	return m
}

func (r renderer) addDetails(m *markup, e *dtbook.Node) {
	switch dtbook.Name(e) {
	case "td", "th":
		m.set("colspan", e.Attr("colspan"))
		m.set("rowspan", e.Attr("rowspan"))
	case "img":
		m.set("alt", cmp.Or(strings.TrimSpace(e.Attr("alt")), "Image without a description"))
		if name, _, err := book.Resolve(r.text.Path, e.Attr("src")); err == nil {
			m.set("data-file", name)
		}
	case "a":
		r.link(m, e.Attr("href"))
	case "noteref", "annoref":
		if target := e.Attr("idref"); strings.Contains(target, "#") {
			r.link(m, target)
		} else {
			r.link(m, "#"+target)
		}
	}
}

// link makes m a link if href leads to a web page, to mail, or to text that plays.
func (r renderer) link(m *markup, href string) {
	if target, err := url.Parse(strings.TrimSpace(href)); err == nil && slices.Contains([]string{"http", "https", "mailto"}, target.Scheme) {
		m.Tag = "a"
		m.set("href", target.String())
		m.set("target", "_blank")
		m.set("rel", "noopener noreferrer")
		return
	}
	name, id, err := book.Resolve(r.text.Path, href)
	for _, text := range r.book.Texts {
		if err != nil || text.Path != name {
			continue
		}
		if entry := r.entryAt(text.Element(id)); entry != none {
			m.Tag = "a"
			m.set("href", "#")
			m.set("data-goto", strconv.Itoa(entry))
		}
	}
}

func headingDepth(e *dtbook.Node) (depth int) {
	for ; e != nil; e = e.Parent {
		if dtbook.IsLevel(e) && dtbook.Heading(e) != nil {
			depth++
		}
	}
	return depth
}

// languageTag returns "" for a tag that a screen reader could not use.
func languageTag(tag string) string {
	if tag == "" {
		return ""
	}
	parsed, err := language.Parse(strings.TrimSpace(tag))
	if err != nil || parsed == language.Und {
		return ""
	}
	return parsed.String()
}

func directionAttr(e *dtbook.Node) string {
	if dir := e.Attr("dir"); dir == "ltr" || dir == "rtl" {
		return dir
	}
	return ""
}

// direction turns a paragraph whose letters all run one way, as few books say so themselves.
// One with letters of both kinds follows the text around it.
func (r renderer) direction(e *dtbook.Node, tag string) string {
	if e.Inherited("dir") != "" || tag != "p" && tag[0] != 'h' {
		return directionAttr(e)
	}
	var letters directions
	if letters.count(e.Text()); (letters.leftToRight == 0) != (letters.rightToLeft == 0) && letters.main() != r.root.Attrs["dir"] {
		return letters.main()
	}
	return ""
}

type directions struct{ leftToRight, rightToLeft int }

func (d *directions) count(text string) {
	for _, letter := range text {
		switch properties, _ := bidi.LookupRune(letter); properties.Class() {
		case bidi.L:
			d.leftToRight++
		case bidi.R, bidi.AL:
			d.rightToLeft++
		}
	}
}

func (d *directions) main() string {
	if d.rightToLeft > d.leftToRight {
		return "rtl"
	}
	return "ltr"
}
