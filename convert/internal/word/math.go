package word

import (
	"cmp"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"dtbkit/internal/draft"
	"dtbkit/internal/fromhtml"
)

// formula converts Office Math to MathML.
func (r *reader) formula(e *node, l *line) *node {
	math := element("math").Append(mathReader{l}.all(e)...)
	if e.Parent.Local() == "oMathPara" {
		math.SetAttr("display", "block")
	}
	return math
}

// mathReader has the line to which it adds its warnings.
type mathReader struct{ line *line }

func (m mathReader) all(parent *node) (out []*node) {
	for e := range parent.Elements() {
		out = append(out, m.convert(e)...)
	}
	return out
}

func token(name, text string) *node { return element(name).Append(draft.Text(text)) }

// layouts has the constructs that only place their parts: the MathML element, and then the parts in its order.
var layouts = map[string][]string{
	"sSup": {"msup", "e", "sup"}, "sSub": {"msub", "e", "sub"}, "sSubSup": {"msubsup", "e", "sub", "sup"},
	"limLow": {"munder", "e", "lim"}, "limUpp": {"mover", "e", "lim"}, "f": {"mfrac", "num", "den"}, "rad": {"mroot", "e", "deg"},
	"box": {"mrow", "e"}, "borderBox": {"menclose", "e"}, "phant": {"mphantom", "e"}, "func": {"mrow", "fName", "e"},
}

func (m mathReader) convert(e *node) []*node {
	name := e.Local()
	properties := e.Child(name + "Pr")
	part := func(name string) *node { return element("mrow").Append(m.all(e.Child(name))...) }
	sign := func(property, usual string) *node {
		if given := properties.Child(property); given != nil {
			usual = attr(given, "val")
		}
		return token("mo", usual)
	}
	var out *node
	switch {
	case strings.HasSuffix(name, "Pr") || name == "del" || name == "moveFrom":
		return nil
	case name == "r":
		return mathTokens(e)
	case name == "rad" && e.Child("deg").Text() == "":
		out = element("msqrt").Append(part("e"))
	case layouts[name] != nil:
		out = element(layouts[name][0])
		for _, child := range layouts[name][1:] {
			out.Append(part(child))
		}
		if val(properties, "type") == "noBar" {
			out.SetAttr("linethickness", "0")
		}
	case name == "sPre":
		out = element("mmultiscripts").Append(part("e"), element("mprescripts"), part("sub"), part("sup"))
	case name == "acc":
		out = element("mover", "accent", "true").Append(part("e"), sign("chr", "\u0302"))
	case name == "bar" || name == "groupChr":
		out = element(map[bool]string{true: "mover", false: "munder"}[val(properties, "pos") == "top"])
		out.Append(part("e"), sign("chr", map[string]string{"bar": "¯", "groupChr": "⏟"}[name]))
	case name == "nary":
		operator := sign("chr", "∫")
		if e.Child("sub").Text()+e.Child("sup").Text() != "" {
			operator = element(map[bool]string{true: "munderover", false: "msubsup"}[val(properties, "limLoc") == "undOvr"]).Append(operator, part("sub"), part("sup"))
		}
		out = element("mrow").Append(operator, part("e"))
	case name == "d":
		out = element("mrow").Append(sign("begChr", "("))
		for inner := range e.Elements() {
			if inner.Local() == "e" && len(out.Children) > 1 {
				out.Append(sign("sepChr", "|"))
			}
			if inner.Local() == "e" {
				out.Append(element("mrow").Append(m.all(inner)...))
			}
		}
		out.Append(sign("endChr", ")"))
	case name == "m" || name == "eqArr":
		out = element("mtable").Append(m.all(e)...)
	case name == "mr":
		out = element("mtr").Append(m.all(e)...)
	case name == "e":
		if out = element("mtd").Append(m.all(e)...); e.Parent.Local() == "eqArr" {
			out = element("mtr").Append(out)
		}
	default:
		if name != "ins" && name != "moveTo" && name != "oMath" && e.Text() != "" {
			m.line.add(fromhtml.Remark("an equation has a construct that is not known, " + name + "; its symbols were kept in a row"))
		}
		return m.all(e)
	}
	return []*node{out}
}

var mathToken = regexp.MustCompile(`\d+(?:[.,]\d+)*|\pL+|\S`)

// mathTokens divides a run into numbers, names and operators.
func mathTokens(run *node) (out []*node) {
	text, plain, upright := "", false, run.Parent.Local() == "fName"
	for e := range run.Elements() {
		if e.Local() == "t" {
			text += e.Text()
		}
		plain, upright = plain || isOn(e.Child("nor")), upright || val(e, "sty") == "p"
	}
	if plain {
		return []*node{token("mtext", text)}
	}
	for _, found := range mathToken.FindAllString(text, -1) {
		switch first, _ := utf8.DecodeRuneInString(found); {
		case unicode.IsDigit(first):
			out = append(out, token("mn", found))
		case unicode.IsLetter(first) && upright:
			out = append(out, token("mi", found))
		case unicode.IsLetter(first):
			for _, letter := range found {
				out = append(out, token("mi", string(letter)))
			}
		case found != "&": // which aligns equations
			out = append(out, token("mo", cmp.Or(map[string]string{"-": "−"}[found], found)))
		}
	}
	return out
}
