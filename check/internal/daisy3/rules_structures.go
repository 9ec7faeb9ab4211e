package daisy3

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

const (
	escapeEvent = "DTBuserEscape"
	resumeEvent = "DTBuserResume"
)

var pauseEnd = regexp.MustCompile(`^(?:` + escapeEvent + `;)?` + resumeEvent + `;(\S+)\.end\+(\S+)$`)

func isPause(seq *node) bool { return strings.Contains(seq.Attr("end"), resumeEvent) }

func isEscapable(seq *node) bool {
	return strings.HasPrefix(strings.TrimSpace(seq.Attr("end")), escapeEvent) && !isPause(seq)
}

func lastChild(n *node) *node {
	if len(n.Children) == 0 {
		return nil
	}
	return n.Children[len(n.Children)-1]
}

// testState returns defaultState and override of a custom test, with the DTD's defaults.
func testState(n *node) (defaultState, override string) {
	return cmp.Or(strings.TrimSpace(n.Attr("defaultState")), "false"), cmp.Or(strings.TrimSpace(n.Attr("override")), "hidden")
}

// customTests returns the first declaration of each custom test in the SMIL files, in order.
func (s *subject) customTests() (tests []target) {
	seen := map[string]bool{}
	for _, f := range s.all(smilFile) {
		for n, id := range f.having("id", "customTest") {
			if !seen[id] {
				seen[id], tests = true, append(tests, target{file: f, element: n, fragment: id})
			}
		}
	}
	return tests
}

var structureRules = []rule{
	must("skip-declared", smilFile, "A `customTest` attribute names a test in the file's own head.", func(p *pass) {
		for n, id := range p.having("customTest", "par", "seq") {
			if p.byID(id).Local() != "customTest" && p.first(p.path, id) {
				p.fault(n, "customTest is %q, but the head declares no such test", id)
			}
		}
	}),
	must("skip-attrs", smilFile, "A custom test writes out `defaultState` and `override`.", func(p *pass) {
		for _, n := range p.each("customTest") {
			for _, attribute := range []string{"defaultState", "override"} {
				if _, ok := n.Lookup(attribute); !ok {
					p.fault(n, "the test %q must write out %s", n.Attr("id"), attribute)
				}
			}
		}
	}),
	should("skip-override", smilFile, "A custom test has `override=\"visible\"`.", func(p *pass) {
		for n, value := range p.having("override", "customTest") {
			if value == "hidden" {
				p.fault(n, `readers cannot switch the test %q, as override is "hidden"; set it to "visible"`, n.Attr("id"))
			}
		}
	}),
	must("skip-same-state", packageFile, "A custom test has the same `defaultState` in all SMIL files.", func(p *pass) {
		firsts := map[string]target{}
		for _, f := range p.all(smilFile) {
			if !f.readable() {
				p.skipFile(f)
			}
			for n, state := range f.having("defaultState", "customTest") {
				if first, seen := firsts[n.Attr("id")]; !seen {
					firsts[n.Attr("id")] = target{file: f, fragment: state}
				} else if state != first.fragment {
					p.faultIn(f, n, "defaultState of the test %q is %s here, but %s in %s", n.Attr("id"), state, first.fragment, first.file.path)
				}
			}
		}
	}).reading(0),
	must("esc-form", smilFile|since2005, "An escapable structure is a `seq` with a class and a child `par` or `seq`.", func(p *pass) {
		for _, seq := range p.each("seq") {
			if isEscapable(seq) && strings.TrimSpace(seq.Attr("class")) == "" {
				p.fault(seq, "this escapable <seq> has no class, by which players name it")
			}
			if isEscapable(seq) && !slices.ContainsFunc(seq.Children, isContainer) {
				p.fault(seq, "this escapable <seq> has no <par> or <seq> as a child")
			}
		}
	}),
	must("esc-end", smilFile|since2005, "Its `end` is `DTBuserEscape;ID.end`, where ID is that of its last child.", func(p *pass) {
		for _, seq := range p.each("seq") {
			if !isEscapable(seq) {
				continue
			}
			if id := lastChild(seq).Attr("id"); id == "" {
				p.fault(seq, "the last child of this escapable <seq> has no id for end to name")
			} else if wanted := escapeEvent + ";" + id + ".end"; seq.Attr("end") != wanted {
				p.fault(seq, "end is %q, expected %q, which names the last child", seq.Attr("end"), wanted)
			}
		}
	}),
	must("pause-form", smilFile|since2005, "A pause is a `seq` with a child `par` or `seq` that ends with `DTBuserResume;ID.end+CLOCK`, after an optional `DTBuserEscape;`.", func(p *pass) {
		for _, seq := range p.each("seq") {
			if !isPause(seq) {
				continue
			}
			switch match := pauseEnd.FindStringSubmatch(seq.Attr("end")); {
			case match == nil || !isClock(match[2]):
				p.fault(seq, "end is %q, expected the form %s;ID.end+CLOCK", seq.Attr("end"), resumeEvent)
			case !slices.ContainsFunc(seq.Children, isContainer):
				p.fault(seq, "this pause has no <par> or <seq> as a child")
			case !isWithin(p.byID(match[1]), seq):
				p.fault(seq, "end waits for %q, which is not the id of anything in this <seq>", match[1])
			}
		}
	}),
	must("smil-end", smilFile|since2005, "`end` takes no other form.", func(p *pass) {
		for seq, end := range p.having("end", "seq") {
			if !isEscapable(seq) && !isPause(seq) {
				p.fault(seq, "end is %q, expected one that starts with %s or %s", end, escapeEvent, resumeEvent)
			}
		}
	}),
	should("note-link", dtbookFile|inBook|since2005, "The container of a note reference has a link in or around it that leads to the note.", func(p *pass) {
		var references []*node
		for _, n := range p.each("noteref", "annoref") {
			references = append(references, n)
		}
		for n, t := range p.smilrefs(references) {
			note, ok := p.into(p.file, n, "idref", dtbookFile)
			if !ok || note.element.Local() != noteKind(n) {
				continue
			}
			link := t.link()
			to, leads := p.into(t.file, link, "href", smilFile)
			if own, _ := p.smilref(note.file, note.element); link == nil {
				p.faultIn(t.file, t.element, "this plays the <%s> from line %d of %s, but has no link to its %s", n.Name, n.Line, p.path, noteKind(n))
			} else if leads && to.element != own.element && !isWithin(p.shown(to), note.element) {
				p.faultIn(t.file, link, "the link leads to %q, which does not play the %s %q", link.Attr("href"), noteKind(n), note.fragment)
			}
		}
	}),
}

// link returns the first link in a target, or else the one around it, or nil.
func (t target) link() *node {
	links := t.file.byName["a"]
	if at, _ := slices.BinarySearch(links, t.place); at < len(links) && t.holds(t.file, links[at]) {
		return t.file.elements[links[at]]
	}
	return enclosing(t.element, "a")
}
