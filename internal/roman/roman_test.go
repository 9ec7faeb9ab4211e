package roman_test

import (
	"testing"

	"dtbkit/internal/roman"
)

func TestValues(t *testing.T) {
	for _, c := range []struct {
		numeral         string
		loose, standard int
	}{
		{"iv", 4, 4}, {"XLIX", 49, 49}, {"mcmxcix", 1999, 1999},
		{"iiii", 4, 0}, {"Xiv", 14, 0}, {"MMMM", 4000, 0},
		{"", 0, 0}, {"il", 0, 0}, {"8a", 0, 0}, {"x ", 0, 0},
	} {
		if loose, standard := roman.Value(c.numeral), roman.StandardValue(c.numeral); loose != c.loose || standard != c.standard {
			t.Errorf("%q: got %d and %d, want %d and %d", c.numeral, loose, standard, c.loose, c.standard)
		}
	}
}
