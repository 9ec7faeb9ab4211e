package align

import (
	"regexp"
	"slices"
	"sort"
	"strings"
)

// folds is the number of groups into which units are dealt. A unit is scored by a model that has
// not learnt from its own group, so that a wrong placement cannot confirm itself.
const folds = 4

// phone is half a symbol, between the symbols before and after it.
type phone struct {
	left, symbol, right symbol
	half                uint8
}

// base numbers a phone without its context.
func (p phone) base() int { return 2*int(p.symbol) + int(p.half) }

const bases = 2 * int(symbols)

// slot is a place in the script at which a unit may be read.
type slot struct {
	unit       int
	role       Role
	first, end int // its states
	// bypass, on the first slot of an aside, is the slot after it.
	bypass int
	// copy numbers the copy of an aside that the slot belongs to, from 1; 0 for the main text.
	copy int
}

// asideCopy is one of the places at which an aside may be read.
type asideCopy struct {
	aside int
	after int // the unit before it; -1 where the aside is printed
}

// script is the text as a chain of states, in reading order.
type script struct {
	units  []Unit
	slots  []slot
	copies []asideCopy
	// For each state: its kind, and the row of its mean, which is phone*folds + fold.
	kinds []kind
	rows  []int32
	// phones lists those that occur. The first is a placeholder for gaps.
	phones []phone
	// letters is the printed text without gaps, for finding anchors; letterStarts has each slot's first.
	letters      []symbol
	letterStarts []int
}

func newScript(units []Unit, asides []Aside) *script {
	s := &script{units: units, phones: []phone{{}}}
	ids := map[phone]int32{}
	printed, displaced := map[int]int{}, map[int][]int{}
	for i, aside := range asides {
		printed[aside.First] = i
		for _, after := range aside.After {
			if (after < aside.First-1 || after >= aside.End) && !slices.Contains(displaced[after], i) {
				displaced[after] = append(displaced[after], i)
			}
		}
	}
	addCopy := func(aside, after int) {
		first := len(s.slots)
		s.copies = append(s.copies, asideCopy{aside, after})
		for unit := asides[aside].First; unit < asides[aside].End; unit++ {
			s.add(slot{unit: unit, copy: len(s.copies)}, ids)
		}
		if first < len(s.slots) {
			s.slots[first].bypass = len(s.slots)
		}
	}
	for unit := 0; unit < len(units); unit++ {
		if aside, ok := printed[unit]; ok && asides[aside].End > unit {
			addCopy(aside, -1)
			unit = asides[aside].End - 1
		} else {
			s.add(slot{unit: unit}, ids)
		}
		for _, aside := range displaced[unit] {
			addCopy(aside, unit)
		}
	}
	s.letterStarts = append(s.letterStarts, len(s.letters))
	return s
}

var (
	opensAside  = regexp.MustCompile(`^[\p{Ps}\p{Pi}\p{Pf}"]`)
	closesAside = regexp.MustCompile(`[\p{Pe}\p{Pi}\p{Pf}"]\pP?$`)
)

// spellUnit returns the letters of a unit, or none if there is nothing to say for it.
func spellUnit(unit Unit) []letter {
	letters := spell(unit.Text, unit.diction)
	if !slices.ContainsFunc(letters, func(l letter) bool { return !isGap(l.kind) }) {
		if len(letters) == 0 && !unit.pinned {
			return nil
		}
		return []letter{{unknown, elastic, 0}, {unknown, elastic, 0}} // a lone sign, such as "+"
	}
	// Narrators of talking books say "page", "note", "quote" and "end of brackets".
	if unit.Role == Marker || letters[0].kind == guessed || opensAside.MatchString(unit.Text) {
		if !isGap(letters[0].kind) {
			letters = slices.Insert(letters, 0, letter{boundary, preface, -1})
		}
	}
	if !isGap(letters[len(letters)-1].kind) && closesAside.MatchString(unit.Text[max(0, len(unit.Text)-8):]) {
		letters = append(letters, letter{boundary, preface, -1})
	}
	return letters
}

// width returns how many states a letter has.
func (l letter) width() int {
	if l.kind >= optional {
		return 1
	}
	return 2
}

func (s *script) add(at slot, ids map[phone]int32) {
	unit := s.units[at.unit]
	letters := spellUnit(unit)
	if unit.Unread || len(letters) == 0 {
		return
	}
	if at.role, at.first = unit.Role, len(s.kinds); !strings.ContainsFunc(unit.Text, isInWord) {
		at.role = Description // a lone sign is as often an ornament
	}
	s.letterStarts = append(s.letterStarts, len(s.letters))
	around := func(i int) symbol {
		if i < 0 || i >= len(letters) {
			return boundary
		}
		return letters[i].symbol
	}
	for i, l := range letters {
		for half := range l.width() {
			p := phone{around(i - 1), l.symbol, around(i + 1), uint8(half)}
			id, known := ids[p]
			if !known && !isGap(l.kind) {
				id = int32(len(s.phones))
				ids[p], s.phones = id, append(s.phones, p)
			}
			s.kinds, s.rows = append(s.kinds, l.kind), append(s.rows, id*folds+int32(unit.fold))
		}
		if l.kind < optional && (at.copy == 0 || s.copies[at.copy-1].after < 0) {
			s.letters = append(s.letters, l.symbol)
		}
	}
	at.end = len(s.kinds)
	s.slots = append(s.slots, at)
}

// subset returns a script of some slots, in the order given. It shares the states.
func (s *script) subset(slots []int) *script {
	sub := &script{units: s.units, copies: s.copies, kinds: s.kinds, rows: s.rows, phones: s.phones}
	for i, slot := range slots {
		at := s.slots[slot]
		if length := at.bypass - slot; at.bypass > 0 && i+length <= len(slots) && slots[i+length-1] == at.bypass-1 {
			at.bypass = i + length
		} else {
			at.bypass = 0
		}
		sub.slots, sub.letterStarts = append(sub.slots, at), append(sub.letterStarts, len(sub.letters))
		sub.letters = append(sub.letters, s.letters[s.letterStarts[slot]:s.letterStarts[slot+1]]...)
	}
	sub.letterStarts = append(sub.letterStarts, len(sub.letters))
	return sub
}

// printed returns the slots, where they are printed, of the units that pass a test.
func (s *script) printed(test func(unit int) bool) (slots []int) {
	for slot, at := range s.slots {
		if (at.copy == 0 || s.copies[at.copy-1].after < 0) && test(at.unit) {
			slots = append(slots, slot)
		}
	}
	return slots
}

func (s *script) unitOf(slot int) Unit { return s.units[s.slots[slot].unit] }

// follows reports whether next is the slot that a narrator would read after slot.
func (s *script) follows(slot, next int) bool {
	return slot >= 0 && next > slot && !s.skipsText(slot+1, next)
}

// slotAt returns the slot that holds a letter of the printed text.
func (s *script) slotAt(letter int) int {
	return max(0, sort.SearchInts(s.letterStarts, letter+1)-1)
}

// mayGoUnread reports whether it is ordinary for a slot not to be read.
func (s *script) mayGoUnread(slot int) bool {
	return s.slots[slot].copy > 0 || s.slots[slot].role.isOptional()
}

// skipsText reports whether the slots from first to end hold any that a narrator is expected to read.
func (s *script) skipsText(first, end int) bool {
	for slot := first; slot < end; slot++ {
		if !s.mayGoUnread(slot) {
			return true
		}
	}
	return false
}

// stateOffsets returns where in a unit's text each of its states lies; -1 between words.
func stateOffsets(unit Unit) (offsets []int) {
	letters := spellUnit(unit)
	offsets = make([]int, 0, 2*len(letters))
	for _, l := range letters {
		for range l.width() {
			offsets = append(offsets, l.offset)
		}
	}
	return offsets
}
