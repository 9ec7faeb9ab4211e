package draft

import (
	"slices"
	"strconv"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
)

// The converters say what each thing is and leave it where it stands, which gives a loose tree
// of DTBook elements. Fitting makes that tree valid without losing or moving a word: it wraps
// what needs a container, and divides a container around what it cannot hold.

const (
	inlineNames = `em strong dfn code samp kbd cite abbr acronym a img imggroup br q sub sup span bdo
		sent w pagenum prodnote annoref noteref math`
	blockNames = `p list dl div blockquote img imggroup poem linegroup byline dateline epigraph table address line
		author prodnote sidebar note annotation`
	noteNames     = blockNames + " a cite samp kbd pagenum"
	divisionNames = noteNames + " doctitle docauthor covertitle bridgehead"
	headingNames  = "h1 h2 h3 h4 h5 h6 hd"
	deepestLevel  = 6
)

var inlines, headings = Names(inlineNames), Names(headingNames)

// model is what fitting knows of an element's content.
type model struct {
	admits NameSet
	text   bool   // it admits text
	inner  string // the child that takes stray text and phrases
	takes  bool   // inner takes stray blocks too, which otherwise divide the element
	filled bool   // it may not be empty
}

var models = func() map[string]model {
	all := map[string]model{}
	add := func(elements string, m model) {
		for name := range Names(elements) {
			all[name] = m
		}
	}
	add(headingNames+` bridgehead doctitle docauthor covertitle title author byline dateline dt lic
		em strong dfn code samp kbd cite abbr acronym a q sub sup span bdo sent w`, model{admits: inlines, text: true})
	add("p", model{admits: Names(inlineNames, "list dl"), text: true})
	add("line", model{admits: Names(inlineNames, "linenum"), text: true})
	add("address", model{admits: Names(inlineNames, "line"), text: true})
	add("prodnote epigraph dd caption", model{admits: Names(inlineNames, blockNames), text: true})
	add("sidebar", model{admits: Names(inlineNames, blockNames, "hd"), text: true})
	add("li", model{admits: Names(inlineNames, blockNames, "lic"), text: true})
	add("td th", model{admits: Names(strings.Replace(inlineNames, "pagenum", "", 1), blockNames), text: true, inner: "span"})
	add("level level1 level2 level3 level4 level5 level6",
		model{admits: Names(divisionNames, headingNames, "level level2 level3 level4 level5 level6"), inner: "p", filled: true})
	add("div", model{admits: Names(divisionNames), inner: "p", filled: true})
	add("note annotation", model{admits: Names(noteNames), inner: "p", filled: true})
	add("blockquote", model{admits: Names(blockNames, "pagenum"), inner: "p"})
	add("poem", model{admits: Names("title author hd dateline epigraph byline linegroup line pagenum img imggroup sidebar"), inner: "line"})
	add("linegroup", model{admits: Names("hd dateline epigraph byline linegroup line pagenum prodnote note annotation p blockquote img imggroup"), inner: "line"})
	add("list", model{admits: Names("hd prodnote li pagenum"), inner: "li", takes: true, filled: true})
	add("dl", model{admits: Names("dt dd pagenum"), inner: "dd", takes: true, filled: true})
	add("imggroup", model{admits: Names("prodnote img caption pagenum"), inner: "caption", takes: true, filled: true})
	add("table", model{admits: Names("caption col colgroup thead tfoot tbody tr pagenum"), inner: "tr", takes: true, filled: true})
	add("thead tfoot", model{admits: Names("tr"), inner: "tr", takes: true, filled: true})
	add("tbody", model{admits: Names("tr pagenum"), inner: "tr", takes: true, filled: true})
	add("tr", model{admits: Names("th td"), inner: "td", takes: true, filled: true})
	return all
}()

// homes has the container that an element is given when it stands without one, innermost first.
var homes = []struct {
	members   NameSet
	container string
}{{Names("td th"), "tr"}, {Names("tr"), "table"}, {Names("li"), "list"}, {Names("dt dd"), "dl"}}

// HoldsPhrases reports whether the element of this name holds text and no paragraphs.
func HoldsPhrases(name string) bool { return models[name].text && !models[name].admits["p"] }

// HoldsText reports whether text may stand directly in the element of this name.
func HoldsText(name string) bool { return models[name].text }

// IsInline reports whether n may stand among text.
func IsInline(n *node) bool { return n.Kind == xmltree.Text || inlines[n.Name] }

// FitBook makes the content of a book element valid.
func FitBook(book *node) {
	var matters []*node
	for matter := range book.Elements() {
		if AllBlank(matter.Children) {
			continue
		}
		GatherInLevels(matter)
		assignRanks(matter, 0)
		matter.SetChildren(onLines(fitAll(matter.Children)))
		matters = append(matters, matter)
	}
	book.SetChildren(onLines(matters))
}

// GatherInLevels puts what stands directly in front, body or rear matter into levels, except the book's title and authors.
func GatherInLevels(matter *node) {
	opening := 0
	if matter.Name == "frontmatter" {
		if first := slices.IndexFunc(matter.Children, func(n *node) bool { return !IsBlank(n) }); first < 0 || matter.Children[first].Name != "doctitle" {
			matter.SetChildren(append([]*node{Element(matter, "doctitle")}, matter.Children...))
		}
		for previous := ""; opening < len(matter.Children); opening++ {
			if n := matter.Children[opening]; !IsBlank(n) {
				if previous != "" && n.Name != "docauthor" && (n.Name != "covertitle" || previous != "doctitle") {
					break
				}
				previous = n.Name
			}
		}
	}
	matter.SetChildren(slices.Concat(matter.Children[:opening], WrapInLevels(matter.Children[opening:])))
}

// WrapInLevels gives a level to each run of nodes that are none.
func WrapInLevels(nodes []*node) []*node {
	return ReplaceRuns(nodes, func(n *node) bool { return !dtbook.IsLevel(n) }, func(run []*node) []*node {
		return []*node{Element(run[0], "level1").Append(run...)}
	})
}

// assignRanks names the levels and headings below e for their place. depth is that of e, or -1 where no level may stand.
func assignRanks(e *node, depth int) {
	headed := false
	for child := range e.Elements() {
		inner := -1
		switch {
		case dtbook.IsLevel(child):
			if inner = depth + 1; e.Name == "level" || depth == 0 && (child.Name == "level" || levelsDeep(child) > deepestLevel) {
				child.Name = "level"
				break
			}
			child.RemoveAttr("depth")
			if child.Name = "level" + strconv.Itoa(inner); depth < 0 {
				child.Name, inner = "div", -1
			}
		case !headings[child.Name]:
		case depth > 0 && !headed:
			if child.Name, headed = "h"+strconv.Itoa(depth), true; e.Name == "level" {
				child.Name = "hd"
			}
		case depth > 0 || e.Name == "div":
			child.Name = "bridgehead"
		case models[e.Name].admits["hd"]:
			child.Name = "hd"
		default:
			AddClass(child, "heading").Name = "p"
		}
		assignRanks(child, inner)
	}
}

// levelsDeep returns how many levels nest in a level, itself included. Beyond six, only the unnumbered level will do.
func levelsDeep(level *node) (deepest int) {
	for child := range level.Elements() {
		if dtbook.IsLevel(child) {
			deepest = max(deepest, levelsDeep(child))
		}
	}
	return deepest + 1
}

func fitAll(nodes []*node) (fitted []*node) {
	for _, n := range nodes {
		fitted = append(fitted, fit(n)...)
	}
	return fitted
}

// fit returns e made valid. That is several nodes if it had to be divided.
func fit(e *node) []*node {
	m, known := models[dtbook.Name(e)]
	if !known {
		return []*node{e}
	}
	for child := range e.Elements() {
		switch {
		case child.Name == "a" && e.Name == "a":
			child.Name = "span"
			child.Attrs = slices.DeleteFunc(child.Attrs, func(a xmltree.Attr) bool { return !commonAttributes[a.Name] })
		case m.admits[child.Name]:
		case child.Name == "linenum" || child.Name == "lic":
			Rename(child, "span")
		case child.Name == "caption" || child.Name == "title":
			child.RemoveAttr("imgref")
			Rename(child, "p")
		}
	}
	return arrange(e, fitAll(e.Children))
}

var commonAttributes = Names("id class title xml:lang dir showin")

// arrange gives e children that are each valid already.
func arrange(e *node, children []*node) []*node {
	m := models[e.Name]
	stray := func(n *node) bool {
		return !IsBlank(n) && !m.admits[n.Name] && (n.Kind != xmltree.Text || !m.text)
	}
	into := func(name string) func([]*node) []*node {
		return func(run []*node) []*node {
			if !slices.ContainsFunc(run, stray) {
				return run
			}
			return arrange(newContainer(run[0], name), run)
		}
	}
	for _, home := range homes {
		if home.container != e.Name {
			children = ReplaceRuns(children, func(n *node) bool { return home.members[n.Name] && stray(n) }, into(home.container))
		}
	}
	if m.inner != "" {
		children = ReplaceRuns(children, func(n *node) bool { return IsInline(n) && (!m.text || stray(n)) }, into(m.inner))
	}
	if m.takes {
		children = ReplaceRuns(children, stray, into(m.inner))
	}
	if e.Name == "poem" {
		children = ReplaceRuns(children, func(n *node) bool { return stray(n) && models["linegroup"].admits[n.Name] }, into("linegroup"))
	}
	return divide(e, children, stray)
}

func newContainer(at *node, name string) *node {
	if name == "list" {
		return Element(at, name, "type", "pl")
	}
	return Element(at, name)
}

// divide spreads children over e and copies of it, with the strays in between.
func divide(e *node, children []*node, stray func(*node) bool) (pieces []*node) {
	piece := e
	for {
		end := slices.IndexFunc(children, stray)
		if end < 0 {
			end = len(children)
		}
		whole := len(pieces) == 0 && end == len(children)
		if whole || !AllBlank(children[:end]) || piece.Attr("id") != "" {
			pieces = append(pieces, complete(piece, children[:end:end]))
			piece = &node{Line: e.Line, Name: e.Name, Space: e.Space, Attrs: slices.Clone(e.Attrs)}
			if piece.RemoveAttr("id"); headings[piece.Name] && piece.Name != "hd" {
				piece.Name = "bridgehead" // a level has one heading
			}
		}
		if end == len(children) {
			return pieces
		}
		pieces, children = append(pieces, children[end]), children[end+1:]
	}
}

// complete gives e its children, and an empty one where the grammar demands content.
func complete(e *node, children []*node) *node {
	m := models[e.Name]
	isContent := func(n *node) bool {
		return !IsBlank(n) && !headings[n.Name] && (e.Name != "table" || n.Name == "tr" || n.Name == "tbody")
	}
	afterHeading := 1 + slices.IndexFunc(children, func(n *node) bool { return headings[n.Name] && dtbook.IsLevel(e) })
	if m.filled && !slices.ContainsFunc(children[afterHeading:], isContent) {
		children = append(children, complete(Element(e, m.inner), nil))
	}
	if !m.text {
		children = onLines(children)
	}
	e.SetChildren(children)
	return e
}

// Filler returns the empty child that makes e complete if it may not be empty or end with its heading, and otherwise nil.
func Filler(e *node) *node {
	if m := models[dtbook.Name(e)]; m.filled && e.Name != "table" {
		return complete(Element(e, m.inner), nil)
	}
	return nil
}

// onLines puts each node on a line of its own.
func onLines(nodes []*node) []*node {
	lines := []*node{Text("\n")}
	for _, n := range nodes {
		if n.Kind != xmltree.Text || !IsBlank(n) {
			lines = append(lines, n, Text("\n"))
		}
	}
	return lines
}
