package convert

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/xmltree"
)

// freeIDs makes ids that a document does not have, even in another case, which some players ignore.
type freeIDs struct {
	taken    map[string]bool
	counters map[string]int
}

func newIDs(roots ...*node) freeIDs {
	ids := freeIDs{map[string]bool{}, map[string]int{}}
	for _, root := range roots {
		for e := range root.Walk() {
			ids.taken[strings.ToLower(strings.TrimSpace(e.Attr("id")))] = true
		}
	}
	return ids
}

var notInID = regexp.MustCompile(`[^A-Za-z0-9_.-]+`)

// like returns a free id made of an element's name and its old id.
func (f freeIDs) like(name, old string) string {
	stem := "_" + notInID.ReplaceAllString(name+"-"+old, "-")
	if stem = strings.TrimRight(stem, "-"); isLegalID(stem[1:]) {
		stem = stem[1:]
	}
	id := stem
	for f.taken[strings.ToLower(id)] || id == name {
		f.counters[stem]++
		id = stem + "_" + strconv.Itoa(f.counters[stem])
	}
	f.taken[strings.ToLower(id)] = true
	return id
}

func isLegalID(id string) bool { return xmltree.IsName(id) }

var needID = names("pagenum note annotation")

// idIndex has a document's elements by the ids that they had in the source.
type idIndex map[string][]*node

// mendIDs makes the ids legal, unique, and different from those of earlier parts.
func (r *reader) mendIDs(free freeIDs, earlier []idIndex) idIndex {
	byID := idIndex{}
	for e := range r.Document.Tree.Root.Walk() {
		written, has := e.Lookup("id")
		id := strings.TrimSpace(written)
		switch {
		case id == "" && needID[dtbook.Name(e)]:
			e.SetAttr("id", free.like(e.Name, ""))
			r.repaired(e.Line, "<%s> has no id, and was given %q", e.Name, e.Attr("id"))
		case id == "" && has:
			r.respell(e, xmltree.Attr{Name: "id", Value: written}, "")
		case id == "":
		case len(byID[id]) > 0:
			e.SetAttr("id", free.like(e.Local(), id))
			r.repaired(e.Line, "the id %.80q is already used on line %d; here it is now %.80q", id, byID[id][0].Line, e.Attr("id"))
		case !isLegalID(id):
			e.SetAttr("id", free.like(e.Local(), id))
			r.repaired(e.Line, "the id %.80q is not an XML name, and is now %.80q", id, e.Attr("id"))
		case slices.ContainsFunc(earlier, func(other idIndex) bool { return other[id] != nil }):
			e.SetAttr("id", free.like(e.Local(), id))
		default:
			e.SetAttr("id", id)
		}
		if id != "" {
			byID[id] = append(byID[id], e)
		}
	}
	for id, e := range r.aliases {
		if byID[id] == nil {
			byID[id] = []*node{e}
		}
	}
	return byID
}
