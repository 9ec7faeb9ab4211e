package daisy202

import (
	"fmt"
	"slices"

	"dtbkit/check/internal/inspect"
)

var setRules = []rule{
	must("d202-set-info", nccFile|since202, "`ncc:setInfo` is `K of N`, with K from 1 to N. A book whose entries lie on several discs has it.", func(p *pass) {
		n, value := meta(p.File, "ncc:setInfo")
		if n != nil && p.of == 0 {
			p.Fault(n, `ncc:setInfo is %q, expected this volume's number and that of all volumes, such as "1 of 2"`, value)
		} else if n == nil && slices.ContainsFunc(p.entries, func(e entry) bool { return setInfo.MatchString(e.link.Attr("rel")) }) {
			p.Fault(p.FirstOr("head"), `<head> lacks <meta name="ncc:setInfo">, although entries name other discs`)
		}
	}),
	should("d202-set-rel", nccFile, "An entry that lies on disc J has `rel=\"J of N\"`, and one on this disc has none.", checkDiscs),
	should("d202-set-prompt", nccFile, "Such an entry leads to a SMIL file on this disc that asks for the other.", func(p *pass) {
		for _, e := range p.entries {
			f := e.target.File
			if e.away && f != nil && (f.Missing || !p.aside[f] || f.Readable() && len(f.Clips)+len(f.ByName["text"]) == 0) && p.First(f.Path) {
				p.Fault(e.link, "the entry %s lies on disc %s, but %s is no message on this disc that asks for it", e, e.link.Attr("rel"), f.Path)
			}
		}
	}),
	should("d202-set-title", nccFile, "On a later disc the title's entry leads to a copy of the title on that disc.", func(p *pass) {
		if p.number > 1 && len(p.entries) > 0 {
			if e := p.entries[0]; e.away || e.target.File != nil && e.target.File.Missing {
				p.Fault(e.node, "the title is not on this disc, so a player cannot say which book this is")
			}
		}
	}),
	should("d202-set-same", nccFile, "Every volume has the whole book's identifier, entries and total time, and each entry lies on one disc.", checkSameBook),
}

func checkDiscs(p *pass) {
	reached, away := 1, false
	for i, e := range p.entries {
		rel := e.link.Attr("rel")
		number, of := parseSetInfo(rel)
		switch away = away || e.away; {
		case p.of == 0 || i == 0 && p.number > 1: // d202-set-info's and d202-set-title's
			continue
		case rel == "" || !p.split() && of == 0:
			number = p.number
		case of != p.of:
			p.Fault(e.link, `rel is %q, expected the entry's disc, such as "1 of %d"`, rel, p.of)
			away = true
			continue
		case number == p.number:
			p.Fault(e.link, "rel is %q, which is this disc; an entry that lies here has no rel", rel)
		}
		if number < reached {
			p.Fault(e.link, "the entry %s lies on disc %d, but follows one on disc %d", e, number, reached)
		}
		reached = number
	}
	if p.split() && !away {
		p.Fault(p.FirstOr("body"), "this is volume %d of %d, but no entry has a rel that names another disc", p.number, p.of)
	}
}

func checkSameBook(p *pass) {
	first := p.set[0]
	if _, whole := p.wholeOrder(); !whole {
		p.Skip(fmt.Sprintf("the set has %d volumes, and not all are here", p.of))
	}
	if first == p.volume || !first.ncc.Readable() {
		return
	}
	for _, name := range []string{"dc:identifier", "ncc:totalTime"} {
		_, wanted := meta(first.ncc, name)
		if n, value := meta(p.File, name); n != nil && value != wanted {
			p.Fault(n, "%s is %q, but %q in %s", name, value, wanted, first.ncc.Path)
		}
	}
	if len(p.entries) != len(first.entries) {
		p.Fault(p.FirstOr("body"), "there are %d entries, but %d in %s", len(p.entries), len(first.entries), first.ncc.Path)
		return
	}
	for i, e := range p.entries {
		if other := first.entries[i]; e.Name != other.Name || inspect.TextOf(e.node) != inspect.TextOf(other.node) {
			p.Fault(e.node, "the entry is %s in <%s>, but %s in <%s> in %s", e, e.Name, other, other.Name, first.ncc.Path)
			return
		} else if i > 0 && p.discOf(e) != first.discOf(other) {
			p.Fault(e.node, "the entry %s lies on disc %d, but on disc %d by %s", e, p.discOf(e), first.discOf(other), first.ncc.Path)
			return
		}
	}
}

func (v *volume) discOf(e entry) int {
	if !e.away {
		return v.number
	}
	number, _ := parseSetInfo(e.link.Attr("rel"))
	return number
}
