package daisy3

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"dtbkit/check/internal/inspect"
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
	for _, f := range s.All(smilFile) {
		for n, id := range f.Having("id", "customTest") {
			if !seen[id] {
				seen[id], tests = true, append(tests, target{File: f, Element: n, Fragment: id})
			}
		}
	}
	return tests
}

var structureRules = []rule{
	must("skip-declared", smilFile, "A `customTest` attribute names a test in the file's own head.", func(p *pass) {
		for n, id := range p.Having("customTest", "par", "seq") {
			if p.ByID(id).Local() != "customTest" && p.First(p.Path, id) {
				p.Fault(n, "customTest is %q, but the head declares no such test", id)
			}
		}
	}),
	must("skip-attrs", smilFile, "A custom test writes out `defaultState` and `override`.", func(p *pass) {
		for _, n := range p.Each("customTest") {
			for _, attribute := range []string{"defaultState", "override"} {
				if _, ok := n.Lookup(attribute); !ok {
					p.Fault(n, "the test %q must write out %s", n.Attr("id"), attribute)
				}
			}
		}
	}),
	should("skip-override", smilFile, "A custom test has `override=\"visible\"`.", func(p *pass) {
		for n, value := range p.Having("override", "customTest") {
			if value == "hidden" {
				p.Fault(n, `readers cannot switch the test %q, as override is "hidden"; set it to "visible"`, n.Attr("id"))
			}
		}
	}),
	must("skip-same-state", packageFile, "A custom test has the same `defaultState` in all SMIL files.", func(p *pass) {
		firsts := map[string]target{}
		for _, f := range p.All(smilFile) {
			if !f.Readable() {
				p.SkipFile(f)
			}
			for n, state := range f.Having("defaultState", "customTest") {
				if first, seen := firsts[n.Attr("id")]; !seen {
					firsts[n.Attr("id")] = target{File: f, Fragment: state}
				} else if state != first.Fragment {
					p.FaultIn(f, n, "defaultState of the test %q is %s here, but %s in %s", n.Attr("id"), state, first.Fragment, first.File.Path)
				}
			}
		}
	}).Reading(0),
	must("esc-form", smilFile|since2005, "An escapable structure is a `seq` with a class and a child `par` or `seq`.", func(p *pass) {
		for _, seq := range p.Each("seq") {
			if isEscapable(seq) && strings.TrimSpace(seq.Attr("class")) == "" {
				p.Fault(seq, "this escapable <seq> has no class, by which players name it")
			}
			if isEscapable(seq) && !slices.ContainsFunc(seq.Children, isContainer) {
				p.Fault(seq, "this escapable <seq> has no <par> or <seq> as a child")
			}
		}
	}),
	must("esc-end", smilFile|since2005, "Its `end` is `DTBuserEscape;ID.end`, where ID is that of its last child.", func(p *pass) {
		for _, seq := range p.Each("seq") {
			if !isEscapable(seq) {
				continue
			}
			if id := lastChild(seq).Attr("id"); id == "" {
				p.Fault(seq, "the last child of this escapable <seq> has no id for end to name")
			} else if wanted := escapeEvent + ";" + id + ".end"; seq.Attr("end") != wanted {
				p.Fault(seq, "end is %q, expected %q, which names the last child", seq.Attr("end"), wanted)
			}
		}
	}),
	must("pause-form", smilFile|since2005, "A pause is a `seq` with a child `par` or `seq` that ends with `DTBuserResume;ID.end+CLOCK`, after an optional `DTBuserEscape;`.", func(p *pass) {
		for _, seq := range p.Each("seq") {
			if !isPause(seq) {
				continue
			}
			switch match := pauseEnd.FindStringSubmatch(seq.Attr("end")); {
			case match == nil || !inspect.IsClock(match[2]):
				p.Fault(seq, "end is %q, expected the form %s;ID.end+CLOCK", seq.Attr("end"), resumeEvent)
			case !slices.ContainsFunc(seq.Children, isContainer):
				p.Fault(seq, "this pause has no <par> or <seq> as a child")
			case !inspect.IsWithin(p.ByID(match[1]), seq):
				p.Fault(seq, "end waits for %q, which is not the id of anything in this <seq>", match[1])
			}
		}
	}),
	must("smil-end", smilFile|since2005, "`end` takes no other form.", func(p *pass) {
		for seq, end := range p.Having("end", "seq") {
			if !isEscapable(seq) && !isPause(seq) {
				p.Fault(seq, "end is %q, expected one that starts with %s or %s", end, escapeEvent, resumeEvent)
			}
		}
	}),
	should("note-link", dtbookFile|inBook|since2005, "The container of a note reference has a link in or around it that leads to the note.", func(p *pass) {
		var references []*node
		for _, n := range p.Each("noteref", "annoref") {
			references = append(references, n)
		}
		for n, t := range p.smilrefs(references) {
			note, ok := p.Into(p.File, n, "idref", dtbookFile)
			if !ok || note.Element.Local() != noteKind(n) {
				continue
			}
			link := linkOf(t)
			to, leads := p.Into(t.File, link, "href", smilFile)
			if own, _ := p.smilref(note.File, note.Element); link == nil {
				p.FaultIn(t.File, t.Element, "this plays the <%s> from line %d of %s, but has no link to its %s", n.Name, n.Line, p.Path, noteKind(n))
			} else if leads && to.Element != own.Element && !inspect.IsWithin(p.shown(to), note.Element) {
				p.FaultIn(t.File, link, "the link leads to %q, which does not play the %s %q", link.Attr("href"), noteKind(n), note.Fragment)
			}
		}
	}),
}

// linkOf returns the first link in a target, or else the one around it, or nil.
func linkOf(t target) *node {
	links := t.File.ByName["a"]
	if at, _ := slices.BinarySearch(links, t.Place); at < len(links) && t.Holds(t.File, links[at]) {
		return t.File.Elements[links[at]]
	}
	return inspect.Enclosing(t.Element, "a")
}
