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

// pageKind returns a page's type, and its number or 0.
func (*build) pageKind(e *dtbook.Node) (kind string, value int) {
	label := dtbook.Label(e)
	return cmp.Or(e.Attr("page"), "normal"), cmp.Or(numberValue(label), romanValue(label))
}
