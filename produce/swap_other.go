//go:build !linux && !darwin

package produce

import "errors"

func swapFolders(_, _ string) error { return errors.ErrUnsupported }
