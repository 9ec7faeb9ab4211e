package daisy3

import (
	"iter"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"dtbkit/check/internal/inspect"

	"dtbkit/internal/prose"
	"dtbkit/internal/roman"
)

var dublinCore = strings.Fields("Title Creator Subject Description Publisher Contributor Date Type Format Identifier Source Language Relation Coverage Rights")

var cellElements = []string{"thead", "tfoot", "tbody", "colgroup", "col", "tr", "th", "td"}

var dtbookRules = []rule{
	must("dtb-meta", dtbookFile, "The head has one `dtb:uid` and a `dc:Title`, and neither is blank.", func(p *pass) {
		p.expectOneMeta("head", "dtb:uid")
		if n, uid := p.Meta("dtb:uid"); n != nil && uid == "" {
			p.Fault(n, "dtb:uid is blank")
		}
		if _, title := p.Meta("dc:Title"); title == "" && p.editionOf(p.File) != 2002 {
			p.Fault(p.FirstOr("head"), `<head> lacks <meta name="dc:Title"> with the book's title`)
		}
	}),
	must("dtb-dc-names", dtbookFile, "Dublin Core names are written as in `dc:Title`.", func(p *pass) {
		for n, name := range p.Having("name", "meta") {
			prefix, term, _ := strings.Cut(name, ":")
			at := slices.IndexFunc(dublinCore, func(known string) bool { return strings.EqualFold(known, term) })
			switch {
			case !strings.EqualFold(prefix, "dc"):
			case at < 0:
				p.Fault(n, "%s is not a Dublin Core name; expected dc: and one of %s", name, strings.Join(dublinCore, ", "))
			case name != "dc:"+dublinCore[at]:
				p.Fault(n, "%s must be written dc:%s", name, dublinCore[at])
			}
		}
	}),
	must("dtb-pagenum", dtbookFile, "A normal page's number is a positive integer, and a front page's that or a roman numeral.", func(p *pass) {
		for _, n := range p.Each("pagenum") {
			switch kind, number := pageKind(n), inspect.TextOf(n); {
			case inspect.IsPositive(number):
			case kind == "normal":
				p.Fault(n, `the page number is %q, expected a positive integer; for other numbers set page="front" or page="special"`, number)
			case kind == "front" && roman.Value(number) == 0:
				p.Fault(n, `the front page's number is %q, expected a roman numeral; for other numbers set page="special"`, number)
			}
		}
	}),
	must("dtb-noteref", dtbookFile, "A `noteref` leads to a `note` and an `annoref` to an `annotation`, by a URI with `#`.", func(p *pass) {
		for n, uri := range p.Having("idref", "noteref", "annoref") {
			wanted := noteKind(n)
			if !strings.Contains(uri, "#") {
				p.Fault(n, "idref of <%s> is %q, expected %q", n.Name, uri, "#"+uri)
			} else if t, ok := p.expectElement(n, "idref", dtbookFile, "a DTBook"); ok && t.Element.Local() != wanted {
				p.Fault(n, "idref of <%s> leads to <%s> on line %d, expected <%s>", n.Name, t.Element.Name, t.Element.Line, wanted)
			}
		}
	}),
	must("dtb-link", dtbookFile, "A link that starts with `#` names an id in the file.", func(p *pass) {
		for n, uri := range p.Having("href", "a") {
			if strings.HasPrefix(uri, "#") && p.Follow(p.File, uri).Element == nil {
				p.Fault(n, "the link leads to %q, but no element has that id", uri)
			}
		}
	}),
	must("dtb-imgref", dtbookFile, "Each word of an `imgref` is the id of an `img`.", func(p *pass) {
		for n, ids := range p.Having("imgref", "prodnote", "caption") {
			for id := range strings.FieldsSeq(ids) {
				if p.ByID(id).Local() != "img" {
					p.Fault(n, "imgref of <%s> names %q, but no <img> has that id", n.Name, id)
				}
			}
		}
	}),
	must("dtb-headers", dtbookFile, "Each word of a cell's `headers` is the id of a `th` in its table, or in one around that.", func(p *pass) {
		for n, ids := range p.Having("headers", "td", "th") {
			for id := range strings.FieldsSeq(ids) {
				if header := p.ByID(id); header.Local() != "th" || !inspect.IsWithin(n, inspect.Enclosing(header, "table")) {
					p.Fault(n, "headers names %q, but no <th> of this table has that id", id)
				}
			}
		}
	}),
	must("dtb-depth", dtbookFile, "`depth` on a `level` or `list` is its nesting among its own kind, from 1.", func(p *pass) {
		for n, written := range p.Having("depth", "level", "list") {
			if depth := nesting(n); !inspect.IsNumber(written, depth) {
				p.Fault(n, "depth of <%s> is %q, expected %d", n.Name, written, depth)
			}
		}
	}),
	must("dtb-list-start", dtbookFile, "A list's `start` is digits.", func(p *pass) { p.expectValues(inspect.IsDigits, "digits", "start", "list") }),
	should("dtb-list-ol", dtbookFile, "Only a list of type `ol` has `enum` or `start`.", func(p *pass) {
		for _, attribute := range []string{"enum", "start"} {
			for n := range p.Having(attribute, "list") {
				if n.Attr("type") != "ol" {
					p.Fault(n, `%s has no meaning on a list of type %q; remove it, or set type="ol"`, attribute, n.Attr("type"))
				}
			}
		}
	}),
	must("dtb-length", dtbookFile, "The sizes of images and tables are integers, with or without `%`.", func(p *pass) {
		isLength := func(value string) bool { return inspect.IsDigits(strings.TrimSuffix(value, "%")) }
		for _, use := range [][2]string{{"width", "img"}, {"height", "img"}, {"width", "table"}, {"cellspacing", "table"}, {"cellpadding", "table"}} {
			p.expectValues(isLength, "a whole number of pixels, or a percentage", use[0], use[1])
		}
	}),
	must("dtb-span", dtbookFile, "`rowspan`, `colspan` and `span` are positive integers.", func(p *pass) {
		p.expectValues(inspect.IsPositive, "a positive integer", "rowspan", "td", "th")
		p.expectValues(inspect.IsPositive, "a positive integer", "colspan", "td", "th")
		p.expectValues(inspect.IsPositive, "a positive integer", "span", "col", "colgroup")
	}),
	should("dtb-rowspan-fit", dtbookFile, "`rowspan` does not run past the table's last row.", func(p *pass) {
		for _, table := range p.Each("table") {
			rows := slices.Collect(rowsOf(table))
			for i, row := range rows {
				for cell := range row.Elements() {
					if span, _ := strconv.Atoi(strings.TrimSpace(cell.Attr("rowspan"))); span > len(rows)-i {
						p.Fault(cell, "rowspan is %d, but the table has only %s from here on", span, prose.Plural(len(rows)-i, "row"))
					}
				}
			}
		}
	}),
	should("dtb-char", dtbookFile, "`char` is one character, and comes with `align=\"char\"`.", func(p *pass) {
		for n := range p.Having("char", cellElements...) {
			if !isOneCharacter(n.Attr("char")) {
				p.Fault(n, "char of <%s> is %q, expected one character", n.Name, n.Attr("char"))
			} else if n.Attr("align") != "char" {
				p.Fault(n, `char of <%s> has no effect without align="char"`, n.Name)
			}
		}
	}),
	must("dtb-key", dtbookFile, "A link's `accesskey` is one character, and its `tabindex` digits.", func(p *pass) {
		p.expectValues(isOneCharacter, "one character", "accesskey", "a")
		p.expectValues(inspect.IsDigits, "digits", "tabindex", "a")
	}),
	should("dtb-key-unique", dtbookFile, "No `accesskey` or `tabindex` repeats.", func(p *pass) {
		for _, attribute := range []string{"accesskey", "tabindex"} {
			for n, value := range p.Having(attribute, "a") {
				if !p.First(p.Path, attribute, value) {
					p.Fault(n, "an earlier link has the %s %q too", attribute, value)
				}
			}
		}
	}),
}

func (p *pass) expectValues(good func(string) bool, expected, attribute string, names ...string) {
	for n, value := range p.Having(attribute, names...) {
		if !good(value) {
			p.Fault(n, "%s of <%s> is %q, expected %s", attribute, n.Name, value, expected)
		}
	}
}

func isOneCharacter(value string) bool { return utf8.RuneCountInString(value) == 1 }

func pageKind(pagenum *node) string {
	if kind, ok := pagenum.Lookup("page"); ok {
		return strings.TrimSpace(kind)
	}
	return "normal"
}

// noteKind returns the element that a noteref or annoref leads to.
func noteKind(reference *node) string {
	if reference.Local() == "annoref" {
		return "annotation"
	}
	return "note"
}

// nesting counts n and its ancestors of the same name.
func nesting(n *node) (depth int) {
	for outer := n; outer != nil; outer = outer.Parent {
		if outer.Name == n.Name {
			depth++
		}
	}
	return depth
}

func rowsOf(table *node) iter.Seq[*node] {
	return func(yield func(*node) bool) {
		for part := range table.Elements() {
			if part.Local() == "tr" && !yield(part) {
				return
			}
			for row := range part.Elements() {
				if row.Local() == "tr" && !yield(row) {
					return
				}
			}
		}
	}
}
