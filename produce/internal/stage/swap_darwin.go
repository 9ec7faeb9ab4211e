package stage

import "golang.org/x/sys/unix"

func swapFolders(a, b string) error { return unix.RenamexNp(a, b, unix.RENAME_SWAP) }
