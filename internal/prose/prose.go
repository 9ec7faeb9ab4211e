// Package prose words the parts that messages share.
package prose

import (
	"fmt"
	"strings"
	"unicode"
)

// Plural returns a count with its noun, such as "1 page" or "2 pages".
func Plural(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}

// Printable keeps a name in a book from starting a line of its own or steering the terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// ASCIIDigits replaces the digits of any script by 0 to 9.
func ASCIIDigits(s string) string {
	return strings.Map(func(r rune) rune {
		if r <= '9' || !unicode.IsDigit(r) {
			return r
		}
		zero := r
		for unicode.IsDigit(zero - 1) {
			zero--
		}
		return '0' + (r-zero)%10
	}, s)
}
