package daisy3

import (
	"iter"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"dtbkit/internal/prose"
	"dtbkit/internal/roman"
)

var dublinCore = strings.Fields("Title Creator Subject Description Publisher Contributor Date Type Format Identifier Source Language Relation Coverage Rights")

var cellElements = []string{"thead", "tfoot", "tbody", "colgroup", "col", "tr", "th", "td"}

var dtbookRules = []rule{
	must("dtb-meta", dtbookFile, "The head has one `dtb:uid` and a `dc:Title`, and neither is blank.", func(p *pass) {
		p.expectOneMeta("head", "dtb:uid")
		if n, uid := p.meta("dtb:uid"); n != nil && uid == "" {
			p.fault(n, "dtb:uid is blank")
		}
		if _, title := p.meta("dc:Title"); title == "" && p.editionOf(p.file) != 2002 {
			p.fault(p.firstOr("head"), `<head> lacks <meta name="dc:Title"> with the book's title`)
		}
	}),
	must("dtb-dc-names", dtbookFile, "Dublin Core names are written as in `dc:Title`.", func(p *pass) {
		for n, name := range p.having("name", "meta") {
			prefix, term, _ := strings.Cut(name, ":")
			at := slices.IndexFunc(dublinCore, func(known string) bool { return strings.EqualFold(known, term) })
			switch {
			case !strings.EqualFold(prefix, "dc"):
			case at < 0:
				p.fault(n, "%s is not a Dublin Core name; expected dc: and one of %s", name, strings.Join(dublinCore, ", "))
			case name != "dc:"+dublinCore[at]:
				p.fault(n, "%s must be written dc:%s", name, dublinCore[at])
			}
		}
	}),
	must("dtb-pagenum", dtbookFile, "A normal page's number is a positive integer, and a front page's that or a roman numeral.", func(p *pass) {
		for _, n := range p.each("pagenum") {
			switch kind, number := pageKind(n), textOf(n); {
			case isPositive(number):
			case kind == "normal":
				p.fault(n, `the page number is %q, expected a positive integer; for other numbers set page="front" or page="special"`, number)
			case kind == "front" && roman.Value(number) == 0:
				p.fault(n, `the front page's number is %q, expected a roman numeral; for other numbers set page="special"`, number)
			}
		}
	}),
	must("dtb-noteref", dtbookFile, "A `noteref` leads to a `note` and an `annoref` to an `annotation`, by a URI with `#`.", func(p *pass) {
		for n, uri := range p.having("idref", "noteref", "annoref") {
			wanted := noteKind(n)
			if !strings.Contains(uri, "#") {
				p.fault(n, "idref of <%s> is %q, expected %q", n.Name, uri, "#"+uri)
			} else if t, ok := p.expectElement(n, "idref", dtbookFile, "a DTBook"); ok && t.element.Local() != wanted {
				p.fault(n, "idref of <%s> leads to <%s> on line %d, expected <%s>", n.Name, t.element.Name, t.element.Line, wanted)
			}
		}
	}),
	must("dtb-link", dtbookFile, "A link that starts with `#` names an id in the file.", func(p *pass) {
		for n, uri := range p.having("href", "a") {
			if strings.HasPrefix(uri, "#") && p.follow(p.file, uri).element == nil {
				p.fault(n, "the link leads to %q, but no element has that id", uri)
			}
		}
	}),
	must("dtb-imgref", dtbookFile, "Each word of an `imgref` is the id of an `img`.", func(p *pass) {
		for n, ids := range p.having("imgref", "prodnote", "caption") {
			for id := range strings.FieldsSeq(ids) {
				if p.byID(id).Local() != "img" {
					p.fault(n, "imgref of <%s> names %q, but no <img> has that id", n.Name, id)
				}
			}
		}
	}),
	must("dtb-headers", dtbookFile, "Each word of a cell's `headers` is the id of a `th` in its table, or in one around that.", func(p *pass) {
		for n, ids := range p.having("headers", "td", "th") {
			for id := range strings.FieldsSeq(ids) {
				if header := p.byID(id); header.Local() != "th" || !isWithin(n, enclosing(header, "table")) {
					p.fault(n, "headers names %q, but no <th> of this table has that id", id)
				}
			}
		}
	}),
	must("dtb-depth", dtbookFile, "`depth` on a `level` or `list` is its nesting among its own kind, from 1.", func(p *pass) {
		for n, written := range p.having("depth", "level", "list") {
			if depth := nesting(n); !isNumber(written, depth) {
				p.fault(n, "depth of <%s> is %q, expected %d", n.Name, written, depth)
			}
		}
	}),
	must("dtb-list-start", dtbookFile, "A list's `start` is digits.", func(p *pass) { p.expectValues(isDigits, "digits", "start", "list") }),
	should("dtb-list-ol", dtbookFile, "Only a list of type `ol` has `enum` or `start`.", func(p *pass) {
		for _, attribute := range []string{"enum", "start"} {
			for n := range p.having(attribute, "list") {
				if n.Attr("type") != "ol" {
					p.fault(n, `%s has no meaning on a list of type %q; remove it, or set type="ol"`, attribute, n.Attr("type"))
				}
			}
		}
	}),
	must("dtb-length", dtbookFile, "The sizes of images and tables are integers, with or without `%`.", func(p *pass) {
		isLength := func(value string) bool { return isDigits(strings.TrimSuffix(value, "%")) }
		for _, use := range [][2]string{{"width", "img"}, {"height", "img"}, {"width", "table"}, {"cellspacing", "table"}, {"cellpadding", "table"}} {
			p.expectValues(isLength, "a whole number of pixels, or a percentage", use[0], use[1])
		}
	}),
	must("dtb-span", dtbookFile, "`rowspan`, `colspan` and `span` are positive integers.", func(p *pass) {
		p.expectValues(isPositive, "a positive integer", "rowspan", "td", "th")
		p.expectValues(isPositive, "a positive integer", "colspan", "td", "th")
		p.expectValues(isPositive, "a positive integer", "span", "col", "colgroup")
	}),
	should("dtb-rowspan-fit", dtbookFile, "`rowspan` does not run past the table's last row.", func(p *pass) {
		for _, table := range p.each("table") {
			rows := slices.Collect(rowsOf(table))
			for i, row := range rows {
				for cell := range row.Elements() {
					if span, _ := strconv.Atoi(strings.TrimSpace(cell.Attr("rowspan"))); span > len(rows)-i {
						p.fault(cell, "rowspan is %d, but the table has only %s from here on", span, prose.Plural(len(rows)-i, "row"))
					}
				}
			}
		}
	}),
	should("dtb-char", dtbookFile, "`char` is one character, and comes with `align=\"char\"`.", func(p *pass) {
		for n := range p.having("char", cellElements...) {
			if !isOneCharacter(n.Attr("char")) {
				p.fault(n, "char of <%s> is %q, expected one character", n.Name, n.Attr("char"))
			} else if n.Attr("align") != "char" {
				p.fault(n, `char of <%s> has no effect without align="char"`, n.Name)
			}
		}
	}),
	must("dtb-key", dtbookFile, "A link's `accesskey` is one character, and its `tabindex` digits.", func(p *pass) {
		p.expectValues(isOneCharacter, "one character", "accesskey", "a")
		p.expectValues(isDigits, "digits", "tabindex", "a")
	}),
	should("dtb-key-unique", dtbookFile, "No `accesskey` or `tabindex` repeats.", func(p *pass) {
		for _, attribute := range []string{"accesskey", "tabindex"} {
			for n, value := range p.having(attribute, "a") {
				if !p.first(p.path, attribute, value) {
					p.fault(n, "an earlier link has the %s %q too", attribute, value)
				}
			}
		}
	}),
}

func (p *pass) expectValues(good func(string) bool, expected, attribute string, names ...string) {
	for n, value := range p.having(attribute, names...) {
		if !good(value) {
			p.fault(n, "%s of <%s> is %q, expected %s", attribute, n.Name, value, expected)
		}
	}
}

func isOneCharacter(value string) bool { return utf8.RuneCountInString(value) == 1 }

func isNumber(written string, wanted int) bool {
	number, err := strconv.Atoi(written)
	return err == nil && number == wanted
}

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

// enclosing returns the nearest of n and its ancestors with this local name, or nil.
func enclosing(n *node, name string) *node {
	for n != nil && n.Local() != name {
		n = n.Parent
	}
	return n
}

func isWithin(n, outer *node) bool {
	for n != nil && n != outer {
		n = n.Parent
	}
	return n != nil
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
