// Package cache keeps results that are costly to make in the user's cache folder.
//
// An entry appears by rename and carries a checksum, so parallel runs and damaged files are harmless.
// A cache never fails: what cannot be read is a miss, and what cannot be written is not kept.
package cache

import (
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"
)

// DefaultLimit is the size of the user's cache in bytes: about 250 hours of analysed sound.
const DefaultLimit = 2 << 30

// Cache is a folder of entries. A nil Cache holds nothing.
type Cache struct {
	Folder string
	Limit  int64
}

// User returns the cache in $DTB_CACHE_DIR, or else in the user's cache folder. It is nil if there is neither.
func User() *Cache {
	if folder := os.Getenv("DTB_CACHE_DIR"); folder != "" {
		return &Cache{folder, DefaultLimit}
	}
	folder, err := os.UserCacheDir()
	if err != nil {
		return nil
	}
	return &Cache{filepath.Join(folder, "dtbkit"), DefaultLimit}
}

const extension = ".dtbcache"

// ownFile matches entries and unfinished ones. Nothing else in the folder is ever removed.
var ownFile = regexp.MustCompile(`\.dtbcache(-\d+)?$`)

func checksum(key string, data []byte) uint32 {
	return crc32.Update(crc32.ChecksumIEEE([]byte(key)), crc32.IEEETable, data)
}

// Get returns the entry under key, which must be fit for a file name, or nil.
func (c *Cache) Get(key string) []byte {
	if c == nil {
		return nil
	}
	path := filepath.Join(c.Folder, key+extension)
	entry, err := os.ReadFile(path)
	end := len(entry) - crc32.Size
	if err != nil || end < 0 || binary.LittleEndian.Uint32(entry[end:]) != checksum(key, entry[:end]) {
		return nil
	}
	_ = os.Chtimes(path, time.Time{}, time.Now()) // marks it as lately used
	return entry[:end]
}

// Put stores an entry.
func (c *Cache) Put(key string, data []byte) {
	if c == nil || int64(len(data)) > c.Limit || os.MkdirAll(c.Folder, 0o700) != nil {
		return
	}
	file, err := os.CreateTemp(c.Folder, key+extension+"-*")
	if err != nil {
		return
	}
	_, errData := file.Write(data)
	_, errSum := file.Write(binary.LittleEndian.AppendUint32(nil, checksum(key, data)))
	if cmp.Or(errData, errSum, file.Close()) != nil || os.Rename(file.Name(), filepath.Join(c.Folder, key+extension)) != nil {
		_ = os.Remove(file.Name())
	}
}

// Trim removes the entries that were used longest ago until the cache is within its limit.
func (c *Cache) Trim() {
	if c == nil {
		return
	}
	entries, _ := os.ReadDir(c.Folder)
	var files []fs.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && ownFile.MatchString(info.Name()) {
			files = append(files, info)
		}
	}
	slices.SortFunc(files, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	var size int64
	for _, info := range files {
		abandoned := filepath.Ext(info.Name()) != extension && time.Since(info.ModTime()) > time.Hour
		if size += info.Size(); size > c.Limit || abandoned {
			_ = os.Remove(filepath.Join(c.Folder, info.Name()))
		}
	}
}
