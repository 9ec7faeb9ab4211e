package daisy3

import (
	"iter"
	"slices"

	"dtbkit/check/internal/inspect"
)

// bookStructs has, for each skippable DTBook element, its name in the NCX.
var bookStructs = map[string]string{
	"pagenum": "PAGE_NUMBER", "note": "NOTE", "noteref": "NOTE_REFERENCE", "annotation": "ANNOTATION",
	"linenum": "LINE_NUMBER", "sidebar": "OPTIONAL_SIDEBAR", "prodnote": "OPTIONAL_PRODUCER_NOTE",
}

var smilrefRules = []rule{
	must("smilref-resolves", dtbookFile|inBook, "A `smilref` names an id in a SMIL file of the book.", func(p *pass) {
		for _, n := range p.Elements {
			p.expectElement(n, smilrefName(n), smilFile, "a SMIL file")
		}
	}),
	must("smilref-container", dtbookFile|inBook, "In a book with audio, a `smilref` leads to a `par` or `seq`.", func(p *pass) {
		if multimediaType(p.pkg) == "textNCX" || !p.Has(audioFile) {
			return
		}
		for n, t := range p.smilrefs(p.Elements) {
			if !isContainer(t.Element) {
				p.Fault(n, "the smilref of <%s> leads to <%s> in %s, line %d; expected the par or seq around it", n.Name, t.Element.Name, t.Path, t.Element.Line)
			}
		}
	}),
	should("smilref-text", dtbookFile|inBook, "In a text-only book whose SMIL is a bare run of `text` elements, a `smilref` leads to the `text`.", func(p *pass) {
		if p.Has(audioFile) {
			return
		}
		for _, link := range p.textLinks() {
			t, ok := p.smilref(p.File, link.element)
			if ok && t.Element != link.text && t.Holds(link.from, link.place) && inspect.Enclosing(link.text, "par") == nil && t.Element.Attr("class")+t.Element.Attr("customTest") == "" {
				p.Fault(link.element, "the smilref of <%s> leads to <%s>; expected the <text> on line %d of %s", link.element.Name, t.Element.Name, link.text.Line, t.Path)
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
				p.Fault(n, "<%s> has no smilref, although %s points at it on line %d; players cannot start reading here", n.Name, link.from.Path, link.text.Line)
			}
		}
	}),
	must("smilref-skippable", dtbookFile|inBook|since2005, "In a book with text and audio, each skippable element has a `smilref` whose target has a `customTest`.", func(p *pass) {
		for n, t := range p.demandedSmilrefs(p.skippables(p.File), "skip it") {
			if _, ok := t.Element.Lookup("customTest"); !ok {
				p.Fault(n, "the smilref of <%s> leads to <%s> in %s, line %d, which has no customTest, so readers cannot skip it", n.Name, t.Element.Name, t.Path, t.Element.Line)
			}
		}
	}),
	must("smilref-table-list", dtbookFile|inBook|since2005, "In a book with text and audio, each `table` and `list` has a `smilref` whose target has that class.", func(p *pass) {
		var structures []*node
		for _, n := range p.Each("table", "list") {
			structures = append(structures, n)
		}
		for n, t := range p.demandedSmilrefs(structures, "leave it") {
			if class := t.Element.Attr("class"); class != n.Local() {
				p.Fault(n, "the smilref of <%s> leads to <%s> in %s, line %d, whose class is %q, expected %q", n.Name, t.Element.Name, t.Path, t.Element.Line, class, n.Local())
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
	for _, n := range f.Each("pagenum", "note", "noteref", "annotation", "linenum", "sidebar", "prodnote") {
		if isSkippable(n) {
			found = append(found, n)
		}
	}
	return found
}

func (s *subject) smilref(f *file, n *node) (target, bool) {
	return s.Into(f, n, smilrefName(n), smilFile)
}

// smilrefs yields those of the elements whose smilref leads somewhere, and notes the SMIL files that cannot be read.
func (p *pass) smilrefs(elements []*node) iter.Seq2[*node, target] {
	return func(yield func(*node, target) bool) {
		for _, n := range elements {
			t, ok := p.smilref(p.File, n)
			if ok && !yield(n, t) {
				return
			}
			if !ok && t.File != nil && t.File.Kind == smilFile && !t.File.Readable() {
				p.SkipFile(t.File)
			}
		}
	}
}

func (p *pass) demandsSmilrefs() bool {
	return p.editionOf(p.File) != 2002 && slices.Contains([]string{"audioFullText", "audioPartText", "textPartAudio"}, multimediaType(p.pkg))
}

// demandedSmilrefs is smilrefs for elements that must have one in a book with text and audio.
func (p *pass) demandedSmilrefs(elements []*node, purpose string) iter.Seq2[*node, target] {
	if !p.demandsSmilrefs() {
		return p.smilrefs(nil)
	}
	for _, n := range elements {
		if _, ok := n.Lookup("smilref"); !ok {
			p.Fault(n, "<%s> has no smilref, so readers cannot %s; it needs one even if nobody reads it aloud", n.Name, purpose)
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
	for _, f := range s.All(smilFile) {
		for place, text := range f.Each("text") {
			if t, ok := s.Into(f, text, "src", dtbookFile); ok {
				s.shownBy[t.File] = append(s.shownBy[t.File], textLink{f, text, place, t.Element})
			}
		}
	}
}

func (p *pass) textLinks() []textLink {
	for _, r := range p.References {
		if f := p.ByPath[r.Path]; f != nil && f.Kind == smilFile && !f.Readable() {
			p.SkipFile(f)
		}
	}
	return p.shownBy[p.File]
}

// firstText returns the first text element in a target, or nil.
func firstText(t target) *node {
	texts := t.File.ByName["text"]
	if at, _ := slices.BinarySearch(texts, t.Place); at < len(texts) && t.Holds(t.File, texts[at]) {
		return t.File.Elements[texts[at]]
	}
	return nil
}

// shown returns the element that the first text in a target points at, or nil.
func (s *subject) shown(t target) *node {
	if shown, ok := s.Into(t.File, firstText(t), "src", dtbookFile); ok {
		return shown.Element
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
			if t, ok := p.smilref(p.File, n); ok && t.Holds(link.from, link.place) {
				answered[n] = true
			}
		}
	}
	for n, t := range p.smilrefs(p.Elements) {
		if answered[n] {
			continue
		}
		shown, own := p.shown(t), pointedAt[n]
		switch {
		case !isContainer(t.Element) && t.Element.Local() != "text" && p.Has(audioFile): // smilref-container's
		case firstText(t) == nil && (n.Local() != "img" || t.Element.Child("img") == nil):
			p.Fault(n, "the smilref of <%s> leads to <%s> in %s, line %d, which holds no <text> that points back", n.Name, t.Element.Name, t.Path, t.Element.Line)
		case shown == nil: // smil-text-src's
		case own != nil:
			p.Fault(n, "the smilref of <%s> (%.40q) leads to %s#%s, which shows line %d (%.40q); expected %s#%s",
				n.Name, inspect.TextOf(n), t.Path, t.Fragment, shown.Line, inspect.TextOf(shown), own.from.Path, containerID(own.text))
		case !inspect.IsWithin(n, shown): // a part of a sentence may share the sentence's par
			p.Fault(n, "the smilref of <%s> (%.40q) leads to %s#%s, which shows line %d (%.40q); no <text> points at this element",
				n.Name, inspect.TextOf(n), t.Path, t.Fragment, shown.Line, inspect.TextOf(shown))
		}
	}
}

func containerID(text *node) string {
	if par := inspect.Enclosing(text, "par"); par != nil {
		return par.Attr("id")
	}
	return text.Attr("id")
}
