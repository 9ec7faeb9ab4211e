//go:build !unix

package voice

import "os/exec"

func endWithChildren(*exec.Cmd) {}
