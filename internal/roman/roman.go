// Package roman reads the roman numerals of page labels.
package roman

import (
	"regexp"
	"strings"
)

var (
	loose    = regexp.MustCompile(`^M*(CM|CD|D?C{0,4})(XC|XL|L?X{0,4})(IX|IV|V?I{0,4})$`)
	standard = regexp.MustCompile(`^M{0,3}(CM|CD|D?C{0,3})(XC|XL|L?X{0,3})(IX|IV|V?I{0,3})$`)
)

// Value returns the worth of a numeral as books print it, "iiii" and "Xiv" included, or 0.
func Value(numeral string) (total int) {
	if numeral = strings.ToUpper(numeral); !loose.MatchString(numeral) {
		return 0
	}
	previous := 0
	for _, letter := range numeral {
		worth := []int{1, 5, 10, 50, 100, 500, 1000}[strings.IndexRune("IVXLCDM", letter)]
		if total += worth; previous < worth {
			total -= 2 * previous
		}
		previous = worth
	}
	return total
}

// StandardValue is Value for the one spelling, in one case, that any validator accepts.
func StandardValue(numeral string) int {
	upper := strings.ToUpper(numeral)
	if numeral != upper && numeral != strings.ToLower(upper) || !standard.MatchString(upper) {
		return 0
	}
	return Value(upper)
}
