package produce

import (
	"cmp"
	"slices"
	"strings"

	"dtbkit/align"
	"dtbkit/dtbook"
)

// plan is the text as the aligner sees it.
type plan struct {
	units []dtbook.Unit
	job   align.Job
	// pieces has the part of a unit that each of the job's units is. That is all of it, unless a fix names one of its words.
	pieces []piece
	// notes has the element of each of the job's asides.
	notes     []*dtbook.Node
	targets   map[string]fixTarget
	pins      map[int]Pin
	fixesFile string
}

type piece struct {
	unit  *dtbook.Unit
	words []dtbook.Unit
	from  int // where it starts in the unit's spoken text, in bytes
}

// fixTarget is what an id in a fix stands for: some of the job's units.
type fixTarget struct {
	first, end int
}

// newPlan ties the fixes to the text's units.
func newPlan(text *dtbook.Document, units []dtbook.Unit, fixes *Fixes, fixesFile string, recordings []recording) (*plan, error) {
	if len(units) == 0 {
		return nil, text.Tree.Errorf(text.Book(), "the book holds no text")
	}
	p := &plan{units: units, fixesFile: fixesFile, targets: make(map[string]fixTarget, len(units)), pins: map[int]Pin{}}
	p.pieces, p.job.Units = make([]piece, 0, len(units)), make([]align.Unit, 0, len(units))
	fixed := map[string]bool{}
	for _, pin := range fixes.Pins {
		fixed[strings.TrimSpace(pin.ID)] = true
	}
	for _, fix := range fixes.Unread {
		fixed[strings.TrimSpace(fix.ID)] = true
	}
	for i := range units {
		unit, first := &units[i], len(p.pieces)
		role, start := roleOf(units, i), 0
		for end := 1; end < len(unit.Words); end++ {
			if fixed[unit.Words[end-1].ID] || fixed[unit.Words[end].ID] {
				p.add(unit, start, end, role)
				role, start = align.Continuation, end
			}
		}
		p.add(unit, start, len(unit.Words), role)
		p.targets[unit.ID] = fixTarget{first, len(p.pieces)}
	}
	for _, r := range recordings {
		if r.pickup {
			p.job.Pickups++
		}
	}
	p.findNotes()
	return p, p.applyFixes(fixes, recordings)
}

func (p *plan) add(unit *dtbook.Unit, firstWord, endWord int, role align.Role) {
	said := cmp.Or(unit.Spoken, unit)
	words, from, to := said.Words[firstWord:endWord], 0, len(said.Text)
	if firstWord > 0 {
		from = words[0].Offset
	}
	if endWord < len(unit.Words) {
		to = said.Words[endWord].Offset
	}
	spoken := align.Unit{Text: said.Text[from:to], Role: role, Part: firstWord > 0}
	for _, word := range words {
		spoken.Words = append(spoken.Words, word.Offset-from)
	}
	if len(words) == 1 {
		p.targets[words[0].ID] = fixTarget{len(p.pieces), len(p.pieces) + 1}
	}
	p.pieces, p.job.Units = append(p.pieces, piece{unit, unit.Words[firstWord:endWord], from}), append(p.job.Units, spoken)
}

func roleOf(units []dtbook.Unit, i int) align.Role {
	switch e := units[i].Element; dtbook.Name(e) {
	case "pagenum", "noteref", "annoref", "linenum":
		return align.Marker
	case "img":
		return align.Description
	default:
		if i > 0 && dtbook.SentenceOf(e) == dtbook.SentenceOf(units[i-1].Element) {
			return align.Continuation
		}
	}
	return align.Sentence
}

// findNotes lets each note be read where it is printed, or after its first reference, or after that one's sentence or paragraph.
func (p *plan) findNotes() {
	asides := map[string]int{}
	outermost := make([]*dtbook.Node, len(p.pieces))
	for i, at := range p.pieces {
		for e := at.unit.Element; e != nil; e = e.Parent {
			if dtbook.IsNote(e) {
				outermost[i] = e
			}
		}
		if note := outermost[i]; note != nil && (i == 0 || outermost[i-1] != note) {
			asides[note.Attr("id")] = len(p.notes)
			p.notes, p.job.Asides = append(p.notes, note), append(p.job.Asides, align.Aside{First: i})
		}
		if outermost[i] != nil {
			p.job.Asides[len(p.notes)-1].End = i + 1
		}
	}
	for i, at := range p.pieces {
		aside, ok := asides[dtbook.NoteID(at.unit.Element)]
		if !ok || outermost[i] != nil || p.job.Asides[aside].After != nil {
			continue
		}
		sentence := dtbook.SentenceOf(at.unit.Element)
		after := []int{i, p.lastWithin(i, sentence)}
		if dtbook.Name(sentence) == "sent" {
			after = append(after, p.lastWithin(i, dtbook.SentenceOf(sentence.Parent)))
		}
		p.job.Asides[aside].After = slices.DeleteFunc(slices.Compact(after), func(last int) bool { return outermost[last] != nil })
	}
}

// lastWithin returns the last piece, from i on, that lies within an element.
func (p *plan) lastWithin(i int, container *dtbook.Node) int {
	for ; i+1 < len(p.pieces); i++ {
		e := p.pieces[i+1].unit.Element
		for e != nil && e != container {
			e = e.Parent
		}
		if e == nil {
			break
		}
	}
	return i
}
