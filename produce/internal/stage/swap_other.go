//go:build !linux && !darwin

package stage

import "errors"

func swapFolders(_, _ string) error { return errors.ErrUnsupported }
