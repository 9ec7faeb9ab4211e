package draft

import (
	"regexp"
	"strconv"
	"strings"

	"dtbkit/internal/xmltree"
)

// IDs makes ids that a document does not have, even in another case, which some players ignore.
type IDs struct {
	taken    map[string]bool
	counters map[string]int
}

// NewIDs takes note of the ids that the trees have.
func NewIDs(roots ...*node) IDs {
	ids := IDs{map[string]bool{}, map[string]int{}}
	for _, root := range roots {
		for e := range root.Walk() {
			ids.taken[strings.ToLower(strings.TrimSpace(e.Attr("id")))] = true
		}
	}
	return ids
}

var notInID = regexp.MustCompile(`[^A-Za-z0-9_.-]+`)

// Like returns a free id made of an element's name and its old id.
func (f IDs) Like(name, old string) string {
	stem := "_" + notInID.ReplaceAllString(name+"-"+old, "-")
	if stem = strings.TrimRight(stem, "-"); xmltree.IsName(stem[1:]) {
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

// Anchor returns an empty element with an id for links to lead to, or nothing if id is "".
func Anchor(at *node, id string) []*node {
	if id == "" {
		return nil
	}
	return []*node{Element(at, "a", "id", id)}
}
