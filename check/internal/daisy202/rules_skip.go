package daisy202

import (
	"slices"
	"strings"
)

const noteTest, pageTest = "footnote-on", "pagenumber-on"

var tests = []string{pageTest, noteTest, "sidebar-on", "prodnote-on"}

func testOf(par *node) string { return strings.TrimSpace(par.Attr("system-required")) }

var skipRules = []rule{
	must("d202-skip-value", smilFile, "`system-required` stands only on a `par`, and is `pagenumber-on`, `footnote-on`, `sidebar-on` or `prodnote-on`.", func(p *pass) {
		for _, n := range p.Elements {
			if test, ok := n.Lookup("system-required"); ok && n.Local() != "par" {
				p.Fault(n, "<%s> may not have system-required; put it on each <par>", n.Name)
			} else if ok && !slices.Contains(tests, testOf(n)) {
				p.Fault(n, "system-required is %q, so players never play this; expected one of %s", test, strings.Join(tests, ", "))
			}
		}
	}),
	must("d202-note-seq", smilFile|since202, "A `seq` within the main one holds exactly two pars.", func(p *pass) {
		for seq := range mainSeq(p.File).Elements() {
			if seq.Local() == "seq" && !isNote(seq) {
				p.Fault(seq, "this <seq> must hold exactly two pars, a note's reference and the note; other pars stand directly in the main <seq>")
			}
		}
	}),
	should("d202-note-pair", smilFile|since202, "The first of them is the note's reference, which is not switched off with notes. The second is the whole note, with `footnote-on`.", func(p *pass) {
		for seq := range mainSeq(p.File).Elements() {
			switch {
			case !isNote(seq):
			case testOf(seq.Children[0]) == noteTest:
				p.Fault(seq.Children[0], "the note's reference has %s, so readers who switch notes off cannot tell that there is one", noteTest)
			case testOf(seq.Children[1]) == "":
				p.Fault(seq.Children[1], "the note lacks system-required=%q, so readers cannot skip it", noteTest)
			case testOf(seq.Children[1]) != noteTest && slices.Contains(tests, testOf(seq.Children[1])):
				p.Fault(seq.Children[1], "the note has %s, expected %s", testOf(seq.Children[1]), noteTest)
			}
		}
	}),
	should("d202-skip-listed", nccFile, "A skippable structure has a `span` in the NCC that leads to its first `par`, or for a note to its reference.", checkSkippablesListed).Reading(smilFile),
}

func isNote(n *node) bool {
	return n.Local() == "seq" && len(n.Children) == 2 && n.Children[0].Local() == "par" && n.Children[1].Local() == "par"
}

func checkSkippablesListed(p *pass) {
	type listing struct {
		par  *node
		test string
	}
	listed := map[listing]bool{}
	for _, kind := range spanKinds {
		for _, e := range p.spans(kind.class) {
			listed[listing{e.par, kind.test}] = true
		}
	}
	var previous *node
	around := "" // the test of the structure that pages and notes may interrupt
	for _, f := range p.order {
		for _, par := range f.Each("par") {
			test := testOf(par)
			goesOn := test == testOf(previous) || test == around
			if test == noteTest && !isNote(par.Parent) {
				goesOn = true // a note where it was recorded, which has its entry at its reference
			}
			// An entry that leads nowhere may be the one that is missed.
			isListed := listed[listing{par, test}] || listed[listing{nil, test}] || test == noteTest && listed[listing{previous, test}]
			if slices.Contains(tests, test) && !goesOn && !isListed {
				p.FaultIn(f, par, "this <par> has %s, but no span of that kind in the NCC leads to it, so readers cannot go there", test)
			}
			if previous = par; test != pageTest && test != noteTest && (test != "" || !isNote(par.Parent) || par.Parent == mainSeq(f)) {
				around = test
			}
		}
	}
}
