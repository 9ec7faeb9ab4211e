package word

import (
	"strconv"

	"dtbkit/internal/draft"
)

// within returns the elements of a name in parent, also those that a content control wraps.
func within(parent *node, name string) (found []*node) {
	for e := range parent.Elements() {
		switch e.Local() {
		case name:
			found = append(found, e)
		case "sdt", "sdtContent", "customXml", "ins", "moveTo":
			found = append(found, within(e, name)...)
		}
	}
	return found
}

// widest is the most columns that Word allows.
const widest = 63

func columns(written string) int {
	n, _ := strconv.Atoi(written)
	return min(max(n, 0), widest)
}

func widen(cell *node, span string, by int) {
	n, _ := strconv.Atoi(cell.Attr(span))
	cell.SetAttr(span, strconv.Itoa(max(n, 1)+by))
}

func (r *reader) table(e *node) *node {
	properties := e.Child("tblPr")
	head, body := element("thead"), element("tbody")
	above := map[int]*node{} // by column, the cell that a merged one would continue
	merged := false          // a cell of the head may reach into the body
	for _, row := range within(e, "tr") {
		settings := row.Child("trPr")
		if settings.Child("del") != nil {
			body.Append(r.once(trackedChanges))
			continue
		}
		group, name, out := body, "td", element("tr")
		if isOn(settings.Child("tblHeader")) && body.Child("tr") == nil {
			group, name = head, "th"
		}
		column := columns(val(settings, "gridBefore"))
		if column > 0 {
			out.Append(element(name, "colspan", strconv.Itoa(column)))
		}
		for _, cell := range within(row, "tc") {
			settings := cell.Child("tcPr")
			span, content := max(columns(val(settings, "gridSpan")), 1), r.blocks(cell)
			continues := func(merge string) bool {
				return settings.Child(merge) != nil && val(settings, merge) != "restart" && isEmpty(element("td").Append(content...))
			}
			switch {
			case continues("vMerge") && above[column] != nil:
				widen(above[column], "rowspan", 1)
				merged = merged || above[column].Name != name
			case continues("hMerge") && len(out.Children) > 0:
				widen(out.Children[len(out.Children)-1], "colspan", span)
			default:
				above[column] = element(name, "colspan", strconv.Itoa(span))
				if len(content) == 1 && content[0].Name == "p" {
					above[column].Attrs, content = append(above[column].Attrs, content[0].Attrs...), content[0].Children
				}
				out.Append(above[column].Append(content...))
			}
			column += span
		}
		if len(out.Children) == 0 { // every cell goes on from above, and a row may not be empty
			out.Append(element(name))
		}
		group.Append(out)
	}
	if merged {
		body.SetChildren(append(head.Children, body.Children...))
		head.Children = nil
	}
	summary := draft.PlainText(element("p").Append(draft.Text(val(properties, "tblCaption") + " " + val(properties, "tblDescription"))))
	return element("table", "summary", summary).Append(head, body)
}
