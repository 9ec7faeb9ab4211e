// Package litter knows the files and folders that operating systems, archivers and file servers leave about.
package litter

import (
	"slices"
	"strings"
)

var names = []string{".ds_store", "thumbs.db", "desktop.ini", "@eadir", "__macosx", "lost+found", "#recycle", "$recycle.bin", "system volume information"}

// Is reports whether a file or folder of this name is nobody's work.
func Is(name string) bool {
	return slices.Contains(names, strings.ToLower(name)) || strings.HasPrefix(name, "._")
}
