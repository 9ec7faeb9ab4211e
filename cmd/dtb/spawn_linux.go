package main

import (
	"os"

	"golang.org/x/sys/unix"
)

// Before it starts its first process, Go tries out pidfds in a child that shares our memory and signal stack, and
// does not block signals for it. One sent to the process group at that instant, as by Ctrl-C or a service manager,
// runs the handler in that child and crashes us: "morestack on gsignal". So have the trial now, with signals blocked.
func init() {
	var all, before unix.Sigset_t
	for i := range all.Val {
		all.Val[i] = ^all.Val[i]
	}
	_ = unix.PthreadSigmask(unix.SIG_BLOCK, &all, &before) // init is locked to its thread
	if self, err := os.FindProcess(os.Getpid()); err == nil {
		_ = self.Release()
	}
	_ = unix.PthreadSigmask(unix.SIG_SETMASK, &before, nil)
}
