//go:build unix

package voice

import (
	"os/exec"
	"syscall"
)

// endWithChildren makes the end of cmd's context end all that it started, as an engine is often a script.
func endWithChildren(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
