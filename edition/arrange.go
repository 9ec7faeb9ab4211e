package edition

import (
	"slices"
	"sort"

	"dtbkit/dtbook"
	"dtbkit/smil"
)

// Cue is a step of a finished book: an element of its text with what plays for it. Element is nil for sound with no text.
type Cue struct {
	Element *dtbook.Node
	Clips   []smil.Clip
}

// Arrange returns the timeline that plays cues in their order, whatever the order of the text.
// Cues in a row for one element are joined. An element plays only once, so when it comes again
// later its sound is extra, which [Play.WithRepeats] can undo. Text that no cue names becomes units that nobody read.
func Arrange(text *dtbook.Document, cues []Cue) Timeline {
	a := newArranger(text, cues)
	a.settle(text.Book(), 0, len(a.played))
	timeline := a.timeline()
	var heard, wanted []smil.Clip
	for step := range (&Edition{Text: text, Timeline: timeline}).Play().Walk() {
		heard = append(heard, step.Clips...)
	}
	for _, cue := range cues {
		wanted = append(wanted, cue.Clips...)
	}
	if slices.Equal(heard, wanted) {
		return timeline
	}
	// Some orders cannot be had by moving elements. The sound is what must be right, so what is out of order loses its text.
	a = newArranger(text, cues)
	for _, i := range a.rising(0, len(a.played), func(int) bool { return false }) {
		a.settled[i] = true
	}
	return a.timeline()
}

// arranger finds the fewest parts of a text that must move for it to play in a given order.
type arranger struct {
	text    *dtbook.Document
	opening []smil.Clip
	played  []*dtbook.Node // in playing order
	given   Timeline
	rank    map[*dtbook.Node]int  // in the order of the text
	extent  map[*dtbook.Node]span // of played, from the first to the last that an element holds
	settled []bool                // for each of played
	moved   map[*dtbook.Node]int  // after which of played an element goes
	order   []*dtbook.Node        // the keys of moved
}

type span struct{ first, limit int }

func newArranger(text *dtbook.Document, cues []Cue) *arranger {
	a := &arranger{text: text, given: NewTimeline(), rank: map[*dtbook.Node]int{}, extent: map[*dtbook.Node]span{}, moved: map[*dtbook.Node]int{}}
	a.number(text.Book())
	var last *dtbook.Node
	for _, cue := range cues {
		e := cue.Element
		for e != nil && a.rank[e] == 0 { // it lies in a formula, or outside the book
			e = e.Parent
		}
		_, again := a.given.Clips[e]
		switch {
		case e != nil && (!again || e == last && len(a.given.Extra[last]) == 0 && !repeats(a.given.Clips[e], cue.Clips)):
			if !again {
				a.played = append(a.played, e)
			}
			a.given.Clips[e], last = append(a.given.Clips[e], cue.Clips...), e
		case last == nil:
			a.opening = append(a.opening, cue.Clips...)
		default:
			a.given.Extra[last] = append(a.given.Extra[last], cue.Clips...)
		}
	}
	for i, e := range a.played {
		for ; e != nil; e = e.Parent {
			own, ok := a.extent[e]
			if !ok {
				own.first = i
			}
			a.extent[e] = span{own.first, i + 1}
		}
	}
	a.settled = make([]bool, len(a.played))
	return a
}

func repeats(played, next []smil.Clip) bool {
	return len(played) > 0 && len(next) > 0 && played[0] == next[0]
}

func (a *arranger) number(e *dtbook.Node) {
	a.rank[e] = len(a.rank) + 1
	for _, child := range inOrder(e) {
		a.number(child)
	}
}

// rising returns the longest run of played[first:limit] that starts at first and is in the order of the text,
// without those that skip names.
func (a *arranger) rising(first, limit int, skip func(int) bool) (run []int) {
	if first == limit {
		return nil
	}
	ends, before := []int{first}, map[int]int{}
	for i := first + 1; i < limit; i++ {
		rank := a.rank[a.played[i]]
		at := sort.Search(len(ends), func(n int) bool { return a.rank[a.played[ends[n]]] > rank })
		if at == 0 || skip(i) {
			continue
		}
		if before[i] = ends[at-1]; at == len(ends) {
			ends = append(ends, i)
		}
		ends[at] = i
	}
	for i := ends[len(ends)-1]; i != first; i = before[i] {
		run = append(run, i)
	}
	run = append(run, first)
	slices.Reverse(run)
	return run
}

// settle keeps in place as much of root as it can, and moves the rest. played[first:limit] has all that root holds.
func (a *arranger) settle(root *dtbook.Node, first, limit int) {
	// Where either could move, a note does, and not the text around its reference.
	kept := a.rising(first, limit, func(i int) bool {
		within, inNote := a.within(root, i)
		return !within || inNote
	})
	for n, at := range kept {
		next, last := limit, a.rank[a.played[at]]
		if n+1 < len(kept) {
			next = kept[n+1]
		}
		a.settled[at] = true
		for i := at + 1; i < next; i++ {
			rank := a.rank[a.played[i]]
			if within, _ := a.within(root, i); within && rank > last && (next == limit || rank < a.rank[a.played[next]]) {
				a.settled[i], last = true, rank
			}
		}
	}
	for i := first; i < limit; {
		gap := i
		for gap < limit && !a.settled[gap] {
			gap++
		}
		a.fill(root, i, gap)
		i = gap + 1
	}
}

// fill moves into the gap played[first:limit] the largest elements that play only there.
func (a *arranger) fill(root *dtbook.Node, first, limit int) {
	for i := first; i < limit; {
		var top *dtbook.Node
		for e := a.played[i]; e != nil && e != root && a.extent[e].first == i && a.extent[e].limit <= limit; e = e.Parent {
			if top = e; dtbook.IsNote(e) {
				break
			}
		}
		if top == nil {
			i++ // it holds something that plays elsewhere
			continue
		}
		a.moved[top], a.order = i-1, append(a.order, top)
		a.settle(top, i, a.extent[top].limit)
		i = a.extent[top].limit
	}
}

// within reports whether played[i] lies in root, and whether it lies in a note below root.
func (a *arranger) within(root *dtbook.Node, i int) (within, inNote bool) {
	for e := a.played[i]; e != nil; e = e.Parent {
		if e == root {
			return true, inNote
		}
		inNote = inNote || dtbook.IsNote(e)
	}
	return false, false
}

func (a *arranger) timeline() Timeline {
	t := NewTimeline()
	if len(a.opening) > 0 {
		t.Extra[nil] = a.opening
	}
	anchors := make([]int, len(a.played)) // the last settled one up to each
	for i, e := range a.played {
		extra := a.given.Extra[e]
		if anchors[i] = i; a.settled[i] {
			t.Clips[e] = a.given.Clips[e]
		} else {
			anchors[i], extra = anchors[i-1], slices.Concat(a.given.Clips[e], extra)
		}
		if after := a.played[anchors[i]]; len(extra) > 0 {
			t.Extra[after] = append(t.Extra[after], extra...)
		}
	}
	for _, top := range a.order {
		// It goes after a structure that ends there, and not into it, so that skipping the one does not skip the other.
		at := anchors[a.moved[top]]
		after := a.played[at]
		for e := after; e != nil && a.extent[e].limit == at+1; e = e.Parent {
			if StructureOf(e).Escapable {
				after = e
			}
			if _, isMoved := a.moved[e]; isMoved {
				break
			}
		}
		t.NotesAfter[after] = append(t.NotesAfter[after], top)
	}
	a.addUnread(t, a.text.Book(), false)
	return t
}
