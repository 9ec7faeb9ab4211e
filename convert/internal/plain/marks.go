package plain

import (
	"regexp"
	"strconv"
	"strings"

	"dtbkit/internal/draft"
	"dtbkit/internal/xmltree"
)

var (
	underscored = regexp.MustCompile(`(^|[^\pL\pN_])_([^_\s](?:[^_]*[^_\s])?)_($|[^\pL\pN_])`)
	// bracketed matches a print page's number or a note's mark, as Project Gutenberg types them.
	bracketed = regexp.MustCompile(`\[(?i:page|pg\.?) (\d+|[ivxlc]+)\]|\[(\d{1,4}|[A-Z])\]`)
	footnote  = regexp.MustCompile(`^\[Footnote (\w+):|^\[(\d{1,4}|[A-Z])\] `)
)

// phrases returns a text with its marks as elements.
func (w *writer) phrases(text string) (out []*node) {
	for strings.Contains(text, "[") {
		match := bracketed.FindStringSubmatchIndex(text)
		if match == nil {
			break
		}
		mark := xmltree.NewElement("span", "class", "pagenum")
		if match[2] < 0 {
			mark = xmltree.NewElement("a") // until its note comes, it is only text
			if match[0] > 0 || out != nil {
				w.marks[text[match[4]:match[5]]] = mark
			}
		}
		out = append(append(out, emphasise(text[:match[0]])...), mark.Append(draft.Text(text[match[0]:match[1]])))
		text = text[match[1]:]
	}
	return append(out, emphasise(text)...)
}

// linkNote makes a paragraph a note if it opens with a mark that the text before it has.
func (w *writer) linkNote(p *node, text string) {
	match := footnote.FindStringSubmatch(text)
	if match == nil || w.marks[match[1]+match[2]] == nil {
		return
	}
	mark, id := w.marks[match[1]+match[2]], "note-"+strconv.Itoa(p.Line)
	delete(w.marks, match[1]+match[2])
	p.SetAttr("id", id)
	p.SetAttr("role", "doc-footnote")
	mark.SetAttr("href", "#"+id)
	mark.SetAttr("role", "doc-noteref")
}

// emphasise turns _words_ into emphasis.
func emphasise(text string) (out []*node) {
	for strings.Contains(text, "_") {
		match := underscored.FindStringSubmatchIndex(text)
		if match == nil {
			break
		}
		out = append(out, draft.Text(text[:match[3]]), xmltree.NewElement("em").Append(draft.Text(text[match[4]:match[5]])))
		text = text[match[6]:]
	}
	return append(out, draft.Text(text))
}
