//go:build unix

package batch

import "golang.org/x/sys/unix"

// changeTime gives away an edit whose tool put the modification time back, as tag editors do.
func changeTime(path string) int64 {
	var info unix.Stat_t
	if unix.Stat(path, &info) != nil {
		return 0
	}
	return info.Ctim.Nano()
}
