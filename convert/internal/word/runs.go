package word

import (
	"bytes"
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"dtbkit/internal/draft"
	"dtbkit/internal/fromhtml"
	"dtbkit/internal/xmltree"
)

// look is what matters of a run's formatting. Neighbours that look alike are one stretch of text, wherever Word divided them.
type look struct {
	href, role, language, shift string
	italic, bold, struck        bool
}

// line gathers the content of a paragraph.
type line struct {
	style  string // the paragraph's
	href   string
	pieces []piece
	after  []*node // the text boxes that are anchored in it
	// ranks has the heading ranks of the styles of its runs that have text; 0 for any other style.
	ranks  map[int]bool
	matter string
}

// piece is text or an element, with its look.
type piece struct {
	look
	text    []byte
	element *node
}

func (l *line) write(as look, text string) {
	if last := len(l.pieces) - 1; last >= 0 && l.pieces[last].element == nil {
		if !strings.ContainsFunc(text, unicode.IsLetter) {
			as.language = l.pieces[last].language
		}
		if l.pieces[last].look == as {
			l.pieces[last].text = append(l.pieces[last].text, text...)
			return
		}
	}
	l.pieces = append(l.pieces, piece{look: as, text: []byte(text)})
}

func (l *line) add(e *node) {
	if e != nil {
		l.pieces = append(l.pieces, piece{look: look{href: l.href}, element: e})
	}
}

// takeLanguage returns the language that all the words have, if they have one, and takes it off them.
func (l *line) takeLanguage() string {
	languages := map[string]bool{}
	for _, p := range l.pieces {
		if bytes.ContainsFunc(p.text, unicode.IsLetter) {
			languages[p.language] = true
		}
	}
	if len(languages) != 1 {
		return ""
	}
	for i := range l.pieces {
		l.pieces[i].language = ""
	}
	return slices.Collect(maps.Keys(languages))[0]
}

// nodes returns the content as elements.
func (l *line) nodes() (out []*node) {
	var link *node
	for _, p := range l.pieces {
		n := p.element
		if n == nil {
			n = p.wrap(draft.Text(string(p.text)))
		}
		switch {
		case p.href == "" || n.Name == "noteref":
			out, link = append(out, n), nil
		case link.Attr("href") == p.href:
			link.Append(n)
		default:
			link = element("a", "href", p.href).Append(n)
			out = append(out, link)
		}
	}
	return out
}

func (as look) wrap(n *node) *node {
	if as.role == "pagenum" || as.role == "linenum" {
		return element(as.role).Append(n)
	}
	in := func(name string, wanted bool, pairs ...string) {
		if wanted {
			n = element(name, pairs...).Append(n)
		}
	}
	in("sup", as.shift == "superscript")
	in("sub", as.shift == "subscript")
	in("em", as.italic)
	in("strong", as.bold)
	in("s", as.struck)
	in(as.role, as.role != "")
	in("span", as.language != "", "xml:lang", as.language)
	return n
}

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

func baseOf(language string) string {
	base, _, _ := strings.Cut(strings.ToLower(language), "-")
	return base
}

// languageOf returns the language of a run's text. Word has one for each of three groups of scripts.
func (r *reader) languageOf(run *node, paragraphStyle, text string) string {
	at := strings.IndexFunc(text, unicode.IsLetter)
	if at < 0 {
		return r.language
	}
	group := "val"
	for _, first := range text[at:] {
		if unicode.In(first, unicode.Han, unicode.Hiragana, unicode.Katakana, unicode.Hangul) {
			group = "eastAsia"
		} else if first >= 0x590 && first < 0xF00 || first >= 0xFB1D && first < 0xFF00 {
			group = "bidi"
		}
		break
	}
	own := run.Child("rPr")
	language := attr(own.Child("lang"), group)
	for _, style := range slices.Concat(r.styles.chain(val(own, "rStyle")), r.styles.chain(paragraphStyle)) {
		language = cmp.Or(language, attr(style.Child("rPr").Child("lang"), group))
	}
	if language = cmp.Or(language, attr(r.styles.defaults.Child("lang"), group)); language == "x-none" || group != "val" && baseOf(language) == "en" {
		return r.language
	}
	return cmp.Or(language, r.language)
}

// mainLanguage returns the language that most of the text is marked with.
func (r *reader) mainLanguage(body *node) (main string) {
	lengths, style := map[string]int{}, ""
	for e := range body.Walk() {
		switch e.Local() {
		case "p":
			style = cmp.Or(val(e.Child("pPr"), "pStyle"), r.styles.normal)
		case "t":
			if text := e.Text(); strings.ContainsFunc(text, unicode.IsLetter) {
				lengths[r.languageOf(e.Parent, style, text)] += len(text)
			}
		}
	}
	for _, language := range slices.Sorted(maps.Keys(lengths)) {
		if lengths[language] > lengths[main] {
			main = language
		}
	}
	return main
}

// The characters of the font Symbol, from 0x20 and from 0xA0, and the common ones of Wingdings.
var (
	symbolLow  = []rune(" !∀#∃%&∋()∗+,−./0123456789:;<=>?≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_‾αβχδεφγηιϕκλμνοπθρστυϖωξψζ{|}∼")
	symbolHigh = []rune("€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…⏐⎯↵ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓◊〈®©™∑")
	wingdings  = map[rune]rune{
		' ': ' ', 0x28: '☎', 0x4A: '☺', 0x4C: '☹', 0x6C: '●', 0x6E: '■', 0x6F: '□', 0x71: '□', 0x9F: '•', 0xA7: '▪', 0xA8: '☐', 0xD8: '➢',
		0xDF: '←', 0xE0: '→', 0xE1: '↑', 0xE2: '↓', 0xE7: '←', 0xE8: '→', 0xFB: '✗', 0xFC: '✓', 0xFD: '☒', 0xFE: '☑',
	}
)

// symbols writes text in a font that has symbols in the places of letters.
func (r *reader) symbols(text, font string, as look, l *line) {
	for _, char := range text {
		code := char
		if char >= 0xF000 && char <= 0xF0FF {
			code -= 0xF000
		}
		switch {
		case code > 0xFF || font != "Symbol" && !strings.Contains(font, "dings") && code == char:
		case font == "Symbol" && code >= 0x20 && int(code-0x20) < len(symbolLow):
			char = symbolLow[code-0x20]
		case font == "Symbol" && code >= 0xA0 && int(code-0xA0) < len(symbolHigh):
			char = symbolHigh[code-0xA0]
		case font == "Wingdings" && wingdings[code] != 0:
			char = wingdings[code]
		default:
			char = ' '
			l.add(fromhtml.Remark("a symbol of the font " + xmltree.Collapse(font) + " was left out; type its Unicode character instead"))
		}
		l.write(as, string(char))
	}
}
