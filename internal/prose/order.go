package prose

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

var (
	nameParts = regexp.MustCompile(`\p{Nd}+|\pL+`)
	extension = regexp.MustCompile(`\.([a-z]{2,5}|mp[234]|m4[ab]|w64|rf64)$`)
)

// NaturalOrder compares file names as people do: numbers by value, and without regard to case, punctuation or extension.
func NaturalOrder(a, b string) int {
	parts := func(name string) []string {
		return nameParts.FindAllString(ASCIIDigits(extension.ReplaceAllString(strings.ToLower(norm.NFC.String(name)), "")), -1)
	}
	return cmp.Or(slices.CompareFunc(parts(a), parts(b), func(x, y string) int {
		if x[0] > '9' || y[0] > '9' {
			return cmp.Compare(x, y)
		}
		x, y = strings.TrimLeft(x, "0"), strings.TrimLeft(y, "0")
		return cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(x, y))
	}), cmp.Compare(a, b))
}
