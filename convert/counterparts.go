package convert

import (
	"strings"

	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

// counterpart is the DTBook element that stands for one of another format. If classed, the other's name becomes its class.
type counterpart struct {
	name    string
	classed bool
}

// counterparts reads a table whose keys are DTBook names, with a dot after those that take a class.
func counterparts(table map[string]string) map[string]counterpart {
	all := map[string]counterpart{}
	for target, sources := range table {
		name, classed := strings.CutSuffix(target, ".")
		for source := range draft.Names(sources) {
			all[source] = counterpart{name, classed}
		}
	}
	return all
}

func newImage(img *node, file, description string) *node {
	img.SetAttr("src", file)
	img.SetAttr("alt", description)
	return img
}

// copyText returns a copy of text, and nothing for a comment or an instruction.
func copyText(n *node) []*node {
	if n.Kind != xmltree.Text {
		return nil
	}
	return []*node{{Kind: xmltree.Text, Line: n.Line, Data: n.Data}}
}

// unknown warns of an element that its format lacks, or has only in another place, and returns what keeps its text.
func (r *reader) unknown(e *node, parent string, misplaced bool) counterpart {
	if misplaced {
		r.WarnOnce(e.Line, "<%s> does not belong here; its text was kept", e.Name)
	} else {
		r.WarnOnce(e.Line, "<%s> is not an element of %s; its text was kept", e.Name, r.Format)
	}
	if draft.HasOwnText(e.Parent) || draft.HoldsPhrases(parent) {
		return counterpart{"span", true}
	}
	return counterpart{"div", true}
}
