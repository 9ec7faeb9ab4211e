package produce

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"dtbkit/dtbook"
)

var romanNumeral = regexp.MustCompile(`^M{0,3}(CM|CD|D?C{0,3})(XC|XL|L?X{0,3})(IX|IV|V?I{0,3})$`)

// romanValue returns the worth of a roman numeral of either case, or 0.
func romanValue(label string) (value int) {
	if label != strings.ToLower(label) && label != strings.ToUpper(label) || !romanNumeral.MatchString(strings.ToUpper(label)) {
		return 0
	}
	previous := 0
	for _, r := range strings.ToUpper(label) {
		worth := []int{1, 5, 10, 50, 100, 500, 1000}[strings.IndexRune("IVXLCDM", r)]
		if value += worth; previous < worth {
			value -= 2 * previous
		}
		previous = worth
	}
	return value
}

// numberValue returns the worth of a label made of digits in any script, or 0.
func numberValue(label string) int {
	value, err := strconv.ParseUint(asciiDigits(label), 10, 31)
	if err != nil {
		return 0
	}
	return int(value)
}

// pageKind returns a page's type and number. If the standard does not allow its label under
// the type that the source gives it, the type is mended; the label never is.
func (b *build) pageKind(e *dtbook.Node) (kind string, value int) {
	label, given := dtbook.Label(e), cmp.Or(e.Attr("page"), "normal")
	value = cmp.Or(numberValue(label), romanValue(label))
	switch {
	case given == "special" || numberValue(label) > 0 && label == asciiDigits(label):
		return given, value
	case romanValue(label) > 0:
		kind = "front"
	default:
		kind = "special"
	}
	if kind != given {
		b.warn(b.Source, e.Line, "the page number %q cannot be page=%q, and is now page=%q", label, given, kind)
		e.SetAttr("page", kind)
	}
	return kind, value
}
