// Package version names this build of the tool.
package version

// Number is the tool's version. A release build sets it with -ldflags "-X dtbkit/internal/version.Number=...".
var Number = "0.1.0"

// Name starts the dtb:generator of every book that the tool builds.
const Name = "dtbkit"

// Generator returns the name and the version.
func Generator() string { return Name + " " + Number }
