package dtbook

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"dtbkit/internal/xmltree"
)

// Granularity is how finely text is synchronised.
type Granularity string

// The granularities. The zero value means Sentence.
const (
	Paragraph Granularity = "paragraph"
	Sentence  Granularity = "sentence"
	Word      Granularity = "word"
)

// Validate returns an error unless g is one of the granularities.
func (g Granularity) Validate() error {
	if !slices.Contains([]Granularity{"", Paragraph, Sentence, Word}, g) {
		return fmt.Errorf("sync is %q, expected paragraph, sentence or word", string(g))
	}
	return nil
}

// Unit is an element that gets a clip of its own: a sentence, a heading, a line, a cell,
// a page number, an image, or the part of a sentence on one side of a note reference.
type Unit struct {
	Element *Node
	ID      string
	Text    string
	// Words are the w elements of the unit, at Word granularity.
	Words []Unit
	// Offset is where a word starts in the Text of its unit, in bytes.
	Offset int
	// Spoken is the unit as a narrator says it, or nil if that is Text: ruby readings stand for their base, and soft
	// hyphens and word joiners are gone. It has the same words, with their offsets in its own Text.
	Spoken *Unit
}

// Split wraps the text in sent, span and w elements as needed, and returns its units in the order of [Spoken],
// each with an id. Splitting a document that was split before adds nothing.
func (d *Document) Split(granularity Granularity) []Unit {
	s := splitter{doc: d, granularity: cmp.Or(granularity, Sentence), language: d.Meta("dc:Language")}
	s.block(d.Book())
	return slices.Concat(s.batches...)
}

type splitter struct {
	doc         *Document
	granularity Granularity
	language    string
	// batches hold the units, as one growing slice would be copied again and again.
	batches [][]Unit
}

func isBlank(n *Node) bool {
	return n.Kind != xmltree.Element && (n.Kind != xmltree.Text || strings.TrimSpace(n.Data) == "")
}

func isWordRune(r rune) bool { return unicode.IsLetter(r) || unicode.IsNumber(r) }

// isSpoken reports whether a narrator would find anything to say in nodes.
func isSpoken(nodes []*Node) bool {
	return slices.ContainsFunc(nodes, func(n *Node) bool {
		if n.Kind == xmltree.Text {
			return strings.ContainsFunc(n.Data, func(r rune) bool { return isWordRune(r) || unicode.IsSymbol(r) })
		}
		return !atoms.has(n) && !IsHidden(n) && isSpoken(n.Children)
	})
}

func hasOwnText(e *Node) bool {
	return slices.ContainsFunc(e.Children, func(n *Node) bool { return n.Kind == xmltree.Text && !isBlank(n) })
}

// block finds the units of an element that is no part of a sentence.
func (s *splitter) block(e *Node) {
	switch {
	case IsHidden(e):
	case atoms.has(e):
		s.add(e, Label(e))
	case textless.has(e) || isForeign(e) && !hasOwnText(e):
		for child := range Spoken(e) {
			s.block(child)
		}
	default:
		if s.granularity != Paragraph {
			s.wrap(e, s.sentences(e))
		}
		s.inline(e)
	}
}

// interrupts reports whether e needs a unit of its own, apart from the text around it.
func (s *splitter) interrupts(e *Node) bool {
	return atoms.has(e) || isBlock(e) || Name(e) == "sent" && s.granularity != Paragraph
}

// interrupted reports whether n, or something in it that is shown, interrupts.
func (s *splitter) interrupted(n *Node) bool {
	return isElement(n) && !IsHidden(n) && (s.interrupts(n) || slices.ContainsFunc(n.Children, s.interrupted))
}

// inline makes e one unit or, if something interrupts its text, a unit of each stretch.
func (s *splitter) inline(e *Node) {
	interrupted := s.interrupted
	if !slices.ContainsFunc(e.Children, interrupted) {
		if text := Label(e); strings.TrimSpace(text) != "" {
			s.add(e, text)
		}
		return
	}
	if s.doc.admits(e, "span") {
		var children []*Node
		for run, interruption := range runs(e.Children, interrupted) {
			children = append(append(children, wrapStretch(run)...), interruption...)
		}
		e.SetChildren(children)
	} else if hasOwnText(e) {
		s.add(e, Label(&Node{Children: slices.DeleteFunc(slices.Clone(e.Children), interrupted)}))
		for child := range Spoken(e) {
			if interrupted(child) {
				s.block(child)
			}
		}
		return
	}
	for child := range Spoken(e) {
		if atoms.has(child) || isBlock(child) || isForeign(child) {
			s.block(child)
		} else if interrupted(child) || isSpoken(child.Children) {
			s.inline(child)
		}
	}
}

// wrapStretch gives the text between two interruptions an element, unless it is one already.
func wrapStretch(run []*Node) []*Node {
	before, core, after := trim(run, unicode.IsSpace)
	if !isSpoken(core) || len(core) == 1 && core[0].Kind == xmltree.Element {
		return run
	}
	return slices.Concat(before, []*Node{wrapped("span", core)}, after)
}

func (s *splitter) add(e *Node, text string) {
	unit := Unit{Element: e, ID: s.doc.identify(e, "s"), Text: text}
	if s.granularity == Word && !atoms.has(e) && !withinWord(e) {
		s.wrap(e, words)
		unit.Words = s.wordsOf(unit)
	}
	if saidOtherwise(e, text) && !isForeign(e) {
		unit.Spoken = asSaid(unit)
	}
	const batch = 1024
	if len(s.batches) == 0 || len(s.batches[len(s.batches)-1]) == batch {
		s.batches = append(s.batches, make([]Unit, 0, batch))
	}
	s.batches[len(s.batches)-1] = append(s.batches[len(s.batches)-1], unit)
}

func asSaid(unit Unit) *Unit {
	spoken := Unit{Element: unit.Element, ID: unit.ID, Text: said(unit.Element), Words: slices.Clone(unit.Words)}
	if spoken.Text == unit.Text {
		return nil
	}
	offset := 0
	for i := range spoken.Words {
		word := &spoken.Words[i]
		word.Text, word.Offset = said(word.Element), offset
		if at := strings.Index(spoken.Text[offset:], word.Text); at >= 0 {
			word.Offset, offset = offset+at, offset+at+len(word.Text)
		}
	}
	return &spoken
}

func withinWord(e *Node) bool { return e != nil && (Name(e) == "w" || withinWord(e.Parent)) }

func (s *splitter) wordsOf(unit Unit) (found []Unit) {
	offset := 0
	var visit func(*Node)
	visit = func(w *Node) {
		if Name(w) != "w" {
			for child := range Spoken(w) {
				if !isGloss(child) {
					visit(child)
				}
			}
			return
		}
		text := Label(w)
		if at := strings.Index(unit.Text[offset:], text); at >= 0 && text != "" {
			found = append(found, Unit{Element: w, ID: s.doc.identify(w, "w"), Text: text, Offset: offset + at})
			offset += at + len(text)
		}
	}
	visit(unit.Element)
	return found
}
