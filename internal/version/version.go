// Package version names this build of the tool.
package version

import (
	"regexp"
	"runtime/debug"
)

const inSource = "0.2.0"

// Number is the tool's version. A build of a commit with a tag such as v1.2.3 takes it from that,
// and -ldflags "-X dtbkit/internal/version.Number=..." sets any other.
var Number = inSource

// Name starts the dtb:generator of every book that the tool builds.
const Name = "dtbkit"

func init() {
	if info, ok := debug.ReadBuildInfo(); ok && Number == inSource {
		Number = numberOf(info.Main)
	}
}

// releaseTag does not match the version that Go makes up for an untagged commit, which would change every book's bytes.
var releaseTag = regexp.MustCompile(`^v\d+\.\d+\.\d+(-[a-z]+\.?\d*)?$`)

func numberOf(main debug.Module) string {
	if main.Path == Name && releaseTag.MatchString(main.Version) {
		return main.Version[1:]
	}
	return inSource
}

// Generator returns the name and the version.
func Generator() string { return Name + " " + Number }
