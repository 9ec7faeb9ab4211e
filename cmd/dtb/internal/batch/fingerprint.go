package batch

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"dtbkit/internal/litter"
)

// alwaysRead is the size in bytes up to which a file is read for every fingerprint. A larger one is read
// again only if its size or its times changed, so that resuming does not read a whole catalogue's sound.
const alwaysRead = 1 << 20

// listFiles returns every file in a folder, however deep. A build finds images, style sheets and entities
// only there, so the list covers them all, even one that was missing before. Of links to folders it follows
// only those of the recordings and the pick-ups, as a build does.
func listFiles(folder string, fence *Fence) (names []Path, err error) {
	var walk func(dir string, littered bool) error
	walk = func(dir string, littered bool) error {
		entries, err := os.ReadDir(filepath.Join(folder, dir))
		if err != nil && dir == "" {
			return fmt.Errorf("cannot open %s: %w", folder, errors.Unwrap(err))
		}
		for _, entry := range entries {
			name, descend := filepath.Join(dir, entry.Name()), entry.IsDir()
			if entry.Type()&(fs.ModeSymlink|fs.ModeIrregular) != 0 {
				if info, err := os.Stat(filepath.Join(folder, name)); err == nil {
					if err := fence.mayRead(filepath.Join(folder, name)); err != nil {
						return err
					}
					descend = info.IsDir() && (strings.EqualFold(name, audioFolder) || strings.EqualFold(name, pickupsFolder))
				}
			}
			if littered := littered || litter.Is(entry.Name()) || descend && strings.EqualFold(name, studioFolder); descend {
				if err := walk(name, littered); err != nil {
					return err
				}
			} else if !littered {
				names = append(names, Path(filepath.ToSlash(name)))
			}
		}
		return nil
	}
	err = walk("", false)
	return names, err
}

func pathIn(folder string, name Path) string {
	if path := filepath.FromSlash(string(name)); filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(folder, filepath.FromSlash(string(name)))
}

// stamp changes whenever a file is written.
func stamp(name Path, path string, info fs.FileInfo) string {
	return fmt.Sprintf("%q %d %d %d", name, info.Size(), info.ModTime().UnixNano(), changeTime(path))
}

// Stamp changes whenever a file of the job's book does. It reads none of them.
func (j Job) Stamp() string {
	names, err := listFiles(j.folder(), nil)
	sum := sha256.New()
	for _, name := range append(names, Path(j.reviewFixes())) {
		if info, err := os.Stat(pathIn(j.folder(), name)); err == nil {
			fmt.Fprintln(sum, stamp(name, pathIn(j.folder(), name), info))
		}
	}
	return fmt.Sprintf("%x %t", sum.Sum(nil), err == nil)
}

// errUnknown stops a hasty fingerprint at a large file that would have to be read.
var errUnknown = errors.New("a large file may have changed")

// fingerprinter hashes files by name and content.
type fingerprinter struct {
	fence *Fence
	hasty bool
	// known and seen hold the hashes of large files by their stamps: from the book's record, and for the next one.
	known, seen map[string]string
}

func (f *fingerprinter) files(ctx context.Context, folder string, names []Path) (string, error) {
	sum := sha256.New()
	for _, name := range names {
		content, err := f.file(ctx, name, pathIn(folder, name))
		if err != nil {
			return "", err
		}
		fmt.Fprintf(sum, "%q %s\n", name, content)
	}
	return fmt.Sprintf("%x", sum.Sum(nil)), nil
}

// file gives a word in place of a hash for what cannot be read: whether that matters is for the build to say.
func (f *fingerprinter) file(ctx context.Context, name Path, path string) (string, error) {
	info, _ := os.Stat(path)
	if info == nil || !info.Mode().IsRegular() {
		link, _ := os.Readlink(path)
		return fmt.Sprintf("no file %q", link), nil
	}
	if err := f.fence.mayRead(path); err != nil {
		return "", err
	}
	key, large := stamp(name, path, info), info.Size() > alwaysRead
	if hash := cmp.Or(f.seen[key], f.known[key]); hash != "" {
		f.seen[key] = hash
		return hash, nil
	}
	if large && f.hasty {
		return "", errUnknown
	}
	file, _ := os.Open(path)
	if file == nil {
		return "unreadable", nil
	}
	defer file.Close()
	defer context.AfterFunc(ctx, func() { file.Close() })()
	sum := sha256.New()
	if _, err := io.Copy(sum, file); err != nil {
		return "", err
	}
	hash := fmt.Sprintf("%x", sum.Sum(nil))
	if large {
		f.seen[key] = hash
	}
	return hash, nil
}
