package convert

import (
	"slices"
	"strings"

	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

// guttextLinks holds a guttext document's ids and references. Its ids need be neither
// legal nor unique: each scene of each act may be "1", and so may each chapter's first footnote.
type guttextLinks struct {
	ids     map[*node]string // legal and unique
	targets map[*node]*node  // of each reference
	cited   map[*node]bool
}

func isGuttextNote(e *node) bool { return e.Name == "footnote" || e.Name == "note" }

func (r *reader) linkGuttext(root *node) guttextLinks {
	links := guttextLinks{map[*node]string{}, map[*node]*node{}, map[*node]bool{}}
	free := draft.NewIDs(root)
	// A note may name its reference instead of the reference naming the note.
	byID, notesByID, notesByRef := map[string][]*node{}, map[string][]*node{}, map[string][]*node{}
	order := map[*node]int{}
	for e := range root.Walk() {
		order[e] = len(order)
		id, ref := strings.TrimSpace(e.Attr("id")), guttextRef(e)
		if id != "" {
			byID[id] = append(byID[id], e)
		}
		switch {
		case len(byID[id]) == 1 && xmltree.IsName(id):
			links.ids[e] = id
		case id != "" || isGuttextNote(e) && ref != "" || e.Name == "footnote" || e.Name == "page":
			links.ids[e] = free.Like(e.Name, id)
		}
		if isGuttextNote(e) {
			notesByID[id], notesByRef[ref] = append(notesByID[id], e), append(notesByRef[ref], e)
		}
	}
	for e := range root.Walk() {
		if e.Name != "reference" {
			continue
		}
		var candidates []*node
		switch id, ref := strings.TrimSpace(e.Attr("id")), guttextRef(e); {
		case ref != "" && notesByID[ref] != nil:
			candidates = notesByID[ref]
		case ref != "":
			if candidates = byID[ref]; candidates == nil {
				r.Warn(e.Line, "the reference leads to %q, which is no element's id; it is now plain text", ref)
			}
		case id != "":
			candidates = notesByRef[id]
		}
		if len(candidates) > 0 {
			// Of several with one id, a reference means the next.
			next, _ := slices.BinarySearchFunc(candidates, order[e], func(n *node, at int) int { return order[n] - at })
			target := candidates[min(next, len(candidates)-1)]
			links.targets[e], links.cited[target] = target, true
		}
	}
	return links
}

func guttextRef(e *node) string { return strings.TrimPrefix(strings.TrimSpace(e.Attr("ref")), "#") }

// refer makes e a note reference or a link, if from leads anywhere.
func (l guttextLinks) refer(from, e *node, children []*node) *node {
	switch target := l.targets[from]; {
	case target == nil:
	case isGuttextNote(target):
		e.Name, children = "noteref", []*node{draft.Text(from.Text())}
		e.SetAttr("idref", "#"+l.ids[target])
	default:
		e.Name = "a"
		e.SetAttr("href", "#"+l.ids[target])
	}
	return e.Append(children...)
}

// anchor keeps the place of an element that has no counterpart, if a reference leads to it.
func (l guttextLinks) anchor(from *node) []*node {
	if !l.cited[from] {
		return nil
	}
	return draft.Anchor(from, l.ids[from])
}
