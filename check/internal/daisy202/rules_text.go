package daisy202

import (
	"slices"
	"strings"

	"dtbkit/check/internal/inspect"
	"dtbkit/internal/prose"
)

var textRules = []rule{
	must("d202-link-target", textFile, "A link from the text into a SMIL file names a `par` or `text`.", func(p *pass) {
		for n, uri := range p.Having("href", "a") {
			if f := p.Follow(p.File, uri).File; f != nil && f.Kind == smilFile && !p.aside[f] {
				p.expectPar(n)
			}
		}
	}),
	should("d202-backlink", textFile|since202, "Each synchronised element holds a link to the `par` that points at it, so that a click starts the sound there.", checkBackLinks).Reading(smilFile),
	should("d202-text-matches", nccFile|since202, "In a book with full text, the NCC's headings and pages have counterparts in the text, of the same rank or class.", checkCounterparts).Reading(smilFile | textFile),
}

func checkBackLinks(p *pass) {
	linked := map[*node]bool{}
	for link := range p.Having("href", "a") {
		t, ok := p.Into(p.File, link, "href", smilFile)
		if !ok || inspect.Enclosing(t.Element, "par") == nil {
			// Links cannot nest, so what is a link already can have no other.
			for n := range link.Walk() {
				linked[n] = true
			}
			for n := link.Parent; n != nil && len(n.Children) <= 3 && inspect.TextOf(n) == inspect.TextOf(link); n = n.Parent { // it and space on each side
				linked[n] = true
			}
		} else if shown, ok := p.shown(t.File, inspect.Enclosing(t.Element, "par")); ok && (inspect.IsWithin(link, shown.Element) || inspect.IsWithin(shown.Element, link)) {
			linked[shown.Element] = true
		}
	}
	var lacking []*node
	for _, n := range p.synced[p.File] {
		if !linked[n] && inspect.TextOf(n) != "" {
			lacking = append(lacking, n)
		}
	}
	if len(lacking) > 0 {
		p.Fault(lacking[0], "%.40q has no link back to its par, so a click on it starts no sound (%s in this file)", inspect.TextOf(lacking[0]), prose.Plural(len(lacking), "passage"))
	}
}

func checkCounterparts(p *pass) {
	if _, kind := meta(p.File, "ncc:multimediaType"); slices.Contains([]string{"audioOnly", "audioNcc", "audioPartText"}, kind) {
		return
	}
	for i, e := range p.entries {
		t, ok := p.shown(e.target.File, e.par)
		// Producers set the title in many ways.
		if !ok || t.File.Kind != textFile || e.away || i == 0 {
			continue
		}
		if class := e.spanClass(); strings.HasPrefix(class, "page-") && !near(t.Element, func(n *node) bool { return hasClass(n, class) }) {
			p.Fault(e.node, "the page %s leads to line %d of %s, which is not of the class %s", e, t.Element.Line, t.File.Path, class)
		} else if rank(e.node) > 0 && !near(t.Element, func(n *node) bool { return rank(n) == rank(e.node) }) {
			p.Fault(e.node, "the heading %s leads to line %d of %s, which is no <%s>", e, t.Element.Line, t.File.Path, e.Name)
		}
	}
}

// near reports whether n, an element around it or one within it fits.
func near(n *node, fits func(*node) bool) bool {
	for outer := n; outer != nil; outer = outer.Parent {
		if fits(outer) {
			return true
		}
	}
	for inner := range n.Walk() {
		if fits(inner) {
			return true
		}
	}
	return false
}
