package compat

import (
	"path"
	"slices"
	"strings"
	"testing"

	"dtbkit/internal/testenv"
)

// floors lists the folders from the ground up. A package imports only from its own floor and those below.
var floors = [][]string{
	{"internal"},
	{"dtbook", "smil", "ncx", "package", "audio", "xhtml", "internal/draft", "internal/fromhtml", "internal/ncc"},
	{"edition", "align", "internal/assets", "internal/intake"},
	{"daisy3", "daisy202", "epub", "book"},
	{"check", "bookmark", "convert", "shelf"},
	{"produce"},
	{"cmd", "tools"},
}

// floorOf returns the floor of the nearest folder around a package that is on one, or -1.
func floorOf(pkg string) int {
	for folder := strings.TrimPrefix(pkg, "dtbkit/"); folder != "."; folder = path.Dir(folder) {
		if at := slices.IndexFunc(floors, func(floor []string) bool { return slices.Contains(floor, folder) }); at >= 0 {
			return at
		}
	}
	return -1
}

func TestImportsRunDownward(t *testing.T) {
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
