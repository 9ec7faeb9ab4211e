package convert

import (
	"slices"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

// boilerplateTitles name what Project Gutenberg adds, which is in English, in the table of contents.
var boilerplateTitles = map[string]string{
	"gutmeta": "About Project Gutenberg", "markupmeta": "About this etext", "endgutmeta": "End of this etext",
}

// guttextDivision completes a level, and finds its heading.
func guttextDivision(from, level *node, children []*node) []*node {
	if title := boilerplateTitles[from.Name]; title != "" {
		if draft.AllBlank(children) && level.Attr("id") == "" {
			return nil
		}
		draft.SetTOCTitle(level, title)
		return []*node{level.Append(children...)}
	}
	if from.Name == "part" || works[from.Name] {
		children = openTitlePage(children)
	}
	// Only what comes before the first subdivision can head this one.
	opening := slices.IndexFunc(children, dtbook.IsLevel)
	if opening < 0 {
		opening = len(children)
	}
	for _, n := range children[opening:] {
		if n.Name == "hd" {
			draft.AddClass(n, "heading").Name = "p"
		}
	}
	level.Append(withHeading(children[:opening:opening])...).Append(children[opening:]...)
	onlyLevels := !slices.ContainsFunc(level.Children, func(n *node) bool { return !draft.IsBlank(n) && !dtbook.IsLevel(n) })
	if from.Name == "poem" && onlyLevels && len(level.Attrs) == 1 {
		return level.Children // a mere row of poems
	}
	if works[from.Name] && dtbook.Heading(level) == nil {
		draft.SetTOCTitle(level, draft.PlainText(firstNamed(from, "title")))
	}
	return []*node{level}
}

// openTitlePage lets the title page that opens a part or a work be that level's own beginning.
func openTitlePage(children []*node) []*node {
	at := slices.IndexFunc(children, func(n *node) bool { return dtbook.IsLevel(n) || n.Name == "hd" })
	if at < 0 || !dtbook.HasClass(children[at], "titlepage") && !dtbook.HasClass(children[at], "htitlepage") {
		return children
	}
	page := children[at]
	return slices.Concat(children[:at], draft.Anchor(page, page.Attr("id")), fenced(page, page.Children), children[at+1:])
}

// withHeading joins a title and the number beside it into one heading. Without a title, the
// number is the heading, and so is the description that opens a scene.
func withHeading(nodes []*node) []*node {
	isNumber := func(n *node) bool {
		return n.Name == "p" && (dtbook.HasClass(n, "chapnum") || dtbook.HasClass(n, "partnum"))
	}
	isTitle := func(n *node) bool { return n.Name == "hd" }
	title := slices.IndexFunc(nodes, isTitle)
	number := slices.IndexFunc(nodes, isNumber)
	first, last := min(title, number), max(title, number)
	switch {
	case first >= 0 && draft.AllBlank(nodes[first+1:last]):
		heading := draft.Element(nodes[first], "hd")
		nodes[first].Name, nodes[last].Name = "span", "span"
		return slices.Concat(nodes[:first], []*node{heading.Append(nodes[first], draft.Text(" "), nodes[last])}, nodes[last+1:])
	case title >= 0:
	case number >= 0:
		nodes[number].Name = "hd"
	default:
		at := slices.IndexFunc(nodes, func(n *node) bool { return !draft.IsBlank(n) && n.Name != "pagenum" })
		if at >= 0 && nodes[at].Name == "p" && dtbook.HasClass(nodes[at], "scndesc") {
			nodes[at].Name = "hd"
		}
	}
	return nodes
}

// guttextPoem completes a poem. One that has a title or stands by itself becomes a level, so that a reader can go to it.
func guttextPoem(from, poem *node, children []*node, sectioned bool) []*node {
	title := slices.IndexFunc(children, func(n *node) bool { return n.Name == "hd" })
	navigable := from.Name == "poembody" && sectioned && (title >= 0 || !amongProse(from))
	var opening []*node
	if navigable {
		opening, children = children[:title+1:title+1], children[title+1:]
	}
	for _, n := range children {
		if n.Name == "hd" {
			n.Name = "title"
		}
	}
	content := append(opening, poem.Append(children...)) //nolint:gocritic // opening has no spare capacity.
	if !navigable || isOnlyBody(from) {
		return content
	}
	return []*node{draft.Element(from, "level1", "class", "poem").Append(content...)}
}

// amongProse reports whether a poem is quoted in other text, and not one of a collection.
func amongProse(poem *node) bool {
	return poem.Parent.Name != "poem" && (draft.HasOwnText(poem.Parent) || poem.Parent.Child("para") != nil ||
		poem.Parent.Child("speech") != nil || count(poem.Parent, draft.Names("poembody")) == 1)
}

func firstNamed(root *node, name string) *node {
	for e := range root.Walk() {
		if e.Kind == xmltree.Element && e.Name == name {
			return e
		}
	}
	return nil
}
