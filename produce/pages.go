package produce

import (
	"cmp"
	"strconv"

	"dtbkit/dtbook"
	"dtbkit/internal/roman"
)

// numberValue returns the worth of a label made of digits in any script, or 0.
func numberValue(label string) int {
	value, err := strconv.ParseUint(asciiDigits(label), 10, 31)
	if err != nil {
		return 0
	}
	return int(value)
}

// pageKind returns a page's type, and its number or 0.
func pageKind(e *dtbook.Node) (kind string, value int) {
	label := dtbook.Label(e)
	return cmp.Or(e.Attr("page"), "normal"), cmp.Or(numberValue(label), roman.StandardValue(label))
}
