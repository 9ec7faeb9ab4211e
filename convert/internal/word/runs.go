package word

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"dtbkit/internal/draft"
	"dtbkit/internal/fromhtml"
)

const trackedChanges = "the document has tracked changes, first here; all were taken as accepted"

// inline reads the content of a paragraph, or of something in one.
func (r *reader) inline(parent *node, l *line) {
	for e := range parent.Elements() {
		switch e.Local() {
		case "pPr", "sdtPr", "sdtEndPr":
		case "r":
			r.run(e, l)
		case "del", "moveFrom":
			l.add(r.once(trackedChanges))
		case "ins", "moveTo":
			l.add(r.once(trackedChanges))
			r.inline(e, l)
		case "bookmarkStart":
			l.add(element("a", "id", attr(e, "name")))
		case "oMath":
			if !r.fields.hides() {
				l.add(r.formula(e, l))
			}
		case "hyperlink":
			outer := l.href
			l.href = r.address(r.part.relations[attr(e, "id")].Attr("Target"), attr(e, "anchor"))
			r.inline(e, l)
			l.href = outer
		case "sdt":
			if !isOn(e.Child("sdtPr").Child("showingPlcHdr")) { // "Click here to enter text"
				r.inline(e, l)
			}
		case "subDoc":
			l.add(fromhtml.Remark("a subdocument was left out; give its file as a source too"))
		default:
			r.inline(e, l)
		}
	}
}

// address returns where a link leads, and notes the bookmark if that is in this document.
func (r *reader) address(target, bookmark string) string {
	if bookmark == "" || bookmark == "_top" {
		return target
	}
	if target == "" && !r.fields.hides() {
		r.linked[bookmark] = true
	}
	return target + "#" + bookmark
}

func (r *reader) dropUnlinkedAnchors(book *node) {
	for e := range book.Walk() {
		e.Children = slices.DeleteFunc(e.Children, func(n *node) bool { return n.Name == "a" && n.Children == nil && !r.linked[n.Attr("id")] })
	}
}

// runProperty returns a property of a run: its own, or that of its style or its paragraph's.
func (r *reader) runProperty(run *node, paragraphStyle, name string) *node {
	own := run.Child("rPr")
	return cmp.Or(own.Child(name), r.styles.property(val(own, "rStyle"), "rPr", name), r.styles.property(paragraphStyle, "rPr", name))
}

func (r *reader) run(run *node, l *line) {
	style := val(run.Child("rPr"), "rStyle")
	own := func(name string) *node { return r.runProperty(run, "", name) }
	as := look{
		role: characterRoles[r.styles.role(style)], shift: attr(own("vertAlign"), "val"),
		italic: isOn(own("i")), bold: isOn(own("b")), struck: isOn(own("strike")) || isOn(own("dstrike")),
	}
	if as.shift == "baseline" {
		as.shift = ""
	}
	if as.role == "pagenum" || as.role == "linenum" {
		as = look{role: as.role}
	}
	l.matter = cmp.Or(l.matter, matterRoles[strings.TrimSuffix(r.styles.role(style), "char")])
	hidden := isOn(r.runProperty(run, l.style, "vanish")) && as.role != "pagenum"
	for e := range run.Elements() {
		switch name := e.Local(); {
		case name == "fldChar":
			r.fieldMark(e, l)
		case name == "instrText":
			r.fields.instruct(e.Text())
		case r.fields.hides():
			if name == "t" {
				r.fields.instruct(e.Text())
			}
		case hidden:
			if name == "t" && strings.TrimSpace(e.Text()) != "" {
				l.add(r.once("the document has hidden text, first here; it was left out"))
			}
		default:
			as.href = cmp.Or(l.href, r.fields.href())
			if r.runContent(e, as, l) {
				return
			}
		}
	}
}

// runContent reads one thing in a run, and reports whether that took the rest of the run too.
func (r *reader) runContent(e *node, as look, l *line) bool {
	switch e.Local() {
	case "t":
		r.text(e.Text(), e.Parent, as, l)
	case "sym":
		code, _ := strconv.ParseUint(attr(e, "char"), 16, 21)
		r.symbols(string(rune(code)), attr(e, "font"), as, l)
	case "tab", "ptab":
		l.write(as, " ")
	case "noBreakHyphen":
		l.write(as, "\u2011")
	case "softHyphen":
		l.write(as, "\u00ad")
	case "br", "cr":
		if kind := attr(e, "type"); kind == "page" || kind == "column" {
			l.write(look{}, " ")
		} else {
			l.add(element("br"))
		}
	case "footnoteReference", "endnoteReference":
		return r.noteReference(e, l)
	case "footnoteRef", "endnoteRef":
		l.add(element("span", "class", "label").Append(draft.Text(r.notes.ownLabel)))
	case "drawing", "pict", "object":
		r.drawing(e, l)
	case "ruby":
		base, reading := &line{style: l.style}, &line{style: l.style}
		r.inline(e.Child("rubyBase"), base)
		r.inline(e.Child("rt"), reading)
		l.add(element("ruby").Append(base.nodes()...).Append(element("rt").Append(reading.nodes()...)))
	}
	return false
}

func (r *reader) text(text string, run *node, as look, l *line) {
	if strings.TrimSpace(text) != "" && as.role != "pagenum" {
		if l.ranks == nil {
			l.ranks = map[int]bool{}
		}
		l.ranks[r.styles.rank(val(run.Child("rPr"), "rStyle"))] = true
		if language := r.languageOf(run, l.style, text); baseOf(language) != baseOf(r.language) {
			as.language = language
		}
	}
	if font := attr(run.Child("rPr").Child("rFonts"), "ascii"); font == "Symbol" || strings.Contains(font, "dings") {
		r.symbols(text, font, as, l)
	} else {
		l.write(as, text)
	}
}
