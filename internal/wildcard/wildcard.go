// Package wildcard expands * and ? in a path, which the shells of Windows leave to the program.
package wildcard

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"dtbkit/internal/prose"

	"golang.org/x/text/unicode/norm"
)

var asRegexp = strings.NewReplacer(`\*`, ".*", `\?`, ".")

// Expand returns the paths that match, in natural order, or else the pattern itself. A name that exists is never a pattern.
// Letter case does not matter, brackets mean themselves, and hidden files do not match.
func Expand(pattern string) []string {
	if _, err := os.Lstat(pattern); err != nil && strings.ContainsAny(pattern, "*?") {
		if found := matches(filepath.Clean(pattern)); len(found) > 0 {
			return found
		}
	}
	return []string{pattern}
}

func matches(pattern string) (found []string) {
	if _, err := os.Lstat(pattern); err == nil {
		return []string{pattern}
	}
	name, err := regexp.Compile("(?is)^" + asRegexp.Replace(regexp.QuoteMeta(norm.NFC.String(filepath.Base(pattern)))) + "$")
	if err != nil || !strings.ContainsAny(pattern, "*?") || filepath.Dir(pattern) == pattern {
		return nil
	}
	for _, folder := range matches(filepath.Dir(pattern)) {
		entries, _ := os.ReadDir(folder)
		slices.SortFunc(entries, func(a, b os.DirEntry) int { return prose.NaturalOrder(a.Name(), b.Name()) })
		for _, entry := range entries {
			if !strings.HasPrefix(entry.Name(), ".") && name.MatchString(norm.NFC.String(entry.Name())) {
				found = append(found, filepath.Join(folder, entry.Name()))
			}
		}
	}
	return found
}
