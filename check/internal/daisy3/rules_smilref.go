package daisy3

import (
	"iter"
	"slices"
)

// bookStructs has, for each skippable DTBook element, its name in the NCX.
var bookStructs = map[string]string{
	"pagenum": "PAGE_NUMBER", "note": "NOTE", "noteref": "NOTE_REFERENCE", "annotation": "ANNOTATION",
	"linenum": "LINE_NUMBER", "sidebar": "OPTIONAL_SIDEBAR", "prodnote": "OPTIONAL_PRODUCER_NOTE",
}

var smilrefRules = []rule{
	must("smilref-resolves", dtbookFile|inBook, "A `smilref` names an id in a SMIL file of the book.", func(p *pass) {
		for _, n := range p.elements {
			p.expectElement(n, smilrefName(n), smilFile, "a SMIL file")
		}
	}),
	must("smilref-container", dtbookFile|inBook, "In a book with audio, a `smilref` leads to a `par` or `seq`.", func(p *pass) {
		if p.pkg.multimediaType() == "textNCX" || !p.has(audioFile) {
			return
		}
		for n, t := range p.smilrefs(p.elements) {
			if !isContainer(t.element) {
				p.fault(n, "the smilref of <%s> leads to <%s> in %s, line %d; expected the par or seq around it", n.Name, t.element.Name, t.path, t.element.Line)
			}
		}
	}),
	should("smilref-text", dtbookFile|inBook, "In a text-only book whose SMIL is a bare run of `text` elements, a `smilref` leads to the `text`.", func(p *pass) {
		if p.has(audioFile) {
			return
		}
		for _, link := range p.textLinks() {
			t, ok := p.smilref(p.file, link.element)
			if ok && t.element != link.text && t.holds(link.from, link.place) && enclosing(link.text, "par") == nil && t.element.Attr("class")+t.element.Attr("customTest") == "" {
				p.fault(link.element, "the smilref of <%s> leads to <%s>; expected the <text> on line %d of %s", link.element.Name, t.element.Name, link.text.Line, t.path)
			}
		}
	}),
	must("smilref-back", dtbookFile|inBook, "The target of a `smilref` holds the `text` that points back at the element, or into it.", checkSmilrefsBack),
	should("smilref-synced", dtbookFile|inBook, "Every element that a SMIL `text` points at has a `smilref`.", func(p *pass) {
		told := map[*node]bool{}
		demanded := p.demandsSmilrefs()
		for _, link := range p.textLinks() {
			n := link.element
			hasOwnRule := isMath(n) || demanded && (isSkippable(n) || n.Local() == "table" || n.Local() == "list")
			if _, ok := n.Lookup("smilref"); !ok && !told[n] && !hasOwnRule {
				told[n] = true
				p.fault(n, "<%s> has no smilref, although %s points at it on line %d; players cannot start reading here", n.Name, link.from.path, link.text.Line)
			}
		}
	}),
	must("smilref-skippable", dtbookFile|inBook|since2005, "In a book with text and audio, each skippable element has a `smilref` whose target has a `customTest`.", func(p *pass) {
		for n, t := range p.demandedSmilrefs(p.skippables(p.file), "skip it") {
			if _, ok := t.element.Lookup("customTest"); !ok {
				p.fault(n, "the smilref of <%s> leads to <%s> in %s, line %d, which has no customTest, so readers cannot skip it", n.Name, t.element.Name, t.path, t.element.Line)
			}
		}
	}),
	must("smilref-table-list", dtbookFile|inBook|since2005, "In a book with text and audio, each `table` and `list` has a `smilref` whose target has that class.", func(p *pass) {
		var structures []*node
		for _, n := range p.each("table", "list") {
			structures = append(structures, n)
		}
		for n, t := range p.demandedSmilrefs(structures, "leave it") {
			if class := t.element.Attr("class"); class != n.Local() {
				p.fault(n, "the smilref of <%s> leads to <%s> in %s, line %d, whose class is %q, expected %q", n.Name, t.element.Name, t.path, t.element.Line, class, n.Local())
			}
		}
	}),
}

func smilrefName(n *node) string {
	if isMath(n) {
		return "dtbook:smilref"
	}
	return "smilref"
}

func isContainer(n *node) bool { return n.Local() == "par" || n.Local() == "seq" }

func isSkippable(n *node) bool {
	name := n.Local()
	return bookStructs[name] != "" && (name != "sidebar" && name != "prodnote" || n.Attr("render") == "optional")
}

func (s *subject) skippables(f *file) (found []*node) {
	for _, n := range f.each("pagenum", "note", "noteref", "annotation", "linenum", "sidebar", "prodnote") {
		if isSkippable(n) {
			found = append(found, n)
		}
	}
	return found
}

func (s *subject) smilref(f *file, n *node) (target, bool) {
	return s.into(f, n, smilrefName(n), smilFile)
}

// smilrefs yields those of the elements whose smilref leads somewhere, and notes the SMIL files that cannot be read.
func (p *pass) smilrefs(elements []*node) iter.Seq2[*node, target] {
	return func(yield func(*node, target) bool) {
		for _, n := range elements {
			t, ok := p.smilref(p.file, n)
			if ok && !yield(n, t) {
				return
			}
			if !ok && t.file != nil && t.file.kind == smilFile && !t.file.readable() {
				p.skipFile(t.file)
			}
		}
	}
}

func (p *pass) demandsSmilrefs() bool {
	return p.editionOf(p.file) != 2002 && slices.Contains([]string{"audioFullText", "audioPartText", "textPartAudio"}, p.pkg.multimediaType())
}

// demandedSmilrefs is smilrefs for elements that must have one in a book with text and audio.
func (p *pass) demandedSmilrefs(elements []*node, purpose string) iter.Seq2[*node, target] {
	if !p.demandsSmilrefs() {
		return p.smilrefs(nil)
	}
	for _, n := range elements {
		if _, ok := n.Lookup("smilref"); !ok {
			p.fault(n, "<%s> has no smilref, so readers cannot %s; it needs one even if nobody reads it aloud", n.Name, purpose)
		}
	}
	return p.smilrefs(elements)
}

// textLink is a SMIL text element and the DTBook element that it points at.
type textLink struct {
	from    *file
	text    *node
	place   int
	element *node
}

// linkTexts gives each DTBook the text elements that point into it.
func (s *subject) linkTexts() {
	for _, f := range s.all(smilFile) {
		for place, text := range f.each("text") {
			if t, ok := s.into(f, text, "src", dtbookFile); ok {
				t.file.shownBy = append(t.file.shownBy, textLink{f, text, place, t.element})
			}
		}
	}
}

func (p *pass) textLinks() []textLink {
	for _, r := range p.references {
		if f := p.byPath[r.path]; f != nil && f.kind == smilFile && !f.readable() {
			p.skipFile(f)
		}
	}
	return p.shownBy
}

// firstText returns the first text element in a target, or nil.
func (t target) firstText() *node {
	texts := t.file.byName["text"]
	if at, _ := slices.BinarySearch(texts, t.place); at < len(texts) && t.holds(t.file, texts[at]) {
		return t.file.elements[texts[at]]
	}
	return nil
}

// shown returns the element that the first text in a target points at, or nil.
func (s *subject) shown(t target) *node {
	if shown, ok := s.into(t.file, t.firstText(), "src", dtbookFile); ok {
		return shown.element
	}
	return nil
}

func checkSmilrefsBack(p *pass) {
	links := p.textLinks()
	answered, pointedAt := make(map[*node]bool, len(links)), make(map[*node]*textLink, len(links))
	for i, link := range links {
		if pointedAt[link.element] == nil {
			pointedAt[link.element] = &links[i]
		}
		for n := link.element; n != nil; n = n.Parent {
			if t, ok := p.smilref(p.file, n); ok && t.holds(link.from, link.place) {
				answered[n] = true
			}
		}
	}
	for n, t := range p.smilrefs(p.elements) {
		if answered[n] {
			continue
		}
		shown, own := p.shown(t), pointedAt[n]
		switch {
		case !isContainer(t.element) && t.element.Local() != "text" && p.has(audioFile): // smilref-container's
		case t.firstText() == nil && (n.Local() != "img" || t.element.Child("img") == nil):
			p.fault(n, "the smilref of <%s> leads to <%s> in %s, line %d, which holds no <text> that points back", n.Name, t.element.Name, t.path, t.element.Line)
		case shown == nil: // smil-text-src's
		case own != nil:
			p.fault(n, "the smilref of <%s> (%.40q) leads to %s#%s, which shows line %d (%.40q); expected %s#%s",
				n.Name, textOf(n), t.path, t.fragment, shown.Line, textOf(shown), own.from.path, containerID(own.text))
		case !isWithin(n, shown): // a part of a sentence may share the sentence's par
			p.fault(n, "the smilref of <%s> (%.40q) leads to %s#%s, which shows line %d (%.40q); no <text> points at this element",
				n.Name, textOf(n), t.path, t.fragment, shown.Line, textOf(shown))
		}
	}
}

func containerID(text *node) string {
	if par := enclosing(text, "par"); par != nil {
		return par.Attr("id")
	}
	return text.Attr("id")
}
