package convert

import (
	"embed"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
)

// diskFolder is a folder that no link leads out of. It is opened for each use, so that it needs no closing.
type diskFolder string

func within[T any](folder diskFolder, use func(fs.FS, string) (T, error), name string) (result T, err error) {
	root, err := os.OpenRoot(string(folder))
	if err != nil {
		return result, err
	}
	defer root.Close()
	return use(root.FS(), name)
}

func (f diskFolder) Open(name string) (fs.File, error)          { return within(f, fs.FS.Open, name) }
func (f diskFolder) Stat(name string) (fs.FileInfo, error)      { return within(f, fs.Stat, name) }
func (f diskFolder) Lstat(name string) (fs.FileInfo, error)     { return within(f, fs.Lstat, name) }
func (f diskFolder) ReadLink(name string) (string, error)       { return within(f, fs.ReadLink, name) }
func (f diskFolder) ReadDir(name string) ([]fs.DirEntry, error) { return within(f, fs.ReadDir, name) }

// watchedFolder notes the files that are opened in a folder.
type watchedFolder struct {
	files  fs.FS
	path   string
	opened *[]string
}

func (f watchedFolder) Open(name string) (fs.File, error) {
	file, err := f.files.Open(name)
	if path := filepath.Join(f.path, filepath.FromSlash(name)); err == nil && !slices.Contains(*f.opened, path) {
		*f.opened = append(*f.opened, path)
	}
	return file, err
}

// Stat and ReadDir are passed on, as they would otherwise open what they look at.
func (f watchedFolder) Stat(name string) (fs.FileInfo, error) { return fs.Stat(f.files, name) }
func (f watchedFolder) Lstat(name string) (fs.FileInfo, error) {
	return fs.Lstat(f.files, name)
}
func (f watchedFolder) ReadLink(name string) (string, error) { return fs.ReadLink(f.files, name) }
func (f watchedFolder) ReadDir(name string) ([]fs.DirEntry, error) {
	return fs.ReadDir(f.files, name)
}

// mounted is a folder, which may be nil, with others standing in it under names of their own.
type mounted struct {
	base   fs.FS
	mounts map[string]fs.FS
}

func (r *reader) mount(name string, files fs.FS) {
	if r.mounts == nil {
		r.mounts = map[string]fs.FS{}
	}
	r.mounts[name] = files
}

// route returns the folder that has a file, and the file's path there.
func (m mounted) route(name string) (fs.FS, string) {
	for folder := name; folder != "." && fs.ValidPath(name); folder = path.Dir(folder) {
		if files := m.mounts[folder]; files != nil {
			return files, path.Join(".", name[len(folder):])
		}
	}
	if m.base == nil {
		return embed.FS{}, name // which is empty
	}
	return m.base, name
}

func (m mounted) Open(name string) (fs.File, error)          { return fs.FS.Open(m.route(name)) }
func (m mounted) Stat(name string) (fs.FileInfo, error)      { return fs.Stat(m.route(name)) }
func (m mounted) Lstat(name string) (fs.FileInfo, error)     { return fs.Lstat(m.route(name)) }
func (m mounted) ReadLink(name string) (string, error)       { return fs.ReadLink(m.route(name)) }
func (m mounted) ReadDir(name string) ([]fs.DirEntry, error) { return fs.ReadDir(m.route(name)) }
