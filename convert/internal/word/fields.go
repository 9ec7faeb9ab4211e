package word

import (
	"regexp"
	"strings"

	"dtbkit/internal/draft"
	"dtbkit/internal/fromhtml"
)

// fields follows the fields that are open. They nest, and span paragraphs.
type fields struct {
	open []*field
	// closed has the marks that begin a field that also ends. One that never does would swallow the rest of the text.
	closed map[*node]bool
	hiding int // how many of the open ones hide what is in them
}

type field struct {
	instruction strings.Builder
	hides       bool
	hasResult   bool
	href        string
}

func (r *reader) matchFields(root *node) {
	if r.fields.closed == nil {
		r.fields.closed = map[*node]bool{}
	}
	var begun []*node
	var visit func(*node)
	visit = func(e *node) {
		switch kind := attr(e, "fldCharType"); {
		case e.Local() == "del" || e.Local() == "moveFrom":
			return
		case kind == "begin":
			begun = append(begun, e)
		case kind == "end" && len(begun) > 0:
			r.fields.closed[begun[len(begun)-1]], begun = true, begun[:len(begun)-1]
		}
		for child := range e.Elements() {
			visit(child)
		}
	}
	if root != nil {
		visit(root)
	}
}

// hides reports whether what is being read is no part of the text.
func (f *fields) hides() bool { return f.hiding > 0 }

func (f *fields) top() *field {
	if len(f.open) == 0 {
		return nil
	}
	return f.open[len(f.open)-1]
}

func (f *fields) href() string {
	if top := f.top(); top != nil {
		return top.href
	}
	return ""
}

func (f *fields) instruct(text string) {
	if top := f.top(); top != nil && !top.hasResult {
		top.instruction.WriteString(text)
	}
}

func (f *fields) show(shown *field) {
	if shown.hides {
		shown.hides = false
		f.hiding--
	}
}

var (
	contentsField = regexp.MustCompile(`^\s*TOC\b`)
	linkField     = regexp.MustCompile(`^\s*HYPERLINK\s+(?:"([^"]*)"|([^\s\\]\S*))?(?:.*?\\l\s+"([^"]*)")?`)
	rubyField     = regexp.MustCompile(`^\s*EQ\s.*\\o\s*(?:\\a[dlrc]\s*)?\(\\s\s*\\up\s*\d+\s*\((.*)\)[,;](.*)\)`)
	shownField    = regexp.MustCompile(`^\s*MACROBUTTON\s+\S+\s+(.*)`)
	drawnField    = regexp.MustCompile(`^\s*(?:EQ|SYMBOL)\s`)
)

// fieldMark follows the begin, middle or end of a field. Its instruction is no text; its result is.
func (r *reader) fieldMark(mark *node, l *line) {
	f, top := &r.fields, r.fields.top()
	switch kind := attr(mark, "fldCharType"); {
	case kind == "begin" && f.closed[mark]:
		f.open = append(f.open, &field{hides: true})
		f.hiding++
	case top == nil:
	case kind == "separate":
		instruction := top.instruction.String()
		if top.hasResult = true; contentsField.MatchString(instruction) {
			l.add(element(contentsMark))
			l.add(fromhtml.Remark("Word's table of contents was left out, as the book gets its own"))
			return
		}
		f.show(top)
		if match := linkField.FindStringSubmatch(instruction); match != nil {
			top.href = r.address(match[1]+match[2], match[3])
		}
	case kind == "end":
		f.show(top)
		if f.open = f.open[:len(f.open)-1]; !top.hasResult && !f.hides() {
			showInstruction(top.instruction.String(), l)
		}
	}
}

// contentsMark stands where a table of contents was, until its heading is gone too.
const contentsMark = "contents-mark"

// showInstruction adds what Word draws from a field that has no result.
func showInstruction(instruction string, l *line) {
	if match := rubyField.FindStringSubmatch(instruction); match != nil {
		l.add(element("ruby").Append(draft.Text(match[2]), element("rt").Append(draft.Text(match[1]))))
	} else if match = shownField.FindStringSubmatch(instruction); match != nil {
		l.write(look{}, match[1])
	} else if drawnField.MatchString(instruction) {
		l.add(fromhtml.Remark("an old equation or symbol field was left out; type it again with Insert, Equation"))
	}
}
