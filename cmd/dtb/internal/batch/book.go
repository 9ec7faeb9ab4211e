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
	"dtbkit/produce"
)

const audioFolder = "audio"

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
func findSources(folder string) ([]string, error) {
	isBackup := endsIn(".bak", ".orig", ".old", ".tmp", "~")
	paths, err := filesIn(folder, func(name string) bool { return !isBackup(name) })
	var texts, packages []string
	for _, path := range paths {
		if format := convert.DetectFile(path); format == convert.Package {
			packages = append(packages, path)
		} else if format != "" {
			texts = append(texts, path)
		}
	}
	if len(packages) > 0 {
		return packages, err
	}
	return texts, err
}

func findSource(folder string) (string, error) {
	sources, err := findSources(folder)
	if err != nil {
		return "", err
	}
	if len(sources) > 0 {
		return atMostOne("source documents", sources)
	}
	// One that is too damaged to be recognised gets a better message from its reader.
	if others, _ := filesIn(folder, endsIn(".xml")); len(others) == 1 {
		return others[0], readable(others[0])
	}
	return "", fmt.Errorf("%s has no source document; expected one DTBook, BookX, Project Gutenberg XML or package file", folder)
}

// findAudio returns what to give a build as its recordings: a playlist, or all that the folder holds.
func findAudio(folder string) ([]string, error) {
	entries, _ := os.ReadDir(folder)
	isPlaylist := endsIn(".m3u", ".m3u8", ".pls")
	playlists, _ := filesIn(folder, isPlaylist)
	var own []string
	for _, entry := range entries {
		if strings.EqualFold(entry.Name(), audioFolder) {
			own = append(own, filepath.Join(folder, entry.Name()))
			inner, _ := filesIn(own[len(own)-1], isPlaylist)
			playlists = append(playlists, inner...)
		}
	}
	if playlist, err := atMostOne("playlists", playlists); playlist != "" || err != nil {
		return []string{playlist}, err
	}
	found, err := produce.FindRecordings([]string{folder})
	if _, unreadable := errors.AsType[syscall.Errno](err); unreadable {
		return nil, err
	}
	if len(own) == 0 && len(found) > 0 {
		return []string{folder}, nil
	}
	beside := slices.DeleteFunc(found, func(path string) bool { return filepath.Dir(path) != folder })
	return append(beside, own...), nil
}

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

func (j Job) findFixes() (string, error) {
	paths, _ := filesIn(j.folder(), endsIn(".fixes.json"))
	if exists(j.reviewFixes()) {
		paths = append(paths, j.reviewFixes())
	}
	return atMostOne("fixes files", paths)
}

// options finds the parts of the job's book.
func (j Job) options() (produce.Options, error) {
	source, errSource := findSource(j.folder())
	recordings, errAudio := findAudio(j.folder())
	fixes, errFixes := j.findFixes()
	metadata, errMetadata := readMetadata(j.folder())
	return produce.Options{
		Source: source, Audio: recordings, Fixes: fixes, Metadata: metadata, Output: j.target(),
		Sync: j.Settings.Sync, Decoder: j.Settings.Decoder, EncodeMP3: j.Settings.EncodeMP3, Strict: j.Settings.Strict,
	}, cmp.Or(errSource, errAudio, errFixes, errMetadata)
}
