package convert

import (
	"slices"
	"strings"

	"dtbkit/dtbook"
	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

var needID = draft.Names("pagenum note annotation")

// idIndex has a document's elements by the ids that they had in the source.
type idIndex map[string][]*node

// mendIDs makes the ids legal, unique, and different from those of earlier parts.
func (r *reader) mendIDs(free draft.IDs, earlier []idIndex) idIndex {
	byID := idIndex{}
	for e := range r.Document.Tree.Root.Walk() {
		written, has := e.Lookup("id")
		id := strings.TrimSpace(written)
		switch {
		case id == "" && needID[dtbook.Name(e)]:
			e.SetAttr("id", free.Like(e.Name, ""))
			r.Repaired(e.Line, "<%s> has no id, and was given %q", e.Name, e.Attr("id"))
		case id == "" && has:
			r.respell(e, xmltree.Attr{Name: "id", Value: written}, "")
		case id == "":
		case len(byID[id]) > 0:
			e.SetAttr("id", free.Like(e.Local(), id))
			r.Repaired(e.Line, "the id %.80q is already used on line %d; here it is now %.80q", id, byID[id][0].Line, e.Attr("id"))
		case !xmltree.IsName(id):
			e.SetAttr("id", free.Like(e.Local(), id))
			r.Repaired(e.Line, "the id %.80q is not an XML name, and is now %.80q", id, e.Attr("id"))
		case slices.ContainsFunc(earlier, func(other idIndex) bool { return other[id] != nil }):
			e.SetAttr("id", free.Like(e.Local(), id))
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
