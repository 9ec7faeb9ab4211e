package draft

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
)

var scheme = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]+:.`) // one letter is a Windows drive

// HasScheme reports whether a reference is an address, and not a path.
func HasScheme(reference string) bool { return scheme.MatchString(reference) }

var notInURI = regexp.MustCompile(`%[0-9A-Fa-f]{2}|[^\w.~:/?@!$&'()*+,;=-]`)

// LegalURI escapes what a URI may not hold, and returns "" if it is still none.
func LegalURI(reference string) string {
	escape := func(part string) string {
		return notInURI.ReplaceAllStringFunc(part, func(found string) (escaped string) {
			if len(found) == 3 && found[0] == '%' {
				return found
			}
			for _, b := range []byte(found) {
				escaped += fmt.Sprintf("%%%02X", b)
			}
			return escaped
		})
	}
	address, fragment, divided := strings.Cut(reference, "#")
	if address = escape(address); divided {
		address += "#" + escape(fragment)
	}
	if _, err := url.Parse(address); err != nil {
		return ""
	}
	return address
}

// PathURI returns the relative URI of a file.
func PathURI(name string) string { return (&url.URL{Path: name}).String() }
