package daisy3

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"dtbkit/check/internal/inspect"
)

// entry is a navPoint, pageTarget or navTarget with a usable playOrder.
type entry struct {
	*node
	order int
	src   string
}

// entriesOf returns them by playOrder, and whether every one has a usable playOrder.
func entriesOf(f *file) (found []entry, whole bool) {
	whole = true
	for _, n := range f.Each(entryNames...) {
		order, err := strconv.Atoi(strings.TrimSpace(n.Attr("playOrder")))
		if err != nil || order < 1 {
			whole = false
			continue
		}
		found = append(found, entry{n, order, strings.TrimSpace(n.Child("content").Attr("src"))})
	}
	slices.SortStableFunc(found, func(a, b entry) int { return cmp.Compare(a.order, b.order) })
	return found, whole
}

var orderRules = []rule{
	must("order-start", ncxFile|since2005, "`playOrder` values are positive integers, and 1 is used.", func(p *pass) {
		p.expectValues(inspect.IsPositive, "a positive integer", "playOrder", entryNames...)
		if entries, whole := entriesOf(p.File); whole && len(entries) > 0 && entries[0].order != 1 {
			p.Fault(entries[0].node, "the lowest playOrder is %d, expected 1", entries[0].order)
		}
	}),
	must("order-gaps", ncxFile|since2005, "No number is missing from the one sequence of all entries.", func(p *pass) {
		entries, whole := entriesOf(p.File)
		if !whole {
			p.Skip("a playOrder is not a positive integer")
			return
		}
		for i := 1; i < len(entries); i++ {
			if entries[i].order-entries[i-1].order > 1 {
				p.Fault(entries[i].node, "playOrder jumps from %d to %d", entries[i-1].order, entries[i].order)
			}
		}
	}),
	must("order-same", ncxFile|since2005, "Entries with the same target have the same `playOrder`.", func(p *pass) {
		entries, _ := entriesOf(p.File)
		firsts := map[string]entry{}
		for _, e := range entries {
			if first, seen := firsts[e.src]; !seen {
				firsts[e.src] = e
			} else if e.src != "" && first.order != e.order {
				p.Fault(e.node, "playOrder is %d, but the entry on line %d also leads to %s and has %d", e.order, first.Line, e.src, first.order)
			}
		}
	}),
	must("order-distinct", ncxFile|since2005, "Entries with the same `playOrder` have the same target.", func(p *pass) {
		entries, _ := entriesOf(p.File)
		for i := 1; i < len(entries); i++ {
			if e, previous := entries[i], entries[i-1]; e.order == previous.order && e.src != previous.src && e.src != "" && previous.src != "" {
				p.Fault(e.node, "playOrder %d is also that of the entry on line %d, which leads to %s and not to %s", e.order, previous.Line, previous.src, e.src)
			}
		}
	}),
	should("order-reading", ncxFile|since2005, "`playOrder` rises with the target's place in the reading order.", checkReadingOrder).Reading(smilFile),
}

func checkReadingOrder(p *pass) {
	if !p.soundSpine() {
		return
	}
	ranks := make(map[*file]int, len(p.spine))
	for i, f := range p.spine {
		ranks[f] = i
	}
	entries, _ := entriesOf(p.File)
	var previous entry
	var reached [2]int
	for _, e := range entries {
		t, ok := p.Into(p.File, e.Child("content"), "src", smilFile)
		if !ok {
			continue
		}
		// A container and its first child start together.
		for t.Place > 0 && t.File.Ends[t.Place] > t.Place+1 {
			t.Place++
		}
		at := [2]int{ranks[t.File], t.Place}
		if e.order > previous.order && slices.Compare(at[:], reached[:]) < 0 {
			p.Fault(e.node, "playOrder is %d, but %s plays before %s, which has %d", e.order, e.src, previous.src, previous.order)
		}
		previous, reached = e, at
	}
}
