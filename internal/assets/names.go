package assets

import (
	"fmt"
	"path"
	"regexp"
	"strings"

	"github.com/mozillazg/go-unidecode"
	"golang.org/x/text/unicode/norm"
)

// Names is the names that a book's files have, in lower case.
type Names map[string]bool

var (
	unportable    = regexp.MustCompile(`[^A-Za-z0-9_-]+`)
	windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)$`)
)

// Reserve returns a free name in the book that is as like source as the standard allows.
func (taken Names) Reserve(source, extension string) string {
	const longestPart = 80
	parts := strings.Split(strings.TrimSuffix(source, path.Ext(source)), "/")
	for i, part := range parts {
		part = strings.Trim(unportable.ReplaceAllString(unidecode.Unidecode(norm.NFC.String(part)), "_"), "_")
		if parts[i] = part[:min(len(part), longestPart)]; part == "" || windowsDevice.MatchString(part) {
			parts[i] += "file"
		}
		if i < len(parts)-1 {
			parts[i] = strings.ToLower(parts[i]) // folders that differ in case are one on some systems
		}
	}
	stem := path.Join(parts...)
	name := stem + extension
	for n := 2; taken[strings.ToLower(name)]; n++ {
		name = fmt.Sprintf("%s-%d%s", stem, n, extension)
	}
	taken[strings.ToLower(name)] = true
	return name
}
