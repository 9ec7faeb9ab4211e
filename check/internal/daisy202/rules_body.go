package daisy202

import (
	"path"
	"slices"
	"strings"

	"dtbkit/check/internal/inspect"
	"dtbkit/internal/finding"
	"dtbkit/internal/roman"
	"dtbkit/internal/xmltree"
)

var bodyRules = []rule{
	must("d202-ncc-title", nccFile|since202, "The first entry is an `h1` of the class `title`.", func(p *pass) {
		if len(p.entries) == 0 {
			p.Fault(p.FirstOr("body"), `<body> is empty; it must start with the book's title in <h1 class="title">`)
		} else if first := p.entries[0]; rank(first.node) != 1 || !hasClass(first.node, "title") {
			p.Fault(first.node, `the first entry is %s in <%s>, expected the book's title in <h1 class="title">`, first, first.Name)
		}
	}),
	must("d202-ncc-children", nccFile|since202, "The body holds only `h1` to `h6`, `span`, and `div` of the class `group`, each with an id and no other attribute but a class.", func(p *pass) {
		for _, n := range p.FirstOr("body").Children {
			switch name := n.Local(); {
			case n.Kind == xmltree.Text && inspect.TextOf(n) != "":
				p.Fault(n, "the text %.40q stands outside any entry", inspect.TextOf(n))
			case n.Kind != xmltree.Element:
			case rank(n) == 0 && name != "span" && (name != "div" || !hasClass(n, "group")):
				p.Fault(n, `<%s> is no entry; expected h1 to h6, span or <div class="group">`, n.Name)
			case n.Attr("id") == "":
				p.Fault(n, "the entry %s lacks an id", entry{node: n})
			default:
				p.expectAttributes(n, "id", "class")
			}
		}
	}),
	must("d202-ncc-anchor", nccFile|since202, "An entry holds exactly one `a`, which holds only text and has no other attributes than `href`, `id` and `rel`.", func(p *pass) {
		for _, e := range p.entries {
			inside := slices.Collect(e.Walk())[1:]
			switch {
			case e.link == nil:
				p.Fault(e.node, "the entry %s holds no <a>, so it leads nowhere", e)
			case len(inside) > 1:
				extra := inside[slices.IndexFunc(inside, func(n *node) bool { return n != e.link })]
				p.Fault(extra, "the entry %s may hold only one <a> with plain text, but has <%s> too", e, extra.Name)
			case inspect.TextOf(e.node) != inspect.TextOf(e.link):
				p.Fault(e.node, "the entry %s has text outside its <a>", e)
			default:
				p.expectAttributes(e.link, "href", "id", "rel", "shape")
			}
		}
	}),
	should("d202-ncc-label", nccFile, "An entry's text is not blank.", func(p *pass) {
		for _, e := range p.entries {
			if e.link != nil && strings.TrimSpace(e.Text()) == "" {
				p.Fault(e.node, "the entry has no text, so players that show or spell the contents have nothing to say")
			}
		}
	}),
	must("d202-ncc-href", nccFile, "An entry leads to a `par` or `text` in a SMIL file.", func(p *pass) {
		for _, e := range p.entries {
			if e.link != nil && !e.away {
				p.expectPar(e.link)
			}
		}
	}),
	must("d202-ncc-span", nccFile|since202, "A `span` is of the class `page-normal`, `page-front`, `page-special`, `noteref`, `sidebar` or `optional-prodnote`.", func(p *pass) {
		var classes []string
		for _, kind := range spanKinds {
			classes = append(classes, kind.class)
		}
		for _, e := range p.entries {
			if e.Local() == "span" && !slices.Contains(classes, e.spanClass()) {
				p.Fault(e.node, "the class of the entry %s is %q, expected one of %s", e, e.spanClass(), strings.Join(classes, ", "))
			}
		}
	}),
	must("d202-page-label", nccFile|since202, "A normal page's label is an integer, and a front page's a roman numeral or a positive integer.", func(p *pass) {
		for _, e := range p.entries {
			switch label := inspect.TextOf(e.node); {
			case e.spanClass() == "page-normal" && !inspect.IsDigits(label):
				p.Fault(e.node, "the normal page is labelled %s, expected an integer; any other label needs the class page-special", e)
			case e.spanClass() == "page-front" && !inspect.IsPositive(label) && roman.Value(label) <= 0:
				p.Fault(e.node, "the front page is labelled %s, expected a roman numeral or a positive integer; any other label needs the class page-special", e)
			}
		}
	}),
	must("d202-heading-step", htmlFiles|since202, "Headings go down one rank at a time, in the NCC and in the text.", func(p *pass) {
		var previous *node
		for _, n := range p.Elements {
			if rank(n) == 0 {
				continue
			}
			if previous != nil && rank(n) > rank(previous)+1 {
				p.Fault(n, "<%s> follows the <%s> on line %d; expected h%d at the deepest", n.Name, previous.Name, previous.Line, rank(previous)+1)
			}
			previous = n
		}
	}),
	should("d202-ncc-order", nccFile, "Entries follow the order of play, within and across SMIL files.", checkEntryOrder),
	must("d202-smil-reached", nccFile, "Every SMIL file is the target of an entry. It is a warning for one that nothing else refers to either.", func(p *pass) {
		for _, f := range p.unplayed() {
			p.Fault(p.FirstOr("body"), "no entry leads to %s, so it is never played", f.Path)
		}
		for _, other := range p.List(path.Dir(p.Path)).Entries {
			if name := path.Join(path.Dir(p.Path), other.Name()); extensionOf(name) == ".smil" && p.ByPath[name] == nil && other.Name()[0] != '.' {
				p.FaultAs(finding.Warning, p.FirstOr("body"), "nothing refers to %s, so it is never played; add its entries or remove it", name)
			}
		}
	}),
}

// expectAttributes reports the first use of any other attribute on an element of this name.
func (p *pass) expectAttributes(n *node, allowed ...string) {
	for _, a := range n.Attrs {
		if !slices.Contains(allowed, a.Name) && !strings.HasPrefix(a.Name, "xmlns") && p.First(n.Name, a.Name) {
			p.Fault(n, "<%s> may not have %s in the NCC; later ones are not listed", n.Name, a.Name)
		}
	}
}

// expectPar reports a link that leads to no par or text of a SMIL file.
func (p *pass) expectPar(link *node) {
	if t, ok := p.ExpectTarget(link, "href", smilFile, "a SMIL file"); ok && t.Element.Local() != "par" && t.Element.Local() != "text" {
		p.Fault(link, "the link leads to <%s> in %s, line %d; expected a par or text", t.Element.Name, t.File.Path, t.Element.Line)
	}
}

func checkEntryOrder(p *pass) {
	ranks := make(map[*file]int, len(p.order))
	for i, f := range p.order {
		ranks[f] = i
	}
	var previous entry
	var reached [2]int
	for _, e := range p.entries {
		f := e.target.File
		if f != nil && !f.Readable() {
			p.SkipFile(f)
		}
		if e.par == nil || e.away || p.aside[f] {
			continue
		}
		at := [2]int{ranks[f], e.target.Place}
		if e.par != previous.par && slices.Compare(at[:], reached[:]) < 0 {
			p.Fault(e.node, "the entry %s stands after %s, but plays before it", e, previous)
		}
		previous, reached = e, at
	}
}
