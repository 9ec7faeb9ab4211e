package word

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtbkit/internal/draft"
	"dtbkit/internal/fromhtml"
	"dtbkit/internal/xmltree"
)

// paragraph is a paragraph, a table or a note that has been read, before it is grouped with its neighbours.
type paragraph struct {
	node   *node
	role   role
	item   *item  // nil outside a list
	matter string // that starts with it
	// carried are the text boxes that it anchors.
	carried []*node
}

// book reads the body. Footnotes go before the next heading, and endnotes to the end.
func (r *reader) book(body *node) *node {
	book, f := element("book"), &flow{reader: r, top: true}
	f.read(body)
	f.finish()
	f.placeFootnotes()
	start, into := 0, book
	for i, p := range f.paragraphs {
		if p.matter != "" {
			into.Append(group(f.paragraphs[start:i])...)
			start, into = i, element(p.matter)
			book.Append(into)
		}
	}
	into.Append(group(f.paragraphs[start:])...)
	if endnotes := r.notes.take("endnote"); endnotes != nil {
		book.Append(element("level", "class", "endnotes toc-title", "title", "Notes").Append(endnotes...))
	}
	return book
}

// blocks reads the content of a cell, a note or a text box.
func (r *reader) blocks(parent *node) []*node {
	f := &flow{reader: r}
	f.read(parent)
	f.finish()
	return group(f.paragraphs)
}

// nested is blocks for what may refer to more of its kind without end.
func (r *reader) nested(parent *node) []*node {
	const deepest = 8
	if r.nesting == deepest {
		return []*node{fromhtml.Remark("notes or text boxes lie too deep within each other, and the innermost were left out")}
	}
	r.nesting++
	defer func() { r.nesting-- }()
	return r.blocks(parent)
}

// flow reads a row of paragraphs and tables.
type flow struct {
	*reader
	top        bool // it is the body
	paragraphs []paragraph
	begun      *line // content that waits for the paragraph that it is part of
	begunAs    *node // the properties of the paragraph in which that had words
}

func (f *flow) read(parent *node) {
	for e := range parent.Elements() {
		switch e.Local() {
		case "p":
			f.paragraph(e)
		case "tbl":
			f.finish()
			f.paragraphs = append(f.paragraphs, paragraph{node: f.table(e)})
		case "bookmarkStart":
			f.line().add(element("a", "id", attr(e, "name")))
		case "altChunk":
			f.line().add(fromhtml.Remark("text that was inserted from another file was left out; open the document in Word and save it again"))
		case "del", "moveFrom":
			f.line().add(f.once(trackedChanges))
		case "oMathPara", "oMath", "r":
			f.inline(&node{Children: []*node{e}}, f.line())
		case "sdt":
			if !isOn(e.Child("sdtPr").Child("showingPlcHdr")) {
				f.read(e.Child("sdtContent"))
			}
		default:
			f.read(e)
		}
	}
}

func (f *flow) line() *line {
	if f.begun == nil {
		f.begun = &line{}
	}
	return f.begun
}

// finish makes a paragraph of what still waits for one.
func (f *flow) finish() {
	if f.begun != nil {
		f.end(f.begunAs)
	}
}

func (f *flow) paragraph(e *node) {
	properties, l := e.Child("pPr"), f.line()
	l.style = cmp.Or(val(properties, "pStyle"), f.styles.normal)
	f.inline(e, l)
	mark := properties.Child("rPr")
	dropCap := attr(properties.Child("framePr"), "dropCap")
	switch {
	case mark.Child("del") != nil || mark.Child("moveFrom") != nil:
		if l.add(f.once(trackedChanges)); l.ranks != nil && f.begunAs == nil {
			f.begunAs = cmp.Or(properties, &node{})
		}
	case dropCap == "drop" || dropCap == "margin":
	case l.ranks == nil && (f.fields.hides() || isOn(mark.Child("vanish"))):
	default:
		f.end(cmp.Or(f.begunAs, properties))
	}
	if properties.Child("sectPr") != nil {
		f.notes.endSection()
	}
}

// typedPage matches a paragraph that is only a print page's number, as some producers type it.
var typedPage = regexp.MustCompile(`^PRINT PAGE (\S+)$|^\[(?i:page|pg\.?) (\d+|[ivxlc]+)\]$`)

// end makes a paragraph of the line.
func (f *flow) end(properties *node) {
	l := f.begun
	f.begun, f.begunAs = nil, nil
	style := cmp.Or(val(properties, "pStyle"), f.styles.normal)
	p := paragraph{role: paragraphRoles[f.styles.role(style)], carried: l.after, matter: cmp.Or(l.matter, matterRoles[f.styles.role(style)])}
	p.node = element(cmp.Or(p.role.element, "p"), "xml:lang", l.takeLanguage())
	p.node.Append(l.nodes()...)
	if isOn(cmp.Or(properties.Child("bidi"), f.styles.property(style, "pPr", "bidi"))) {
		p.node.SetAttr("dir", "rtl")
	}
	text, rank := draft.PlainText(p.node), f.rank(properties, style, l)
	if at, listed := f.numbering.place(properties, style); listed {
		f.number(&p, f.numbering.next(at), rank > 0)
	}
	const pageRank = 6 // a heading of this rank that is only a number marks a page, by a convention of some producers
	_, notNumber := strconv.Atoi(text)
	switch match := typedPage.FindStringSubmatch(text); {
	case match != nil:
		p.node, p.role = element("p").Append(element("pagenum").Append(draft.Text(match[1]+match[2]))), role{}
	case rank == pageRank && notNumber == nil:
		p.node, p.role = element("p").Append(element("pagenum").Append(draft.Text(text))), role{}
	case p.role.element == "doctitle" && f.top && text != "":
		f.title = cmp.Or(f.title, labelOf(p.node))
	case rank > 0 && p.role.element != contentsHeading && !isEmpty(p.node):
		p.node.Name, p.role, p.item = "h"+strconv.Itoa(min(rank, 6)), role{}, nil
		if p.node.SetAttr("aria-level", strconv.Itoa(rank)); f.top {
			f.placeFootnotes()
		}
	}
	if p.matter != "" && f.top {
		f.placeFootnotes()
	}
	f.paragraphs = append(f.paragraphs, p)
}

func (f *flow) rank(properties *node, style string, l *line) int {
	if level := properties.Child("outlineLvl"); level != nil && f.styles.rank(style) == 0 {
		const longest = 300 // bytes; a level on a whole paragraph of prose came with pasted formatting
		if len(properties.Parent.Text()) > longest {
			return 0
		}
		return outlineRank(level)
	}
	if len(l.ranks) == 1 && f.styles.rank(style) == 0 {
		for rank := range l.ranks {
			return rank
		}
	}
	return f.styles.rank(style)
}

// number puts a paragraph's label before its text.
func (f *flow) number(p *paragraph, it item, isHeading bool) {
	if isEmpty(p.node) && (!isHeading || it.label == "") {
		return
	}
	if it.unknown != "" {
		p.node.Append(f.once("a list is numbered in the format " + it.unknown + ", which is written here as digits"))
	}
	if it.label != "" {
		p.node.SetChildren(append([]*node{element("span", "class", "label").Append(draft.Text(it.label)), draft.Text(" ")}, p.node.Children...))
	}
	if p.node.Name == "p" && (it.bullet || it.label != "") {
		p.item = &it
	}
}

// placeFootnotes adds the footnotes that wait, before any page number that belongs with what comes next.
func (f *flow) placeFootnotes() {
	var notes []paragraph
	for _, note := range f.notes.take("footnote") {
		notes = append(notes, paragraph{node: note})
	}
	at := len(f.paragraphs)
	for notes != nil && at > 0 && isEmpty(f.paragraphs[at-1].node) && f.paragraphs[at-1].carried == nil {
		at--
	}
	f.paragraphs = slices.Insert(f.paragraphs, at, notes...)
}

// isEmpty reports whether n has nothing but space, page numbers and marks.
func isEmpty(n *node) bool {
	if n.Kind == xmltree.Text {
		return strings.TrimSpace(n.Data) == ""
	}
	return n.Name == "pagenum" || n.Name != "img" && n.Name != "math" && !slices.ContainsFunc(n.Children, func(child *node) bool { return !isEmpty(child) })
}

// labelOf returns the words of an element without its marks.
func labelOf(e *node) string {
	var words strings.Builder
	for _, n := range e.Children {
		if n.Name == "br" {
			words.WriteByte(' ')
		} else if n.Name != "noteref" && n.Name != "pagenum" {
			words.WriteString(n.Text())
		}
	}
	return xmltree.Collapse(words.String())
}
