package inspect

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"dtbkit/internal/xmltree"
)

// LanguageTag matches a tag of RFC 3066.
var LanguageTag = regexp.MustCompile(`^([A-Za-z]{2,3}|[ixIX]-[A-Za-z0-9]{1,8})(-[A-Za-z0-9]{1,8})*$`)

// IsDate reports whether value is YYYY, YYYY-MM or YYYY-MM-DD.
func IsDate(value string) bool {
	_, err := time.Parse(time.DateOnly[:min(len(value), len(time.DateOnly))], value)
	return err == nil && (len(value) == 4 || len(value) == 7 || len(value) == 10)
}

// IsClock reports whether value is a SMIL clock value.
func IsClock(value string) bool {
	_, ok := ParseMilliseconds(value)
	return ok
}

// IsDigits reports whether value is an integer without a sign.
func IsDigits(value string) bool { return value != "" && strings.Trim(value, "0123456789") == "" }

// IsPositive reports whether value is an integer above 0.
func IsPositive(value string) bool { return IsDigits(value) && strings.Trim(value, "0") != "" }

// IsNumber reports whether written stands for wanted.
func IsNumber(written string, wanted int) bool {
	number, err := strconv.Atoi(written)
	return err == nil && number == wanted
}

// TextOf returns the text in n, with its white space collapsed.
func TextOf(n *Node) string { return xmltree.Collapse(n.Text()) }

// Enclosing returns the nearest of n and its ancestors that has this local name, or nil.
func Enclosing(n *Node, name string) *Node {
	for n != nil && n.Local() != name {
		n = n.Parent
	}
	return n
}

// IsWithin reports whether n is outer or lies in it.
func IsWithin(n, outer *Node) bool {
	for n != nil && n != outer {
		n = n.Parent
	}
	return n != nil
}
