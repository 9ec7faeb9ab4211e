package compat

import (
	"slices"
	"strings"
	"testing"

	"dtbkit/internal/testenv"
)

// floors lists the top-level folders from the ground up. A package imports only from its own floor and those below.
var floors = [][]string{
	{"internal"},
	{"dtbook", "smil", "ncx", "package", "audio"},
	{"edition", "align"},
	{"daisy3", "daisy202", "epub", "book", "xhtml"},
	{"shelf"},
	{"check", "bookmark", "convert"},
	{"produce"},
	{"cmd", "tools"},
}

func TestImportsRunDownward(t *testing.T) {
	floorOf := func(pkg string) int {
		return slices.IndexFunc(floors, func(floor []string) bool { return slices.Contains(floor, strings.Split(pkg, "/")[1]) })
	}
	for line := range strings.Lines(string(testenv.Run(t, "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "dtbkit/..."))) {
		names := strings.Fields(line)
		if floorOf(names[0]) < 0 {
			t.Errorf("%s is on no floor", names[0])
		}
		for _, imported := range names[1:] {
			if strings.HasPrefix(imported, "dtbkit/") && floorOf(imported) > floorOf(names[0]) {
				t.Errorf("%s imports %s, which lies above it", names[0], imported)
			}
		}
	}
}
