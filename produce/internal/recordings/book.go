package recordings

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"dtbkit/internal/zipfile"
	"dtbkit/shelf"
	"dtbkit/smil"
)

var errSilentBook = errors.New("this book has no sound")

// addBook adds the recordings of a finished book, in the order in which it first plays them.
func (f *Found) addBook(path string) error {
	opened, err := shelf.Open(path)
	if err != nil {
		return err
	}
	f.closers = append(f.closers, opened)
	timeline, err := opened.Timeline()
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	var order []string
	played := map[string][]smil.Clip{}
	for _, par := range timeline.Pars {
		for _, clip := range par.Clips {
			if played[clip.Path] == nil {
				order = append(order, clip.Path)
			}
			played[clip.Path] = append(played[clip.Path], smil.Clip{Begin: clip.Begin, End: clip.End})
		}
	}
	if len(order) == 0 {
		return fmt.Errorf("%s: %w", path, errSilentBook)
	}
	if hasExtension(path, mainExtensions) && !zipfile.Is(path) {
		path = filepath.Dir(path)
	}
	for _, name := range order {
		source := within(path, opened.FS, name)
		source.Played = slices.SortedFunc(slices.Values(played[name]), func(a, b smil.Clip) int { return cmp.Compare(a.Begin, b.Begin) })
		if f.Sources = append(f.Sources, source); isFile(source.Path) {
			f.Files = append(f.Files, source.Path)
		}
	}
	for _, entry := range timeline.Package.Meta {
		if entry.Name == "dtb:narrator" && !slices.Contains(f.Narrators, entry.Value) {
			f.Narrators = append(f.Narrators, entry.Value)
		}
	}
	return nil
}
