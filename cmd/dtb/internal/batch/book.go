package batch

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"dtbkit/convert"
	"dtbkit/internal/litter"
	"dtbkit/internal/xmltree"
	"dtbkit/produce"
)

// The sub-folders of a book that have a meaning. That of the studio holds its own work, and nothing of the book.
const audioFolder, pickupsFolder, studioFolder = "audio", "pickups", "studio"

// filesIn returns the visible files of a folder whose lower-cased names pass a test.
func filesIn(folder string, wanted func(name string) bool) (paths []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", folder, errors.Unwrap(err))
	}
	for _, entry := range entries {
		if name := entry.Name(); !entry.IsDir() && !strings.HasPrefix(name, ".") && wanted(strings.ToLower(name)) {
			paths = append(paths, filepath.Join(folder, name))
		}
	}
	return paths, nil
}

func endsIn(suffixes ...string) func(string) bool {
	return func(name string) bool {
		return slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix("."+name, suffix) })
	}
}

// atMostOne does not guess between files that could each be the one.
func atMostOne(what string, paths []string) (string, error) {
	if len(paths) > 1 {
		return "", fmt.Errorf("there are %d %s (%s and %s), expected one; move the others away", len(paths), what, paths[0], paths[1])
	}
	if len(paths) == 0 {
		return "", nil
	}
	return paths[0], readable(paths[0])
}

// readable refuses pipes and devices, on which a build would wait for ever.
func readable(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return fmt.Errorf("cannot open %s: %w", path, errors.Unwrap(err))
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("cannot open %s: it is not a plain file", path)
	}
	return nil
}

// findSources tells source documents by their content. A package stands for the text that it lists.
func findSources(folder string) ([]string, convert.Format, error) {
	paths, err := filesIn(folder, func(string) bool { return true })
	sources, format := convert.Choose(slices.DeleteFunc(paths, func(path string) bool { return readable(path) != nil }))
	return sources, format, err
}

// findText returns the source, and the files that go on from it.
func findText(folder string) (source string, more []string, err error) {
	sources, format, err := findSources(folder)
	if err != nil {
		return "", nil, err
	}
	// One that is too damaged to be recognised gets a better message from its reader, and must not give way to the notes beside it.
	if others, _ := filesIn(folder, endsIn(".xml")); len(others) == 1 && (len(sources) == 0 || format.Joins() && !isWellFormed(others[0])) {
		return others[0], nil, readable(others[0])
	}
	switch {
	case len(sources) == 0:
		return "", nil, fmt.Errorf("%s has no source document; expected a DTBook, BookX, Project Gutenberg XML, package, EPUB, Word, HTML, Markdown or text file", folder)
	case len(sources) > 1 && format.Joins():
		return sources[0], sources[1:], nil
	}
	source, err = atMostOne("source documents", sources)
	return source, nil, err
}

func isWellFormed(path string) bool {
	if readable(path) != nil {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	_, err = xmltree.Parse(file, path, nil)
	return err == nil
}

// foldersCalled finds a sub-folder under any case.
func foldersCalled(name, folder string) (paths []string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if strings.EqualFold(entry.Name(), name) {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	return paths
}

func insideAny(folders []string, path string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return inside(folder, path) })
}

// findAudio returns what to give a build as its recordings: a playlist, or all that the folder holds.
// unused are the sub-folders and zip files whose recordings are not among those.
func findAudio(folder string) (audio, unused []string, err error) {
	own, isPlaylist := foldersCalled(audioFolder, folder), endsIn(".m3u", ".m3u8", ".pls")
	var playlists []string
	for _, place := range append([]string{folder}, own...) {
		inner, _ := filesIn(place, isPlaylist)
		playlists = append(playlists, inner...)
	}
	if playlist, err := atMostOne("playlists", playlists); err != nil {
		return nil, nil, err
	} else if playlist != "" {
		return []string{playlist}, nil, nil
	}
	found, err := produce.FindRecordings([]string{folder})
	if _, unreadable := errors.AsType[syscall.Errno](err); unreadable {
		return nil, nil, err
	}
	reserved := slices.Concat(own, foldersCalled(pickupsFolder, folder), foldersCalled(studioFolder, folder))
	found = slices.DeleteFunc(found, func(path string) bool {
		return insideAny(reserved, path) || len(reserved) > 0 && path == folder || len(own) > 0 && filepath.Dir(path) != folder
	})
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		path, name := filepath.Join(folder, entry.Name()), entry.Name()
		if !entry.IsDir() && !endsIn(".zip")(strings.ToLower(name)) || isHidden(name) || slices.Contains(reserved, path) {
			continue
		}
		if !slices.ContainsFunc(found, func(used string) bool { return inside(path, used) || used == folder }) {
			if inner, _ := produce.FindRecordings([]string{path}); len(inner) > 0 {
				unused = append(unused, path)
			}
		}
	}
	if len(reserved) == 0 && len(found) > 0 {
		return []string{folder}, unused, nil
	}
	if len(found)+len(own) == 0 && len(unused) == 1 && endsIn(".zip")(strings.ToLower(unused[0])) {
		return unused, nil, nil // it was passed over only for the sake of a reserved folder
	}
	return append(found, own...), unused, nil
}

func isHidden(name string) bool { return strings.HasPrefix(name, ".") || litter.Is(name) }

func readMetadata(folder string) (produce.Metadata, error) {
	paths, _ := filesIn(folder, endsIn(".metadata.json"))
	path, err := atMostOne("metadata files", paths)
	if path == "" || err != nil {
		return produce.Metadata{}, err
	}
	file, err := os.Open(path)
	if err != nil {
		return produce.Metadata{}, err
	}
	defer file.Close()
	return produce.ReadMetadata(file, path)
}

// Inputs returns the source, recordings, pick-ups, fixes and metadata in a book's folder. With an error it still has those that it found.
func Inputs(folder string) (produce.Options, error) {
	options, _, err := inputs(filepath.Clean(folder))
	return options, err
}

func inputs(folder string) (o produce.Options, notes []string, err error) {
	source, more, errSource := findText(folder)
	recordings, unused, errAudio := findAudio(folder)
	fixesFiles, _ := filesIn(folder, endsIn(".fixes.json"))
	fixes, errFixes := atMostOne("fixes files", fixesFiles)
	metadata, errMetadata := readMetadata(folder)
	for _, path := range unused {
		notes = append(notes, filepath.Base(path)+" holds recordings that were not used; to use them, move them to the others or list all in a playlist")
	}
	pickups := slices.DeleteFunc(foldersCalled(pickupsFolder, folder), func(path string) bool {
		entries, err := os.ReadDir(path)
		return err == nil && !slices.ContainsFunc(entries, func(e os.DirEntry) bool { return !isHidden(e.Name()) }) // none are due yet
	})
	o = produce.Options{Source: source, MoreSources: more, Audio: recordings, Pickups: pickups, Fixes: fixes, Metadata: metadata}
	return o, notes, cmp.Or(errSource, errAudio, errFixes, errMetadata)
}
