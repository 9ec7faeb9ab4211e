package fromhtml

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

var (
	noteMark  = regexp.MustCompile(`^[\[({（〔]?(?:[*†‡§¶※注]*\p{Nd}{1,4}[a-z]?|[*†‡§¶‖※＊]{1,5}|\pL|[ivx]{2,5}|[⁰¹²³⁴⁵⁶⁷⁸⁹]+)[\])}）〕.]?$`)
	noteClass = regexp.MustCompile(`(?i)note|\bfn|ftn|\bedn`)
	// noteBlocks are the tags that a note can be.
	noteBlocks = draft.Names("p li div aside dd blockquote note annotation")
)

// findNotes finds the notes and their references: those that say what they are, and those that only look it.
func (c *converter) findNotes() {
	for _, c.page = range c.pages {
		for e := range c.page.body.Walk() {
			tag := tagOf(e)
			if noteBlocks[tag] && (hasType(e, "footnote", "endnote", "rearnote") || dtbook.HasClass(e, "notebody") || tag == "note" || tag == "annotation") {
				c.notes[e] = true
			}
		}
	}
	for _, c.page = range c.pages {
		c.findReferences(c.page.body)
	}
}

func (c *converter) findReferences(e *node) {
	tag := tagOf(e)
	declared := hasType(e, "noteref") || tag == "noteref" || tag == "annoref" || dtbook.HasClass(e, "noteref") || dtbook.HasClass(e, "annoref")
	reference := cmp.Or(e.Attr("bodyref"), e.Attr("idref"), e.Attr("href"))
	if declared {
		if reference = cmp.Or(reference, e.Child("a").Attr("href")); c.page.isDTBook && !strings.Contains(reference, "#") {
			reference = "#" + reference
		}
	}
	if reference != "" && (declared || tag == "a") && !c.notes[e] {
		to := c.resolve(c.page, reference)
		if note := c.noteFor(e, to, declared); note != nil {
			c.notes[note], c.references[e] = true, to
			return
		}
	}
	for child := range e.Elements() {
		c.findReferences(child)
	}
}

// noteFor returns the note that a link leads to, or nil if it is an ordinary link.
func (c *converter) noteFor(e *node, to address, declared bool) *node {
	target := c.element(to)
	if target == nil || to.id == "" {
		return nil
	}
	mark := xmltree.Collapse(e.Text())
	note := around(target, func(n *node) bool { return c.notes[n] })
	sure := declared || note != nil && noteMark.MatchString(mark) && !opensBlock(e) && !c.inNote(target, note, e)
	if !sure && (c.Finished || !noteMark.MatchString(mark) || opensBlock(e) || !isSetOff(e, mark)) {
		return nil
	}
	if note == nil {
		note = noteAround(target)
	}
	if note == nil || around(e, func(n *node) bool { return n == note }) != nil || !c.notes[note] && holds(note, isHeadingTag) {
		return nil
	}
	if sure || noteClass.MatchString(note.Attr("class")) || c.linksBack(note, c.byPath[to.path], e) || startsWithMark(note, mark) && isRaised(e) {
		return note
	}
	return nil
}

// inNote reports whether a link from e to a target in a note is one that leads back to a reference there.
func (c *converter) inNote(target, note, e *node) bool {
	_, isReference := c.references[target]
	return target != note && (isReference || hasType(e, "backlink"))
}

func isHeadingTag(n *node) bool { return kindByTag[tagOf(n)] == kindHeading }

func isRaised(e *node) bool {
	return tagOf(e.Parent) == "sup" || tagOf(e.Parent.Parent) == "sup" || holds(e, func(n *node) bool { return tagOf(n) == "sup" })
}

// isSetOff reports whether a link is set as a note's mark is. A style sheet may raise it, so a class will do.
func isSetOff(e *node, mark string) bool {
	return isRaised(e) || !unicode.IsLetter([]rune(mark)[0]) || noteClass.MatchString(e.Attr("class"))
}

// opensBlock reports whether no word comes before e in its block, as with the mark of a note itself.
func opensBlock(e *node) bool {
	block := around(e, func(n *node) bool { kind := kindByTag[tagOf(n)]; return kind != "" && !phraseKinds[kind] })
	return block != nil && opensElement(block, e)
}

// opensElement reports whether no word in block comes before e.
func opensElement(block, e *node) bool {
	reached := false
	return holds(block, func(n *node) bool {
		reached = n == e
		return reached || n.Kind == xmltree.Text && strings.ContainsFunc(n.Data, isWordRune)
	}) && reached
}

func isWordRune(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) }

// noteAround returns the block that a target opens, or nil.
func noteAround(target *node) *node {
	block := around(target, func(n *node) bool { return noteBlocks[tagOf(n)] })
	if block == nil || block != target && !opensBlock(target) {
		return nil
	}
	// A note of several paragraphs has a container, which holds no other place to link to.
	outer := block.Parent
	if tag := tagOf(outer); tag == "li" || (tag == "div" || tag == "aside") && noteClass.MatchString(outer.Attr("class")+outer.Attr("id")) {
		if opensBlock(block) && outer.Child(block.Local()) == block && !holds(outer, func(n *node) bool {
			return n != outer && idsOf(n) != nil && around(n, func(a *node) bool { return a == block }) == nil && opensBlock(n)
		}) {
			return outer
		}
	}
	return block
}

func startsWithMark(note *node, mark string) bool {
	bare := func(s string) string { return strings.TrimLeft(s, "[({（〔 \n\t\u00a0") }
	return strings.HasPrefix(bare(firstWords(note)), strings.TrimRight(bare(mark), "])}）〕."))
}

// linksBack reports whether a note in page p has a link to its reference, or to just before it.
func (c *converter) linksBack(note *node, p *page, reference *node) bool {
	return holds(note, func(n *node) bool {
		if tagOf(n) != "a" || !strings.Contains(n.Attr("href"), "#") {
			return false
		}
		back := c.element(c.resolve(p, n.Attr("href")))
		return back != nil && (back == reference || back == reference.Parent || back.Parent == reference.Parent || back.Parent == reference)
	})
}

func (c *converter) noteReference(e *node, in scope) []*node {
	to := c.references[e]
	label := cmp.Or(xmltree.Collapse(clean(e.Text())), clean(e.Child("img").Attr("alt")), "*")
	out, _ := c.start(e, "noteref", in)
	// The link may lead to a place within the note, which therefore gets an address of its own.
	note := around(c.element(to), func(n *node) bool { return c.notes[n] })
	c.links = append(c.links, link{from: out, attribute: "idref", note: note, written: "#" + to.id, place: c.placeOf(e)})
	return slices.Concat(edgeSpace(e.Text(), strings.HasPrefix), []*node{c.atom(out, e, label)}, edgeSpace(e.Text(), strings.HasSuffix))
}

// edgeSpace returns a space if text has one at an edge, which its trimmed label has lost.
func edgeSpace(text string, has func(s, edge string) bool) []*node {
	if has(text, " ") || has(text, "\n") {
		return space()
	}
	return nil
}

// isBacklink reports whether e is no more than an arrow from a note back to its reference, which a player has its own way to do.
func (c *converter) isBacklink(e *node) bool {
	text := strings.TrimSpace(e.Text())
	return !c.kept(e) && text != "" && strings.Trim(text, "↩↑⤴↵←⏎^\ufe0e\ufe0f") == "" && around(e, func(n *node) bool { return c.notes[n] }) != nil
}
