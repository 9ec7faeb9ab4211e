package word

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
)

const listLevels = 9

// numbering counts the items of lists, as Word does when it shows them.
type numbering struct {
	styles          *styles
	lists, abstract map[string]*node
	// counts are kept by abstract list, as lists that share one go on from each other.
	counts  map[*node]*[listLevels]count
	started map[listLevel]bool
}

type count struct {
	value int
	begun bool
}

type listLevel struct {
	list  string
	level int
}

func readNumbering(root *node, s *styles) *numbering {
	n := &numbering{styles: s, lists: map[string]*node{}, abstract: map[string]*node{}, counts: map[*node]*[listLevels]count{}, started: map[listLevel]bool{}}
	for e := range root.Elements() {
		switch e.Local() {
		case "num":
			n.lists[attr(e, "numId")] = e
		case "abstractNum":
			n.abstract[attr(e, "abstractNumId")] = e
		}
	}
	return n
}

func (n *numbering) abstractOf(list string) *node {
	abstract := n.abstract[val(n.lists[list], "abstractNumId")]
	if style := val(abstract, "numStyleLink"); style != "" {
		abstract = cmp.Or(n.abstract[val(n.lists[val(n.styles.property(style, "pPr", "numPr"), "numId")], "abstractNumId")], abstract)
	}
	return abstract
}

func atLevel(parent *node, name string, level int) *node {
	for e := range parent.Elements() {
		if e.Local() == name && attr(e, "ilvl") == strconv.Itoa(level) {
			return e
		}
	}
	return nil
}

func (n *numbering) definition(at listLevel) *node {
	return cmp.Or(atLevel(n.lists[at.list], "lvlOverride", at.level).Child("lvl"), atLevel(n.abstractOf(at.list), "lvl", at.level))
}

// place returns where in a list a paragraph stands, by its own properties or its style's.
func (n *numbering) place(properties *node, style string) (at listLevel, ok bool) {
	own := properties.Child("numPr")
	list, level := val(own, "numId"), val(own, "ilvl")
	for _, based := range n.styles.chain(style) {
		inherited := based.Child("pPr").Child("numPr")
		list, level = cmp.Or(list, val(inherited, "numId")), cmp.Or(level, val(inherited, "ilvl"))
	}
	if list == "" || n.lists[list] == nil {
		return at, false
	}
	for definition := range n.abstractOf(list).Elements() {
		if own.Child("ilvl") == nil && val(definition, "pStyle") == style && style != "" {
			level = attr(definition, "ilvl")
		}
	}
	depth, _ := strconv.Atoi(level)
	at = listLevel{list, min(max(depth, 0), listLevels-1)}
	return at, n.definition(at) != nil
}

// item is a paragraph's place in a list.
type item struct {
	listLevel
	bullet  bool
	label   string
	unknown string // a format that was written as digits instead
}

var placeholder = regexp.MustCompile(`%[1-9]`)

// next counts a paragraph and returns its label.
func (n *numbering) next(at listLevel) item {
	abstract, definition := n.abstractOf(at.list), n.definition(at)
	if n.counts[abstract] == nil {
		n.counts[abstract] = &[listLevels]count{}
	}
	counts := n.counts[abstract]
	for level := range at.level + 1 {
		here := listLevel{at.list, level}
		restart := val(atLevel(n.lists[at.list], "lvlOverride", level), "startOverride")
		if !counts[level].begun || level == at.level && restart != "" && !n.started[here] {
			start, _ := strconv.ParseInt(cmp.Or(restart, val(n.definition(here), "start")), 10, 32)
			counts[level], n.started[here] = count{int(start), true}, true
		} else if level == at.level {
			counts[level].value++
		}
	}
	for level := at.level + 1; level < listLevels; level++ {
		if after, err := strconv.Atoi(val(n.definition(listLevel{at.list, level}), "lvlRestart")); err != nil || at.level < after {
			counts[level].begun = false
		}
	}
	made := item{listLevel: at, bullet: val(definition, "numFmt") == "bullet"}
	if made.bullet {
		return made
	}
	const longestPattern = 200
	pattern := val(definition, "lvlText")
	made.label = strings.TrimSpace(placeholder.ReplaceAllStringFunc(strings.ToValidUTF8(pattern[:min(len(pattern), longestPattern)], ""), func(which string) string {
		level := int(which[1] - '1')
		format := val(n.definition(listLevel{at.list, level}), "numFmt")
		if isOn(definition.Child("isLgl")) && format != "decimalZero" {
			format = "decimal"
		}
		label, known := numeral(counts[level].value, format)
		if !known {
			made.unknown = format
		}
		return label
	}))
	return made
}
