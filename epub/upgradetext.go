package epub

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"dtbkit/internal/ocf"
	"dtbkit/internal/xmltree"
	"dtbkit/xhtml"
)

// upgradeDocument turns the XHTML 1.1 of EPUB 2 into the HTML of EPUB 3. What HTML has dropped
// becomes a style, so that the look stays, or else a data attribute.
func (k *keeper) upgradeDocument(d *document) {
	root := d.tree.Root
	if root.Local() != "html" {
		return
	}
	d.changed, d.tree.Doctype = true, &xmltree.Doctype{Name: "html"}
	d.item.SetAttr("media-type", ocf.TypeXHTML)
	for _, e := range slices.Collect(root.Walk()) {
		if e.Space == xhtml.Namespace || e.Space == "" {
			upgradeElement(e, d.ids)
		}
		if src := cmp.Or(e.Attr("src"), e.Attr("data")); strings.HasPrefix(src, "http") && ocf.IsRemote(src) {
			addWord(d.item, "properties", "remote-resources")
		}
	}
	if root.Attr("xml:lang") == "" {
		root.SetAttr("lang", k.language())
		root.SetAttr("xml:lang", k.language())
	}
	if root.Attr("dir") == "" && k.rightToLeft() {
		root.SetAttr("dir", "rtl")
	}
	if head := root.Child("head"); head != nil && strings.TrimSpace(head.Child("title").Text()) == "" {
		title := head.Child("title")
		if title == nil {
			title = add(head, "title")
		}
		title.SetChildren([]*node{xmltree.NewText(k.edition.Title)})
	}
	declareContent(d)
}

// successors has, for each element that HTML has dropped, another and its style.
var successors = map[string][2]string{
	"acronym": {"abbr"}, "big": {"span", "font-size: larger"}, "tt": {"span", "font-family: monospace"}, "font": {"span"},
	"center": {"div", "text-align: center"}, "strike": {"s"}, "dir": {"ul"},
}

// styleOf has the property that does the work of an attribute.
var styleOf = map[string]string{
	"valign": "vertical-align", "bgcolor": "background-color", "color": "color", "face": "font-family", "clear": "clear",
	"cellspacing": "border-spacing", "width": "width", "height": "height", "align": "text-align",
}

// htmlAttributes are those that HTML has, by element; "" is for all.
var htmlAttributes = map[string]string{
	"":     "id class style title lang xml:lang dir xmlns accesskey tabindex hidden role",
	"meta": "name content http-equiv charset", "link": "href rel type media hreflang", "style": "type media", "base": "href",
	"script": "src type defer charset", "a": "href name rel type hreflang target", "area": "href alt shape coords", "map": "name",
	"img": "src alt width height usemap ismap", "object": "data type name width height usemap", "param": "name value",
	"audio": "src controls autoplay loop preload", "video": "src controls autoplay loop preload poster width height", "source": "src type",
	"iframe": "src name width height", "embed": "src type width height", "blockquote": "cite", "q": "cite", "ins": "cite datetime", "del": "cite datetime",
	"ol": "start type reversed", "li": "value", "table": "border", "col": "span", "colgroup": "span", "time": "datetime",
	"td": "colspan rowspan headers", "th": "colspan rowspan headers scope abbr",
}

// isHTMLAttribute errs toward yes for forms, which EPUB 2 does not have.
func isHTMLAttribute(element, name string) bool {
	prefix, _, prefixed := strings.Cut(name, ":")
	return prefixed && prefix != "xml" && prefix != "xsi" || strings.HasPrefix(name, "data-") || strings.HasPrefix(name, "aria-") || strings.HasPrefix(name, "on") ||
		slices.Contains(strings.Fields(htmlAttributes[""]+" "+htmlAttributes[element]), name) ||
		slices.Contains([]string{"form", "input", "button", "select", "option", "textarea", "label"}, element)
}

var digits = regexp.MustCompile(`^\d+$`)

func upgradeElement(e *node, ids idSet) {
	name := e.Local()
	var styles []string
	if name == "table" {
		upgradeTable(e)
	}
	for _, a := range slices.Clone(e.Attrs) {
		value, property := strings.TrimSpace(a.Value), styleOf[a.Name]
		switch {
		case isHTMLAttribute(name, a.Name) && (property == "" || digits.MatchString(value)):
			continue
		case value == "" || strings.Contains(a.Name, ":"):
		case property == "":
			e.SetAttr("data-"+strings.ToLower(a.Name), a.Value)
		case a.Name == "align" && (name == "img" || name == "table") && (value == "left" || value == "right"):
			styles = append(styles, "float: "+value)
		case a.Name == "align" && name == "img":
			styles = append(styles, "vertical-align: "+value)
		case a.Name == "align" && (name == "table" || name == "hr"):
			styles = append(styles, "margin-left: auto; margin-right: auto")
		case digits.MatchString(value):
			styles = append(styles, property+": "+value+"px")
		case !strings.ContainsAny(value, `;{}"'*`):
			styles = append(styles, property+": "+value)
		}
		e.RemoveAttr(a.Name)
	}
	if successor, ok := successors[name]; ok {
		e.Name, styles = strings.TrimSuffix(e.Name, name)+successor[0], append(styles, successor[1])
	}
	own, rightToLeft := withoutDirection(e.Attr("style"))
	if rightToLeft {
		e.SetAttr("dir", "rtl")
	}
	if e.RemoveAttr("style"); strings.Trim(own, "; ") != "" || len(styles) > 0 {
		addStyle(e, append(styles, strings.TrimLeft(own, "; "))...)
	}
	if language := cmp.Or(e.Attr("xml:lang"), e.Attr("lang")); language != "" {
		e.SetAttr("lang", language)
		e.SetAttr("xml:lang", language)
	}
	upgradeShape(e, ids)
}

// addStyle puts declarations before those that an element has, which so win.
func addStyle(e *node, declarations ...string) {
	if style := strings.Join(slices.DeleteFunc(append(declarations, e.Attr("style")), func(s string) bool { return s == "" }), "; "); style != "" {
		e.SetAttr("style", style)
	}
}

// upgradeShape mends what HTML demands of single elements and XHTML 1.1 did not.
func upgradeShape(e *node, ids idSet) {
	switch e.Local() {
	case "meta":
		if header := e.Attr("http-equiv"); strings.EqualFold(header, "content-type") {
			e.RemoveAttr("name")
		} else if e.Attr("charset") == "" {
			e.RemoveAttr("http-equiv")
			e.SetAttr("name", cmp.Or(e.Attr("name"), header, "unnamed"))
			e.SetAttr("content", e.Attr("content"))
		}
	case "style":
		css, _ := withoutDirection(e.Text())
		e.SetChildren([]*node{xmltree.NewText(css)})
	case "a":
		if name := e.Attr("name"); name != "" {
			if _, taken := ids[name]; !taken && e.Attr("id") == "" {
				e.SetAttr("id", name)
				ids[name] = 0
			}
		}
		if e.Attr("href") == "" {
			for _, attribute := range []string{"rel", "type", "hreflang", "target"} {
				e.RemoveAttr(attribute)
			}
		}
	case "map":
		if e.Attr("id") != "" {
			e.SetAttr("name", e.Attr("id"))
		}
	case "dl":
		if items := slices.Collect(e.Elements()); len(items) > 0 {
			if items[0].Local() == "dd" {
				e.SetChildren(slices.Insert(e.Children, 0, sibling(e, "dt")))
			}
			if items[len(items)-1].Local() == "dt" {
				e.Append(sibling(e, "dd"))
			}
		}
	}
}

// sibling makes an element in the namespace of another.
func sibling(e *node, name string) *node {
	return &node{Name: strings.TrimSuffix(e.Name, e.Local()) + name, Space: e.Space}
}

func upgradeTable(table *node) {
	if summary := table.Attr("summary"); summary != "" && table.Attr("title") == "" {
		table.SetAttr("title", summary)
		table.RemoveAttr("summary")
	}
	if border, has := table.Lookup("border"); has && border != "1" {
		if table.RemoveAttr("border"); digits.MatchString(border) && border != "0" {
			table.SetAttr("border", "1")
			addStyle(table, "border-width: "+border+"px")
		}
	}
	var columns *node
	for _, e := range slices.Collect(table.Elements()) {
		switch e.Local() {
		case "col":
			if columns == nil {
				columns = insertAfter(e, sibling(e, "colgroup"))
			}
			remove(e)
			columns.Append(e)
		case "tfoot":
			remove(e)
			table.Append(e)
		}
	}
	if padding := table.Attr("cellpadding"); digits.MatchString(padding) {
		table.RemoveAttr("cellpadding")
		for cell := range table.Walk() {
			if row := cell.Parent; row.Local() == "tr" && (row.Parent == table || row.Parent.Parent == table) {
				addStyle(cell, "padding: "+padding+"px")
			}
		}
	}
}
