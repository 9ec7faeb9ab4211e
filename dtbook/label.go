package dtbook

import (
	"iter"
	"strings"

	"dtbkit/internal/xmltree"
)

// Classes of span that stand for ruby, as in Japanese talking books: a ruby holds its base text, then the
// reading, and perhaps brackets for displays that cannot set the reading above the base.
const (
	ClassRuby        = "ruby"
	ClassRubyReading = "rt"
	ClassRubyBracket = "rp"
)

func isSpan(e *Node, class string) bool {
	return e != nil && (e.Name == "span" && strings.Contains(e.Attr("class"), class) && HasClass(e, class) || e.Local() == class)
}

func isRuby(e *Node) bool { return isSpan(e, ClassRuby) }

// isGloss reports whether e is the part of a ruby that is not its base.
func isGloss(e *Node) bool {
	return (isSpan(e, ClassRubyReading) || isSpan(e, ClassRubyBracket)) && isRuby(e.Parent)
}

// IsHidden reports whether the showin attribute of e keeps it out of the print edition, which is what a narrator reads.
func IsHidden(e *Node) bool { return strings.HasSuffix(e.Attr("showin"), "x") }

// Spoken yields the child elements of e as they are read: none that is hidden, and a table's foot after its rows.
func Spoken(e *Node) iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		var foot *Node
		for child := range e.Elements() {
			switch {
			case IsHidden(child):
			case foot == nil && Name(child) == "tfoot":
				foot = child
			case !yield(child):
				return
			}
		}
		if foot != nil {
			yield(foot)
		}
	}
}

// Label returns the words of e on one line: an image's or formula's description, and otherwise
// the text without the page numbers, line numbers, note references, ruby readings and hidden text in it.
func Label(e *Node) string { return label(e, false) }

// unsaid are the marks that only steer line breaking, and would cut a word in two.
var unsaid = strings.NewReplacer("\u00ad", "", "\u2060", "", "\ufeff", "")

// said is Label as a narrator says it.
func said(e *Node) string { return xmltree.Collapse(unsaid.Replace(label(e, true))) }

// saidOtherwise reports whether said may differ from text, the Label of e.
func saidOtherwise(e *Node, text string) bool {
	return strings.ContainsAny(text, "\u00ad\u2060\ufeff") || holds(e, isRuby)
}

func label(e *Node, readings bool) string {
	if e == nil {
		return ""
	}
	l := labeller{top: e, readings: readings}
	l.visit(e)
	return xmltree.Collapse(l.only + l.out.String())
}

type labeller struct {
	top      *Node
	readings bool // stand in for their base
	out      strings.Builder
	only     string // the text while it has one piece, which need not be copied
}

func (l *labeller) write(text string) {
	if l.only == "" && l.out.Len() == 0 {
		l.only = text
		return
	}
	l.out.WriteString(l.only)
	l.out.WriteString(text)
	l.only = ""
}

func (l *labeller) visit(n *Node) {
	switch name := Name(n); {
	case n.Kind == xmltree.Text:
		l.write(n.Data)
	case n != l.top && (IsHidden(n) || isGloss(n)):
	case name == "img":
		l.write(" " + n.Attr("alt") + " ")
	case name == "math" && strings.TrimSpace(n.Attr("alttext")) != "":
		l.write(n.Attr("alttext"))
	case name == "br":
		l.write(" ")
	case l.readings && isRuby(n):
		l.ruby(n)
	case n == l.top || name == "math" || name == "annoref" || !atoms[name]:
		l.all(n.Children)
		if n != l.top && (isBlock(n) || n.Space == MathNamespace) {
			l.write(" ")
		}
	}
}

func (l *labeller) all(nodes []*Node) {
	for _, n := range nodes {
		l.visit(n)
	}
}

// ruby writes each reading in place of the base before it. Dots of emphasis are set as ruby too, and are no reading.
func (l *labeller) ruby(e *Node) {
	for base, reading := range runs(e.Children, func(n *Node) bool { return isSpan(n, ClassRubyReading) }) {
		if len(reading) > 0 && hasWord(reading[0].Text()) {
			base = reading[0].Children
		}
		l.all(base)
	}
}
