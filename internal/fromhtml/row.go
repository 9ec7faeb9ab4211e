package fromhtml

import (
	"cmp"
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

// block is an element that will stand directly in a level.
type block struct {
	node    *node
	section *section
	place   place
	// rank is that of a heading, from 1, and 0 for any other block.
	rank int
	// opens is the level that starts with this block, if any.
	opens *level
}

// section is a section of a page, or its body.
type section struct {
	parent       *section
	anchor       *node // has its id
	class, title string
	first, end   int // its blocks in the row
	depth        int // 0 for the body
	matter       matter
	division     string // its type, if that makes it a level even without a heading
	isLevel      bool
}

func (s *section) has(at int) bool { return s.first <= at && at < s.end }

// findLeading finds the headings that start a level. One in a table, a list or a quotation is only the title of that,
// unless the contents lead to it.
func (c *converter) findLeading() {
	listed := map[*node]bool{}
	for _, entry := range c.Contents {
		target := c.element(address{entry.Path, entry.ID})
		if heading := around(target, isHeadingTag); heading != nil {
			listed[heading] = true
		} else if target != nil && entry.ID != "" && !c.Finished {
			c.page = c.byPath[entry.Path]
			c.openUpAround(target)
		}
	}
	layout := map[*node]bool{}
	for _, c.page = range c.pages {
		for e := range c.page.body.Walk() {
			if tagOf(e) == "table" {
				layout[e] = isLayout(e)
			}
			if tag := tagOf(e); tag == "" || tag[0] != 'h' && tag != "levelhd" || c.kind(e) != kindHeading {
				continue
			}
			wall := around(e.Parent, func(outer *node) bool {
				kind := c.kind(outer)
				return c.leading[outer] && kind != kindHeading || outer == c.page.body ||
					!passable[kind] && !layout[outer] && (!listed[e] || !quoting[kind]) || c.hidden(outer)
			})
			if wall == c.page.body || c.leading[wall] && c.kind(wall) != kindHeading {
				for outer := e; outer != wall; outer = outer.Parent {
					c.leading[outer] = true
				}
			}
		}
	}
}

// openUpAround lets a level start at a target of the contents in the middle of a poem or a quotation, which some books are all within.
func (c *converter) openUpAround(target *node) {
	var containers []*node
	for outer := target.Parent; outer != nil && outer != c.page.body; outer = outer.Parent {
		switch kind := c.kind(outer); {
		case c.hidden(outer):
			return
		case kind == kindSection || kind == "div" || kind == "poem" || kind == "blockquote":
			containers = append(containers, outer)
		case containers != nil || !phraseKinds[kind] && kind != "p" && kind != "hd" && kind != "linegroup":
			return
		}
	}
	if len(containers) > 0 && c.holdsBlocks(containers[0]) && !opensElement(containers[len(containers)-1], target) {
		for _, container := range containers {
			c.leading[container] = true
		}
	}
}

var (
	passable = draft.Names("section div p poem span a em strong")
	quoting  = draft.Names("blockquote table list li epigraph")
)

func (c *converter) readPage(p *page) {
	c.page, p.first = p, len(c.row)
	c.origins.turnTo(p)
	c.File = p.Tree.Name
	for _, fault := range p.Tree.Faults {
		if fault.Kind == xmltree.WrongEncoding || fault.Kind == xmltree.MissingEntity {
			c.Warn(fault.Line, "%s", fault.Message)
		}
	}
	root := p.Tree.Root
	in := scope{language: cmp.Or(languageOf(root), c.Language), dir: cmp.Or(directionOf(root), c.dir)}
	if tagOf(root) == "svg" {
		c.emit(c.paragraphs(c.convert(root, in), root), in, &section{first: p.first, end: p.first + 1})
	} else {
		c.enter(p.body, kindSection, in, nil)
	}
	if p.first == len(c.row) {
		c.emit([]*node{draft.Element(p.body, "a")}, in, &section{first: p.first, end: p.first + 1})
	}
	start := c.row[p.first].node
	if c.targets[address{p.Path, ""}] = start; c.Finished {
		c.idOf(start)
	}
}

// enter adds the content of a container to the row, as a level cannot start within anything else.
func (c *converter) enter(e *node, kind string, in scope, outer *section) {
	anchor, in := c.start(e, "a", in)
	in.verse = in.verse || kind == "poem"
	within := outer
	if kind == kindSection || kind == "poem" && tagOf(e) == "section" {
		within = c.newSection(e, anchor, outer)
		defer func() { within.end = len(c.row) }()
	}
	c.emit(c.dissolve(anchor, c.listedPage(e)), in, within)
	var loose []*node
	flush := func() {
		if in.verse {
			loose = slices.Concat(c.stanzas(loose)...)
		}
		c.emit(c.paragraphs(loose, e), in, within)
		loose = nil
	}
	for _, child := range e.Children {
		if child.Kind != xmltree.Element {
			loose = append(loose, c.convert(child, in)...)
			continue
		}
		switch kind := c.kind(child); {
		case kind == kindHeading && c.leading[child]:
			flush()
			c.emitHeading(child, in, within)
		case c.leading[child] || c.isWrapper(child, kind, in):
			flush()
			c.enter(child, kind, in, within)
		default:
			if loose = append(loose, c.convert(child, in)...); !phraseKinds[kind] && kind != "prodnote" && kind != "imggroup" {
				flush()
			}
		}
	}
	flush()
}

// isWrapper reports whether e only groups blocks, and need not stay.
func (c *converter) isWrapper(e *node, kind string, in scope) bool {
	if kind != kindSection && (kind != "div" || in.verse) || c.hidden(e) || hasType(e, "page-list", "pagelist", "landmarks") {
		return false
	}
	if c.kept(e) || c.Finished && c.Keep == nil && kind == "div" && idsOf(e) != nil {
		return false
	}
	return c.holdsBlocks(e) || hasDoubleBreak(e)
}

func (c *converter) newSection(e, anchor *node, outer *section) *section {
	s := &section{parent: outer, anchor: anchor, first: len(c.row), class: anchor.Attr("class"), title: anchor.Attr("title")}
	if outer != nil {
		s.depth, s.matter = outer.depth+1, outer.matter
	}
	for _, word := range slices.Concat(typesOf(e), strings.Fields(e.Attr("class")), []string{tagOf(e)}) {
		switch {
		case matterByType[word] > 0:
			s.matter = matterByType[word]
		case divisionTypes[word] && hasType(e, word):
			s.division, s.isLevel = word, true
		case dtbook.IsLevel(&node{Name: word}):
			s.isLevel = true
		}
	}
	if s.isLevel = s.isLevel || c.Finished && tagOf(e) == "section" && s.depth > 0 && !hasType(e, "frontmatter", "bodymatter", "backmatter"); s.matter == 0 && frontDivisions[s.division] {
		s.matter = likelyFront
	}
	c.sections = append(c.sections, s)
	return s
}

// emit adds blocks to the row. They take the language and direction of the containers that were left out.
func (c *converter) emit(nodes []*node, in scope, within *section) {
	for _, n := range nodes {
		if n.Attr("xml:lang") == "" && in.language != c.Language && hasContent(n) {
			n.SetAttr("xml:lang", in.language)
		}
		if n.Attr("dir") == "" && cmp.Or(in.dir, "ltr") != cmp.Or(c.dir, "ltr") && hasContent(n) {
			n.SetAttr("dir", cmp.Or(in.dir, "ltr"))
		}
		c.row = append(c.row, &block{node: n, section: within, place: c.placeOf(n)})
	}
}

// insert adds a block within the row, in the sections of the one before it.
func (c *converter) insert(at int, b *block) {
	c.row = slices.Insert(c.row, at, b)
	for _, s := range c.sections {
		if s.first >= at {
			s.first++
		}
		if s.end >= at {
			s.end++
		}
	}
}

func (c *converter) emitHeading(e *node, in scope, within *section) {
	c.emit(c.listedPage(e), in, within)
	if holds(e, isText) {
		c.position = position{heading: e}
	}
	made := c.heading(e, "h1", in)
	if c.emit(c.paragraphs(made, nil), in, within); made[0].Name == "h1" {
		c.row[len(c.row)-1].rank = rankOf(e)
	}
}

func rankOf(e *node) int {
	for inner := range e.Walk() {
		if level := inner.Attr("aria-level"); len(level) == 1 && level >= "1" && level <= "9" {
			return int(level[0] - '0')
		} else if tag := tagOf(inner); len(tag) == 2 && tag[0] == 'h' && tag[1] >= '1' && tag[1] <= '6' {
			return int(tag[1] - '0')
		}
	}
	return 1
}
